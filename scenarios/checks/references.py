"""Checks that span tables. They read the raw document, so they run even where a field is bad."""

import unicodedata
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from restoration.errors import suggestion
from scenarios import damage
from scenarios.checks.raw import name_in, number_of, rows_in
from scenarios.errors import MOST_SHOWN
from scenarios.limits import MOST_PIECES
from scenarios.schema.findings import Finding, Path, shown
from scenarios.schema.scenario import LISTS_OF_LOADS


def cross_check(document: Mapping[str, Any], where: Callable[[Path], str]) -> Iterator[Finding]:
    """Duplicate and unknown names, times out of order, and too many pieces.

    `where` says in words where a row is.
    """
    start = number_of(document.get("start_min", 0))
    horizon = number_of(document.get("horizon_min"))
    if start is not None and horizon is not None and horizon < start:
        yield ("horizon_min",), f"{horizon:g} is before start_min ({start:g})"
    for table in ("generators", "loads", "crews"):
        first: dict[str, int] = {}
        for index, row in rows_in(document, table):
            name = unicodedata.normalize("NFC", name_in(row))
            if name and first.setdefault(name, index) != index:
                other = where((table, first[name])).partition(" (")[0]
                yield (table, index, "name"), f"the name {shown(name)} is taken by {other}"
            tripped = number_of(row.get("tripped_at_min"))
            if start is not None and tripped is not None and tripped > start:
                yield (table, index, "tripped_at_min"), f"is later than start_min ({start:g})"
            due = number_of(row.get("due_min")) if table == "loads" else None
            if start is not None and due is not None and 0 <= due < start:
                cause = (
                    f"{shown(name)} cannot be back by minute {due:g}, before start_min ({start:g})"
                )
                yield (table, index, "due_min"), cause
    yield from _repeated_trips(document, where)
    yield from _unknown_names(document)
    yield from _too_many_pieces(document)
    if isinstance(network := document.get("network"), Mapping):
        yield from _unknown_buses(document, network)


def _repeated_trips(document: Mapping[str, Any], where: Callable[[Path], str]) -> Iterator[Finding]:
    first: dict[tuple[str, str], tuple[int, float]] = {}
    for index, row in rows_in(document, "travel"):
        pair, minutes = (
            (name_in(row, "from_site"), name_in(row, "to_site")),
            number_of(row.get("minutes")),
        )
        if all(pair) and minutes is not None:
            other, given = first.setdefault(pair, (index, minutes))
            if given != minutes:
                yield (
                    ("travel", index, "minutes"),
                    f"the trip from {shown(pair[0])} to {shown(pair[1])} takes {minutes:g} min "
                    f"here, and {given:g} min in {where(('travel', other))}; keep one",
                )


def _unknown_names(document: Mapping[str, Any]) -> Iterator[Finding]:
    loads = rows_in(document, "loads")
    costs = document.get("costs")
    known = dict.fromkeys(LISTS_OF_LOADS, ("load", {name_in(row) for _, row in loads}))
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
    for index, row in rows_in(network, "buses"):
        if (name := name_in(row)) in buses and name:
            yield ("network", "buses", index, "name"), f"the name {shown(name)} is taken"
        buses.add(name)
    ends: list[tuple[Path, Mapping[str, Any], str]] = [
        ((table, index), row, "bus")
        for table in ("generators", "loads")
        for index, row in rows_in(document, table)
    ]
    for index, row in rows_in(network, "branches"):
        ends += [(("network", "branches", index), row, end) for end in ("from_bus", "to_bus")]
    found = 0
    for path, row, field in ends if buses else ():
        if field == "bus" and row.get(field) is None:
            yield (*path, field), "missing: in a scenario with a network, it needs a bus"
        elif (name := name_in(row, field)) and name not in buses:
            found += 1
            hint = suggestion(name, buses) if found <= MOST_SHOWN else ""
            yield (*path, field), f"there is no bus {shown(name)}{hint}"


def _too_many_pieces(document: Mapping[str, Any]) -> Iterator[Finding]:
    block = number_of(document.get("block_mw"))
    if block is not None and block > 0:
        rows = rows_in(document, "loads")
        pieces = sum(
            (number_of(row.get("mw")) or 0) / block for _, row in rows if not row.get("whole")
        )
        if pieces > MOST_PIECES:
            yield (
                ("block_mw",),
                f"{block:g} MW cuts the loads into {pieces:.3g} pieces, and the limit is "
                f"{MOST_PIECES:,}; use a larger block",
            )
