"""Reading a plan that somebody wrote down, or the log of what was done."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from restoration import Row
from scenarios.clock import earliest, stamps
from scenarios.errors import Fault, InputError
from scenarios.limits import MOST_PIECES
from scenarios.reading import Rank, recording
from scenarios.schema.findings import shown
from scenarios.schema.hints import FileTable
from scenarios.tables.cells.sheets import Line, as_shown
from scenarios.tables.cells.spelling import is_mark
from scenarios.tables.columns.layouts import Layout, Trust
from scenarios.tables.columns.quantities import quantities_of
from scenarios.tables.contents.logs import Entry, closings, is_result, verb_of
from scenarios.tables.contents.moments import Moments, stated_fault
from scenarios.tables.contents.subjects import Known, subject_reader
from scenarios.tables.files import open_table
from scenarios.tables.guessing import are_short, guess
from scenarios.tables.hints import Hints
from scenarios.tables.rows.margins import fault_times
from scenarios.tables.table import Table

_TIME_KEYS = ["minute", "elapsed", "closed_at", "time"]
_LATE_START_MIN = 240
"""A log whose first time is later than this may count from the fault, and not by the clock."""


class PlanLayout(Layout):
    """The columns of a plan or a log."""

    noun, most_rows, needs = "plan rows", MOST_PIECES, (("load", "action"),)
    vital, released = ("time", "closed_at", "elapsed"), "load mw minute"

    def __init__(self, known: Known | None = None) -> None:
        super().__init__("plan", quantities_of("plan"))
        self._named = known
        self.tests |= {"action": lambda cell: verb_of(as_shown(cell)), "result": is_result}
        self.tests["date"] = lambda cell: ":" not in as_shown(cell).removesuffix(" 00:00:00")
        if known:
            self.tests["load"] = lambda cell: known.mentioned(as_shown(cell))

    def knows(self, name: str) -> bool:
        return bool(self._named and self._named.loads.find(name))


def load_plan(
    path: str | os.PathLike[str],
    *,
    fault_at: str | None = None,
    columns: Mapping[str, str] | None = None,
    words: Mapping[str, str] | None = None,
) -> tuple[Row, ...]:
    """The closings in a CSV or XLSX file, in the order of their times or steps.

    It has the column `load`, and optionally `mw`, and `minute` or `time`. Clock times need
    `fault_at`. `columns` and `words` are as in `load`.
    """
    hints = Hints.of(fault_at, columns, words)
    rows, faults, _ = read_plan(path, hints)
    if faults or hints.faults():
        raise InputError([*faults, *hints.faults()])
    return rows


def read_plan(
    path: str | os.PathLike[str], hints: Hints, known: Known | None = None
) -> tuple[tuple[Row, ...], list[Fault], str | None]:
    """The rows that could be read, what is wrong with the others, and the fault's time."""
    with recording():
        source = FileTable.model_construct(file=os.fspath(path))
        return rows_of(open_table(source, Path(), PlanLayout(known), hints), known)


def rows_of(table: Table, known: Known | None) -> tuple[tuple[Row, ...], list[Fault], str | None]:
    """`read_plan` for a table that is open."""
    fault_at = table.hints.fault_at or stated_fault([table])
    if (
        (stated := table.margins.stated(fault_times))
        and fault_at
        and earliest([stated[0]])[:5] != earliest([fault_at])[:5]
    ):
        table.note(
            Rank.CHECK, f"row {stated[1]} puts the fault at {stated[0]}, but {fault_at} is used"
        )
    if known:
        guess(
            table,
            "load",
            lambda column: all(
                known.find(as_shown(it)) is not None for it in column.sample(table.rows)[:3]
            ),
        )
    guess(
        table,
        "action",
        partial(are_short, table),
    )
    table.settle_columns()
    if not (known and "action" in table.columns):
        table.require(["load"], "'load'", "load")
    entries = []
    if not table.unreadable:
        subject, times = subject_reader(table, known), _Times(table, fault_at)
        for line in table.rows:
            failures = table.failures
            (name, why), mw, minute = subject(line), table.number(line, "mw"), times.minute(line)
            for key, value in (("mw", mw), (times.key, minute)):
                is_logged = "action" in table.columns and (key == "mw" or times.clock(line))
                if value is not None and value < 0 and not is_logged:
                    cause = f"expected a number, 0 or more, found {value:g}"
                    if key != "mw" and times.clock(line):
                        cause = f"{times.clock(line)} is before the fault at {fault_at}"
                    table.complain(line, key, cause)
            if table.failures == failures:
                if (
                    minute is None
                    and is_mark(table.cell(line, times.key), "empty")
                    and times.is_clock
                ):
                    why = why or "it has no time of closing"
                entries.append(Entry(line, name, why, mw, minute, times.clock(line)))
    sheet = table.sheet
    rows = tuple(
        Row(entry.load, entry.mw, entry.minute, f"{sheet.file}: {sheet.place(entry.line[0])}")
        for entry in closings(table, entries)
    )
    if not rows and not table.faults:
        table.lacks("load", "no row is the closing of a load")
    table.finish()
    return rows, list(table.faults), fault_at


class _Times:
    """The minute of each row, from the best of the columns that may give it."""

    def __init__(self, table: Table, fault_at: str | None) -> None:
        self._table = table
        given = [key for key in _TIME_KEYS if key in table.columns]
        given = [k for k in given if table.columns[k].sample(table.rows)] or self._unnamed()
        self.key = given[0] if given else ""
        self._moments = Moments(table, self.key, fault_at, "date")
        self._twin = Moments(table, given[1], fault_at, "date") if given[1:] else None
        if self.key == "elapsed":
            self._moments.clocks.clear()
            table.account.units.pop(self.key, None)
        if self._twin and (self.key == "closed_at" or not (fault_at and self._twin.clocks)):
            rank = Rank.CHECK if self.key == "closed_at" else None
            table.set_aside(
                given[1], f"{shown(table.columns[self.key].title)} gives the times", rank
            )
            self._twin = None
        if self._moments.clocks and fault_at:
            self._doubt_the_clock()
        self.is_clock = bool(self._moments.clocks)
        if not self.is_clock:
            table.set_aside("date", "not needed without clock times")

    def clock(self, line: Line) -> str:
        """A row's clock time, if it has one."""
        return self._moments.clocks.get(line[0], "")

    def minute(self, line: Line) -> float | None:
        """Where a row has both a minute and a clock time, they must agree."""
        minute = self._moments.minute(line)
        other = self._twin.minute(line) if self._twin else None
        if minute is not None and other is not None and 1 < (minute - other) % 1440 < 1439:
            cause = f"the row's clock time is minute {other:.1f}; correct one, or empty it"
            self._table.complain(line, self.key, cause)
        return other if minute is None else minute

    def _unnamed(self) -> list[str]:
        """Clock times under a header that is not known. A check without them would prove nothing."""
        table = self._table
        found = guess(table, "time", lambda column: all(map(stamps, column.sample(table.rows))))
        if len(found) > 1:
            cure = 'say which is the closing, as in --column "HEADER=time"'
            table.lacks("time", f"{' and '.join(map(str, found))} hold clock times; {cure}")
        return ["time"] * (len(found) == 1)

    def _doubt_the_clock(self) -> None:
        table, column = self._table, self._table.columns[self.key]
        lines = [line for line in table.rows if line[0] in self._moments.clocks]
        first = min(self._moments.minute(line) or 0 for line in lines)
        as_durations = [table.glance(line, self.key) for line in lines]
        if (
            first > _LATE_START_MIN
            and max(as_durations) > 0
            and min(as_durations) < _LATE_START_MIN
            and column.meaning.trust is not Trust.SAID
        ):
            cause = (
                f"by the clock the first row is {first / 60:.1f} h after the fault; if these times "
                f'count from the fault give --column "{column.title}=elapsed", and if not, =time'
            )
            table.complain(None, self.key, cause)
