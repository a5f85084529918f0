"""All levels at once, for scenarios whose rules tie the pieces together beyond supply."""

import math
from dataclasses import replace

from restoration.model import Load
from restoration.solvers.enumeration import Enumeration, are_few
from restoration.solvers.fixed import by_deadline, by_rank, fixed_order, needed_for
from restoration.solvers.search import ANY_ORDER, Limits, Search, Work, advance, rescaling
from restoration.solvers.starts.search import with_starts
from restoration.solvers.starts.spare import without_spare_starts
from restoration.timing.clock import schedule, total_cost
from restoration.timing.problem import Problem
from restoration.timing.rules.deadlines import dues_of
from restoration.watch import SHORT_LOOP, out_of_time


def kinds_of(problem: Problem) -> list[list[int]]:
    """The pieces that no rule can tell apart: those of one load that are alike."""
    return problem.group(range(len(problem.pieces)), lambda p: (p.load.name, *p[1:]))


class AllLevels(Search):
    """The whole problem as one search."""

    def __init__(self, problem: Problem, limits: Limits) -> None:
        super().__init__(limits)
        self.problem = problem
        self.kinds = kinds_of(problem)
        self._spared: list[int] = []
        self.work = self._work()

    def _start(self) -> None:
        """The best of the given, the fixed and the steepest order; each piece at its best."""
        problem = self.problem
        first = min(problem.now, problem.horizon)
        last = min(max(problem.supply.minutes[-1], first + 1), problem.horizon)

        def steepest(load: Load) -> tuple[int, float]:
            loss = problem.scenario.loss
            return load.priority, loss(load, 1, first) - loss(load, 1, last)

        if order := problem.first_order:
            self.offer(order, total_cost(schedule(problem, order)))
        for key in [by_deadline(problem)] * problem.punctual + [by_rank, steepest]:
            if self.order and len(problem.pieces) > SHORT_LOOP and out_of_time():
                break
            order = fixed_order(problem, key)
            self.offer(order, total_cost(schedule(problem, order)))
        least = [len(kind) * problem.least_loss(problem.pieces[kind[0]]) for kind in self.kinds]
        self.floor = math.fsum(least)

    def result(self, stopped_by: str) -> list[int]:
        order = super().result(stopped_by)
        if self.problem.starts and order is not self._spared:
            self.order = self._spared = without_spare_starts(self.problem, order)
        return self.order

    def _keep_deadlines(self) -> Work:
        """Only the loads that deadlines need can make one be missed, so search those first."""
        problem, dues = self.problem, dues_of(self.problem.pieces)
        needed = needed_for(problem, dues)
        if not 0 < len(needed) < len(problem.pieces):
            return
        head = AllLevels(problem.part(needed, dues), replace(self.limits, gap=ANY_ORDER))
        yield from advance([head])
        if head.cost < math.inf:
            order = problem.jobs_from(head.order, needed)
            rest, placed = problem.first_order or fixed_order(problem), set(needed)
            order += [job for job in rest if problem.index_of(job) not in placed]
            self.offer(order, total_cost(schedule(problem, order)))
        elif head.bound == math.inf and not problem.has_detours:
            self.prove(math.inf)

    def _work(self) -> Work:
        self.start()
        yield 0
        if self.cost == math.inf and self.problem.punctual:
            yield from self._keep_deadlines()
            yield 0
        if self.problem.has_cranking:
            yield from with_starts(self, self.problem, self.kinds)
            return
        if are_few(self.problem, self.kinds):
            yield from Enumeration(self, self.problem, self.kinds).run()
            return
        from restoration.solvers.timed.search import TimedSearch

        given = self, self.problem, self.kinds, self.problem.closed_mw
        yield from rescaling(self, lambda: TimedSearch(*given).run())
