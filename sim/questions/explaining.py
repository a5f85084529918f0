"""Why so late? What held a load or a start up, how much sooner it could be, and at what price."""

import math
from contextlib import suppress
from typing import Any

from restoration import NoPlanError, Plan, Row, Scenario
from restoration.errors import suggestion
from restoration.model import START_OF
from restoration.numeric import MINUTE_TOLERANCE
from restoration.planning import without_priority
from restoration.solvers import promises
from restoration.solvers.promises import Earliest, Steps, UndecidedError, back_at, with_dues
from restoration.solvers.search import ANY_ORDER
from restoration.stages import announce_search
from restoration.timing.problem import Problem
from restoration.watch import Watch
from scenarios.clock import minute_of
from scenarios.errors import refusal
from scenarios.loading import Source
from scenarios.names import Names
from scenarios.tables.hints import Hints
from sim.checking.given import Order, read_given
from sim.checking.verdict import when
from sim.questions.budget import Budget, bettered, fitted
from sim.results.chains import chain
from sim.results.delays import delays
from sim.results.explanation import Explanation, Promise
from sim.results.run import Result
from sim.running import follow, run

FOR_THE_PLAN, FOR_THE_EARLIEST = 0.4, 0.25
"""Shares of the time that is left."""
SECURE_MIN = 0.1
"""Two searches for a dispatch may differ by this much."""


def why(
    scenario: Scenario | Source,
    load: str,
    by: float | str | None = None,
    *,
    time_limit: float | None = 60,
    ignore_priority: bool = False,
    start_from: Order | None = None,
    **options: Any,
) -> Explanation:
    """Trace what holds a load up in the best plan, and price having it back sooner.

    Levels, precedence and the other deadlines are kept throughout.

    Args:
        scenario: As for `run`.
        load: Its name. With a unit's name, or "start of" it, the question is about that start.
        by: A promise to price, in minutes since the fault or as a clock time.
        time_limit: Seconds for all searches together.
        ignore_priority: As if all loads were on one level.
        start_from: An order for the first search to begin with, as `plan` takes it, or a file.
        options: Passed on to each `plan`.

    Raises:
        InputError: The scenario is not valid, or has no such load or start.
    """
    scenario, _, _, order = read_given(scenario, {}, Hints(), order=start_from)
    name = _action_named(scenario, load)
    by_min = None if by is None else minute_of(by, scenario.fault_at, "--by")
    scenario = without_priority(scenario) if ignore_priority else scenario
    inquiry = _Inquiry(scenario, name, Budget(time_limit, options), order)
    return inquiry.explanation(by_min)


def _action_named(scenario: Scenario, written: str) -> str:
    """A load goes before a unit of the same name."""
    actions = Names(scenario.action_named)
    if name := actions.find(written) or actions.find(START_OF + written):
        return name
    starts = Names(START_OF + unit.name for unit in scenario.generators)
    if name := starts.find(written) or starts.find(START_OF + written):
        unit = next(it for it in scenario.generators if START_OF + it.name == name)
        joins = when(scenario, unit.tripped_at_min + unit.restart_wait_min + unit.warm_up_min)
        fate = f"starts by itself and synchronises at minute {joins}"
        fate = fate if unit.tripped else "has not tripped"
        raise refusal("", f"the unit {unit.name!r} {fate}, so no plan decides its start")
    known = [*scenario.action_named, *[start.unit.name for start in scenario.crankings.values()]]
    what = "load or unit" if scenario.crankings else "load"
    raise refusal("", f"there is no {what} {written!r}{suggestion(written, known)}")


class _Inquiry:
    def __init__(self, scenario: Scenario, name: str, budget: Budget, order: Any) -> None:
        self._scenario, self._name, self._budget = scenario, name, budget
        self._spare_min = SECURE_MIN / 10 if scenario.is_secure else promises.SPARE_MIN
        announce_search("planning")
        self._best = budget.plan(scenario, FOR_THE_PLAN * budget.left, start_from=order)

    def explanation(self, by_min: float | None) -> Explanation:
        announce_search(f"seeking the earliest minute for {self._name}")
        found, searches = self._earliest(), 1 + (by_min is not None)
        start = self._scenario.crankings.get(self._name)
        ready_min = start.ready_min if start else 0.0
        hurried = self._priced(found.minute + self._spare_min, found.steps, 1 / searches)
        promised = None
        if by_min is not None and by_min > found.too_early:
            promised = self._priced(by_min, hurried.order if hurried else found.steps, 1)
        for plan in filter(None, (hurried, promised)):
            if plan.cost < self._best.cost:
                self._best = bettered(self._best, plan)
        result = follow(self._scenario, self._best)
        minutes = [back_at(p.order, self._name) for p in (self._best, hurried, promised) if p]
        soonest = min(found.minute, *minutes)
        floor = soonest if found.is_proved else min(max(found.too_early, ready_min), soonest)
        return Explanation(
            self._name,
            _finite(minutes[0]),
            chain(result, self._name),
            _finite(soonest),
            _finite(floor),
            self._promise(soonest, hurried, result),
            by_min,
            None if by_min is None else self._promise(by_min, promised, result),
            result,
        )

    def _earliest(self) -> Earliest:
        """The network only ever makes it later, so what is too early without it stays so."""
        scenario, name, budget = self._scenario, self._name, self._budget
        watch, nodes = Watch(FOR_THE_EARLIEST * budget.left), budget.options.get("node_limit")
        free = promises.earliest(scenario, name, self._best.order, watch, nodes)
        budget.watch.leave_out(watch.left_out)
        is_free = scenario.network is None and not budget.options.get("rule")
        if is_free or free.steps == self._best.order:
            return free
        known = Earliest(back_at(self._best.order, name), self._best.order, free.too_early)
        seconds, least_left = 0.15 * budget.left, 0.5 * budget.left

        def order_by(minute: float) -> Steps | None:
            if budget.left < least_left or not budget.left:
                raise UndecidedError
            with suppress(NoPlanError):
                hurried, order = self._with_promise(minute), fitted(scenario, free.steps)
                return budget.plan(hurried, seconds, gap=ANY_ORDER, start_from=order).order
            return None

        first, close = free.minute + self._spare_min, promises.EXACT_MIN
        if scenario.is_secure:
            played = run(scenario, [Row(*step[:2]).by(step.crew) for step in free.steps])
            first, close = back_at(played.order, name) + SECURE_MIN, 5 * SECURE_MIN
        with suppress(UndecidedError):
            if first < known.minute and (steps := order_by(first)):
                known = known._replace(minute=back_at(steps, name), steps=steps)
        latest = known.minute if known.minute < math.inf else Problem(scenario).latest
        latest = scenario.horizon_min or latest
        return promises.bisected(name, order_by, known, latest, close)._replace(
            too_early=free.too_early
        )

    def _with_promise(self, minute: float) -> Scenario:
        last = self._scenario.action_named[self._name].last_min - MINUTE_TOLERANCE
        return with_dues(self._scenario, {self._name: min(minute, last)})

    def _keeps(self, plan: Plan, minute: float) -> bool:
        return back_at(plan.order, self._name) <= minute + MINUTE_TOLERANCE

    def _priced(self, minute: float, steps: Steps, share: float) -> Plan | None:
        """The best plan with the load back by then, if one is found."""
        if minute == math.inf:
            return None
        if self._keeps(self._best, minute):
            return self._best
        announce_search(f"pricing {self._name} by minute {minute:,.1f}")
        with suppress(NoPlanError):
            seconds, order = share * self._budget.left, fitted(self._scenario, steps)
            return self._budget.plan(self._with_promise(minute), seconds, start_from=order)
        return None

    def _promise(self, by_min: float, plan: Plan | None, best: Result) -> Promise | None:
        if plan is None:
            return None
        if self._keeps(self._best, by_min):
            plan = self._best
        assert plan.bound is not None and self._best.bound is not None
        result = best if plan is self._best else follow(self._scenario, plan)
        return Promise(
            by_min,
            back_at(plan.order, self._name),
            plan.cost - self._best.cost,
            max(plan.bound - self._best.cost, 0.0),
            plan.cost - self._best.bound,
            delays(result, best).loads,
            result,
        )


def _finite(minute: float) -> float | None:
    return minute if minute < math.inf else None
