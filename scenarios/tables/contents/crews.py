"""A table of crews, as the rows of a scenario document."""

from functools import partial
from typing import Any

from scenarios.clock import has_day, stamps
from scenarios.limits import MOST_CREWS
from scenarios.names import Names, folded
from scenarios.reading import Rank
from scenarios.schema.rules.crews import CrewTable
from scenarios.tables.cells.numbers import is_numeric
from scenarios.tables.cells.sheets import Cell, Line, as_shown, text_in
from scenarios.tables.cells.spelling import is_total, name_of
from scenarios.tables.columns.layouts import Layout
from scenarios.tables.columns.quantities import quantities_of
from scenarios.tables.contents.moments import HALF_DAY_MIN, Moments
from scenarios.tables.contents.records import Reader, records
from scenarios.tables.contents.sites import site_in
from scenarios.tables.guessing import guess
from scenarios.tables.origins import Origins
from scenarios.tables.rows.heads import filled
from scenarios.tables.settling import require, settle_columns
from scenarios.tables.table import Table
from scenarios.tables.vocabulary import marks


class CrewsLayout(Layout):
    """The columns of a table of crews."""

    noun, most_rows, needs = "crews", MOST_CREWS, (("name",),)

    def __init__(self) -> None:
        super().__init__("crews", quantities_of("crews", CrewTable))
        self.tests["ready_min"] = lambda cell: is_numeric(cell) or stamps(cell) or _is_now(cell)


def _is_now(cell: Cell) -> bool:
    return folded(as_shown(cell)) in marks("at_once")


def read_crews(
    table: Table, sites: Names | None, fault_at: str | None, origins: Origins
) -> list[dict[str, Any]]:
    """The crews. `sites` are those of the travel table, if there is one."""
    if sites is not None:
        guess(table, "site", lambda it: all(sites.find(as_shown(c)) for c in it.sample(table.rows)))
    settle_columns(table)
    require(table, ["name"], "'name', such as 'Crew'", "name")
    seen: dict[tuple[str, ...], Line] = {}
    for line in table.rows:  # A roster may have a row for each member.
        seen.setdefault(tuple(as_shown(table.cell(line, key)) for key in table.columns), line)
    firsts = {line[0] for line in seen.values()}
    table.leave_out(
        (line, "the same crew again", Rank.LEFT_OUT) for line in table.rows if line[0] not in firsts
    )
    table.leave_out(
        (line, "it names no crew", Rank.LEFT_OUT)
        for line in table.rows
        if not any(map(str.isalnum, text_in(line)))
        or (filled(line) < 3 and is_total(table.cell(line, "name")))
    )
    readers: dict[str, Reader] = {
        "name": partial(table.read, key="name", parse=name_of),
        "site": partial(site_in, table, sites or Names(())),
        "ready_min": partial(_ready, table, Moments(table, "ready_min", fault_at, may_last=True)),
    }
    return records(table, "crews", readers, origins)


def _ready(table: Table, moments: Moments, line: Line) -> float | None:
    """A shift that began before the fault is under way."""
    if _is_now(table.cell(line, "ready_min")) or (minute := moments.minute(line)) is None:
        return None
    clock = moments.clocks.get(line[0])
    if clock and minute > HALF_DAY_MIN and not has_day(clock):
        cause = "taken to be before the fault, so the crew is ready at once; if not, add the date"
        table.note(Rank.CHECK, cause, line, "ready_min")
        return None
    return max(minute, 0.0) if clock else minute
