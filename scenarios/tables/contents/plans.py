"""Reading a plan that somebody wrote down, or the log of what was done."""

import os
import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from restoration import Row
from restoration.model import START_OF
from scenarios.clock import earliest, minute_of, slack_min
from scenarios.errors import Fault, InputError
from scenarios.limits import MOST_PIECES
from scenarios.reading import Rank, recording
from scenarios.schema.hints import FileTable
from scenarios.tables.cells.numbers import is_numeric
from scenarios.tables.cells.sheets import Cell, as_shown
from scenarios.tables.columns.layouts import Layout
from scenarios.tables.columns.quantities import quantities_of
from scenarios.tables.contents.actions import crew_reader, is_kind, settle_kinds
from scenarios.tables.contents.closing_times import ClosingTimes
from scenarios.tables.contents.logs import (
    SYNCHRONISED,
    UNTIMED,
    Entry,
    SoFar,
    closings,
    is_result,
    setbacks,
    verb_of,
)
from scenarios.tables.contents.moments import stated_fault
from scenarios.tables.contents.starts import Starts, settle_units, tells_of_start, unit_after_start
from scenarios.tables.contents.subjects import Known, subject_reader
from scenarios.tables.contents.synchronisations import with_synchronisation
from scenarios.tables.files import open_table
from scenarios.tables.guessing import are_short, guess
from scenarios.tables.hints import Hints
from scenarios.tables.rows.margins import fault_times
from scenarios.tables.settling import require, settle_columns
from scenarios.tables.table import Table


class PlanLayout(Layout):
    """The columns of a plan or a log."""

    noun, most_rows, needs = "plan rows", MOST_PIECES, (("load", "action"),)
    vital, released = ("time", "closed_at", "elapsed"), "load mw minute"

    def __init__(self, known: Known | None = None, may_be_empty: bool = False) -> None:
        super().__init__("plan", quantities_of("plan"))
        self._named, self.may_be_empty = known, may_be_empty
        self.tests |= {"action": _is_action, "result": is_result}
        self.tests["elapsed"] = _is_duration
        self.tests["date"] = lambda cell: ":" not in as_shown(cell).removesuffix(" 00:00:00")
        if known:
            self.tests["load"] = lambda cell: known.mentioned(as_shown(cell))

    def knows(self, name: str) -> bool:
        known = self._named
        return bool(known and (known.loads.find(name) or known.starts.find(START_OF + name)))


def _is_action(cell: Cell) -> bool:
    text = as_shown(cell)
    return is_kind(text) or verb_of(text) is not None or tells_of_start(text)


def _is_duration(cell: Cell) -> bool:
    """Whether a cell can be a duration, as 1:30 can and 14:32 under `Time off` cannot."""
    return is_numeric(cell) and not re.match(r"\d\d:", as_shown(cell).lstrip("0"))


def load_plan(
    path: str | os.PathLike[str],
    *,
    fault_at: str | None = None,
    columns: Mapping[str, str] | None = None,
    words: Mapping[str, str] | None = None,
) -> tuple[Row, ...]:
    """The closings in a CSV or XLSX file, in the order of their times or steps.

    It has the column `load`, and optionally `action`, `crew`, `mw`, and `minute` or `time`. Clock
    times need `fault_at`. `columns` and `words` are as in `load`. A row whose action is `start`
    names a unit, and its `load` is then "start of" that unit.
    """
    hints = Hints.of(fault_at, columns, words)
    rows, faults, _ = read_plan(path, hints)
    if faults or hints.faults():
        raise InputError([*faults, *hints.faults()])
    return rows


def read_plan(
    path: str | os.PathLike[str],
    hints: Hints,
    known: Known | None = None,
    so_far: SoFar | None = None,
    is_order: bool = False,
) -> tuple[tuple[Row, ...], list[Fault], str | None]:
    """The rows that could be read, what is wrong with the others, and the fault's time.

    If only its order is wanted, a plan's minutes need not agree with its clock times.
    """
    with recording():
        source = FileTable.model_construct(file=os.fspath(path))
        table = open_table(source, Path(), PlanLayout(known, so_far is not None), hints)
        if is_order and "minute" in table.columns:
            table.set_aside("time", "only the order is wanted")
        return _rows_of(table, known, so_far, is_order)


def _rows_of(
    table: Table, known: Known | None, so_far: SoFar | None, is_order: bool
) -> tuple[tuple[Row, ...], list[Fault], str | None]:
    fault_at = table.hints.fault_at or stated_fault([table])
    if (
        (stated := table.margins.stated(fault_times))
        and fault_at
        and earliest([stated[0]])[:5] != earliest([fault_at])[:5]
    ):
        table.note(
            Rank.CHECK, f"row {stated[1]} puts the fault at {stated[0]}, but {fault_at} is used"
        )
    _settle_columns(table, known)
    entries = []
    if not table.unreadable:
        starts = Starts(table, known, is_order or so_far is not None)
        subject, times = starts.reader(subject_reader(table, known)), ClosingTimes(table, fault_at)
        for line in table.rows:
            failures = table.failures
            name, why, action = subject(line)
            mw, minute = table.number(line, "mw"), times.minute(line)
            for key, value in (("mw", mw), (times.key, minute)):
                is_logged = "action" in table.columns and (key == "mw" or times.clock(line))
                if value is not None and value < 0 and not is_logged:
                    cause = f"expected a number, 0 or more, found {value:g}"
                    if key != "mw" and times.clock(line):
                        cause = f"{times.clock(line)} is before the fault at {fault_at}"
                    table.complain(line, key, cause)
            if table.failures == failures:
                if times.is_untimed(line):
                    why = why or UNTIMED
                is_part = mw is not None and (known is None or known.has_blocks(name))
                is_part &= action is None
                clock = times.clock(line)
                entries.append(Entry(line, name, why, mw, minute, clock, is_part, action))
    sheet, crew = table.sheet, crew_reader(table, known)
    if so_far and so_far.until is not None:
        end = minute_of(so_far.until, fault_at, "--now") + slack_min(fault_at)
        late = "later than --now"
        entries = [it._replace(aside=late) if (it.minute or 0) >= end else it for it in entries]
    if so_far and known:
        entries = [with_synchronisation(table, it, known) for it in entries]
        on_line = [it for it in entries if it.aside == SYNCHRONISED]
        so_far.synchronised += [(it.load, it.minute or 0.0) for it in on_line]
    if so_far:
        so_far.setbacks += setbacks(table, entries, crew)
    rows = []
    for it in closings(table, entries):
        place = f"{sheet.file}: {sheet.place(it.line[0])}"
        is_operator = it.action is not None and "action" in table.columns  # A start has no crew.
        rows.append(
            Row(it.load, it.mw, it.minute, place).by(None if is_operator else crew(it.line))
        )
        rows[-1].on_site_min = table.number(it.line, "on_site_min")
    if not rows and not table.faults and not table.layout.may_be_empty:
        table.lacks("load", "no row is the closing of a load")
    table.finish()
    return tuple(rows), list(table.faults), fault_at


def _settle_columns(table: Table, known: Known | None) -> None:
    units = table.columns.pop("unit", None)
    if known:

        def is_named(cell: Cell) -> bool:
            text = as_shown(cell)
            return known.find(text) is not None or bool(known.units.find(unit_after_start(text)))

        guess(table, "load", lambda column: all(map(is_named, column.sample(table.rows)[:3])))
    guess(table, "action", partial(are_short, table))
    settle_units(table, units, known)
    settle_columns(table)
    settle_kinds(table, known)
    if not (known and "action" in table.columns):
        require(table, ["load", "unit"], "'load'", "load")
