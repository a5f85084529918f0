"""A sheet with its header found: rows of cells by key, and each problem or note with its cell."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import TypeVar

from scenarios.errors import Fault, refusal
from scenarios.limits import too_many
from scenarios.names import Names, folded
from scenarios.reading import Rank
from scenarios.schema.findings import shown
from scenarios.tables.account import Account
from scenarios.tables.cells.numbers import Measure, NoUnitError, Numbers
from scenarios.tables.cells.sheets import Cell, Line, Sheet, as_shown, is_blank, letters
from scenarios.tables.cells.spelling import is_mark
from scenarios.tables.cells.units import PLAIN, Unit, examples_of
from scenarios.tables.columns.assignment import Column, assign
from scenarios.tables.columns.layouts import Layout, Meaning
from scenarios.tables.columns.quantities import NUMERIC, Quantity
from scenarios.tables.hints import Hints
from scenarios.tables.rows import body
from scenarios.tables.rows.heads import find_head
from scenarios.tables.rows.looks import merged_rows
from scenarios.tables.rows.margins import Margins
from scenarios.tables.rows.rewording import reworded

Value = TypeVar("Value")
_AMOUNTS = ("power", "apparent", "reactive", "current", "energy", "money/time")
"""The dimensions of what adds up over rows."""


class Table:
    """The rows under a header. Problems are collected in `faults`, so that all are told at once.

    Raises:
        InputError: There is no header, there are no rows, or there are too many.
    """

    def __init__(self, sheet: Sheet, layout: Layout, hints: Hints) -> None:
        self.sheet, self.layout, self.hints = sheet, layout, hints
        self.faults: list[Fault] = []
        self.failures = 0
        """Counts the cells that could not be read, also where their column is reported once."""
        self.unreadable: set[str] = set()
        """Keys whose column is missing or unusable, which has been reported once."""
        self.literal: dict[str, Names] = {}
        """By key, names that are taken as such even if they look like a mark for an empty cell."""
        self.margins = Margins()
        self.legend: dict[str, str] = {}
        """What other sheets say that codes stand for."""
        head, titles, self.rows = self._cut()
        self.header_row, self.titles = head[0][0], titles
        self.is_released = layout.was_released(titles)
        """Whether Relight's first release wrote the header. It left every name as it was."""
        self.rows, self._ignored = reworded(self.rows, hints.words, not self.is_released)
        self.assignment = assign(sheet, titles, self.rows, layout, hints)
        self.columns = self.assignment.columns
        self.account = Account(sheet, titles, self.header_row, self.margins, self.assignment)
        self._numbers = Numbers(self._numeric_cells, sheet.delimiter, hints.assume.decimal)
        self._groups: dict[int, str] = {}
        self._sort_rows(head)
        self._refuse_slipped_rows(titles)

    def _cut(self) -> tuple[list[Line], Sequence[str], list[Line]]:
        sheet, layout = self.sheet, self.layout
        head = find_head(sheet, layout, self.hints)
        lines = list(islice(sheet.lines(), head.stop + layout.most_rows + 1))
        if not lines:
            raise refusal(sheet.file, "is empty", sheet.place())
        if not any(head.score):
            wanted = ", ".join(need[0] for need in layout.needs)
            cause = f"found no header of a table of {layout.noun}, with the columns {wanted}"
            cause += '; name them, as in --column "HEADER=KEY (UNIT)"'
            raise refusal(sheet.file, cause, sheet.place(lines[0][0]))
        if len(lines) - head.stop > layout.most_rows:
            raise refusal(sheet.file, too_many(layout.noun, layout.most_rows), sheet.place())
        if len(lines) == head.stop and not layout.may_be_empty:
            cause = f"the table is empty: there are no {layout.noun} under the header"
            raise refusal(sheet.file, cause, sheet.place(lines[head.first][0]))
        for line in lines[: head.first]:
            self.margins.add(line, "title")
        return lines[head.first : head.stop], head.titles, lines[head.stop :]

    def _sort_rows(self, head: list[Line]) -> None:
        kinds = list(body.kinds(self.sheet, head, self.rows, self.columns, self.layout))
        titles = [margin.text for margin in self.margins.rows[-1:] if body.HEADER in kinds[1:]]
        rows, self.rows, group = self.rows, [], "".join(titles)
        for line, kind in zip(rows, kinds, strict=True):
            group = as_shown(self.cell(line, "group")) or group
            if line[0] in self._ignored or kind == body.HEADER:
                why = "part of the header" if kind == body.HEADER else "you said to ignore it"
                self.account.omit(line, self.name_in(line), why, None)
            elif kind == body.DATA:
                self.rows.append(line)
                self._groups[line[0]] = group
            else:
                self.margins.add(line, kind)
                group = group if "group" in self.columns else self.margins.rows[-1].text

    def _refuse_slipped_rows(self, titles: Sequence[str]) -> None:
        """In a CSV file, a value beyond the last header means that a cell was cut in two."""
        width = max(index for index, title in enumerate(titles) if title) + 1
        width = max([width, *(column.position + 1 for column in self.columns.values())])
        for number, cells in [] if self.sheet.name else self.rows:
            if stray := [k for k in range(width, len(cells)) if not is_blank(cells[k])]:
                cause = (
                    f"{shown(cells[stray[-1]])} stands under no header; if a number or a name in "
                    f"this row has {self.sheet.delimiter!r} in it, put it in quotes"
                )
                self._fail(number, f"column {letters(stray[-1])}", cause)

    def _numeric_cells(self) -> Iterator[Cell]:
        for column in self.columns.values():
            for cell in map(column.cell, self.rows):
                if column.meaning.quantity.holds in NUMERIC:
                    yield cell
                elif isinstance(cell, str) and column.meaning.quantity.holds == "packed":
                    yield from re.split(r"[;=:]", cell)

    def lacks(self, key: str, cause: str, column: str = "") -> None:
        """Report once that a key has no column, or none that can be told to be the right one."""
        self.unreadable.add(key)
        self._fail(self.header_row, column, cause)

    def spare_columns(self) -> list[Column]:
        """Those that have a header and are not in use."""
        used = {column.position for column in self.columns.values()} | self.assignment.ignored
        nothing = Meaning(Quantity("", "text"), None)
        return [Column(k, it, nothing) for k, it in enumerate(self.titles) if it and k not in used]

    def keys_meeting(self, need: Sequence[str]) -> list[str]:
        """The keys in use that are among some, or within one of them."""
        return [key for key in self.columns if key.partition(".")[0] in need]

    def complain(self, line: Line | None, key: str, cause: str) -> None:
        """Record a problem of a cell, or without `line` of a column, which is told once."""
        if line is None and key in self.unreadable:
            self.failures += 1
            return
        self.unreadable.update([key] * (line is None))
        self._fail(line[0] if line else self.header_row, str(self.columns.get(key, "")), cause)

    def _fail(self, row: int, column: str, cause: str) -> None:
        self.failures += 1
        self.faults.append(Fault(self.sheet.file, self.sheet.place(row, column), cause))

    def note(
        self, rank: Rank, cause: str, line: Line | None = None, key: str = "", aloud: bool = True
    ) -> None:
        """Make a note. Those that differ only in their row become one."""
        name = self.name_in(line) if line and not key else ""
        self.account.note(
            rank, cause, line and line[0], name, str(self.columns.get(key, "")), aloud
        )

    def leave_out(self, rows: Iterable[tuple[Line, str, Rank | None]]) -> None:
        """Drop rows, each with the reason, and the rank of its note if it is to have one."""
        gone = set()
        for line, why, rank in rows:
            gone.add(line[0])
            self.account.omit(line, self.name_in(line), why, rank)
        self.rows = [line for line in self.rows if line[0] not in gone]

    def adopt(self, column: Column, key: str = "") -> None:
        """Use a column that was spare or only another name; with `key`, for another quantity."""
        if key:
            meaning = column.meaning._replace(quantity=self.layout.quantities[key])
            column = column._replace(meaning=meaning)
        self.columns[column.meaning.key] = column
        for rivals in self.assignment.rivals.values():
            rivals[:] = [rival for rival in rivals if rival.position != column.position]

    def explained(self, text: str, understand: Callable[[str], object]) -> str:
        """A cell's text, or if that is not understood, what a footnote says that it stands for."""
        meaning = self.margins.legend.get(folded(text)) or self.legend.get(folded(text))
        return meaning if meaning and not understand(text) and understand(meaning) else text

    def set_aside(self, key: str, why: str, rank: Rank | None = None) -> None:
        """A column that was recognised is not used after all."""
        if key in self.columns:
            self.account.set_aside(self.columns.pop(key), why, rank)

    def finish(self) -> None:
        """Add the table to the reading, with its notes."""
        self.account.close(self.layout, self.rows, self.name_in)

    def name_in(self, line: Line) -> str:
        """What a note calls a row."""
        names = (as_shown(self.cell(line, key)) for key in ("name", "load", "curve", "group"))
        return next(filter(None, names), "")

    def group(self, line: Line) -> str:
        """The substation or the heading that a row stands under."""
        return self._groups[line[0]]

    def cell(self, line: Line, key: str) -> Cell:
        """The cell of a row for a key; empty if there is no such column."""
        column = self.columns.get(key)
        return column.cell(line) if column else ""

    def merged_over(self, line: Line, key: str) -> int:
        """The number of rows that a cell stands for."""
        return (
            self._merged.get((line[0], self.columns[key].position), 1) if key in self.columns else 1
        )

    @cached_property
    def _merged(self) -> dict[tuple[int, int], int]:
        return merged_rows(self.sheet.looks, self.rows)

    def is_empty(self, line: Line, key: str) -> bool:
        """Whether a cell is blank, or holds a mark such as n/a."""
        cell = self.cell(line, key)
        if not isinstance(cell, str) or cell[-1:].isdigit():
            return False
        if is_blank(cell):
            return True
        holds = self.columns[key].meaning.quantity.holds
        if holds == "name" or (self.is_released and holds not in NUMERIC):
            return False
        is_marked = is_mark(cell, "empty") or is_mark(cell, "unknown")
        return is_marked and not (key in self.literal and self.literal[key].find(cell))

    def read(self, line: Line, key: str, parse: Callable[[Cell], Value]) -> Value | None:
        """What `parse` makes of a cell. None if it is empty, or after reporting a ValueError."""
        cell = self.cell(line, key)
        if self.is_empty(line, key):
            if is_mark(cell, "unknown"):
                self.note(Rank.CHECK, "marked as unknown, and taken as empty", line, key)
            return None
        try:
            return parse(cell)
        except NoUnitError:
            column = self.columns[key]
            units = examples_of(column.meaning.quantity.dimensions)
            cause = f'name its unit, in the header or as in --column "{column.title}={units[0]}"'
            self.complain(None, key, f"{cause}; it may be {', '.join(units)}")
        except ValueError as error:
            self.complain(line, key, str(error))
        finally:
            while self._numbers.doubts:
                self.note(*self._numbers.doubts.pop(), line, key)
        return None

    def measure(self, line: Line, key: str) -> Measure | None:
        """The number in a cell, in the base unit of its dimension."""
        if (column := self.columns.get(key)) is None:
            return None
        (quantity, unit), read = column.meaning[:2], self._numbers.read
        is_count = quantity.holds == "count"
        found = self.read(line, key, lambda cell: read(cell, quantity.dimensions, unit, is_count))
        if found and self.sheet.looks.merged and (count := self.merged_over(line, key)) > 1:
            is_amount = is_count or found.unit.dimension in _AMOUNTS
            if is_amount and key not in self.layout.of_each:
                self.note(Rank.CHECK, "merged, so it counts once, in equal parts", line, key)
                return found._replace(value=found.value / count)
        return found

    def number(self, line: Line, key: str) -> float | None:
        """The same where the dimension is not in doubt."""
        measure = self.measure(line, key)
        return measure and measure.value

    def glance(self, line: Line, key: str | Column) -> float:
        """The number in a cell whatever its unit, or 0, without a problem or a note."""
        column = self.columns.get(key) if isinstance(key, str) else key
        if column is None:
            return 0.0
        quantity, unit = column.meaning[:2]
        measure = self._numbers.glance(column.cell(line), quantity.dimensions, unit or PLAIN)
        return measure.value if measure else 0.0

    def has_zero(self, line: Line, key: str) -> bool:
        """Whether a cell is the number 0, which `glance` does not tell from no number."""
        quantity, unit = self.columns[key].meaning[:2]
        measure = self._numbers.glance(self.cell(line, key), quantity.dimensions, unit or PLAIN)
        return measure is not None and not measure.value

    def amount(
        self, cell: Cell, dimensions: Sequence[str] = (), unit: Unit | None = PLAIN
    ) -> float:
        """The number in a cell or in a part of one."""
        return self.measure_of(cell, dimensions, unit).value

    def has_unit(self, cell: Cell, dimensions: Sequence[str]) -> bool:
        """Whether a cell is a number that says by itself which of some dimensions it has."""
        return self._numbers.glance(cell, dimensions, None) is not None

    def measure_of(self, cell: Cell, dimensions: Sequence[str], unit: Unit | None) -> Measure:
        """The same with its unit."""
        return self._numbers.read(cell, dimensions, unit)
