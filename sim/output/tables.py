"""A result's tables, as columns by name, which `pandas.DataFrame` takes as they are."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from restoration import RelightError
from restoration.errors import suggestion
from sim import series
from sim.engine.events import Event, Kind
from sim.network.record import Reading

if TYPE_CHECKING:
    from sim.result import Result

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


def table(result: "Result", name: str) -> Columns:
    """One of a result's tables."""
    from sim.result import Violation

    tables: dict[str, tuple[Sequence[str], Callable[[], Sequence[Sequence[Any]]]]] = {
        "steps": (Switching._fields, lambda: switching(result)),
        "loads": (LoadTotal._fields, lambda: load_totals(result)),
        "sectors": (SectorTotal._fields, lambda: sector_totals(result)),
        "violations": (Violation._fields, lambda: result.violations),
        "events": (Event._fields, lambda: result.events),
        "loss": (("minute", "loss"), lambda: loss_rows(result)),
    }
    if record := result.network:
        tables["network"] = Reading._fields, lambda: record.readings
    header, rows = pick(tables, name)
    return columns(header, rows())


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


def loss_rows(result: "Result") -> list[tuple[float, float]]:
    """Minutes, each with the cumulative loss."""
    minutes, loss = series.loss_trajectory(result.events)
    return list(zip(minutes.tolist(), loss.tolist(), strict=True))


def switching(result: "Result") -> list[Switching]:
    """The pieces as executed, with their crews."""
    loads = result.scenario.load_named
    return [
        Switching(s.minute, s.load, s.mw, loads[s.load].crew, s.waited_for, s.cost)
        for s in result.steps
    ]


def load_totals(result: "Result") -> list[LoadTotal]:
    """Each load, in the scenario's order."""
    pieces: dict[str, list[tuple[float, float, float]]] = {}
    for event, off_min in _outages(result):
        pieces.setdefault(event.name, []).append((off_min, event.mw * off_min / 60, event.cost))
    totals = []
    for load in result.scenario.loads:
        minutes, energy, costs = zip(*pieces[load.name], strict=True)
        totals.append(LoadTotal(load.name, load.mw, max(minutes), *map(math.fsum, (energy, costs))))
    return totals


def sector_totals(result: "Result") -> list[SectorTotal]:
    """Each cost curve in use. A load with shares is split among its curves."""
    scenario = result.scenario
    parts: dict[str, list[tuple[float, float, float]]] = {}
    for event, off_min in _outages(result):
        for curve, share in scenario.load_named[event.name].cost:
            mw = share * event.mw
            part = mw, mw * off_min / 60, mw * scenario.costs[curve](off_min)
            parts.setdefault(curve, []).append(part)
    return [
        SectorTotal(curve, *map(math.fsum, zip(*parts[curve], strict=True)))
        for curve in scenario.costs
        if curve in parts
    ]


def _outages(result: "Result") -> Iterator[tuple[Event, float]]:
    loads = result.scenario.load_named
    for event in result.events:
        if event.kind in (Kind.PICKUP, Kind.UNSERVED):
            yield event, event.minute - loads[event.name].tripped_at_min
