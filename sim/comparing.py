"""A plan beside the baselines, and the optimum with and without levels, each simulated."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from restoration import NoPlanError, Plan, PlanningError, Scenario
from scenarios.loading import Source, as_scenario
from sim.checking.situations import plan_on
from sim.results.appraisal import Appraisal
from sim.results.labels import (
    BASELINES,
    OLD,
    OPTIMUM,
    STARTS_FIRST,
    WITH_LEVELS,
    has_levels,
    label_of,
)
from sim.results.replan import Replan
from sim.results.run import Result
from sim.running import follow, run

STARTS_FIRST_S, STARTS_FIRST_SHARE = 10.0, 1 / 6
"""The most that the plan with all starts first may take: in seconds, and of the time limit."""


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
    return Appraisal(results, tuple(stranding), ignore_priority)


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
    try:
        plan = plan_on(scenario, past, starts_first=True, time_limit=seconds, **options)
    except NoPlanError as error:
        return replace(appraisal, no_starts_first=str(error))
    if plan.stopped_by == "interrupt":
        raise KeyboardInterrupt
    usual = follow(scenario, plan, past)
    return replace(appraisal, results={**appraisal.results, STARTS_FIRST: usual})


def _is_same(plan: Plan, other: Plan) -> bool:
    """Steps compare without their crews."""
    return plan.steps == other.steps and plan.actions == other.actions
