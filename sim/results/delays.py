"""Who waits longer under one plan than under another."""

from typing import Any, NamedTuple

from sim.results import tables
from sim.results.run import Result

SAME_MIN = 0.05
"""A difference that would show as 0.0 minutes is none."""


class Delay(NamedTuple):
    """A load or a sector that is off for longer. Minutes are means over its MW."""

    name: str
    mw: float
    outage_min: float
    baseline_outage_min: float
    longer_min: float
    left_off: bool
    """More of it stays off than in the other plan, so its true wait is longer still."""


class Delays(NamedTuple):
    """The loads and the sectors that wait longer, the longest delay first."""

    loads: tuple[Delay, ...]
    sectors: tuple[Delay, ...]

    def to_dict(self) -> dict[str, Any]:
        """The delays as plain data."""
        return {key: [row._asdict() for row in rows] for key, rows in self._asdict().items()}


def delays(result: Result, baseline: Result) -> Delays:
    """Who waits longer in `result` than in `baseline`."""
    found = []
    sides = zip(_left_off(result), _left_off(baseline), strict=True)
    for totals_of, (off, was_off) in zip(_TOTALS, sides, strict=True):
        ours, theirs = (totals_of(each.scenario, each.events) for each in (result, baseline))
        rows = []
        for now, then in zip(ours, theirs, strict=True):
            name, mw = now[:2]
            minutes, usual = (60 * total.unserved_mwh / (mw or 1.0) for total in (now, then))
            left_off = off.get(name, 0.0) > was_off.get(name, 0.0) + 1e-9 * mw
            if left_off or minutes - usual >= SAME_MIN:
                rows.append(Delay(name, mw, minutes, usual, max(minutes - usual, 0.0), left_off))
        found.append(tuple(sorted(rows, key=lambda row: (not row.left_off, -row.longer_min))))
    return Delays(*found)


_TOTALS: tuple[tables.TotalsOf, ...] = (tables.load_totals, tables.sector_totals)


def _left_off(result: Result) -> tuple[dict[str, float], dict[str, float]]:
    """The MW that stay off, by load and by sector."""
    loads: dict[str, float] = {}
    sectors: dict[str, float] = {}
    for name, mw, minute, *_ in result.steps:
        if minute is None:
            loads[name] = loads.get(name, 0.0) + mw
            for curve, share in result.scenario.load_named[name].cost:
                sectors[curve] = sectors.get(curve, 0.0) + share * mw
    return loads, sectors
