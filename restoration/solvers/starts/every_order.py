"""All orders of a few actions, depth first on any clock."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import TypeVar

from restoration.numeric import MINUTE_TOLERANCE, mw_tolerance
from restoration.plans import Rule, Step
from restoration.solvers.enumeration import order_count
from restoration.solvers.fixed import eligible
from restoration.solvers.given import nearest_allowed
from restoration.solvers.search import Search, Work
from restoration.solvers.starts.spare import is_no_dearer
from restoration.timing.clock import Clock, total_cost
from restoration.timing.problem import Problem
from restoration.timing.rules.black_start import is_optional
from restoration.timing.supply import Supply

MOST_ACTIONS, MOST_ORDERS = 12, math.factorial(9)
MOST_SHARING = 6
"""The bound lets so few pickups share the supply. Of more, each has it to itself."""

C = TypeVar("C", bound=Clock)
Keep = Callable[[list[int], tuple[Step, ...], C], None]


def are_few_actions(problem: Problem, kinds: Sequence[Sequence[int]]) -> bool:
    """Whether there are few enough orders. Levels rule none out, as starts are free of them."""
    count = len(problem.pieces)
    return count <= MOST_ACTIONS and order_count(problem, kinds, [count]) <= MOST_ORDERS


class EveryOrder:
    """Works for `search`. It drops an order only by a bound, which rests on the most supply."""

    def __init__(self, search: Search, problem: Problem, rule: Rule | None = None) -> None:
        self._search, self._problem, self._rule = search, problem, rule

    def run(self, clock: C, keep: Keep[C] | None = None) -> Work:
        """Each better order is offered, or given to `keep`. In the end none is cheaper."""
        keep = keep or (lambda order, steps, _: self._search.offer(order, total_cost(steps)))
        yield from self._extend(clock, [], (), list(range(len(self._problem.pieces))), keep)

    def _extend(
        self, clock: C, order: list[int], steps: tuple[Step, ...], left: list[int], keep: Keep[C]
    ) -> Work:
        problem, spent = self._problem, total_cost(steps)
        is_over = all(is_optional(problem.pieces[index]) for index in left)
        if is_over or (steps and steps[-1].minute is None):
            left = nearest_allowed(problem, left)
            rest = tuple([clock.close(problem.pieces[index]) for index in left])
            if total_cost(steps + rest) < self._search.cost:
                keep(order + left, steps + rest, clock)
            return
        yield 1
        for bound, job in sorted(self._choices(clock, steps, left)):
            if spent + bound == math.inf or is_no_dearer(self._search.cost, spent + bound):
                return
            piece, twin, rule = problem.piece(job), clock.fork(), self._rule
            if (step := twin.close(piece)).cost == math.inf:
                continue
            if rule is None or step.minute is None or rule(clock.question(piece, step.minute)):
                others = [index for index in left if index != problem.index_of(job)]
                yield from self._extend(twin, [*order, job], (*steps, step), others, keep)

    def _choices(
        self, clock: Clock, steps: Sequence[Step], left: list[int]
    ) -> Iterator[tuple[float, int]]:
        """For each action that may be next: a bound on all that is left, and its job."""
        problem = self._problem
        for index in eligible(problem, left):
            rest = [other for other in left if other != index]
            for job in problem.jobs_of(index):
                piece = problem.piece(job)
                minute, started = clock.soonest(piece), clock.started
                if index in problem.starts and minute < math.inf:
                    started = started | {
                        problem.scenario.crankings[piece.load.name].unit.name: minute
                    }
                level = problem.closed_mw + sum([step.mw for step in steps]) + piece.mw
                bound = problem.least_loss_from(piece, minute)
                yield bound + self._least(rest, started, minute, level), job

    def _least(self, left: list[int], started: dict[str, float], now: float, level: float) -> float:
        """The cost of what is left if the other units were started at once, and for free."""
        problem = self._problem
        now += problem.scenario.settle_min - MINUTE_TOLERANCE / 2
        pieces = [problem.pieces[index] for index in left]
        if problem.punctual and any(piece.load.is_late(now) for piece in pieces):
            return math.inf
        supply, pieces = Supply(problem.scenario, started, now), [p for p in pieces if p.load.cost]

        def minute_of(mw: float) -> float:
            minute = supply.minute_of(level + mw - 2 * mw_tolerance(level + mw))
            return max(now, minute)

        if len(pieces) > MOST_SHARING:
            return sum([problem.least_loss_from(piece, minute_of(piece.mw)) for piece in pieces])

        @cache
        def least(back: int) -> float:
            members = [k for k in range(len(pieces)) if back >> k & 1]
            minute = minute_of(sum([pieces[k].mw for k in members]))
            lasts = [
                least(back ^ 1 << k) + problem.least_loss_from(pieces[k], minute) for k in members
            ]
            return min(lasts, default=0.0)

        return least((1 << len(pieces)) - 1)
