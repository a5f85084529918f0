"""Checks that span tables. They read the raw document, so they run even where a field is bad."""

from collections.abc import Iterator, Mapping
from typing import Any

from restoration.errors import suggestion
from scenarios.errors import MOST_SHOWN
from scenarios.validation import Finding, shown

MOST_PIECES = 200_000


def cross_check(document: Mapping[str, Any]) -> Iterator[Finding]:
    """Duplicate and unknown names, times out of order, and too many pieces."""
    start = _number(document.get("start_min", 0))
    horizon = _number(document.get("horizon_min"))
    if start is not None and horizon is not None and horizon < start:
        yield ("horizon_min",), f"{horizon:g} is before start_min ({start:g})"
    for table in ("generators", "loads"):
        first: dict[str, int] = {}
        for index, row in _rows(document, table):
            name = str(row.get("name"))
            if "name" in row and first.setdefault(name, index) != index:
                yield (table, index, "name"), f"the name is taken by {table}[{first[name] + 1}]"
            tripped = _number(row.get("tripped_at_min"))
            if start is not None and tripped is not None and tripped > start:
                yield (table, index, "tripped_at_min"), f"is later than start_min ({start:g})"
    yield from _unknown_names(document)
    yield from _too_many_pieces(document)


def _unknown_names(document: Mapping[str, Any]) -> Iterator[Finding]:
    loads = _rows(document, "loads")
    costs = document.get("costs")
    known = {"after": ("load", {str(row.get("name")) for _, row in loads})}
    if isinstance(costs, Mapping):
        known["cost"] = ("cost curve", set(map(str, costs)))
    found = 0
    for index, row in loads:
        for field, (noun, names) in known.items():
            value = row.get(field)
            for name in value if isinstance(value, Mapping | list | tuple) else [value]:
                if type(name) in (str, int) and str(name) not in names:
                    found += 1
                    hint = suggestion(str(name), names) if found <= MOST_SHOWN else ""
                    hint = hint or "; define it, or correct the name"
                    yield ("loads", index, field), f"there is no {noun} {shown(name)}{hint}"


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


def _number(value: Any) -> float | None:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_number and abs(value) < 1e300 else None
