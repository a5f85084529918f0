"""The cells of a CSV file or of one sheet, before anything is known of their meaning."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count, islice
from typing import NamedTuple

from scenarios.reading import some
from scenarios.schema.findings import shown

SHEET_ROWS = 10**7


class Unusable(NamedTuple):
    """A cell that holds neither text nor a number, and why."""

    cause: str


class Dated(str):
    """A workbook's date, in ISO 8601."""


class Formatted(NamedTuple):
    """A number that a workbook shows with text beside it, in thousands, or with leading zeros."""

    number: float
    label: str
    thousands: int = 0
    """How often the number is divided by 1,000 before it is shown."""
    digits: int = 0


Cell = str | float | bool | Formatted | Unusable
"""An empty cell is "", and a workbook's time is text such as `1:30`."""
Line = tuple[int, list[Cell]]
"""A row's number, as a spreadsheet shows it, and its cells."""


class Span(NamedTuple):
    """Merged cells. Rows count from 1 and columns from 0, and both ends belong to it."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Looks:
    """What a sheet shows or hides beside its values. It is known for the rows read so far."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Span] = field(default_factory=list)
    struck: set[tuple[int, int]] = field(default_factory=set)
    """By row and column, as are the two that follow."""
    colours: dict[tuple[int, int], str] = field(default_factory=dict)
    comments: dict[tuple[int, int], str] = field(default_factory=dict)


class Sheet(NamedTuple):
    """Rows that are read only when they are asked for. Empty rows are left out."""

    file: str
    name: str
    """Empty for a CSV file."""
    lines: Callable[[], Iterator[Line]]
    looks: Looks
    delimiter: str = ""
    hidden: bool = False
    turned: bool = False
    """Whether its rows are the columns of the file."""
    parts: tuple[str, ...] = ()
    """The sheets that it is joined from. The rows of each count on from `SHEET_ROWS` more."""

    def place(self, row: int | None = None, column: str = "") -> str:
        """Where a cell, a row or the sheet is, for a message."""
        return self.places({row: ""} if row else {}, column)

    def places(self, rows: Mapping[int, str], column: str) -> str:
        """The same for some rows, each with its name if it has one."""
        noun, spell = ("column", lambda row: letters(row - 1)) if self.turned else ("row", str)
        spell = self._spell_joined if self.parts else spell
        named = [
            f"{spell(row)} ({shown(name)})" if name else spell(row) for row, name in rows.items()
        ]
        if self.turned:
            column = re.sub(r"\bcolumn ([A-Z]{1,2})\b", _row_of, column)
        lines = f"{noun}{'s' * (len(rows) > 1)} {some(named)}" * bool(rows)
        return ", ".join(filter(None, (self.name and f"sheet {self.name!r}", lines, column)))

    def _spell_joined(self, row: int) -> str:
        return f"{self.parts[row // SHEET_ROWS]}!{row % SHEET_ROWS}"


def _row_of(column: re.Match[str]) -> str:
    return f"row {next(index + 1 for index in count() if letters(index) == column[1])}"


def kept(source: Iterator[Line]) -> Callable[[], Iterator[Line]]:
    """Lines that can be gone through many times, and are read once."""
    lines: list[Line] = []
    failures: list[Exception] = []

    def again() -> Iterator[Line]:
        for index in count():
            if index == len(lines):
                if failures:
                    raise failures[0]
                try:
                    lines.append(next(source))
                except StopIteration:
                    return
                except Exception as error:
                    failures.append(error)
                    raise
            yield lines[index]

    return again


def has_rows(sheet: Sheet) -> bool:
    """Whether a sheet has more than one line, which would be its header."""
    return any(islice(sheet.lines(), 1, 2))


def is_blank(cell: Cell) -> bool:
    """Whether a cell looks empty."""
    return isinstance(cell, str) and not cell.strip()


def as_shown(cell: Cell) -> str:
    """A cell as text for a message or a search."""
    if isinstance(cell, Unusable):
        return ""
    if isinstance(cell, Formatted):
        digits = as_shown(cell.number / 1000**cell.thousands).zfill(cell.digits)
        return f"{digits} {cell.label}".strip()
    if isinstance(cell, bool):
        return str(cell).upper()
    return cell.strip() if isinstance(cell, str) else repr(cell).removesuffix(".0")


def text_in(line: Line) -> str:
    """A row as one text."""
    return " ".join(filter(None, map(as_shown, line[1][:50])))


def letters(index: int) -> str:
    """The name of a column: A for 0, AA for 26."""
    rest, last = divmod(index, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)
