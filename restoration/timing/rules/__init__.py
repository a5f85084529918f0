"""The operating rules as the planner times them, one to a file."""

import math
from collections.abc import Mapping, Sequence

from restoration.model import Load, Scenario
from restoration.timing.rules import (
    black_start,
    cold_load,
    crews,
    deadlines,
    frequency,
    precedence,
    reserve,
    settling,
    step_limit,
)
from restoration.timing.rules.base import Obstacle, OperatingRule
from restoration.timing.supply import Supply

RULES: tuple[type[OperatingRule], ...] = (
    crews.Crews,
    black_start.BlackStart,
    precedence.Precedence,
    settling.Settling,
    step_limit.StepLimit,
    frequency.FrequencyLimit,
    cold_load.ColdLoadPickup,
    deadlines.Deadlines,
    reserve.Reserve,
)
"""Of two rules that hold a piece until the same minute, the first is what it waited for."""


def rules_of(scenario: Scenario) -> list[OperatingRule]:
    """The rules that a scenario sets."""
    return [rule(scenario) for rule in RULES if rule.is_set(scenario)]


def follows(loads: Sequence[Load]) -> dict[str, tuple[str, ...]]:
    """For each load that some rule puts behind others, their names."""
    found: dict[str, tuple[str, ...]] = {}
    for rule in RULES:
        for name, ahead in rule.follows(loads).items():
            found[name] = found.get(name, ()) + ahead
    return found


def obstacles(
    scenario: Scenario,
    rules: list[OperatingRule],
    supply: Supply | None,
    largest: Mapping[str, float] | None = None,
) -> list[Obstacle]:
    """Why, even before a search, no order can work. Without `supply`, power is not looked at.

    `largest` is the largest piece of each load or start that is left, if some are done.
    """
    found = [obstacle for rule in rules for obstacle in rule.contradictions()]
    if supply is None:
        return found
    demand = math.fsum([load.mw for load in scenario.loads])
    if scenario.horizon_min is None and supply.minute_of(demand) == math.inf:
        most, needed = supply.mw[-1] * supply.cover, demand * supply.cover
        cause = (
            f"too little generation: the units can add {most:.10g} MW and the loads need "
            f"{needed:.10g} MW{' with the reserve' * (supply.cover > 1)}, a shortfall of "
            f"{needed - most:.6g} MW; add "
            "generation, or set horizon_min to leave load unserved"
        )
        if scenario.network and not any(unit.tripped for unit in scenario.generators):
            cause += (
                ". No unit has tripped: if this is a network before any fault, import it with "
                "--trip, or name it as the scenario of a study"
            )
        found.append((("generators",), cause))
    if largest is None:
        named = scenario.action_named if rules else {}
        largest = {name: scenario.piece_sizes(load)[0] for name, load in named.items()}
    return found + [obstacle for rule in rules for obstacle in rule.shortfalls(supply, largest)]
