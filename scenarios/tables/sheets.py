"""The cells of a CSV file or of one sheet, before anything is known of their meaning."""

from collections.abc import Callable, Iterator
from typing import NamedTuple


class Unusable(NamedTuple):
    """A cell that holds neither text nor a number, and why."""

    cause: str


Cell = str | float | bool | Unusable
"""An empty cell is ""."""
Line = tuple[int, list[Cell]]
"""A row's number, as a spreadsheet shows it, and its cells."""


class Sheet(NamedTuple):
    """Rows that are read only when they are asked for. Empty rows are left out."""

    file: str
    name: str
    """Empty for a CSV file."""
    lines: Callable[[], Iterator[Line]]
    delimiter: str = ""

    def place(self, row: int | None = None, column: str = "") -> str:
        """Where a cell, a row or the sheet is, for a message."""
        parts = (self.name and f"sheet {self.name!r}", row and f"row {row}", column)
        return ", ".join(part for part in parts if part)


def is_blank(cell: Cell) -> bool:
    """Whether a cell looks empty."""
    return isinstance(cell, str) and not cell.strip()


def letters(index: int) -> str:
    """The name of a column: A for 0, AA for 26."""
    rest, last = divmod(index, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)
