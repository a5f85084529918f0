"""What would help most? Each improvement is planned again, within one time limit."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from restoration import NoPlanError, Plan, PlanningError, Row, Scenario
from restoration.network.plans import NetworkPlan
from restoration.planning import without_priority
from restoration.solvers.given import order_like
from restoration.stages import announce_search
from restoration.timing.clock import schedule, total_cost
from restoration.timing.problem import Problem
from scenarios import InputError, load, to_dict
from scenarios.loading import Source
from scenarios.reading import aside
from scenarios.tables.hints import Hints
from sim.checking.given import Order, read_given
from sim.questions.budget import Budget, bettered, fitted
from sim.questions.improvements import improvements
from sim.results import levers as verdicts
from sim.results.appraisal import SAME_COST
from sim.results.levers import Lever, Ranking, StepSizes
from sim.running import follow

FOR_THE_PLAN, FOR_SCREENING = 0.25, 0.2
"""Shares of the time limit."""
MOST_SLICES = 30
"""A lever gets one of so many at the least, or twice what the plan took: less says nothing."""
UNSEEN = 0.01
"""The share that a lever is guessed to save, if only a new order can show it."""
AT_LIMIT_PERCENT = 0.5
_USUAL = StepSizes()


def levers(
    scenario: Scenario | Source,
    *,
    sooner_min: float = _USUAL.sooner_min,
    faster: float = _USUAL.faster,
    remote_min: float = _USUAL.remote_min,
    stronger: float = _USUAL.stronger,
    lighter: float = _USUAL.lighter,
    looser: float = _USUAL.looser,
    only: str | list[str] | None = None,
    time_limit: float | None = 50,
    ignore_priority: bool = False,
    start_from: Order | None = None,
    **options: Any,
) -> Ranking:
    """Rank what each improvement would save by itself, by planning again with it.

    Args:
        scenario: As for `run`.
        sooner_min: How much sooner each tripped unit's restart begins, or a cranked one is warm.
        faster: The share by which each ramp is faster.
        remote_min: How long a crewed breaker takes once it is under remote control.
        stronger: The share by which each binding branch's rating is higher.
        lighter: The share by which each unit's cranking power is less.
        looser: The share by which each limit on frequency is wider.
        only: The kinds to try, of restart, ramp, crew, remote, level, deadline, branch,
            self-start, cranking, warm-up and frequency.
        time_limit: Seconds for all searches together. Levers that it leaves are "not reached".
        ignore_priority: As if all loads were on one level.
        start_from: An order for the first search to begin with, as `plan` takes it, or a file.
        options: Passed on to each `plan`.

    Raises:
        PlanningError: A step size is out of range, or the scenario itself has no plan.
    """
    sizes = StepSizes(sooner_min, faster, remote_min, stronger, lighter, looser)
    for name, size in sizes._asdict().items():
        if not (0 < size <= 1e6 or (size == 0 and name == "remote_min")):
            raise PlanningError(f"the step size {name} must be above 0 and finite, not {size}")
    if lighter >= 1:
        raise PlanningError(
            "the step size lighter must be below 100 %, which is the lever self-start"
        )
    kinds = _kinds(only)
    scenario, _, _, order = read_given(scenario, {}, Hints(), order=start_from)
    scenario = without_priority(scenario) if ignore_priority else scenario
    budget = Budget(time_limit, options)
    announce_search("planning without any lever")
    survey = _Survey(scenario, budget, order)
    every = improvements(scenario, sizes, _binding(scenario, survey.best))
    trials = [_Trial(lever) for lever in every if lever.kind in kinds]
    try:
        survey.run(trials)
    except KeyboardInterrupt:
        budget.watch.interrupted = True
    found = sorted([survey.judged(trial) for trial in trials], key=_rank)
    is_open = any(not t.is_tried or (t.plan and t.plan.stopped_by == "time limit") for t in trials)
    is_open |= survey.best.stopped_by == "time limit"
    stopped_by = "interrupt" if budget.watch.interrupted else "time limit" if is_open else "done"
    return Ranking(scenario, survey.best, tuple(found), sizes, stopped_by, budget.watch.seconds)


def _kinds(only: str | list[str] | None) -> list[str]:
    words = [only] if isinstance(only, str) else only or verdicts.KINDS
    kinds = [kind.strip().lower() for word in words for kind in word.split(",")]
    if unknown := [kind for kind in kinds if kind not in verdicts.KINDS]:
        raise PlanningError(f"{unknown[0]!r} is no kind of lever: {', '.join(verdicts.KINDS)}")
    return kinds


def _binding(scenario: Scenario, plan: Plan) -> list[str]:
    """What barred an order or needed a redispatch, and the branches that end up at their limit."""
    if scenario.network is None or not isinstance(plan, NetworkPlan):
        return []
    record = follow(scenario, plan).network
    limits = {b.label: scenario.network.loading_limit(b) for b in scenario.network.branches}
    full = [
        f"branch {label}"
        for reading in (record.pickups if record else ())
        if (label := reading.loading_branch)
        and (reading.loading_percent or 0.0) > limits[label] - AT_LIMIT_PERCENT
    ]
    return [*plan.binding, *full]


def _rank(lever: Lever) -> tuple[int, float]:
    size = lever.at_most if lever.verdict == verdicts.UNCLEAR else lever.saving
    return verdicts.VERDICTS.index(lever.verdict), -(size or 0.0)


@dataclass
class _Trial:
    lever: Lever
    is_tried: bool = False
    plan: Plan | None = None
    bound: float = -math.inf
    seconds: float = 0.0


class _Survey:
    """Each search begins with the best order so far."""

    def __init__(self, scenario: Scenario, budget: Budget, order: Any) -> None:
        self._scenario, self._budget, self._document = scenario, budget, to_dict(scenario)
        self.best = budget.plan(scenario, FOR_THE_PLAN * budget.left, start_from=order)

    def run(self, trials: list[_Trial]) -> None:
        """Each lever once, and then again those that are unproved, while there is time."""
        budget, queue = self._budget, self._by_promise(trials)
        least = min(2 * self.best.seconds, budget.left / MOST_SLICES)
        for place, trial in enumerate(queue):
            if budget.left < least / 2 or not budget.left:
                return
            announce_search(f"lever {place + 1:,} of {len(queue):,}: {trial.lever.label}")
            self._try(trial, max(budget.left / (len(queue) - place), least))
        unproved = [t for t in queue if not t.plan or t.plan.stopped_by == "time limit"]
        unproved.sort(key=lambda trial: trial.plan.gap or 0.0 if trial.plan else 0.0)
        for place, trial in enumerate(unproved):
            if math.inf > (seconds := budget.left / (len(unproved) - place)) > 2 * trial.seconds:
                announce_search(f"narrowing the range: {trial.lever.label}")
                self._try(trial, seconds)

    def _by_promise(self, trials: list[_Trial]) -> list[_Trial]:
        """If time is short: the likeliest of each kind, and then the others by their promise.

        That is what the best order saves as it stands, and misses all that a new order would.
        """
        if self._budget.left > 2 * self.best.seconds * len(trials):
            return trials
        until, costs = (1 - FOR_SCREENING) * self._budget.left, [math.inf] * len(trials)
        uncrewed = [Row(step.load, step.mw) for step in self.best.order]
        for place, trial in enumerate(trials):
            if trial.lever.kind in ("level", "deadline", "branch"):
                costs[place] = self.best.cost - UNSEEN * abs(self.best.cost)
            elif self._budget.left > until and (changed := self._changed(trial.lever)):
                problem = Problem(changed)
                both = fitted(changed, self.best.order), fitted(changed, uncrewed)
                orders = [order_like(problem, rows) for rows in both]
                costs[place] = min(total_cost(schedule(problem, order)) for order in orders)
        places = sorted(range(len(trials)), key=costs.__getitem__)
        firsts = {trials[place].lever.kind: place for place in reversed(places)}.values()
        return [trials[place] for place in sorted(places, key=lambda place: place not in firsts)]

    def _changed(self, lever: Lever) -> Scenario | None:
        with aside(), suppress(InputError):
            return load(self._document, changes=lever.changes)
        return None

    def _try(self, trial: _Trial, seconds: float) -> None:
        trial.seconds, budget = seconds, self._budget
        with suppress(NoPlanError):
            if changed := self._changed(trial.lever):
                order = fitted(changed, (trial.plan or self.best).order)
                found = budget.plan(changed, seconds, start_from=order)
                assert found.bound is not None
                trial.plan, trial.bound = found, max(trial.bound, found.bound)
                self._learn_from(found)
        trial.is_tried = True

    def _learn_from(self, found: Plan) -> None:
        """An order that was found with a lever may be better without it too."""
        best = self.best
        if best.status != "optimal" and self._scenario.network is None and best.bound is not None:
            with suppress(NoPlanError):
                order = fitted(self._scenario, found.order)
                other = self._budget.plan(self._scenario, 0, start_from=order)
                if best.bound <= other.cost < best.cost:
                    self.best = bettered(best, other)

    def judged(self, trial: _Trial) -> Lever:
        """A difference counts only if it is beyond what the two gaps leave open."""
        if (plan := trial.plan) is None:
            return trial.lever._replace(verdict=verdicts.NO_PLAN) if trial.is_tried else trial.lever
        best, bound = self.best, min(trial.bound, plan.cost)
        assert best.bound is not None
        at_least, at_most, saving = best.bound - plan.cost, best.cost - bound, best.cost - plan.cost
        noise = (1e-5 if self._scenario.is_secure else SAME_COST) * abs(best.cost)
        if at_least > noise or at_most < -noise:
            verdict = verdicts.SAVES if saving > 0 else verdicts.DEARER
        else:
            is_proved = best.status == plan.status == "optimal"
            verdict, saving = verdicts.NOTHING if is_proved else verdicts.UNCLEAR, 0.0
        return Lever(*trial.lever[:4], verdict, saving, at_least, at_most, plan.cost, bound)
