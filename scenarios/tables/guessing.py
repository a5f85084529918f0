"""Columns whose headers are not known, but whose unit or cells leave one thing that they can be."""

from collections.abc import Callable, Iterator

from scenarios.tables.cells.sheets import as_shown
from scenarios.tables.cells.units import PLAIN
from scenarios.tables.columns.assignment import SAMPLE, Column, fitting
from scenarios.tables.columns.headers import split
from scenarios.tables.columns.layouts import Meaning, Trust
from scenarios.tables.table import Table

FITTING = 0.8
"""The share of a column's cells that must bear a guess out."""


def guess(
    table: Table, key: str, is_likely: Callable[[Column], bool] = lambda _: True, cued: bool = True
) -> list[Column]:
    """Take the one spare column that can give a missing key. Returns all that can.

    If it is `cued`, its header needs one of the quantity's cues, where that has any.
    """
    if key in table.columns or table.layout.bare:
        return []
    found = [column for column in _possible(table, key, cued) if is_likely(column)]
    if len(found) == 1:
        table.adopt(found[0])
    return found


def is_mostly_filled(table: Table, column: Column) -> bool:
    """Whether a column says something of most rows, as one of remarks does not."""
    return len(column.sample(table.rows)) >= FITTING * min(len(table.rows), SAMPLE) - 1


def are_short(table: Table, column: Column) -> bool:
    """Whether a column has a few words in most rows."""
    cells = column.sample(table.rows)
    return is_mostly_filled(table, column) and all(len(as_shown(cell)) < 30 for cell in cells)


def _possible(table: Table, key: str, cued: bool) -> Iterator[Column]:
    layout, quantity = table.layout, table.layout.quantities[key]
    used = {column.position for column in table.columns.values()} | table.assignment.ignored
    for position, title in enumerate(table.titles):
        if position in used or layout.is_idle(title) or not (title or quantity.holds == "name"):
            continue
        header = split(title)
        stretch = next((s for s in header.units if s.unit.dimension in quantity.dimensions), None)
        is_plain = "" in quantity.dimensions and not header.units
        first, stop, unit = stretch or (0, 0, PLAIN if is_plain else None)
        words = {word.text for word in (*header.words[:first], *header.words[stop:])}
        is_cued = not (cued and quantity.cues) or not words.isdisjoint(quantity.cues)
        column = Column(position, title, Meaning(quantity, unit, Trust.GUESSED, header=header))
        if (
            is_cued
            and words.isdisjoint(quantity.contrary | layout.contrary)
            and _fits(table, column)
        ):
            yield column


def _fits(table: Table, column: Column) -> bool:
    """A number needs a unit, in its header or else in its cells."""
    cells, (quantity, unit, *_) = column.sample(table.rows), column.meaning
    if unit is None and quantity.holds in ("number", "count"):
        return bool(cells) and all(table.has_unit(cell, quantity.dimensions) for cell in cells)
    if test := table.layout.tests.get(quantity.key):
        cells = [table.explained(as_shown(cell), test) for cell in cells]
    return bool(cells) and fitting(column.meaning, cells, table.layout) >= FITTING * len(cells)
