"""Improves a played order by moving one piece at a time."""

import math
from collections.abc import Callable

from restoration.solvers.fixed import may_overtake
from restoration.solvers.search import Work
from restoration.solvers.secure.orders import Played, Player
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem
from restoration.timing.rules.crews import piece_of

FARTHEST_MOVE = 8


def polish(player: Player, best: Played, trifle: float, offer: Callable[[Played], None]) -> Work:
    """The shortest moves first. Only one that promises to save more than a `trifle` is played."""
    problem, reach, tried = player.problem, 1, set[tuple[tuple[int, ...], frozenset[int]]]()
    while reach <= FARTHEST_MOVE:
        before = best.cost
        for first in range(min(len(best.order) - reach, len(best.found) + 1)):
            for turn in (1, reach)[: min(reach, 2)]:
                yield 0
                order, end = list(best.order), first + reach + 1
                overtaken, ahead = order[first : first + turn], order[first + turn : end]
                order[first:end] = ahead + overtaken
                if (key := (tuple(order[first:end]), frozenset(order[:first]))) in tried:
                    continue
                tried.add(key)
                allowed = all(may_overtake(problem, a, b) for a in ahead for b in overtaken)
                if allowed and _hope(problem, best, order, first, end) > trifle:
                    played = yield from player.play(order, best.head(first))
                    if played.cost < best.cost - trifle:
                        offer(best := played)
        reach = 1 if best.cost < before else reach + 1


def _hope(problem: Problem, best: Played, order: list[int], first: int, end: int) -> float:
    """The saving if the new states wait for the network no longer than the least of the old."""
    supplied, clock = problem.supply.minute_of, Clock(problem)
    first = min(first, len(best.found))
    level = problem.closed_mw
    for step in best.steps[:first]:
        clock.record(piece_of(problem.scenario, step), step.minute or 0.0)
        level += step.mw
    delay, reached = math.inf, level
    for step in best.steps[first:end]:
        reached += step.mw
        if step.minute is not None:
            delay = min(delay, step.minute - supplied(reached))
    saving = 0.0
    for place in range(first, len(order) if problem.timed else end):
        piece, old = problem.piece(order[place]), best.steps[place]
        level += piece.mw
        if problem.timed:
            waited = place < len(best.found) and best.found[place].delay > 0
            not_before = (old.minute or 0.0) * (waited and place >= end - 1)
        else:
            not_before = supplied(level) + (delay if delay < math.inf else 0.0)
            not_before = (old.minute or math.inf) if place == end - 1 else not_before
        saving += old.cost - clock.close(piece, not_before).cost
    return saving
