"""The figures that utilities report: how long their customers were off."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from restoration import Scenario
from sim.engine.events import Event, Kind
from sim.results.tables import outages


class CustomerOutage(NamedTuple):
    """What a restoration came to for the customers of the loads that give their number."""

    customers: float
    customer_minutes: float
    """From each trip to its pickup. Customers who stay off count up to the end of the run."""
    average_outage_min: float
    half_back_min: float | None
    """The minute since the fault by which half are back; None if so many never are."""
    ninety_percent_back_min: float | None
    all_back_min: float | None
    still_off: float
    """If any are, `customer_minutes` and `average_outage_min` are only lower bounds."""


def uncounted(scenario: Scenario) -> list[str]:
    """The loads that do not give their customers."""
    return [load.name for load in scenario.loads if load.customers is None]


def customer_outage(scenario: Scenario, events: Sequence[Event]) -> CustomerOutage | None:
    """The figures, if there are customers. A block brings back its share of its load's."""
    total = math.fsum(load.customers or 0.0 for load in scenario.loads)
    if not total:
        return None
    lost, off, pickups = [], [], []
    for event, off_min in outages(scenario, events):
        load = scenario.load_named[event.name]
        if count := (load.customers or 0.0) * (event.mw / load.mw):
            lost.append(count * off_min)
            if event.kind == Kind.PICKUP:
                pickups.append((event.minute, count))
            else:
                off.append(count)
    minutes = math.fsum(lost)
    half, most = (_reached(pickups, share * total) for share in (0.5, 0.9))
    everyone = None if off else pickups[-1][0]
    return CustomerOutage(total, minutes, minutes / total, half, most, everyone, math.fsum(off))


def _reached(pickups: Sequence[tuple[float, float]], wanted: float) -> float | None:
    back = 0.0
    for minute, count in pickups:
        if (back := back + count) >= wanted * (1 - 1e-9):
            return minute
    return None
