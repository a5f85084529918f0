"""When a load must be back, or a unit started: by a moment, or within a time from its trip."""

from collections.abc import Mapping

from scenarios.clock import NEEDS_FAULT, has_day, stamps
from scenarios.reading import Rank
from scenarios.tables.cells.numbers import is_numeric
from scenarios.tables.cells.sheets import Line, Unusable
from scenarios.tables.columns.layouts import Trust
from scenarios.tables.contents.moments import HALF_DAY_MIN, Moments
from scenarios.tables.contents.records import Reader
from scenarios.tables.table import Table


def deadline_reader(
    table: Table, fault_at: str | None, tripped: Mapping[int, float | None]
) -> Reader:
    """Of a moment and a longest outage, the earlier holds. `tripped` is by row."""
    moments = Moments(table, "due_min", fault_at, may_last=True)
    if moments.clocks and fault_at is None and not _is_sure(table, "due_min"):
        table.set_aside("due_min", f"each deadline {NEEDS_FAULT}", Rank.CHECK)
    for key in table.keys_meeting(("due_min", "longest_outage")):
        _doubt_unit(table, key, key == "due_min" and bool(moments.clocks))
    if "longest_outage" in table.columns:
        table.note(Rank.ASSUMED, "a deadline, counted from the load's trip", key="longest_outage")

    def read(line: Line) -> float | None:
        found = []
        if _is_given(table, line, "due_min") and (minute := moments.minute(line)) is not None:
            found.append(minute)
            clock = moments.clocks.get(line[0])
            if clock and minute < 0:
                table.complain(line, "due_min", f"{clock} is before the fault at {fault_at}")
            elif clock and minute > HALF_DAY_MIN and not has_day(clock):
                cause = "a clock time, taken to be over 12 h after the fault"
                table.note(Rank.CHECK, cause, line, "due_min")
        key = "longest_outage"
        if _is_given(table, line, key) and (minutes := table.number(line, key)) is not None:
            found.append((tripped.get(line[0]) or 0) + minutes)
        return min(found, default=None)

    return read


def _is_sure(table: Table, key: str) -> bool:
    """Under any other header, what cannot be read is pointed out, and the table still opens."""
    return table.columns[key].meaning.trust <= Trust.KEY


def _doubt_unit(table: Table, key: str, has_clocks: bool) -> None:
    column = table.columns[key]
    numbers = [cell for cell in column.sample(table.rows) if is_numeric(cell)]
    is_bare = not has_clocks and any(not table.has_unit(cell, ("time",)) for cell in numbers)
    if is_bare and column.meaning.unit is None:
        cause = f'its deadlines have no unit; name it, as in --column "{column.title}=min"'
        table.set_aside(key, cause, Rank.CHECK)


def _is_given(table: Table, line: Line, key: str) -> bool:
    if key not in table.columns:
        return False
    cell = table.cell(line, key)
    is_time = is_numeric(cell) or stamps(cell) or isinstance(cell, Unusable)
    if is_time or table.is_empty(line, key) or _is_sure(table, key):
        return True
    table.note(Rank.CHECK, "not a time, so the row has no deadline", line, key)
    return False
