"""Runs a method on a problem, and turns what it finds into a plan with an honest status."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import takewhile
from operator import itemgetter
from typing import NamedTuple

from restoration.errors import NoPlanError
from restoration.numeric import COST_ROUNDING
from restoration.plans import Plan, Progress, Rule, Step, Wait
from restoration.solvers.choice import searches_for
from restoration.solvers.fixed import fixed_order
from restoration.solvers.ranked import ranked_steps
from restoration.solvers.search import Limits, Search, reporter, run
from restoration.timing.clock import questions, schedule, total_cost
from restoration.timing.problem import Problem
from restoration.timing.rules.deadlines import late_loads
from restoration.watch import SHORT_LOOP, Watch, out_of_time, overtime

BASELINES = ("fixed", "ranked")
"""The methods that follow a list, and ignore cost."""

CLOCKS_AGREE = 1e-7
"""A bound that is above its own order's cost by more than this share is not believed."""


class Request(NamedTuple):
    """What is to be planned, how, and within which limits."""

    problem: Problem
    method: str
    limits: Limits
    watch: Watch
    progress: Callable[[Progress], None] | None


def solve(request: Request, rule: Rule | None) -> Plan:
    """The plan under the timing rule, of the orders that the rule allows."""
    problem, method, limits, watch, progress = request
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
        if problem.first_order:
            steps = _cheaper(problem, steps, schedule(problem, problem.first_order), rule)
        steps = _cheaper(problem, steps, ranked(), rule)
    return concluded(request, steps, searches, stopped_by)


def concluded(
    request: Request, steps: tuple[Step, ...], searches: Sequence[Search], stopped_by: str
) -> Plan:
    """The steps, with what the searches have proved about them."""
    problem, method, limits, watch, _ = request
    bound = math.fsum([search.bound for search in searches])
    found = "there is no order that works; in one of them" if stopped_by == "done" else None
    cost = _finite_cost(
        problem, steps, found or f"no order that works was found before the {stopped_by}:"
    )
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
    cost = _finite_cost(problem, steps, f"in the {method} order")
    stopped_by = "interrupt" if watch.interrupted else "done" if in_time else "time limit"
    late = late_loads(problem.scenario, steps) if problem.rules else ()
    return Plan(
        "feasible", cost, None, None, 0, watch.seconds, steps, method, stopped_by, late=late
    )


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


def _finite_cost(problem: Problem, steps: tuple[Step, ...], context: str) -> float:
    cost = total_cost(steps)
    if not math.isfinite(cost):
        stuck = next(step for step in steps if not math.isfinite(step.cost))
        if stuck.minute is not None or problem.horizon < math.inf:
            closes = (
                "is unserved" if stuck.minute is None else f"closes at minute {stuck.minute:,.2f}"
            )
            raise NoPlanError(f"{context} {stuck.load!r} {closes}, and so misses its deadline")
        stuck = next(step for step in steps if step.minute is None)
        raise NoPlanError(
            f"{context} {stuck.load!r} waits for ever for {stuck.waited_for}: "
            f"{_why_for_ever(problem, steps, stuck)}, or set horizon_min to leave load unserved"
        )
    return cost


def _why_for_ever(problem: Problem, steps: tuple[Step, ...], stuck: Step) -> str:
    if stuck.waited_for == Wait.SURGE:
        return (
            "the units have nothing to spare for the surges of the loads before it, which never "
            "quite end; add generation"
        )
    if off := [s.load for s in steps if s.minute is None and s.load in problem.scenario.crankings]:
        more = f" and {len(off) - 1:,} more" * (len(off) > 1)
        return f"without {off[0]!r}{more} the units cannot take it on; add generation, split it"
    if not problem.scenario.sets("cold_load") and stuck.waited_for == Wait.FREQUENCY:
        return "it is too large a step for the units that are on line from then on; split it"
    return (
        "with the cold load surges it needs more than the units can ever take on; add generation, "
        "split the load that surges"
    )
