"""The account of one table: what became of each column and row, told in as few notes as can be."""

from collections.abc import Callable, Iterator, Sequence

from restoration.errors import suggestion
from scenarios.reading import ColumnReading, Omission, Rank, TableReading, notify, recording, some
from scenarios.schema.findings import shown
from scenarios.tables.cells.numbers import is_figure
from scenarios.tables.cells.sheets import Line, Sheet, as_shown, is_blank, letters, text_in
from scenarios.tables.cells.spelling import is_mark
from scenarios.tables.columns.assignment import Assignment, Column
from scenarios.tables.columns.headers import split
from scenarios.tables.columns.layouts import Layout, Trust
from scenarios.tables.rows.looks import remarks_on
from scenarios.tables.rows.margins import Margins, is_status, may_matter

_UNKNOWN = "not understood"
_SAID = "as you said"
_CURE = '; --column "HEADER=KEY (UNIT)" says what one holds'


class Account:
    """Gathers notes while a table is read, and gives them to the reading when it is done."""

    def __init__(
        self, sheet: Sheet, titles: Sequence[str], head: int, margins: Margins, columns: Assignment
    ) -> None:
        self._sheet, self._titles, self._head = sheet, titles, head
        self._margins, self._assignment = margins, columns
        self._notes: dict[tuple[Rank, str, str, bool], dict[int, str]] = {}
        self._aside = dict.fromkeys(columns.ignored, "you said to ignore it")
        self._omitted: list[tuple[int, Omission]] = []
        self.units: dict[str, str] = {}
        """By key, the unit of a column whose header does not tell all."""

    def note(
        self, rank: Rank, cause: str, row: int | None, name: str, column: str, aloud: bool = True
    ) -> None:
        """Keep a note, with the others that differ from it only in their row."""
        self._notes.setdefault((rank, cause, column, aloud), {}).update({row: name} if row else {})

    def omit(self, line: Line, name: str, why: str, rank: Rank | None) -> None:
        """A row is left out."""
        place = self._sheet.place(line[0])
        self._omitted.append((line[0], Omission(self._sheet.file, place, text_in(line)[:200], why)))
        if rank:
            self.note(rank, f"left out: {why}", line[0], name, "")

    def set_aside(self, column: Column, why: str, rank: Rank | None = None) -> None:
        """A column is not used, for a reason."""
        self._aside[column.position] = why
        if rank:
            self.note(rank, f"not used: {why}", None, "", str(column))

    def close(self, layout: Layout, rows: Sequence[Line], name_in: Callable[[Line], str]) -> None:
        """Give all to the reading."""
        sheet, used = self._sheet, self._assignment.columns
        columns = tuple(self._columns(layout, rows))
        for rank, cause, line, key in remarks_on(sheet.looks, self._head, rows, used):
            self.note(
                rank, cause, line and line[0], name_in(line) if line else "", str(used.get(key, ""))
            )
        self._tell_margins()
        doubted = [c for c in columns if c.read_as and c.remark and c.remark != _SAID]
        if doubted:
            listed = some([f"{shown(c.header)} as {c.read_as}" for c in doubted], 30)
            self.note(
                Rank.CHECK,
                f"not every word of these headers is known: {listed}{_CURE}",
                None,
                "",
                "",
            )
        for (rank, cause, column, aloud), named in self._notes.items():
            notify(sheet.file, cause, sheet.places(named, column), rank, aloud)
        with recording() as reading:
            table = TableReading(
                sheet.file, sheet.name, layout.noun, self._head, len(rows), columns
            )
            reading.tables.append(table)
            reading.left_out += [omission for _, omission in sorted(self._omitted)]

    def _columns(self, layout: Layout, rows: Sequence[Line]) -> Iterator[ColumnReading]:
        used = {column.position: column for column in self._assignment.columns.values()}
        filled = _filled(rows, used.keys() | self._aside.keys())
        unused, rank = [], Rank.LEFT_OUT
        for position in sorted({*filled, *used, *(k for k, t in enumerate(self._titles) if t)}):
            title = " ".join(self._titles[position].split()) if position < len(self._titles) else ""
            why = self._aside.get(position, "")
            if position in used:
                yield self._in_use(used[position], title, layout)
                continue
            if not why:
                why, may_count = self._why_not(layout, position, title, position in filled)
                if may_count is not None:
                    name = shown(title) if title else f"{letters(position)}, which has no header"
                    may_count = (
                        may_count or is_figure(filled[position]) or is_status(filled[position])
                    )
                    is_told = may_count and why != _UNKNOWN
                    if why == _UNKNOWN and len(filled[position].split()) > 2:
                        why, is_told = f"text such as {shown(filled[position])}", True
                    unused.append(name + f" ({why})" * is_told)
                    rank = Rank.CHECK if may_count else rank
            yield ColumnReading(letters(position), title, None, "", why)
        if unused:
            cure = _CURE * (rank is Rank.CHECK)
            self.note(rank, f"columns not used: {some(unused, 30)}{cure}", None, "", "")

    def _in_use(self, column: Column, title: str, layout: Layout) -> ColumnReading:
        meaning, remark = column.meaning, ""
        if meaning.trust is Trust.SAID:
            remark = _SAID
        elif meaning.trust is Trust.GUESSED:
            remark = "going by its unit or its cells"
        elif meaning.remark:
            remark = f"{shown(meaning.remark)} was not understood"
        unit = self.units.get(meaning.key, meaning.unit.text if meaning.unit else "")
        return ColumnReading(
            letters(column.position), title, layout.label(meaning.key), unit, remark
        )

    def _why_not(
        self, layout: Layout, position: int, title: str, is_filled: bool
    ) -> tuple[str, bool | None]:
        """Why a column is not used, and whether it looks as if it counted; None if it cannot."""
        meanings = layout.meanings(title) if title else []
        if not is_filled:
            return "empty", None
        if layout.is_idle(title):
            return "has no bearing on the plan", None
        for column in self._assignment.unfit:
            if (
                column.position == position
                and column.meaning.trust <= Trust.NAMED
                and "." not in column.meaning.key
            ):
                return f"its cells are no {layout.label(column.meaning.key)}", True
        keys = {key for key, it in layout.quantities.items() if it.is_key}
        if near := suggestion(title, keys - set(self._assignment.columns)) * (
            len(title.split()) == 1
        ):
            return near[2:], True
        has_unit = any(s.stop == len(split(title).words) for s in split(title).units)
        return _UNKNOWN, has_unit or bool(meanings)

    def _tell_margins(self) -> None:
        for row, text, kind in self._margins.rows:
            is_read = row in self._margins.understood
            why = f"a {kind}" + ", from which a fact was taken" * is_read
            self._omitted.append(
                (row, Omission(self._sheet.file, self._sheet.place(row), text[:200], why))
            )
            if kind != "title" or (may_matter(text) and not is_read):
                is_usual = kind in ("heading", "footnote") and (is_read or not may_matter(text))
                is_usual &= not (kind == "heading" and is_status(text))
                rank = Rank.LEFT_OUT if is_usual else Rank.CHECK
                self.note(rank, f"left out: a {kind}", row, text, "")


def _filled(rows: Sequence[Line], known: set[int]) -> dict[int, str]:
    """The columns beside the known ones that say something, each with the first thing it says."""
    found: dict[int, str] = {}
    for _, cells in rows:
        for position, cell in enumerate(cells):
            is_new = position not in known and position not in found
            if is_new and not is_blank(cell) and not is_mark(cell, "empty"):
                found[position] = as_shown(cell)
    return found
