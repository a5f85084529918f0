"""What keeps a scenario's network from having a meaningful power flow."""

import math
from collections.abc import Iterator

from restoration import Generator, Scenario
from scenarios.schema.findings import Finding

IMBALANCE = 0.01
"""A shortfall of more than this share of the demand that stays on is not a rounding error."""


def dispatch_doubts(scenario: Scenario) -> Iterator[Finding]:
    """What a secure dispatch cannot take as it is written."""
    if not scenario.is_secure or scenario.network is None:
        return
    holders, band = dict[str | None, Generator](), scenario.network.voltage_band_pu
    for place, unit in enumerate(scenario.generators):
        first = holders.setdefault(unit.bus, unit) if unit.voltage_pu else unit
        if abs((unit.voltage_pu or 0) - (first.voltage_pu or 0)) > 2 * band:
            yield (
                ("generators", place, "voltage_pu"),
                f"is too far from that of {first.name!r} on the same bus for both to be within "
                f"their bands, so {first.voltage_pu:g} holds while both are on line",
            )
        if unit.min_mw > unit.rated_mw:
            yield (
                ("generators", place, "min_mw"),
                f"is above rated_mw ({unit.rated_mw:g}), so the unit is never taken below its "
                "first output",
            )


def network_obstacles(scenario: Scenario, healthy: bool) -> Iterator[Finding]:
    """Islands, no unit that holds a voltage, and demand that nothing serves."""
    if scenario.network is None:
        return
    main, *others = sorted(scenario.network.islands(), key=len, reverse=True)
    if others:
        yield (
            ("network", "branches"),
            f"no branches join bus {others[0][0]!r} to bus {main[0]!r}; the units are one pool of "
            "supply, so the network must be one island",
        )
    if not any(unit.voltage_pu for unit in scenario.generators):
        yield ("generators",), "no unit holds a voltage; give at least one a voltage_pu"
    staying = math.fsum(bus.mw for bus in scenario.network.buses)
    given = math.fsum(unit.output_mw for unit in scenario.generators if not unit.tripped)
    whole = staying + math.fsum(load.mw for load in scenario.loads)
    if not healthy and staying - given > IMBALANCE * whole:
        yield (
            ("network", "buses"),
            f"{staying:.6g} MW of demand stays on, and the running units give {given:.6g} MW at "
            "the start; raise their output_mw, or move demand from the buses to the loads",
        )
