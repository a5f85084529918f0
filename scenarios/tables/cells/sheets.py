"""The cells of a CSV file or of one sheet, before anything is known of their meaning."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple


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

    def place(self, row: int | None = None, column: str = "") -> str:
        """Where a cell, a row or the sheet is, for a message."""
        parts = (self.name and f"sheet {self.name!r}", row and f"row {row}", column)
        return ", ".join(part for part in parts if part)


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


def is_blank(cell: Cell) -> bool:
    """Whether a cell looks empty."""
    return isinstance(cell, str) and not cell.strip()


def as_shown(cell: Cell) -> str:
    """A cell as text for a message or a search."""
    if isinstance(cell, Unusable):
        return ""
    if isinstance(cell, Formatted):
        return f"{as_shown(cell.number / 1000**cell.thousands).zfill(cell.digits)} {cell.label}".strip()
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
