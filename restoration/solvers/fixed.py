"""Fixed priority: the conventional order, which ignores cost."""

import heapq
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from restoration.model import Load
from restoration.timing.problem import Problem
from restoration.timing.rules import follows


def by_rank(load: Load) -> tuple[int, float]:
    """Priority, then rank. A load without a rank comes after those with one."""
    return load.priority, math.inf if load.rank is None else load.rank


def by_deadline(problem: Problem) -> Callable[[Load], tuple[int, float]]:
    """Priority, then the earliest deadline of the load or of any that must follow it."""
    loads = {piece.load.name: piece.load for piece in problem.pieces}
    dues = {name: load.last_min for name, load in loads.items()}
    for load in reversed(sorted_loads([*loads.values()])):
        for name in problem.follows.get(load.name, ()):
            dues[name] = min(dues.get(name, math.inf), dues[load.name])
    return lambda load: (load.priority, dues[load.name])


def sorted_loads(loads: Sequence[Load], key: Callable[[Load], Any] = by_rank) -> list[Load]:
    """Again and again the best load that follows none of the rest; ties go by the order given."""
    if not (ahead := follows(loads)):
        return sorted(loads, key=key)
    followers: dict[str, list[int]] = {load.name: [] for load in loads}
    blockers = [0] * len(loads)
    for index, load in enumerate(loads):
        for name in followers.keys() & ahead.get(load.name, ()):
            followers[name].append(index)
            blockers[index] += 1
    free = sorted((key(load), index) for index, load in enumerate(loads) if not blockers[index])
    order = []
    while free:
        load = loads[heapq.heappop(free)[1]]
        order.append(load)
        for index in followers[load.name]:
            blockers[index] -= 1
            if not blockers[index]:
                heapq.heappush(free, (key(loads[index]), index))
    return order


def fixed_order(problem: Problem, key: Callable[[Load], Any] = by_rank) -> list[int]:
    """The pieces of one load after another, in the order of `sorted_loads`."""
    groups = problem.group(range(len(problem.pieces)), lambda piece: piece.load.name)
    loads = [problem.pieces[group[0]].load for group in groups]
    pieces = {load.name: group for load, group in zip(loads, groups, strict=True)}
    return [index for load in sorted_loads(loads, key) for index in pieces[load.name]]


def eligible(problem: Problem, left: Sequence[int]) -> list[int]:
    """Of the pieces `left`, the first of each kind that the order lets close next."""
    pieces = [problem.piece(job) for job in left]
    names = {piece.load.name for piece in pieces}
    level = min((piece.load.priority for piece in pieces), default=0)
    firsts: dict[tuple[str, float], int] = {}
    for job, (load, mw, _, _) in zip(left, pieces, strict=True):
        if load.priority == level and names.isdisjoint(problem.follows.get(load.name, ())):
            firsts.setdefault((load.name, mw), job)
    return list(firsts.values())


def needed_for(problem: Problem, names: Iterable[str]) -> list[int]:
    """The pieces of some loads, with all that levels and `after` put ahead of them."""
    loads = {piece.load.name: piece.load for piece in problem.pieces}
    needed = loads.keys() & set(names)
    level = max([loads[name].priority for name in needed], default=-math.inf)
    for load in reversed(sorted_loads([*loads.values()])):
        if load.name in needed or load.priority < level:
            needed |= {load.name, *problem.follows.get(load.name, ())}
    return [index for index, piece in enumerate(problem.pieces) if piece.load.name in needed]


def may_overtake(problem: Problem, index: int, other: int) -> bool:
    """Whether one piece may close before another, of another load."""
    load, earlier = (problem.piece(each).load for each in (index, other))
    return (
        load is not earlier
        and load.priority <= earlier.priority
        and earlier.name not in problem.follows.get(load.name, ())
    )
