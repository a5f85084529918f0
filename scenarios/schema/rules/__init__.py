"""The keys of the operating rules, one rule to a file."""

from scenarios.schema.keys import Table
from scenarios.schema.rules import (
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

RULES = (
    crews,
    precedence,
    settling,
    step_limit,
    cold_load,
    deadlines,
    reserve,
    black_start,
    frequency,
)


def rule_keys(part: str) -> list[type[Table]]:
    """What the rules add: their `ScenarioKeys`, `ContentKeys`, `GeneratorKeys` or `LoadKeys`."""
    return [getattr(rule, part) for rule in RULES if hasattr(rule, part)]
