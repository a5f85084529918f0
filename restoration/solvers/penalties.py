"""Deadlines where supply alone sets the times: a penalty for each lets the quickest searches in."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain

from restoration.curves import Curve, Segment
from restoration.numeric import MINUTE_TOLERANCE
from restoration.solvers.all_levels import AllLevels
from restoration.solvers.enumeration import are_few
from restoration.solvers.search import Limits, Search, Work, advance
from restoration.timing.clock import schedule, total_cost
from restoration.timing.problem import Problem
from restoration.timing.rules.deadlines import dues_of


class Penalised(AllLevels):
    """An order that is in time pays no penalty, so a bound with penalties holds with deadlines."""

    def __init__(
        self, problem: Problem, limits: Limits, searches: Callable[[Problem], Sequence[Search]]
    ) -> None:
        self._searches = searches
        super().__init__(problem, limits)

    def _work(self) -> Work:
        self.start()
        yield 0
        if self.cost < math.inf and not are_few(self.problem, self.kinds):
            searches, seen = self._searches(_with_penalties(self.problem, 2 * self.stake)), math.inf
            for search in searches:
                search.start()
            for asked in chain(advance(searches), [0]):
                if (cost := sum([search.cost for search in searches])) < seen:
                    order, seen = [index for search in searches for index in search.order], cost
                    self.offer(order, total_cost(schedule(self.problem, order)))
                self.prove(math.fsum([search.bound for search in searches]))
                yield asked
        yield from super()._work()


def _with_penalties(problem: Problem, penalty: float) -> Problem:
    scenario, dues = problem.scenario, dues_of(problem.pieces)
    costs, loads = dict(scenario.costs), []
    for load in scenario.loads:
        if load.name in dues:
            name = f"late\0{load.name}"  # No user's curve has such a name.
            late = dues[load.name] - load.tripped_at_min + 3 * MINUTE_TOLERANCE
            per_mw = penalty / min(scenario.piece_sizes(load))
            costs[name] = Curve((Segment(0.0), Segment(late, per_mw)))
            load = replace(load, cost=(*load.cost, (name, 1.0)))
        loads.append(replace(load, due_min=None))
    free = Problem(replace(scenario, loads=tuple(loads), costs=costs), problem.situation)
    free.first_order = problem.first_order
    return free
