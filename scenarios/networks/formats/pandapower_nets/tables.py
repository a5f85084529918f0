"""The rows and cells of pandapower's tables, many of which are optional or empty."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from scenarios.networks.case import rounded

UNLIMITED = 9900.0
"""Converted cases have this much or more for no limit, in MW, Mvar or kA."""

Row = dict[str, Any]


def rows(net: Any, kind: str) -> Iterator[tuple[int, Row]]:
    """The index and the row of each element of a kind that is in service."""
    table = net[kind].to_dict("index") if kind in net and len(net[kind]) else {}
    return ((index, row) for index, row in table.items() if row.get("in_service", True))


def number(row: Row, key: str) -> float | None:
    """A cell, unless it is empty or stands for no limit."""
    value = row.get(key)
    return rounded(value) if isinstance(value, int | float) and abs(value) < UNLIMITED else None


def label(value: Any) -> str:
    """A cell as a name, which may be a number."""
    if isinstance(value, float):
        return f"{value:.15g}" if math.isfinite(value) else ""
    return str(value).strip() if isinstance(value, str | int | np.integer) else ""


def name_of(row: Row) -> str:
    """An element's name, if that is a word."""
    return row["name"].strip() if isinstance(row.get("name"), str) else ""


def title(kind: str, index: int, row: Row) -> str:
    """What a message calls an element."""
    return name_of(row) or f"{kind} {index}"
