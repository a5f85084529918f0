"""A table of travel times, as the trips of a scenario document: a list here, or else a matrix."""

from collections.abc import Callable
from typing import Any

from scenarios.errors import refusal
from scenarios.limits import MOST_TRIPS
from scenarios.names import skeleton
from scenarios.reading import Rank
from scenarios.schema.rules.crews import TripTable
from scenarios.tables.cells.sheets import Line, Sheet, as_shown
from scenarios.tables.cells.spelling import name_of
from scenarios.tables.cells.units import atoms
from scenarios.tables.columns.layouts import Layout
from scenarios.tables.columns.quantities import quantities_of
from scenarios.tables.contents.records import records
from scenarios.tables.contents.travel_matrix import TravelMatrix
from scenarios.tables.contents.travel_units import (
    DISTANCES,
    IN_MINUTES,
    are_distances,
    time_unit,
    title_of,
)
from scenarios.tables.hints import Hints
from scenarios.tables.origins import Origins
from scenarios.tables.rows.heads import find_head
from scenarios.tables.rows.matrix import Matrix, any_matrix, square_matrix
from scenarios.tables.settling import require, settle_columns
from scenarios.tables.table import Table


class TravelLayout(Layout):
    """The columns of a list of trips."""

    noun, most_rows, may_be_matrix = "trips", MOST_TRIPS, True
    needs = (("from_site",), ("to_site",), ("minutes",))

    def __init__(self) -> None:
        super().__init__("travel", quantities_of("travel", TripTable))


def matrix_on(sheet: Sheet, layout: Layout, hints: Hints, is_travel: bool) -> Matrix | None:
    """The matrix on a sheet, unless that is a list, in which a row may look like a matrix's top.

    Only where the sheet `is_travel` for sure may sites be numbers, or differ between the sides.
    """
    head = find_head(sheet, layout, hints)
    is_list = head.nearly_suits(layout) and sum(map(bool, head.titles)) > 1
    matrix = any_matrix(sheet) if is_travel and not is_list else square_matrix(sheet)
    if matrix is None or matrix.is_worded:
        return matrix
    return matrix if is_travel and (not is_list or matrix.top < head.stop) else None


def read_travel(
    sheet: Sheet, layout: Layout, hints: Hints, origins: Origins
) -> list[dict[str, Any]]:
    """The trips on a sheet. The problems of a list go to `origins`."""
    if matrix := matrix_on(sheet, layout, hints, is_travel=True):
        return TravelMatrix(sheet, matrix, hints).trips(origins)
    table = Table(sheet, layout, hints)
    origins.add_sheet("travel", sheet)
    _settle_unit(table)
    settle_columns(table)
    for (key,), example in zip(layout.needs, ("From", "To", "Time (min)"), strict=True):
        require(table, [key], f"{key!r}, such as {example!r}", example)
    table.leave_out(
        (line, "it gives no time", Rank.LEFT_OUT)
        for line in table.rows
        if "minutes" in table.columns and table.is_empty(line, "minutes")
    )
    spellings: dict[str, str] = {}
    readers = {key: _site_reader(table, key, spellings) for key in ("from_site", "to_site")}
    rows = records(table, "travel", {**readers, "minutes": _time_reader(table)}, origins)
    table.finish()
    origins.faults += table.faults
    return rows


def _settle_unit(table: Table) -> None:
    """A column of times without a unit has that of the titles, or else minutes."""
    sheet, column = table.sheet, table.columns.get("minutes")
    if column is None and are_distances(table.titles):
        raise refusal(sheet.file, DISTANCES, sheet.place(table.header_row))
    if column is None or column.meaning.unit is not None:
        return
    titles = [column.title, *(margin.text for margin in table.margins.rows), title_of(sheet)]
    if are_distances(titles if "time" not in column.title.lower() else titles[:1]):
        raise refusal(sheet.file, DISTANCES, sheet.place(table.header_row, str(column)))
    unit = time_unit(titles)
    table.margins.stated(lambda text: [time_unit([text])])
    if unit is None and not all(table.has_unit(it, ("time",)) for it in column.sample(table.rows)):
        table.note(Rank.ASSUMED, f"{IN_MINUTES}; the header may name another", key="minutes")
    meaning = column.meaning._replace(unit=unit or atoms()["min"])
    table.columns["minutes"] = column._replace(meaning=meaning)


def _time_reader(table: Table) -> Callable[[Line], float | None]:
    def read(line: Line) -> float | None:
        text = as_shown(table.cell(line, "minutes"))
        if text[-1:].isalpha() and are_distances([text]):
            table.complain(None, "minutes", DISTANCES)
            return None
        return table.number(line, "minutes")

    return read


def _site_reader(table: Table, key: str, spellings: dict[str, str]) -> Callable[[Line], str | None]:
    """Under a header of the user's, `Ash 01` is `ash 1`, and an empty origin is the one above."""
    is_exact, above = key in table.columns and table.columns[key].title == key, None

    def read(line: Line) -> str | None:
        nonlocal above
        name = table.read(line, key, name_of)
        if name is None and key == "from_site" and above and not is_exact:
            table.note(Rank.ASSUMED, "empty, and taken to be the site above", line, key)
            return above
        above = name if is_exact or name is None else spellings.setdefault(skeleton(name), name)
        return above

    return read
