"""A plan for a sample in which the deadlines cannot all be kept."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace

from restoration import NoPlanError, Plan, Scenario
from restoration.solvers.promises import with_dues


def with_fewer_deadlines(planner: Callable[[Scenario], Plan], scenario: Scenario) -> Plan | None:
    """Takes them earliest first, and gives up each that cannot be kept beside those before it.

    The plan's `late` names the loads and starts that were given up. They are planned by their
    cost alone, so such a unit may stay off. None if the scenario has no deadlines.

    Raises:
        NoPlanError: There is no plan even without any.
    """
    due = {name: it.due_min for name, it in scenario.action_named.items() if it.due_min is not None}
    if not due:
        return None
    kept, given_up = set[str](), list[str]()
    plan = planner(_keeping(scenario, kept))
    for name in sorted(due, key=due.__getitem__):
        if _misses(plan, scenario, name) and len(kept) + 1 < len(due):  # All together have failed.
            with suppress(NoPlanError):
                plan = planner(_keeping(scenario, {*kept, name}))
        if _misses(plan, scenario, name):
            given_up.append(name)
        else:
            kept.add(name)
    return replace(plan, late=tuple(name for name in given_up if _misses(plan, scenario, name)))


def _misses(plan: Plan, scenario: Scenario, name: str) -> bool:
    minutes = [step.minute for step in plan.order if step.load == name]
    is_left_off = not minutes and name in scenario.crankings
    return is_left_off or any(map(scenario.action_named[name].is_late, minutes))


def _keeping(scenario: Scenario, kept: Collection[str]) -> Scenario:
    return with_dues(scenario, {name: None for name in scenario.action_named if name not in kept})
