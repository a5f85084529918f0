"""When each unit was started, came on line and reached its full output."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from restoration import Generator, Scenario
from sim.engine.events import Event, Kind
from sim.engine.units import stretches

RUNNING, BY_ITSELF, CRANKED = "running", "starts by itself", "cranked"
NEVER_STARTED = "never started"


class UnitTimes(NamedTuple):
    """One unit. A minute after the end of the run is the one that the unit was heading for."""

    unit: str
    status: str
    """"running", "starts by itself", "cranked" or "never started"."""
    rated_mw: float
    cranking_mw: float
    """What it draws, or would draw, from its start until it synchronises."""
    started_min: float | None = None
    synchronised_min: float | None = None
    full_output_min: float | None = None
    """When its ramp ends."""


def unit_times(scenario: Scenario, events: Sequence[Event]) -> list[UnitTimes]:
    """Each unit, in the scenario's order."""
    begun: dict[str, list[float]] = {}
    joined: dict[str, float] = {}
    cranked: dict[str, float] = {}
    for minute, kind, name, *_ in events:
        if kind == Kind.START:
            cranked[scenario.crankings[name].unit.name] = minute
        elif kind == Kind.WARM_UP:
            begun.setdefault(name, []).append(minute)
        elif kind == Kind.SYNCHRONISE:
            joined[name] = minute
    return [
        _times(scenario, unit, cranked.get(name), begun.get(name, ()), joined.get(name))
        for unit in scenario.generators
        for name in [unit.name]
    ]


def in_turn(units: Iterable[UnitTimes]) -> list[UnitTimes]:
    """Those that kept running, then the others as their restarts begin, then those left off."""

    def turn(unit: UnitTimes) -> float:
        return math.inf if unit.status == NEVER_STARTED else unit.started_min or 0.0

    return sorted(units, key=lambda unit: (unit.status != RUNNING, turn(unit)))


def _times(
    scenario: Scenario,
    unit: Generator,
    started: float | None,
    warm_ups: Sequence[float],
    joined: float | None,
) -> UnitTimes:
    status, crank_mw = (BY_ITSELF if unit.tripped else RUNNING), 0.0
    if unit.needs_cranking:
        status, crank_mw = CRANKED, unit.crank_mw
        if started is None:
            return UnitTimes(unit.name, NEVER_STARTED, unit.rated_mw, crank_mw)
    elif unit.tripped:
        started = unit.tripped_at_min + unit.restart_wait_min
    if joined is None and started is not None:
        joined = max([started, *warm_ups]) + unit.warm_up_after(started - unit.tripped_at_min)
    full = max(joined or 0.0, scenario.start_min) + sum(minutes for minutes, *_ in stretches(unit))
    return UnitTimes(unit.name, status, unit.rated_mw, crank_mw, started, joined, full)
