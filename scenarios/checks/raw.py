"""Looking into a document that has not been validated, and may hold anything."""

from collections.abc import Mapping
from typing import Any

from scenarios.schema.findings import shown


def rows_in(document: Mapping[str, Any], table: str) -> list[tuple[int, Mapping[str, Any]]]:
    """The rows of a table that are rows, each with its index."""
    rows = document.get(table)
    numbered = enumerate(rows if isinstance(rows, list | tuple) else [])
    return [(index, row) for index, row in numbered if isinstance(row, Mapping)]


def name_in(row: Mapping[str, Any], key: str = "name") -> str:
    """Empty if the value is no name."""
    value = row.get(key)
    return value if isinstance(value, str) else shown(value) if type(value) is int else ""


def number_of(value: Any) -> float | None:
    """None if the value is no number."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return float(value) if is_number and abs(value) < 1e300 else None
