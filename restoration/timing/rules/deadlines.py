"""Deadlines: all pieces of a load close, and a unit is started, by its `due_min`."""

from collections.abc import Iterable

from restoration.model import Load, Scenario
from restoration.plans import Step
from restoration.timing.rules.base import OperatingRule, Piece


class Deadlines(OperatingRule):
    key = "due_min"

    @classmethod
    def is_set(cls, scenario: Scenario) -> bool:
        return any(load.due_min is not None for load in scenario.action_named.values())

    def longest_wait(self, load: Load) -> float:
        return 0.0


def dues_of(pieces: Iterable[Piece]) -> dict[str, float]:
    """The deadline of each load that has one."""
    return {p.load.name: p.load.due_min for p in pieces if p.load.due_min is not None}


def late_loads(scenario: Scenario, steps: Iterable[Step]) -> tuple[str, ...]:
    """The loads and starts of which a piece misses the deadline, in the order of the steps."""
    named = scenario.action_named
    return tuple(dict.fromkeys([s.load for s in steps if named[s.load].is_late(s.minute)]))
