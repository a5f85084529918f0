"""Plans with a network: pro rata as a rule on the order, or with a secure dispatch."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from restoration.errors import NoPlanError
from restoration.network.plans import PASSES, PRO_RATA_NOTE, NetworkPlan
from restoration.network.secure.points import LOSSES
from restoration.plans import Plan, Rule
from restoration.solvers.choice import searches_for
from restoration.solvers.search import reporter, run
from restoration.solvers.solving import BASELINES, Request, concluded, solve
from restoration.timing.clock import total_cost
from restoration.timing.rules.deadlines import late_loads
from restoration.watch import off_the_clock

if TYPE_CHECKING:
    from restoration.network.states import States


def pro_rata(request: Request, rule: Rule | None) -> NetworkPlan:
    """No pickup waits for the network, so an order passes or does not."""
    problem, method = request.problem, request.method
    with off_the_clock():
        from restoration.network.rule import NetworkRule

    flows = NetworkRule(problem.scenario, rule)
    try:
        found = solve(request, flows)
    except NoPlanError as error:
        raise NoPlanError(f"{error}\n{PRO_RATA_NOTE}") from None
    verdict = flows.verdict(problem, found.steps) if method in BASELINES else PASSES
    more = {"notes": (PRO_RATA_NOTE,), "binding": tuple(flows.binding)}
    return _with_network(found, flows.states, verdict, flows.power_flows, **more)


def securely(request: Request, rule: Rule | None) -> NetworkPlan:
    """Each pickup waits for a dispatch that passes."""
    problem, method, limits, watch, progress = request
    with off_the_clock():
        from restoration.network.secure.clock import Fleet
        from restoration.solvers.secure.lists import by_list
        from restoration.solvers.secure.search import SecureSearch

    fleet = Fleet(problem)
    if method in BASELINES or not problem.pieces:
        steps, points = by_list(problem, fleet, method, watch)
        found = Plan("feasible", total_cost(steps), None, None, 0, watch.seconds, steps, method)
        found = replace(found, late=late_loads(problem.scenario, steps))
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
        found = concluded(request, steps, [search], stopped_by)
    states, flows = fleet.redispatch.states, fleet.redispatch.power_flows
    limiting = dict.fromkeys(move.limit for point in points for move in point.moves)
    binding = tuple(element for element in limiting if element != LOSSES)
    return _with_network(found, states, PASSES, flows, dispatch=points, binding=binding)


def _with_network(
    found: Plan, states: "States", verdict: str, flows: int, **more: Any
) -> NetworkPlan:
    more |= {"before_fault": states.before.breaches, "after_fault": states.unaided}
    return NetworkPlan(**vars(found), network=verdict, power_flows=flows, **more)
