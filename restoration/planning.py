"""The one entry point to the planners."""

import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import cache, partial
from itertools import takewhile
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from restoration.errors import NoPlanError, PlanningError, suggestion
from restoration.model import Scenario
from restoration.network.plans import NOT_CHECKED, PASSES, PRO_RATA_NOTE, NetworkPlan
from restoration.numeric import COST_ROUNDING
from restoration.plans import Plan, Progress, Rule, Situation, Step, Wait
from restoration.solvers.choice import searches_for
from restoration.solvers.fixed import fixed_order
from restoration.solvers.ranked import ranked_steps
from restoration.solvers.search import NEGLIGIBLE, Limits, Search, reporter, run, watching
from restoration.timing.clock import questions, schedule, total_cost
from restoration.timing.problem import Problem
from restoration.timing.rules import obstacles
from restoration.watch import SHORT_LOOP, Watch, off_the_clock, out_of_time, overtime

if TYPE_CHECKING:
    from restoration.network.states import States

BASELINES = ("fixed", "ranked")
"""The methods that follow a list, and ignore cost."""
METHODS = ("bnb", "little", "lp", *BASELINES)
"""The methods that `plan` takes."""

CLOCKS_AGREE = 1e-7
"""A bound that is above its own order's cost by more than this share is not believed."""


def plan(
    scenario: Scenario,
    method: str = "bnb",
    gap: float = 1e-4,
    time_limit: float | None = 60,
    node_limit: int | None = None,
    *,
    ignore_priority: bool = False,
    ignore_network: bool = False,
    memory_mb: float = 1500,
    rule: Rule | None = None,
    situation: Situation | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Find the order of pickup with the least interruption cost.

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
        memory_mb: About how much the search's own tables may take.
        rule: A condition of your own that "bnb" obeys at each closing.
        situation: Plan only the pieces that remain in a restoration that is under way.
        progress: Called now and then with the state of the search.

    Raises:
        PlanningError: An option is out of range, or the method does not take the scenario.
        NoPlanError: No order brings every load back, and there is no horizon.
    """
    if method not in METHODS:
        raise PlanningError(
            f"unknown method {method!r}, not one of {', '.join(METHODS)}"
            + suggestion(method, METHODS)
        )
    if rule is not None and method != "bnb":
        raise PlanningError(f"only bnb obeys a rule of your own, and {method} does not")
    limits = Limits(gap, time_limit, node_limit, memory_mb, _negligible(scenario))
    watch = Watch(time_limit)
    with nullcontext() if method == "fixed" and not scenario.network else watching(watch):
        problem = Problem(without_priority(scenario) if ignore_priority else scenario, situation)
        _refuse_obstacles(problem)
        solve = partial(_solve, problem, method, limits, watch, progress)
        if scenario.network is None or ignore_network:
            found = solve(rule)
            return NetworkPlan(**vars(found), network=NOT_CHECKED) if scenario.network else found
        if method in ("little", "lp"):
            raise PlanningError(
                f"{method} takes the paper's model only, and this scenario has a network; use the "
                "method bnb"
            )
        if scenario.is_secure:
            return _securely(problem, method, limits, watch, progress, rule)
        return _pro_rata(problem, method, solve, rule)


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


def _pro_rata(
    problem: Problem, method: str, solve: Callable[[Rule | None], Plan], rule: Rule | None
) -> NetworkPlan:
    with off_the_clock():
        from restoration.network.rule import NetworkRule

    flows = NetworkRule(problem.scenario, rule)
    try:
        found = solve(flows)
    except NoPlanError as error:
        raise NoPlanError(f"{error}\n{PRO_RATA_NOTE}") from None
    verdict = flows.verdict(problem, found.steps) if method in BASELINES else PASSES
    return _with_network(found, flows.states, verdict, flows.power_flows, notes=(PRO_RATA_NOTE,))


def _with_network(
    found: Plan, states: "States", verdict: str, flows: int, **more: Any
) -> NetworkPlan:
    more |= {"before_fault": states.before.breaches, "after_fault": states.unaided}
    return NetworkPlan(**vars(found), network=verdict, power_flows=flows, **more)


def _securely(
    problem: Problem,
    method: str,
    limits: Limits,
    watch: Watch,
    progress: Callable[[Progress], None] | None,
    rule: Rule | None,
) -> NetworkPlan:
    with off_the_clock():
        from restoration.network.secure.clock import Fleet
        from restoration.solvers.secure.lists import by_list
        from restoration.solvers.secure.search import SecureSearch

    fleet = Fleet(problem)
    if method in BASELINES or not problem.pieces:
        steps, points = by_list(problem, fleet, method, watch)
        found = Plan("feasible", total_cost(steps), None, None, 0, watch.seconds, steps, method)
        found = (
            found if method in BASELINES else replace(found, status="optimal", bound=0.0, gap=0.0)
        )
    else:
        search = SecureSearch(
            problem, fleet, limits, rule, searches_for(problem, method, limits, None)
        )
        watch.tell = progress and reporter([search], limits, watch, progress)
        search.result(stopped_by := run([search], limits, watch))
        steps, points = search.best.steps, tuple(found.point for found in search.best.found)
        found = _concluded(steps, [search], method, limits, watch, stopped_by)
    states, flows = fleet.redispatch.states, fleet.redispatch.power_flows
    return _with_network(found, states, PASSES, flows, dispatch=points)


def _solve(
    problem: Problem,
    method: str,
    limits: Limits,
    watch: Watch,
    progress: Callable[[Progress], None] | None,
    rule: Rule | None,
) -> Plan:
    if method in BASELINES:
        return _by_list(problem, method, watch)
    searches = searches_for(problem, method, limits, rule)
    watch.tell = progress and reporter(searches, limits, watch, progress)
    ranked = cache(partial(_ranked_in_time, problem, limits, watch))
    if method == "bnb" and len(problem.pieces) > SHORT_LOOP:
        ranked()  # A long list must be made within the time limit, and so before the search.
    stopped_by = run(searches, limits, watch)
    steps = schedule(problem, [index for search in searches for index in search.result(stopped_by)])
    bound = math.fsum([search.bound for search in searches])
    if method == "bnb" and bound < math.inf and limits.gap_of(total_cost(steps), bound):
        steps = _cheaper(problem, steps, ranked(), rule)
    return _concluded(steps, searches, method, limits, watch, stopped_by)


def _concluded(
    steps: tuple[Step, ...],
    searches: Sequence[Search],
    method: str,
    limits: Limits,
    watch: Watch,
    stopped_by: str,
) -> Plan:
    bound = math.fsum([search.bound for search in searches])
    found = "there is no order that works; in one of them" if stopped_by == "done" else None
    cost = _finite_cost(steps, found or f"no order that works was found before the {stopped_by}:")
    size = sum([abs(step.cost) for step in steps])
    if bound - cost > limits.negligible + CLOCKS_AGREE * size:
        for search in searches:
            search.start()
        bound = math.fsum([search.floor for search in searches])
    bound = min(bound, cost)
    reached = limits.gap_of(cost, bound, size)
    status = "optimal" if reached <= limits.gap else "feasible"
    if watch.interrupted:  # Whoever plans in a loop must learn of it, even from a proved plan.
        stopped_by = "interrupt"
    elif status == "optimal":
        stopped_by = "done"
    elif stopped_by == "done":
        stopped_by = "precision limit"
    return Plan(status, cost, bound, reached, watch.nodes, watch.seconds, steps, method, stopped_by)


def _by_list(problem: Problem, method: str, watch: Watch) -> Plan:
    if method == "fixed":
        steps, in_time = schedule(problem, fixed_order(problem)), True
    else:
        made = list(ranked_steps(problem, out_of_time))
        steps, in_time = tuple([step for step, _ in made]), all(chosen for _, chosen in made)
    cost = _finite_cost(steps, f"in the {method} order")
    stopped_by = "interrupt" if watch.interrupted else "done" if in_time else "time limit"
    return Plan("feasible", cost, None, None, 0, watch.seconds, steps, method, stopped_by)


def _ranked_in_time(problem: Problem, limits: Limits, watch: Watch) -> tuple[Step, ...]:
    """The ranked order; none if it is long, and would take over half of a search's time."""
    half = math.inf if limits.seconds is None else limits.seconds / 2
    made = ranked_steps(problem, lambda: out_of_time() or watch.seconds > half)
    steps = tuple([step for step, _ in takewhile(itemgetter(1), made)])
    return steps if len(steps) == len(problem.pieces) else ()


def _cheaper(
    problem: Problem, found: tuple[Step, ...], other: tuple[Step, ...], rule: Rule | None
) -> tuple[Step, ...]:
    """The steps that a search found, unless the others cost less and pass the rule."""
    cost = total_cost(other) if other else math.inf
    saves = cost + COST_ROUNDING * abs(cost) < total_cost(found)
    with overtime():
        if saves and (rule is None or all(map(rule, questions(problem, other)))):
            return other
    return found


def without_priority(scenario: Scenario) -> Scenario:
    """The scenario with every load on one level."""
    return replace(scenario, loads=tuple(replace(load, priority=1) for load in scenario.loads))


def _finite_cost(steps: tuple[Step, ...], context: str) -> float:
    cost = total_cost(steps)
    if not math.isfinite(cost):
        stuck = next(step for step in steps if not math.isfinite(step.cost))
        cause = (
            "the units have nothing to spare for the surges of the loads before it, which never "
            "quite end; add generation"
            if stuck.waited_for == Wait.SURGE
            else "with the cold load surges it needs more than the units can ever take on; add "
            "generation, split the load that surges"
        )
        raise NoPlanError(
            f"{context} {stuck.load!r} waits for ever for {stuck.waited_for}: {cause}, or set "
            "horizon_min to leave load unserved"
        )
    return cost
