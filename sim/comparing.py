"""A plan beside the baselines, and the optimum with and without levels, each simulated."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from restoration import NoPlanError, Plan, PlanningError, Scenario
from restoration.model import START_OF
from scenarios.loading import Source, as_scenario
from sim.checking.deferring import with_starts_put_off
from sim.checking.situations import plan_on
from sim.results.appraisal import Appraisal, saved
from sim.results.idling import idle_for_starts
from sim.results.labels import (
    BASELINES,
    OLD,
    OPTIMUM,
    STARTS_FIRST,
    WITH_LEVELS,
    has_levels,
    keeps_levels,
    label_of,
)
from sim.results.replan import Replan
from sim.results.run import Result
from sim.running import follow, run

STARTS_FIRST_S, STARTS_FIRST_SHARE = 10.0, 1 / 6
"""The most that the plan with all starts first may take: in seconds, and of the time limit."""
SOONER_BY = 2, 4, 8, 16, 32
"""By how many places a start is moved at each further try."""


def appraise(
    result: Result,
    *,
    ignore_priority: bool = False,
    time_limit: float | None = None,
    node_limit: int | None = None,
) -> Appraisal:
    """Simulate the baselines `fixed` and `ranked`, and set a result beside them.

    If units need cranking, a given plan or one by "bnb" is also set beside the best plan that
    starts them all first, which is sought for at most 10 s.

    Args:
        result: What `run` or `replan` gave. After a log, the baselines too begin at its end.
        ignore_priority: As it was given to `run`, so that like is compared with like.
        time_limit: As it was given to `run`. That search takes at most a sixth of it.
        node_limit: The most nodes of that search.
    """
    ignored = ignore_priority and has_levels(result.scenario)
    label = label_of(result)
    label = OPTIMUM if ignored and label == WITH_LEVELS else label
    old = {OLD: result.old} if isinstance(result, Replan) and result.old else {}
    appraisal = _with_baselines({label: result, **old}, ignored)
    return _with_starts_first(appraisal, time_limit, ignore_priority=ignored, node_limit=node_limit)


def compare(scenario: Scenario | Source, **options: Any) -> dict[str, Result]:
    """Simulate the optimum and the baselines, and give the results by label.

    It takes the scenario and the options that `plan` does. If the scenario has levels, "least cost
    within levels" comes first. Then come "least cost", "fixed priority" and "ranked list". The last
    two always keep the levels, and one that cannot bring every load back is absent. If units need
    cranking, "all units first" follows, where there is such a plan.
    """
    return dict(comparison(as_scenario(scenario), **options).results)


def comparison(scenario: Scenario, ignore_priority: bool = False, **options: Any) -> Appraisal:
    """`compare`, as the appraisal of the plan that the levels allow."""
    if options.get("starts_first"):
        raise PlanningError("compare always shows the plan that starts all units first")
    results = {}
    if not ignore_priority and has_levels(scenario):
        results[WITH_LEVELS] = run(scenario, **options)
    results[OPTIMUM] = run(scenario, ignore_priority=True, **options)
    appraisal = _with_baselines(results, False)
    return _with_starts_first(appraisal, ignore_priority=ignore_priority, **options)


def _with_baselines(given: Mapping[str, Result], ignore_priority: bool) -> Appraisal:
    results, stranding = dict(given), []
    first = next(iter(results.values()))
    scenario, past = first.scenario, first.past
    seconds = None if scenario.network else 60  # A list that lacks its flows is no baseline.
    for method, label in BASELINES.items():
        if label in results:
            continue
        try:
            plan = plan_on(
                scenario, past, method=method, time_limit=seconds, ignore_priority=ignore_priority
            )
        except NoPlanError:
            stranding.append(method)
            continue
        if plan.stopped_by == "interrupt":
            raise KeyboardInterrupt
        others = [results[other] for other in BASELINES.values() if other in results]
        twin = next((r for r in others if r.plan and _is_same(r.plan, plan)), None)
        results[label] = replace(twin, plan=plan) if twin else follow(scenario, plan, past)
    return _with_starts_put_off(Appraisal(results, tuple(stranding), ignore_priority))


def _with_starts_put_off(appraisal: Appraisal) -> Appraisal:
    baseline = appraisal.baseline
    if not baseline or not baseline.plan or baseline.past or baseline is appraisal.result:
        return appraisal
    if not idle_for_starts(baseline):
        return appraisal
    other = _put_off(baseline.scenario, baseline.plan, appraisal.levels_ignored)
    is_cheaper = saved(other.simulated_cost, baseline.simulated_cost).amount > 0
    return replace(appraisal, put_off=other) if is_cheaper and not other.stranded_mw else appraisal


def _put_off(scenario: Scenario, plan: Plan, ignore_priority: bool) -> Result:
    """Simulate a list that does not idle. A start that the network then bars is made sooner."""
    rows = with_starts_put_off(scenario, plan)
    result = run(scenario, rows, ignore_priority=ignore_priority)
    for places in SOONER_BY if scenario.is_secure else ():
        unmade = [start.unit for start in result.starts if start.minute is None]
        if not unmade or result.steps[-1].minute is not None:
            break
        place = [row.load for row in rows].index(START_OF + unmade[0])
        rows.insert(max(place - places, 0), rows.pop(place))
        result = run(scenario, rows, ignore_priority=ignore_priority)
    return result


def _with_starts_first(
    appraisal: Appraisal, time_limit: float | None = None, **options: Any
) -> Appraisal:
    result = appraisal.result
    scenario, past = result.scenario, result.past
    made = {task.load.name for task in past.closings} if past else set()
    is_listed = result.plan is not None and result.plan.method != "bnb"
    if made >= scenario.crankings.keys() or is_listed or appraisal.label == STARTS_FIRST:
        return appraisal
    seconds = min(
        STARTS_FIRST_S, math.inf if time_limit is None else STARTS_FIRST_SHARE * time_limit
    )
    own = "progress", "start_from", "starts_first"
    options = {key: it for key, it in options.items() if key not in own}
    is_free = options.get("ignore_priority")
    known = [it for it in appraisal.results.values() if is_free or keeps_levels(it)]
    known = [it for it in known if it.plan and it.consistent and _starts_all_first(it)]
    best = min(known, key=lambda it: it.simulated_cost, default=None)
    try:
        plan = plan_on(scenario, past, starts_first=True, time_limit=seconds, **options)
    except NoPlanError as error:
        if best is None:
            return replace(appraisal, no_starts_first=str(error))
        usual = _as_starts_first(best, None)
    else:
        if plan.stopped_by == "interrupt":
            raise KeyboardInterrupt
        usual = follow(scenario, plan, past)
        if best and saved(best.simulated_cost, usual.simulated_cost).amount > 0:
            usual = _as_starts_first(best, plan)
    return replace(appraisal, results={**appraisal.results, STARTS_FIRST: usual})


def _starts_all_first(result: Result) -> bool:
    """Whether every unit is started, and none after a pickup that was still to be chosen."""
    starts = result.scenario.crankings
    done = len(result.past.closings) if result.past else 0
    is_pickup = [step.load not in starts for step in result.order[done:]]
    made = sum(start.minute is not None for start in result.starts)
    return made == len(starts) and is_pickup == sorted(is_pickup)


def _as_starts_first(result: Result, sought: Plan | None) -> Result:
    """An order that beats what the search found, with what that search proved."""
    assert result.plan is not None
    cost, bound = result.plan.cost, sought.bound if sought else None
    bound = None if bound is None else min(bound, cost)
    plan = replace(
        result.plan,
        method="bnb",
        starts_first=True,
        status=sought.status if sought else "feasible",
        bound=bound,
        gap=None if bound is None else saved(bound, cost).share,
    )
    return replace(result, plan=plan)


def _is_same(plan: Plan, other: Plan) -> bool:
    """Steps compare without their crews."""
    return plan.steps == other.steps and plan.actions == other.actions
