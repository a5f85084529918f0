"""Checks that span tables. They read the raw document, so they run even where a field is bad."""

import unicodedata
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from restoration.errors import suggestion
from scenarios import damage
from scenarios.errors import MOST_SHOWN
from scenarios.limits import (
    MOST_BRANCHES,
    MOST_BUSES,
    MOST_GENERATORS,
    MOST_LOADS,
    MOST_PIECES,
    too_many,
)
from scenarios.names import gist
from scenarios.schema.findings import Finding, Path, shown
from scenarios.schema.keys import keys_of
from scenarios.schema.scenario import LISTS_OF_LOADS, LoadTable


def cross_check(document: Mapping[str, Any], where: Callable[[Path], str]) -> Iterator[Finding]:
    """Duplicate and unknown names, times out of order, and too many pieces.

    `where` says in words where a row is.
    """
    start = _number(document.get("start_min", 0))
    horizon = _number(document.get("horizon_min"))
    if start is not None and horizon is not None and horizon < start:
        yield ("horizon_min",), f"{horizon:g} is before start_min ({start:g})"
    for table in ("generators", "loads"):
        first: dict[str, int] = {}
        for index, row in _rows(document, table):
            name = unicodedata.normalize("NFC", _name(row))
            if name and first.setdefault(name, index) != index:
                other = where((table, first[name])).partition(" (")[0]
                yield (table, index, "name"), f"the name {shown(name)} is taken by {other}"
            tripped = _number(row.get("tripped_at_min"))
            if start is not None and tripped is not None and tripped > start:
                yield (table, index, "tripped_at_min"), f"is later than start_min ({start:g})"
    yield from _unknown_names(document)
    yield from _too_many_pieces(document)
    if isinstance(network := document.get("network"), Mapping):
        yield from _unknown_buses(document, network)


def twin_spellings(document: Mapping[str, Any]) -> Iterator[Finding]:
    """Groups of loads whose names differ so little that they may be one, typed in two ways."""
    for key in (key for key in keys_of(LoadTable).values() if key.groups):
        spellings: dict[str, list[str]] = {}
        for index, row in _rows(document, "loads"):
            if isinstance(name := row.get(key.name), str):
                known = spellings.setdefault(gist(name), [name])
                if name not in known:
                    known.append(name)
                    cause = f"{shown(name)} and {shown(known[0])} count as two {key.groups}"
                    yield ("loads", index, key.name), f"{cause}; if they are one, spell them alike"


def _unknown_names(document: Mapping[str, Any]) -> Iterator[Finding]:
    loads = _rows(document, "loads")
    costs = document.get("costs")
    known = dict.fromkeys(LISTS_OF_LOADS, ("load", {_name(row) for _, row in loads}))
    if isinstance(costs, Mapping):
        known["cost"] = ("cost curve", set(map(str, costs)))
    found = 0
    for index, row in loads:
        for field, (noun, names) in known.items():
            value = row.get(field)
            for name in value if isinstance(value, Mapping | list | tuple) else [value]:
                if type(name) in (str, int) and str(name) not in names:
                    found += 1
                    cause = f"there is no {noun} {shown(name)}"
                    if found <= MOST_SHOWN and field == "cost":
                        cause = damage.unknown(str(name), names)
                    elif found <= MOST_SHOWN:
                        cause += suggestion(str(name), names)
                    yield ("loads", index, field), cause


def _unknown_buses(document: Mapping[str, Any], network: Mapping[str, Any]) -> Iterator[Finding]:
    buses: set[str] = set()
    for index, row in _rows(network, "buses"):
        if (name := _name(row)) in buses and name:
            yield ("network", "buses", index, "name"), f"the name {shown(name)} is taken"
        buses.add(name)
    ends: list[tuple[Path, Mapping[str, Any], str]] = [
        ((table, index), row, "bus")
        for table in ("generators", "loads")
        for index, row in _rows(document, table)
    ]
    for index, row in _rows(network, "branches"):
        ends += [(("network", "branches", index), row, end) for end in ("from_bus", "to_bus")]
    found = 0
    for path, row, field in ends if buses else ():
        if field == "bus" and row.get(field) is None:
            yield (*path, field), "missing: in a scenario with a network, it needs a bus"
        elif (name := _name(row, field)) and name not in buses:
            found += 1
            hint = suggestion(name, buses) if found <= MOST_SHOWN else ""
            yield (*path, field), f"there is no bus {shown(name)}{hint}"


def oversize(document: Mapping[str, Any]) -> Iterator[Finding]:
    """More rows or pieces than the limits allow."""
    for table, limit in (("loads", MOST_LOADS), ("generators", MOST_GENERATORS)):
        rows = document.get(table)
        if isinstance(rows, list | tuple) and len(rows) > limit:
            yield (table,), too_many(table, limit)
    network = document.get("network")
    for table, limit in (("buses", MOST_BUSES), ("branches", MOST_BRANCHES)):
        rows = network.get(table) if isinstance(network, Mapping) else None
        if isinstance(rows, list | tuple) and len(rows) > limit:
            yield ("network", table), too_many(table, limit)


def _too_many_pieces(document: Mapping[str, Any]) -> Iterator[Finding]:
    block = _number(document.get("block_mw"))
    if block is not None and block > 0:
        rows = _rows(document, "loads")
        pieces = sum(
            (_number(row.get("mw")) or 0) / block for _, row in rows if not row.get("whole")
        )
        if pieces > MOST_PIECES:
            yield (
                ("block_mw",),
                f"{block:g} MW cuts the loads into {pieces:.3g} pieces, and the limit is "
                f"{MOST_PIECES:,}; use a larger block",
            )


def _rows(document: Mapping[str, Any], table: str) -> list[tuple[int, Mapping[str, Any]]]:
    rows = document.get(table)
    numbered = enumerate(rows if isinstance(rows, list | tuple) else [])
    return [(index, row) for index, row in numbered if isinstance(row, Mapping)]


def _name(row: Mapping[str, Any], key: str = "name") -> str:
    value = row.get(key)
    return value if isinstance(value, str) else shown(value) if type(value) is int else ""


def _number(value: Any) -> float | None:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_number and abs(value) < 1e300 else None
