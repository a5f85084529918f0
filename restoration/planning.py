"""The one entry point to the planners."""

from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import replace

from restoration.errors import NoPlanError, PlanningError, suggestion
from restoration.model import Scenario
from restoration.network.plans import NOT_CHECKED, NetworkPlan
from restoration.plans import Action, Plan, Progress, Row, Rule, Situation, Step, split
from restoration.solvers.clashes import Clash
from restoration.solvers.fixed import with_starts_first
from restoration.solvers.given import rows_of, start_with
from restoration.solvers.lazy_constraints import OnPickups
from restoration.solvers.networks import pro_rata, securely
from restoration.solvers.search import NEGLIGIBLE, Limits, watching
from restoration.solvers.solving import BASELINES, Request, solve
from restoration.timing.clock import as_made
from restoration.timing.problem import Problem
from restoration.timing.rules import obstacles
from restoration.watch import Watch

METHODS = ("bnb", "little", "lp", *BASELINES)
"""The methods that `plan` takes."""


def plan(
    scenario: Scenario,
    method: str = "bnb",
    gap: float = 1e-4,
    time_limit: float | None = 60,
    node_limit: int | None = None,
    *,
    ignore_priority: bool = False,
    ignore_network: bool = False,
    starts_first: bool = False,
    memory_mb: float = 1500,
    rule: Rule | None = None,
    situation: Situation | None = None,
    start_from: Plan | Iterable[Step | Action | Row | str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Find the order of pickups and starts with the least interruption cost.

    On a limit or Ctrl-C the best order so far comes back with its true gap, and
    `Plan.stopped_by` says why. If the scenario has a network, "bnb" takes only orders whose power
    flow is within limits after each closing, and the result is a `NetworkPlan`.

    Args:
        scenario: What is off, and what can bring it back. `relight.plan` also takes a bundled
            name, a path, or a dict in the file's schema.
        method: "bnb" takes every scenario. "little" and "lp" take the paper's model only.
            "fixed" is the conventional order, which ignores cost. "ranked" follows it too, but
            passes over a piece that would keep another waiting for more than `patience_min`.
        gap: The search ends when no order can be cheaper by more than this share of the cost.
        time_limit: Seconds of search, without the time that Numba takes to compile.
        node_limit: Nodes of search. Unlike a time limit, it gives the same plan every time.
        ignore_priority: Plan as if all loads were on one level.
        ignore_network: Plan as if there were no network, and say so in the result.
        starts_first: Start every unit that can be cranked before any pickup, as is the usual
            practice. The status and the bound are then for such orders.
        memory_mb: About how much the search's own tables may take.
        rule: A condition of your own that "bnb" obeys at each pickup, and not at starts.
        situation: Plan only the pieces that remain in a restoration that is under way.
        start_from: A plan, steps, actions, rows or names, with whose order and crews "bnb" begins.
            They may be for other sizes, levels or crews, and may leave loads out. If that order
            is allowed, the result costs no more.
        progress: Called now and then with the state of the search.

    Raises:
        PlanningError: An option is out of range, or the method does not take the scenario.
        NoPlanError: No order brings every load back, and there is no horizon; or none keeps
            every deadline, and then it names a smallest set of them that clash.
    """
    if method not in METHODS:
        raise PlanningError(
            f"unknown method {method!r}, not one of {', '.join(METHODS)}"
            + suggestion(method, METHODS)
        )
    if rule is not None and method != "bnb":
        raise PlanningError(f"only bnb obeys a rule of your own, and {method} does not")
    if start_from is not None and method != "bnb":
        raise PlanningError(f"only bnb starts from an order, and {method} does not")
    limits = Limits(gap, time_limit, node_limit, memory_mb, _negligible(scenario))
    watch = Watch(time_limit)
    with nullcontext() if method == "fixed" and not scenario.network else watching(watch):
        levelled = without_priority(scenario) if ignore_priority else scenario
        problem = Problem(levelled, situation, method not in BASELINES)
        _refuse_obstacles(problem)
        if starts_first := starts_first and bool(problem.starts) and method not in BASELINES:
            problem = with_starts_first(problem)
        if start_from is not None:
            start_with(problem, rows_of(start_from))
        if rule is not None and problem.starts:
            rule = OnPickups(rule, scenario.crankings)
        request = Request(problem, method, limits, watch, progress)
        try:
            found = _planned(request, rule, ignore_network)
        except NoPlanError:
            watch.tell = None
            if problem.punctual and (clash := Clash(problem, limits).message()):
                raise NoPlanError(clash) from None
            raise
    if not scenario.crankings:
        return found
    steps, starts = split(scenario, as_made(problem, found.steps))
    return replace(found, steps=steps, starts=starts, starts_first=starts_first)


def _planned(request: Request, rule: Rule | None, ignore_network: bool) -> Plan:
    scenario, method = request.problem.scenario, request.method
    if scenario.network is None or ignore_network:
        found = solve(request, rule)
        return NetworkPlan(**vars(found), network=NOT_CHECKED) if scenario.network else found
    if method in ("little", "lp"):
        raise PlanningError(
            f"{method} takes the paper's model only, and this scenario has a network; use the "
            "method bnb"
        )
    return (securely if scenario.is_secure else pro_rata)(request, rule)


def _negligible(scenario: Scenario) -> float:
    """Tiny loads, or a currency in billions, make small costs matter."""
    prices = (abs(x) for curve in scenario.costs.values() for s in curve.segments for x in s[1:])
    dearest = 0.0
    for price in prices:
        if (dearest := max(dearest, price)) >= 1:
            break
    return NEGLIGIBLE * min(1.0, dearest) * min(1.0, sum([load.mw for load in scenario.loads]))


def _refuse_obstacles(problem: Problem) -> None:
    scenario = problem.scenario
    supply = problem.supply if scenario.horizon_min is None else None  # A horizon charges the rest.
    if found := obstacles(scenario, problem.rules, supply, problem.largest):
        raise NoPlanError("\n".join(cause for _, cause in found))


def without_priority(scenario: Scenario) -> Scenario:
    """The scenario with every load on one level."""
    return replace(scenario, loads=tuple(replace(load, priority=1) for load in scenario.loads))
