"""Fixed priority: the conventional order, which ignores cost."""

import heapq
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from restoration.model import Load
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem
from restoration.timing.rules import follows
from restoration.timing.rules.black_start import is_optional
from restoration.timing.rules.deadlines import dues_of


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


def fixed_order(
    problem: Problem, key: Callable[[Load], Any] = by_rank, clock: Clock | None = None
) -> list[int]:
    """The starts, then the pieces of one load after another, in the order of `sorted_loads`."""
    made, left_off = listed_starts(problem, clock)
    return made + pickup_order(problem, key) + left_off


def pickup_order(problem: Problem, key: Callable[[Load], Any] = by_rank) -> list[int]:
    """`fixed_order` without the starts."""
    pickups = range(len(problem.pieces) - len(problem.starts))
    groups = problem.group(pickups, lambda piece: piece.load.name)
    loads = [problem.pieces[group[0]].load for group in groups]
    pieces = {load.name: group for load, group in zip(loads, groups, strict=True)}
    return [index for load in sorted_loads(loads, key) for index in pieces[load.name]]


def listed_starts(problem: Problem, clock: Clock | None = None) -> tuple[list[int], list[int]]:
    """The starts by deadline and then file order, and those that can never be made.

    One that cannot be made at its place would hold up all the rest for ever, so it is put off.
    The `clock` must be new, and is left so.
    """
    if not problem.starts:
        return [], []
    if clock is None:
        problem.listed = problem.listed or _listed(problem, Clock(problem))
        return problem.listed
    return _listed(problem, clock.fork())


def _listed(problem: Problem, clock: Clock) -> tuple[list[int], list[int]]:
    made, pieces = list[int](), problem.pieces
    left = sorted(problem.starts, key=lambda index: by_rank(pieces[index].load))
    while can := next(([k] for k in left if clock.earliest(pieces[k])[0] < math.inf), []):
        clock.close(pieces[can[0]])
        left.remove(can[0])
        made += can
    return made, left


def with_starts_first(problem: Problem) -> Problem:
    """The orders that begin with all the starts that can be made."""
    never = {index for index in listed_starts(problem)[1] if is_optional(problem.pieces[index])}
    kept = [index for index in range(len(problem.pieces)) if index not in never]
    part = problem.part(kept, dues_of(problem.pieces))
    part.starts_first = True
    return part


def eligible(problem: Problem, left: Sequence[int]) -> list[int]:
    """Of the pieces `left`, the first of each kind that the order lets close next."""
    pieces = [problem.piece(job) for job in left]
    names = {piece.load.name for piece in pieces}
    level = min((p.load.priority for p in pieces if not problem.is_free(p.load)), default=0)
    firsts: dict[tuple[str, float], int] = {}
    for job, (load, mw, _, _) in zip(left, pieces, strict=True):
        if load.priority <= level and names.isdisjoint(problem.follows.get(load.name, ())):
            firsts.setdefault((load.name, mw), job)
    return list(firsts.values())


def needed_for(problem: Problem, names: Iterable[str]) -> list[int]:
    """The pieces of some loads, with all that levels and `after` put ahead, and the starts."""
    loads = {piece.load.name: piece.load for piece in problem.pieces}
    needed = loads.keys() & set(names)
    level = max([loads[name].priority for name in needed], default=-math.inf)
    for load in reversed(sorted_loads([*loads.values()])):
        if load.name in needed or load.priority < level:
            needed |= {load.name, *problem.follows.get(load.name, ())}
    needed |= problem.scenario.crankings.keys()
    return [index for index, piece in enumerate(problem.pieces) if piece.load.name in needed]


def may_overtake(problem: Problem, index: int, other: int) -> bool:
    """Whether one piece may close before another, of another load."""
    load, earlier = (problem.piece(each).load for each in (index, other))
    return (
        load is not earlier
        and (load.priority <= earlier.priority or problem.is_free(earlier))
        and earlier.name not in problem.follows.get(load.name, ())
    )
