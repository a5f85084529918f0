"""The operating rules as the simulator obeys and checks them, one to a file."""

from restoration import Scenario
from sim.engine.rules import (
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
from sim.engine.rules.base import Check

RULES: tuple[type[Check], ...] = (
    crews.Switching,
    precedence.Precedence,
    settling.Settling,
    black_start.BlackStart,
    step_limit.StepLimit,
    frequency.Frequency,
    cold_load.ColdLoadPickup,
    deadlines.Deadlines,
    reserve.Reserve,
)
"""The dispatcher waits for the first that holds a task back."""


def rules_of(scenario: Scenario) -> list[type[Check]]:
    """The rules that have a part in a scenario's run."""
    return [rule for rule in RULES if rule.is_set(scenario)]
