"""Reserve: the bus offers the loads only what is left of the supply once the reserve is held."""

from restoration import Scenario
from sim.engine.bus import Bus
from sim.engine.rules.base import Check


class Reserve(Check):
    key = "reserve_fraction"

    def __init__(self, scenario: Scenario, bus: Bus) -> None:
        super().__init__(scenario, bus)
        bus.cover = cover_of(scenario)


def cover_of(scenario: Scenario) -> float:
    """The MW that the units must have added for each MW of demand."""
    return 1 + scenario.reserve_fraction
