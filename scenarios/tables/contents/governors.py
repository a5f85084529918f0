"""The columns that say how a unit answers a step: its constants, or its kind."""

from functools import partial
from typing import Any

from scenarios.kinds import kind_in
from scenarios.reading import Rank
from scenarios.schema.rules.frequency import CONSTANTS
from scenarios.tables.cells.sheets import Line, as_shown
from scenarios.tables.cells.spelling import name_of
from scenarios.tables.cells.units import PLAIN
from scenarios.tables.columns.assignment import Column
from scenarios.tables.columns.headers import split
from scenarios.tables.columns.layouts import Meaning, Trust
from scenarios.tables.contents.records import Reader
from scenarios.tables.table import Table

_SECONDS = [key for key in CONSTANTS if key.endswith("_s")]


def settle_constants(table: Table) -> None:
    """H is the inertia constant and no hour. A lead in minutes is no governor's."""
    for column in table.spare_columns() if "inertia_s" not in table.columns else ():
        if column.title.strip() == "H" and all(0 < it < 100 for it in _figures(table, column)):
            meaning = Meaning(table.layout.quantities["inertia_s"], PLAIN, Trust.NAMED)
            table.adopt(column._replace(meaning=meaning))
    for key in table.keys_meeting(_SECONDS):
        column = table.columns[key]
        unit = column.meaning.unit or PLAIN
        if key == "inertia_s" and unit.text == "h":
            table.adopt(column._replace(meaning=column.meaning._replace(unit=PLAIN)))
        elif unit.dimension and unit.factor >= 1 and column.meaning.trust is not Trust.SAID:
            del table.columns[key]


def _figures(table: Table, column: Column) -> list[float]:
    return [mw for line in table.rows if (mw := table.glance(line, column))] or [0]


def constant_readers(table: Table, has_frequency: bool) -> dict[str, Reader]:
    """Unless the scenario `has_frequency`, no column that is only worded so may spoil the table."""
    for key in () if has_frequency else table.keys_meeting(CONSTANTS):
        is_bad = any(
            not table.is_empty(it, key) and not _is_fit(table, it, key) for it in table.rows
        )
        column = table.columns[key]
        if column.meaning.trust > Trust.KEY and (is_bad or table.layout.bare):
            cure = f'; --column "{column.title}={key}" keeps it' * (not is_bad)
            table.set_aside(key, f"it is needed only with nominal_hz{cure}", Rank.LEFT_OUT)
    readers: dict[str, Reader] = {
        key: partial(_seconds, table, key) for key in table.keys_meeting(_SECONDS)
    }
    if columns := _of_kinds(table) if has_frequency else []:
        readers["kind"] = partial(_kind, table, columns)
    return readers


def without_governor(row: dict[str, Any]) -> dict[str, Any]:
    """In a table, a droop of 0 says that the unit has none."""
    return row | {"droop": None} if row.get("droop") == 0 else row


def _is_fit(table: Table, line: Line, key: str) -> bool:
    return table.glance(line, key) > 0 or table.has_zero(line, key)


def _seconds(table: Table, key: str, line: Line) -> float | None:
    measure = table.measure(line, key)
    if measure and measure.unit.dimension == "time":
        return float(f"{60 * measure.value:.14g}")
    return measure and measure.value


def _of_kinds(table: Table) -> list[Column]:
    """The column of kinds, and then those of types and fuels, which may each know a few units."""
    quantity, found = table.layout.quantities["kind"], []
    for column in table.spare_columns():
        words = {word.text for word in split(column.title).words}
        if words & quantity.cues and any(kind_in(as_shown(c)) for c in column.sample(table.rows)):
            found.append(("fuel" in words, column._replace(meaning=Meaning(quantity, None))))
    columns = [column for _, column in sorted(found, key=lambda pair: pair[0])]
    if columns and "kind" not in table.columns:
        table.adopt(columns.pop(0))
    for column in columns:
        table.account.set_aside(column, "it gives the kind where no other column does")
    return [table.columns["kind"], *columns] if "kind" in table.columns else []


def _kind(table: Table, columns: list[Column], line: Line) -> str | None:
    kinds = (kind_in(table.explained(as_shown(it.cell(line)), kind_in)) for it in columns)
    return next(filter(None, kinds), None) or table.read(line, "kind", name_of)
