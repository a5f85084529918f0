"""Fixed priority: the conventional order, which ignores cost."""

import heapq
import math
from collections.abc import Callable, Sequence
from typing import Any

from restoration.model import Load
from restoration.timing.problem import Problem
from restoration.timing.rules import follows


def by_rank(load: Load) -> tuple[int, float]:
    """Priority, then rank. A load without a rank comes after those with one."""
    return load.priority, math.inf if load.rank is None else load.rank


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
    pieces = problem.pieces
    names = {pieces[index].load.name for index in left}
    level = min((pieces[index].load.priority for index in left), default=0)
    firsts: dict[tuple[str, float], int] = {}
    for index in left:
        load, mw, _, _ = pieces[index]
        if load.priority == level and names.isdisjoint(problem.follows.get(load.name, ())):
            firsts.setdefault((load.name, mw), index)
    return list(firsts.values())


def may_overtake(problem: Problem, index: int, other: int) -> bool:
    """Whether one piece may close before another, of another load."""
    load, earlier = (problem.pieces[each].load for each in (index, other))
    return (
        load is not earlier
        and load.priority <= earlier.priority
        and earlier.name not in problem.follows.get(load.name, ())
    )
