"""A workbook's value together with what its number format says of it."""

import datetime
import re
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from scenarios.names import composed
from scenarios.tables.cells.sheets import Cell, Dated, Formatted, Unusable

_PART = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|General|[Ee][+-]|.', re.DOTALL)
_DAY_ZERO = datetime.datetime(1899, 12, 31)


class _Format(NamedTuple):
    percent: bool
    label: str
    thousands: int
    digits: int


def cell_of(cell: Any) -> Cell:
    """One of openpyxl's cells as ours."""
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unusable(f"the cell shows the error {value}")
    if isinstance(value, str | bool):
        return composed(value) if isinstance(value, str) else value
    if not isinstance(value, int | float):
        return _timed(value, cell.number_format)
    percent, label, thousands, digits = _format(cell.number_format if cell.has_style else "")
    if percent:
        return f"{Decimal(repr(value)).scaleb(2):f}%{label}"
    return Formatted(value, label, thousands, digits) if label or thousands or digits else value


@lru_cache(maxsize=256)
def _format(code: str) -> _Format:
    """What the format of a positive number adds. `_%` and `*%` only pad, and `"%"` is text."""
    parts = _PART.findall(code)
    label = pattern = ""
    for part in parts[: parts.index(";")] if ";" in parts else parts:
        if part[0] in '"\\':
            label += part[1:].removesuffix('"')
        elif part.startswith("[$"):
            label += part[2:-1].partition("-")[0]
        elif part in "0#?.,%" or part[1:] in ("+", "-"):
            pattern += part
        elif len(part) == 1 and part not in "@/":
            label += part
    thousands = len(pattern) - len(pattern.rstrip(",")) + len(re.findall(r",(?=,*\.)", pattern))
    digits = len(pattern) if re.fullmatch("00+", pattern) else 0
    return _Format("%" in pattern, label.strip(" ()+-"), thousands, digits)


def _timed(value: Any, code: str) -> Cell:
    """A time as its cell shows it, but with hours, and with seconds if it has any."""
    if isinstance(value, datetime.datetime) and value.year <= 1900 and "y" not in code.lower():
        value -= _DAY_ZERO  # A time past 24:00, as a sum of times gives.
    if isinstance(value, datetime.date):
        return Dated(str(value).removesuffix(" 00:00:00" * ("h" not in code.lower())))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(_DAY_ZERO, value) - _DAY_ZERO
    minutes, milliseconds = divmod(round(value.total_seconds() * 1000), 60_000)
    seconds = f":{milliseconds / 1000:06.3f}".removesuffix(".000")
    has_seconds = milliseconds or "h" not in code.lower()
    return f"{minutes // 60}:{minutes % 60:02}" + seconds * bool(has_seconds)
