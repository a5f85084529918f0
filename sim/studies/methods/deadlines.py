"""A plan for a sample in which the deadlines cannot all be kept."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace

from restoration import NoPlanError, Plan, Scenario


def with_fewer_deadlines(planner: Callable[[Scenario], Plan], scenario: Scenario) -> Plan | None:
    """Takes them earliest first, and gives up each that cannot be kept beside those before it.

    The plan's `late` names the loads that were given up. They are planned by their cost alone.
    None if the scenario has no deadlines.

    Raises:
        NoPlanError: There is no plan even without any.
    """
    due = {load.name: load.due_min for load in scenario.loads if load.due_min is not None}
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
    load = scenario.load_named[name]
    return any(load.is_late(step.minute) for step in plan.steps if step.load == name)


def _keeping(scenario: Scenario, kept: Collection[str]) -> Scenario:
    loads = [load if load.name in kept else replace(load, due_min=None) for load in scenario.loads]
    return replace(scenario, loads=tuple(loads))
