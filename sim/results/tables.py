"""A result's tables, as columns by name, which `pandas.DataFrame` takes as they are."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum
from typing import Any, NamedTuple, TypeVar

from restoration import RelightError, Scenario, Step
from restoration.errors import suggestion
from sim.engine.events import Event, Kind
from sim.results import series

T = TypeVar("T")
Columns = dict[str, list[Any]]


class Switching(NamedTuple):
    """One line of the switching sheet."""

    minute: float | None
    load: str
    mw: float
    crew: str | None
    waited_for: str
    cost: float


class LoadTotal(NamedTuple):
    """What the outage came to for one load."""

    load: str
    mw: float
    outage_min: float
    """Until its last piece was back, or until the horizon."""
    unserved_mwh: float
    cost: float


class SectorTotal(NamedTuple):
    """What the outage came to for all load that follows one cost curve."""

    sector: str
    mw: float
    unserved_mwh: float
    cost: float


Total = LoadTotal | SectorTotal
TotalsOf = Callable[[Scenario, Sequence[Event]], Sequence[Total]]


def pick(tables: Mapping[str, T], name: str) -> T:
    """The table of that name, or an error that lists them."""
    if name not in tables:
        hint = suggestion(name, tables)
        raise RelightError(f"there is no table {name!r}, only {', '.join(tables)}{hint}")
    return tables[name]


def columns(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> Columns:
    """Rows turned into columns of plain values."""
    return {
        name: [row[place].value if isinstance(row[place], Enum) else row[place] for row in rows]
        for place, name in enumerate(header)
    }


def loss_rows(events: Sequence[Event]) -> list[tuple[float, float]]:
    """Minutes, each with the cumulative loss."""
    minutes, loss = series.loss_trajectory(events)
    return list(zip(minutes.tolist(), loss.tolist(), strict=True))


def switching(steps: Sequence[Step]) -> list[Switching]:
    """The pieces as executed, with their crews."""
    return [Switching(s.minute, s.load, s.mw, s.crew, s.waited_for, s.cost) for s in steps]


def load_totals(scenario: Scenario, events: Sequence[Event]) -> list[LoadTotal]:
    """Each load, in the scenario's order."""
    pieces: dict[str, list[tuple[float, float, float]]] = {}
    for event, off_min in outages(scenario, events):
        pieces.setdefault(event.name, []).append((off_min, event.mw * off_min / 60, event.cost))
    totals = []
    for load in scenario.loads:
        minutes, energy, costs = zip(*pieces[load.name], strict=True)
        totals.append(LoadTotal(load.name, load.mw, max(minutes), *map(math.fsum, (energy, costs))))
    return totals


def sector_totals(scenario: Scenario, events: Sequence[Event]) -> list[SectorTotal]:
    """Each cost curve in use. A load with shares is split among its curves."""
    parts: dict[str, list[tuple[float, float, float]]] = {}
    for event, off_min in outages(scenario, events):
        for curve, share in scenario.load_named[event.name].cost:
            mw = share * event.mw
            part = mw, mw * off_min / 60, mw * scenario.costs[curve](off_min)
            parts.setdefault(curve, []).append(part)
    return [
        SectorTotal(curve, *map(math.fsum, zip(*parts[curve], strict=True)))
        for curve in scenario.costs
        if curve in parts
    ]


def outages(scenario: Scenario, events: Sequence[Event]) -> Iterator[tuple[Event, float]]:
    """The event that ends each piece's outage, with the minutes that it was off."""
    loads = scenario.load_named
    for event in events:
        if event.kind in (Kind.PICKUP, Kind.UNSERVED):
            yield event, event.minute - loads[event.name].tripped_at_min
