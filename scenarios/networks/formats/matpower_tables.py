"""The tables of a MATPOWER struct, checked for their shapes and their buses."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from scenarios.errors import Fault, InputError, refusal
from scenarios.limits import MOST_BRANCHES, MOST_BUSES, too_many
from scenarios.networks.formats.arithmetic import COLUMN

PV, SLACK, ISOLATED = 2, 3, 4
_WIDTHS = {"bus": 13, "gen": 10, "branch": 11, "dcline": 7}
_MAY_BE_INFINITE = {
    "gen": ("QMAX", "QMIN", "PMAX", "PMIN", "MBASE"),
    "branch": ("RATE_A", "RATE_B", "RATE_C"),
    "bus": ("VMAX", "VMIN"),
}

Row = list[float]
Fields = Mapping[str, Any]


def tables_of(fields: Fields, source: str) -> dict[str, list[Row]]:
    """The tables of buses, units, branches and DC lines."""
    tables = {name: _table(fields, name, source) for name in _WIDTHS}
    if faults := [Fault(source, *fault) for fault in _faults(tables)]:
        raise InputError(faults)
    return tables


def numbers(fields: Fields, name: str, count: int, source: str) -> list[float]:
    """A field of so many finite numbers; zeros if the case lacks it or it is empty."""
    found = fields.get(name, np.zeros(count))
    if isinstance(found, np.ndarray | float | int):
        values = np.ravel(found) if np.size(found) else np.zeros(count)
        if values.size == count and values.dtype.kind in "fiu" and np.isfinite(values).all():
            return list(map(float, values))
    raise refusal(source, "expected a number" if count == 1 else f"expected {count} numbers", name)


def texts(fields: Fields, name: str, count: int) -> list[list[str]]:
    """A table of text with so many rows, or empty rows. One row may stand for a column."""
    rows = fields.get(name)
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        return [[]] * count
    if len(rows) == 1 < count:
        rows = [[word] for word in rows[0]]
    return [[str(w).strip() for w in row] for row in rows] if len(rows) == count else [[]] * count


def bus_name(number: float) -> str:
    """A bus is called by its number."""
    return f"{number:.15g}"


def _table(fields: Fields, name: str, source: str) -> list[Row]:
    try:
        table = np.atleast_2d(np.real(fields.get(name, ()))).astype(float)
    except (TypeError, ValueError):
        raise refusal(source, "is not a table of numbers", name) from None
    if not table.size and name in ("bus", "gen"):
        raise refusal(source, f"is no MATPOWER case: it has no table {name!r}")
    if table.size and (table.ndim != 2 or table.shape[1] < _WIDTHS[name]):
        cause = f"has {table.shape[1]} columns, and MATPOWER's has at least {_WIDTHS[name]}"
        raise refusal(source, cause, name)
    if len(table) > (limit := MOST_BRANCHES if name == "branch" else MOST_BUSES):
        raise refusal(source, too_many("rows", limit), name)
    rows: list[Row] = table.tolist() if table.size else []
    return rows


def _faults(tables: Mapping[str, list[Row]]) -> Iterator[tuple[str, str]]:
    uses = Counter(row[0] for row in tables["bus"])
    for name, rows in tables.items():
        free = {COLUMN[key] for key in _MAY_BE_INFINITE.get(name, ())}
        for count, row in enumerate(rows, start=1):
            for column, value in enumerate(row[: _WIDTHS[name]]):
                if not math.isfinite(value) and column not in free:
                    yield f"{name}, row {count}, column {column + 1}", f"{value} is not allowed"
            for bus in row[: 1 if name in ("bus", "gen") else 2]:
                if uses[bus] != 1:
                    cause = "is given twice" if uses[bus] else "is not in the table of buses"
                    yield f"{name}, row {count}", f"bus {bus_name(bus)} {cause}"
