"""Which column gives which quantity, going by the headers and by the cells under them."""

from collections.abc import Sequence
from typing import NamedTuple

from scenarios.clock import stamps
from scenarios.schema.findings import shown
from scenarios.tables.cells.numbers import is_numeric
from scenarios.tables.cells.sheets import Cell, Line, Sheet, Unusable, is_blank, letters
from scenarios.tables.cells.spelling import is_mark
from scenarios.tables.columns.layouts import Layout, Meaning, Trust
from scenarios.tables.columns.naming import named_meaning
from scenarios.tables.columns.quantities import NUMERIC
from scenarios.tables.hints import IGNORE, Hints

SAMPLE = 200
"""The cells of a column that are held against its header."""


class Column(NamedTuple):
    """A column under one reading of its header."""

    position: int
    title: str
    meaning: Meaning

    def __str__(self) -> str:
        return f"column {letters(self.position)} ({shown(self.title)})"

    def cell(self, line: Line) -> Cell:
        """Its cell in a row."""
        return line[1][self.position] if self.position < len(line[1]) else ""

    def sample(self, rows: Sequence[Line]) -> list[Cell]:
        """Its first cells that say something."""
        found = []
        for line in rows:
            cell = self.cell(line)
            if not (is_blank(cell) or is_mark(cell, "empty") or is_mark(cell, "unknown")):
                found.append(cell)
                if len(found) == SAMPLE:
                    break
        return found


class Assignment(NamedTuple):
    """What became of the columns that have a header."""

    columns: dict[str, Column]
    rivals: dict[str, list[Column]]
    """By key, the other columns that could give it, the best first."""
    unfit: list[Column]
    """Their cells are not what the header names."""
    ignored: set[int]
    """At the user's word."""


def candidates(
    sheet: Sheet,
    titles: Sequence[str],
    layout: Layout,
    hints: Hints,
    ignored: set[int] | None = None,
) -> list[Column]:
    """Each reading of each header. With `ignored`, which is filled in, the hints count as used."""
    found = []
    for position, title in enumerate(titles):
        meanings = layout.meanings(title) if title else []
        for entry in hints.for_column([sheet.name, *layout.sheet_names], position, title):
            is_ignored = hints.columns[entry].strip().casefold() == IGNORE
            named = None if is_ignored else named_meaning(layout, title, hints.columns[entry])
            if named or is_ignored:
                meanings = [named] if named else []
            if ignored is not None and (named or is_ignored):
                hints.unused.pop(entry, None)
                ignored.update([position] * is_ignored)
        found += [Column(position, title, it) for it in meanings if _is_usable(it, layout)]
    return found


def assign(
    sheet: Sheet, titles: Sequence[str], rows: Sequence[Line], layout: Layout, hints: Hints
) -> Assignment:
    """Give each quantity its best column. A hidden or an empty one loses to its equal."""
    result = Assignment({}, {}, [], set())
    judged = []
    found = candidates(sheet, titles, layout, hints, result.ignored)
    numeric = {column.position for column in found if column.meaning.key == layout.size}
    for column in found:
        cells, meaning = column.sample(rows), column.meaning
        is_unfit = 2 * fitting(meaning, cells, layout) < len(cells)
        if meaning.key == "name" and column.position in numeric:  # As `Load` may be.
            is_unfit |= all(map(is_numeric, cells))
        if (
            meaning.key == "name"
            and meaning.trust > Trust.KEY
            and column.title.lower().endswith("s")
            and all(map(is_numeric, cells))
        ):
            continue  # `Units` over numbers counts them.
        is_unfit &= meaning.trust is not Trust.SAID
        is_void = not cells and meaning.trust > Trust.KEY
        is_hidden = column.position in sheet.looks.hidden_columns
        judged.append(((is_unfit, is_void, meaning.rank, is_hidden), column))
    taken: set[int] = set()
    losers = []
    for (is_unfit, is_void, _, _), column in sorted(judged, key=lambda pair: pair[0]):
        key, trust = column.meaning.key, column.meaning.trust
        is_sure = trust <= (Trust.NAMED if layout.insists(key) else Trust.KEY)
        if column.position in taken or key == "idle":
            continue
        if is_unfit and (key in result.columns or not is_sure):
            result.unfit.append(column)
        elif key in result.columns:
            losers += [column] * (not is_void)
        elif not is_void or is_sure:
            result.columns[key] = column
            taken.add(column.position)
    by_position = sorted(result.columns.items(), key=lambda pair: pair[1].position)
    result = result._replace(columns=dict(by_position))
    for column in losers:
        if column.position not in taken:
            result.rivals.setdefault(column.meaning.key, []).append(column)
    return result


def _is_usable(meaning: Meaning, layout: Layout) -> bool:
    """A faint likeness will do only where a unit bears it out, for something that must be found."""
    is_needed = any(layout.met([meaning.key]))
    has_unit = bool(meaning.unit and meaning.unit.dimension)
    return meaning.trust < Trust.FAINT or (is_needed and has_unit)


def fitting(meaning: Meaning, cells: Sequence[Cell], layout: Layout) -> int:
    """How many of some cells can be what a header says."""
    holds, test = meaning.quantity.holds, layout.tests.get(meaning.key)
    if test is None and holds not in NUMERIC:
        return len(cells)

    def is_fit(cell: Cell) -> bool:
        if test:
            return bool(test(cell))
        is_number = holds != "clock" and is_numeric(cell)
        is_number &= "time" in meaning.quantity.dimensions or not stamps(cell)
        return is_number or (holds in ("moment", "clock") and bool(stamps(cell)))

    return sum(isinstance(cell, Unusable) or is_fit(cell) for cell in cells)
