"""What plans are called where several stand side by side."""

from restoration import Scenario
from sim.results.run import Result

OPTIMUM = "least cost"
WITH_LEVELS = "least cost within levels"
FIXED = "fixed priority"
RANKED = "ranked list"
GIVEN = "given plan"
BASELINES = {"fixed": FIXED, "ranked": RANKED}
"""The label of each method that follows a list. Of two that cost the same, the first is named."""
STARTS_FIRST = "all units first"
"""The best plan that starts every unit before it picks up any load."""
OLD = "old order"
RIVALS = BASELINES | {"old": OLD}
"""All that a saving may be stated over."""


def label_of(result: Result) -> str:
    """What to call a result that was given no label."""
    if result.plan is None:
        return GIVEN
    if result.plan.method in BASELINES:
        return BASELINES[result.plan.method]
    if result.plan.starts_first:
        return STARTS_FIRST
    return WITH_LEVELS if has_levels(result.scenario) and keeps_levels(result) else OPTIMUM


def has_levels(scenario: Scenario) -> bool:
    """Whether its loads are on more than one level."""
    return len({load.priority for load in scenario.loads}) > 1


def keeps_levels(result: Result) -> bool:
    """Whether no piece closes ahead of one of an earlier level."""
    steps = result.order[len(result.past.closings) if result.past else 0 :]
    loads = result.scenario.load_named
    levels = [loads[step.load].priority for step in steps if step.load in loads]
    return levels == sorted(levels)
