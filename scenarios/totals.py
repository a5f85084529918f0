"""The sums of a scenario that a user can hold against their own."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from scenarios.checks.raw import name_in

Row = Mapping[str, Any]


def totals(document: Mapping[str, Any]) -> dict[str, float]:
    """Feeders, units, their MW, crews and trips, as far as a document's rows could be read."""
    found: dict[str, float] = {}
    if loads := _rows(document.get("loads")):
        found |= {"feeders": len(loads), "mw": _sum(loads, "mw")}
        found |= {"customers": customers} if (customers := _sum(loads, "customers")) else {}
    if units := _rows(document.get("generators")):
        running = [unit for unit in units if unit.get("tripped") is not True]
        found |= {"units": len(units), "units_off": len(units) - len(running)}
        found |= {"rated_mw": _sum(units, "rated_mw"), "output_mw": _sum(running, "output_mw")}
        found["mw_to_come"] = math.fsum(map(_to_come, units))
        if cranked := [it for it in units if it.get("tripped") and _number(it.get("crank_mw"))]:
            found |= {"units_cranked": len(cranked), "crank_mw": _sum(cranked, "crank_mw")}
    trips, crews = _rows(document.get("travel")), _rows(document.get("crews"))
    sites = {name_in(trip, end) for trip in trips for end in ("from_site", "to_site")}
    deadlines = sum(load.get("due_min") is not None for load in loads)
    counts = {"deadlines": deadlines, "crews": len(crews), "sites": len(sites), "trips": len(trips)}
    found |= {name: count for name, count in counts.items() if count}
    return {name: round(total, 9) for name, total in found.items()}


def _to_come(unit: Row) -> float:
    output = 0.0 if unit.get("tripped") is True else _number(unit.get("output_mw"))
    room = max(0.0, _number(unit.get("rated_mw")) - output)
    match unit.get("ramp_curve"):
        case [*_, [_, most]]:
            return min(room, _number(most))
    return 0.0 if unit.get("ramp_mw_per_min") == 0 else room


def _rows(rows: object) -> list[Row]:
    return [it for it in rows if isinstance(it, Mapping)] if isinstance(rows, list | tuple) else []


def _sum(rows: Iterable[Row], key: str) -> float:
    return math.fsum(_number(row.get(key)) for row in rows)


def _number(value: Any) -> float:
    return float(value) if type(value) in (int, float) and abs(value) < 1e18 else 0.0
