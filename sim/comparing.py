"""The optimum with and without priority levels, and fixed priority, each simulated."""

from typing import Any

from restoration import NoPlanError, Scenario
from scenarios.loading import Source, as_scenario
from sim.results.run import Result
from sim.running import run

OPTIMUM = "least cost"
WITH_LEVELS = "least cost within levels"
FIXED = "fixed priority"


def compare(scenario: Scenario | Source, **options: Any) -> dict[str, Result]:
    """Simulate the optimum and fixed priority, and give the results by label.

    It takes the scenario and the options that `plan` does. "least cost within levels" is absent if
    the scenario has one level, and "fixed priority" if that order cannot bring every load back.
    """
    scenario = as_scenario(scenario)
    ignore_priority = options.pop("ignore_priority", False)
    results = {OPTIMUM: run(scenario, ignore_priority=True, **options)}
    if not ignore_priority and len({load.priority for load in scenario.loads}) > 1:
        results[WITH_LEVELS] = run(scenario, **options)
    return results | baseline(scenario)


def baseline(scenario: Scenario) -> dict[str, Result]:
    """Fixed priority under its label, or nothing if that order strands a load."""
    try:
        return {FIXED: run(scenario, method="fixed")}
    except NoPlanError:
        return {}


def saving(result: Result, fixed: Result) -> tuple[float, float]:
    """What `result` saves over fixed priority: the amount, and its share of the latter's cost."""
    saved = fixed.simulated_cost - result.simulated_cost
    return saved, saved / abs(fixed.simulated_cost) if fixed.simulated_cost else 0.0
