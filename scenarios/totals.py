"""The sums of a scenario that a user can hold against their own."""

import math
from collections.abc import Mapping
from typing import Any


def totals(document: Mapping[str, Any]) -> dict[str, float]:
    """Feeders, units and their MW, as far as a document's rows could be read."""
    found: dict[str, float] = {}
    loads, units = (_rows(document.get(kind)) for kind in ("loads", "generators"))
    if loads:
        found |= {"feeders": len(loads), "mw": _sum(loads, "mw")}
        found |= {"customers": _sum(loads, "customers")} if _sum(loads, "customers") else {}
    if units:
        running = [unit for unit in units if unit.get("tripped") is not True]
        spare = [
            max(0.0, _sum([it], "rated_mw") - _sum([it], "output_mw"))
            for it in running
            if _can_ramp(it)
        ]
        tripped = [unit for unit in units if unit.get("tripped") is True]
        found |= {
            "units": len(units),
            "units_off": len(tripped),
            "rated_mw": _sum(units, "rated_mw"),
        }
        found["output_mw"] = _sum(running, "output_mw")
        found["mw_to_come"] = math.fsum(spare) + _sum(list(filter(_can_ramp, tripped)), "rated_mw")
    return {name: round(total, 9) for name, total in found.items()}


def _can_ramp(unit: Mapping[str, Any]) -> bool:
    return unit.get("ramp_mw_per_min") != 0 or bool(unit.get("ramp_curve"))


def _rows(rows: object) -> list[Mapping[str, Any]]:
    return (
        [row for row in rows if isinstance(row, Mapping)] if isinstance(rows, list | tuple) else []
    )


def _sum(rows: list[Mapping[str, Any]], key: str) -> float:
    values: Any = (row.get(key) for row in rows)
    return math.fsum(value for value in values if type(value) in (int, float) and abs(value) < 1e18)
