"""Finding a matrix: names along the top, names down the side, and a figure for each pair."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from scenarios.errors import InputError
from scenarios.limits import MOST_ROWS_ABOVE_HEADER, MOST_SITES
from scenarios.names import skeleton
from scenarios.tables.cells.numbers import is_figure
from scenarios.tables.cells.sheets import Cell, Line, Sheet, as_shown

_SIDES = 3
"""The names stand in one of so many first columns that are in use."""


class Matrix(NamedTuple):
    """Where a matrix is on its sheet."""

    top: int
    """The index of its header among the sheet's lines."""
    side: int
    """The column of the rows' names."""
    columns: dict[int, Cell]
    """The names along the top, by position."""
    shared: int
    """How many names are both on top and at the side."""

    @property
    def is_worded(self) -> bool:
        """Whether no name on top is a figure. Otherwise the top may be any row of data."""
        return not any(map(is_figure, self.columns.values()))


def cell_at(line: Line, position: int) -> Cell:
    """Empty beyond the end of the row."""
    return line[1][position] if position < len(line[1]) else ""


def square_matrix(sheet: Sheet) -> Matrix | None:
    """One in which most names head both a row and a column, as in no other kind of table."""
    found = [it for it in _possible(sheet) if it.shared > 1 and 2 * it.shared >= len(it.columns)]
    return max(found, key=lambda it: it.shared, default=None)


def any_matrix(sheet: Sheet) -> Matrix | None:
    """One that may also lead from some places to others, such as from depots to substations."""
    oblong = (it for it in _possible(sheet) if it.is_worded)
    return square_matrix(sheet) or next(oblong, None)


def _possible(sheet: Sheet) -> Iterator[Matrix]:
    try:
        lines = list(islice(sheet.lines(), MOST_ROWS_ABOVE_HEADER + MOST_SITES))
    except InputError:
        if sheet.name:  # For a CSV file it may only mean that the delimiter is another.
            raise
        return
    first = min((_first_filled(line) for line in lines), default=0)
    sides = range(first, first + _SIDES)
    names = {side: [skeleton(as_shown(cell_at(it, side))) for it in lines] for side in sides}
    for top in range(min(len(lines) - 1, MOST_ROWS_ABOVE_HEADER + 1)):
        for side in sides:
            columns = _columns(lines[top], lines[top + 1], side)
            if (
                len(set(columns.values())) > 1
                and any(names[side][top + 1 : top + 3])
                and _has_figures(lines[top + 1 :], side)
            ):
                along = {skeleton(as_shown(cell)) for cell in columns.values()}
                yield Matrix(top, side, columns, len(along.intersection(names[side][top + 1 :])))


def _columns(header: Line, below: Line, side: int) -> dict[int, Cell]:
    """A header without a cell for the corner stands one column too far to the left."""
    corner = as_shown(cell_at(header, side))
    shift = bool(corner) and corner == as_shown(cell_at(below, side)) and not is_figure(corner)
    cells = enumerate(header[1][: side + MOST_SITES + 2], start=shift)
    return {position: cell for position, cell in cells if position > side and as_shown(cell)}


def _first_filled(line: Line) -> int:
    return next((k for k, cell in enumerate(line[1]) if as_shown(cell)), 0)


def _has_figures(lines: Sequence[Line], side: int) -> bool:
    """Whether the first rows have more figures than words. That of a triangle may be empty."""
    cells = [cell for line in lines[:3] for cell in line[1][side + 1 : side + 20]]
    words = {cell for cell in cells if not is_figure(cell) and len(as_shown(cell)) > 3}
    return sum(map(is_figure, cells)) > len(words)
