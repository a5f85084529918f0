"""A sheet with its header found: rows of cells by key, and each problem with its cell."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, islice, zip_longest
from typing import TypeVar

from restoration.errors import suggestion
from scenarios.errors import Fault, InputError, notify, refusal
from scenarios.limits import MOST_ROWS_ABOVE_HEADER, too_many
from scenarios.schema.findings import shown
from scenarios.tables.headers import Column, Layout
from scenarios.tables.numbers import Numbers
from scenarios.tables.sheets import Cell, Line, Sheet, is_blank, letters
from scenarios.tables.units import EVERY, PLAIN, Units, squashed

Value = TypeVar("Value")


def fit(sheet: Sheet, layout: Layout) -> tuple[int, int]:
    """How well the likeliest header of a sheet suits a layout; (0, 0) if it has none."""
    best = (0, 0)
    try:
        for _, cells in islice(sheet.lines(), MOST_ROWS_ABOVE_HEADER + 1):
            best = max(best, layout.score(cells))
    except InputError:
        if sheet.name:  # For a CSV file it may only mean that the delimiter is another.
            raise
    return best


class Table:
    """The rows under a header. Problems are collected in `faults`, so that all are told at once.

    Raises:
        InputError: There is no header, there are no rows, or there are too many.
    """

    def __init__(self, sheet: Sheet, layout: Layout, decimal: str | None = None) -> None:
        self.sheet, self.layout = sheet, layout
        self.faults: list[Fault] = []
        self.columns: dict[str, Column] = {}
        self.unreadable: set[str] = set()
        """Keys whose column is missing or unusable, which has been reported once."""
        self.header_row, titles, self.rows = self._cut()
        self._assign(titles)
        self._numbers = Numbers(self._numeric_cells, sheet.delimiter, decimal)

    def _cut(self) -> tuple[int, list[Cell], list[Line]]:
        sheet, layout = self.sheet, self.layout
        lines = sheet.lines()
        top = list(islice(lines, MOST_ROWS_ABOVE_HEADER + 1))
        scores = [layout.score(cells) for _, cells in top]
        if not top:
            raise refusal(sheet.file, "is empty", sheet.place())
        if max(scores) == (0, 0):
            wanted = ", ".join(layout.required)
            cause = f"found no header of a table of {layout.noun}, with the columns {wanted}"
            raise refusal(sheet.file, cause, sheet.place(top[0][0]))
        first = scores.index(max(scores))
        (number, titles), below = top[first], top[first + 1 :]
        if below and _only_units(below[0][1], layout.columns(titles)):
            pairs = zip_longest(titles, below.pop(0)[1], fillvalue="")
            titles = [f"{t} ({str(u).strip(' ()[]')})" if squashed(str(u)) else t for t, u in pairs]
        rows = list(islice(chain(below, lines), layout.most_rows + 1))
        if len(rows) > layout.most_rows:
            raise refusal(sheet.file, too_many(layout.noun, layout.most_rows), sheet.place())
        if not rows:
            cause = f"the table is empty: there are no {layout.noun} under the header"
            raise refusal(sheet.file, cause, sheet.place(number))
        return number, titles, rows

    def _assign(self, titles: list[Cell]) -> None:
        for column in sorted(self.layout.columns(titles), key=lambda found: found.meaning.rank):
            key, factor, rank, units, _ = column.meaning
            taken = self.columns.get(key)
            if taken is None and factor is None:
                known = ", ".join(self._spellings(units))
                self._spoil(key, column, f"name its unit in the header, as one of: {known or key}")
            elif taken is None:
                self.columns[key] = column
            elif taken.meaning.rank == rank or squashed(taken.title) == squashed(column.title):
                self._spoil(key, column, f"gives {key}, and so does {taken}; remove one of them")
        used = {column.position for column in self.columns.values()}
        spare = [str(t).strip() for k, t in enumerate(titles) if k not in used and not is_blank(t)]
        for key in self.layout.required:
            if key not in self.columns and key not in self.unreadable:
                hint = "; a header needs its unit, as in 'Load (MW)' or 'Rating (kW)'"
                hint = suggestion(key, spare[:100]) or hint * key.endswith("mw")
                self.lacks(key, f"the header has no column {key!r}{hint}")
        named = {index for index, title in enumerate(titles) if not is_blank(title)}
        spare = [shown(t) + self._meant(t) for t in spare[:100]] + self._untitled(named)
        if spare:
            notify(self.sheet.file, f"columns not used: {', '.join(spare)}", self.sheet.place())

    def _meant(self, title: str) -> str:
        near = suggestion(title, set(self.layout.headings) - set(self.columns))
        return f" ({near[2:]})" if near else ""

    def _untitled(self, named: set[int]) -> list[str]:
        """Columns with values and no header. At a CSV row's end they mean that it has slipped."""
        found, width = set(), max(named) + 1
        for number, cells in self.rows:
            stray = [k for k, cell in enumerate(cells) if k not in named and not is_blank(cell)]
            if stray and stray[-1] >= width and not self.sheet.name:
                cause = (
                    f"{shown(cells[stray[-1]])} stands under no header; if a number or a name in "
                    f"this row has {self.sheet.delimiter!r} in it, put it in quotes"
                )
                self.complain(number, f"column {letters(stray[-1])}", cause)
            else:
                found.update(stray)
        return [f"{letters(index)}, which has no header" for index in sorted(found)[:100]]

    @staticmethod
    def _spellings(units: Units) -> list[str]:
        first: dict[Fraction, str] = {}
        for unit in filter(None, units):
            first.setdefault(units[unit], unit.replace("per", "/"))
        return list(first.values())[:5]

    def _spoil(self, key: str, column: Column, cause: str) -> None:
        self.unreadable.add(key)
        self.complain(self.header_row, str(column), cause)

    def _numeric_cells(self) -> Iterator[Cell]:
        for key, column in self.columns.items():
            for line in self.rows:
                cell = self.cell(line, key)
                if column.meaning.numeric:
                    yield cell
                elif isinstance(cell, str) and self.layout.headings[key].packed:
                    yield from re.split(r"[;=:]", cell)

    def lacks(self, key: str, cause: str) -> None:
        """Report once that a key has no column."""
        self.unreadable.add(key)
        self.complain(self.header_row, "", cause)

    def complain(self, row: int, column: str, cause: str) -> None:
        """Record a problem."""
        self.faults.append(Fault(self.sheet.file, self.sheet.place(row, column), cause))

    def place(self, row: int, key: str) -> str:
        """Where the cell for a key is."""
        return self.sheet.place(row, str(self.columns[key]))

    def cell(self, line: Line, key: str) -> Cell:
        """The cell of a row for a key; empty if there is no such column."""
        column, cells = self.columns.get(key), line[1]
        return cells[column.position] if column and column.position < len(cells) else ""

    def read(self, line: Line, key: str, parse: Callable[[Cell], Value]) -> Value | None:
        """What `parse` makes of a cell. None if it is empty, or after reporting a ValueError."""
        cell = self.cell(line, key)
        if is_blank(cell):
            return None
        told = self._numbers.inferred
        try:
            value = parse(cell)
        except ValueError as error:
            self.complain(line[0], str(self.columns[key]), str(error))
            return None
        if self._numbers.inferred != told:
            cause = f"{self._numbers.inferred}, going by the table's other numbers"
            notify(self.sheet.file, cause, self.place(line[0], key))
        return value

    def number(self, line: Line, key: str) -> float | None:
        """The number in a cell, in the scenario's unit."""
        if key not in self.columns:
            return None
        _, factor, _, units, _ = self.columns[key].meaning
        return self.read(line, key, lambda cell: self.amount(cell, units, factor))

    def amount(self, cell: Cell, units: Units = PLAIN, factor: Fraction | None = None) -> float:
        """The number in a cell or in a part of one."""
        return self._numbers.read(cell, units, factor or Fraction(1))


def _only_units(cells: Sequence[Cell], columns: Iterable[Column]) -> bool:
    """Whether a row gives the units of the header above, and is no load that is called H."""
    words = [squashed(cell) if isinstance(cell, str) else "?" for cell in cells]
    ranked = sorted(columns, key=lambda column: column.meaning.rank)
    names = [c.position for c in ranked if c.meaning.key in ("name", "load", "curve", "key")][:1]
    is_named = any(
        str(cells[k]).strip(" -–()[]") not in ("", "text") for k in names if k < len(cells)
    )
    return not is_named and all(word in EVERY or word in ("text", "yesperno") for word in words)
