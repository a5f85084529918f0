"""Which units are off, and how long each takes to come back."""

from scenarios.clock import Timeline, has_day, stamps
from scenarios.reading import Rank
from scenarios.schema.findings import shown
from scenarios.tables.cells.sheets import Cell, Line, as_shown
from scenarios.tables.cells.spelling import answer_of, flag_of, text_of
from scenarios.tables.columns.layouts import Trust
from scenarios.tables.contents.cranking import FLAG, is_black_start
from scenarios.tables.contents.moments import HALF_DAY_MIN, Moments, Trips
from scenarios.tables.contents.records import Reader
from scenarios.tables.table import Table
from scenarios.tables.vocabulary import phrases, plain_words

STATES = ("tripped", "running", "status")
TIMES = ("restart_wait_min", "hot_start_min", "cold_extra_min", "slow_start", "ready_at")
_LONG_START_MIN = 360
"""A start-up time that is longer, and looks like a clock time soon after the fault, is one."""
_STATUS = {True: "running", False: "off"}
_OPPOSITES = {"not running": "off", "soon running": "off", "not off": "running"}
_BY_THE_CLOCK = ("at", "earliest", "eta", "by")
_WAIT = "restart_wait_min"


def status_of(cell: Cell) -> str | None:
    """The one of the vocabulary's `unit_statuses` that a cell has. Its first words decide."""
    found = [it for clause in phrases("unit_statuses").clauses(as_shown(cell)) for it in clause]
    if not found:
        return None if (answer := answer_of(cell)) is None else _STATUS[answer]
    first = _OPPOSITES.get(found[0], None if " " in found[0] else found[0])
    return "unavailable" if first in ("off", "ready") and "unavailable" in found else first


def said_off(table: Table, line: Line) -> bool | None:
    """Whether a row says that its unit is off, at a glance."""
    if (tripped := answer_of(table.cell(line, "tripped"))) is not None:
        return tripped
    if (running := answer_of(table.cell(line, "running"))) is not None:
        return not running
    return {"off": True, "unavailable": True, "running": False}.get(_status(table, line) or "")


def _status(table: Table, line: Line) -> str | None:
    return status_of(table.explained(as_shown(table.cell(line, "status")), status_of))


class Restarts:
    """Leaves out the units that are not available, and reads the others' states and times."""

    def __init__(self, table: Table, trips: Trips, is_whole: bool) -> None:
        """Unless it `is_whole`, the table only changes units, and what it lacks means nothing."""
        self._table, self._is_whole = table, is_whole
        why = "its status says that it is not available"
        if is_whole:
            gone = [
                it
                for it in table.rows
                if _status(table, it) == "unavailable" and not self._output(it)
            ]
            table.leave_out((line, why, Rank.ASSUMED) for line in gone)
            unknown = [it for it in table.rows if self._is_unknown(it)]
            why = "its status is not known, and it has neither an output nor a time to restart"
            table.leave_out((line, why, Rank.CHECK) for line in unknown)
        self.is_blackout = is_whole and self._is_blackout()
        """Whether all units are off, though no column says so."""
        self.tripped_at = trips.minutes(table, may_be_earlier=True)
        _settle_clock_or_duration(table, trips.fault_at)
        if not any(
            table.is_empty(it, "hot_start_min") > table.is_empty(it, "slow_start")
            for it in table.rows
        ):
            table.set_aside("slow_start", "the units are taken to be hot", Rank.ASSUMED)
        self._ready = Moments(table, "ready_at", trips.fault_at)
        self._earliest = _earliest_starts(table, trips.fault_at)
        self._off = {line[0]: self._state(line) for line in table.rows}
        for line in table.rows if is_whole else ():
            self._point_out(line)

    def is_off(self, line: Line) -> bool:
        """Whether a unit must start before it gives power."""
        return bool(self._off[line[0]])

    def readers(self) -> dict[str, Reader]:
        """Those of the keys that are not simply their column."""
        return {
            "tripped": lambda line: self._off[line[0]],
            "tripped_at_min": lambda line: self.tripped_at.get(line[0]),
            "hot_start_min": self._start,
            _WAIT: self._wait,
        }

    def _is_blackout(self) -> bool:
        table = self._table
        is_told = table.keys_meeting(STATES) or any(map(self._output, table.rows))
        if is_told or not is_black_start(table):
            return False
        column = table.columns.get("crank_mw") or table.columns[FLAG]
        cause = (
            f"taken as a blackout, in which every unit has tripped, as it has {shown(column.title)}"
        )
        table.note(Rank.ASSUMED, f"{cause} and no status")
        return True

    def _is_unknown(self, line: Line) -> bool:
        table = self._table
        is_told = (
            table.keys_meeting(STATES) == ["status"]
            and table.keys_meeting(TIMES)
            and "output_mw" in table.columns
        )
        keys = (*TIMES, "warm_up_table", "crank_mw")
        is_idle = not self._output(line) and all(table.is_empty(line, key) for key in keys)
        return bool(
            is_told and is_idle and not table.is_empty(line, "status") and not _status(table, line)
        )

    def _state(self, line: Line) -> bool | None:
        """A yes or a no comes before a status, and that before what the figures suggest."""
        table, status = self._table, _status(self._table, line)
        is_off = table.read(line, "tripped", _tripped)
        if (running := table.read(line, "running", flag_of)) is not None:
            is_off, status = (not running, status) if is_off is None else (is_off, _STATUS[running])
        if self.is_blackout:
            return True
        if status not in ("off", "running"):
            return self._inferred(line, status) if is_off is None and self._is_whole else is_off
        if is_off is False and status == "off" and self._has_times(line):
            table.note(Rank.ASSUMED, "off, so it must start as a tripped unit does", line)
        elif is_off is not None and is_off != (status == "off"):
            cause = f"its status disagrees, and it is taken as {_STATUS[not is_off]}"
            table.note(Rank.CHECK, cause, line)
            return is_off
        return status == "off"

    def _inferred(self, line: Line, status: str | None) -> bool | None:
        table, is_idle = self._table, not self._output(line)
        if text := as_shown(table.cell(line, "status")) * (not table.is_empty(line, "status")):
            if status is None and is_idle:
                cause = f"{shown(text)} is not known as running, tripped or unavailable"
                table.complain(line, "status", f'{cause}; say which, as in --word "{text}=tripped"')
                return None
            is_off = is_idle and self._has_times(line)
            table.note(Rank.ASSUMED, f"taken as {_STATUS[not is_off]}, going by its output", line)
            return is_off
        is_cranked = table.glance(line, "crank_mw") > 0 or not table.is_empty(line, "warm_up_table")
        has_restart = "output_mw" in table.columns and (is_cranked or self._has_times(line))
        has_trip = bool(stamps(table.cell(line, "tripped_at_min") or table.cell(line, "off_at")))
        if is_idle and (has_restart or has_trip) and not table.keys_meeting(STATES):
            cause = "taken as tripped, as it gives nothing and has a time to restart or of its trip"
            table.note(Rank.ASSUMED, cause, line)
            return True
        return None

    def _output(self, line: Line) -> float:
        return self._table.glance(line, "output_mw")

    def _has_times(self, line: Line) -> bool:
        return any(self._table.glance(line, key) for key in TIMES) or line[0] in self._ready.clocks

    def _point_out(self, line: Line) -> None:
        table, has_outputs = self._table, self._table.keys_meeting(("output_mw", "earlier_output"))
        if self.is_off(line) and all(
            table.is_empty(line, key) for key in (*TIMES, "warm_up_table")
        ):
            table.note(Rank.CHECK, "tripped, but has no time to restart, so ramps at once", line)
        elif not self.is_off(line) and self._has_times(line):
            rank = Rank.LEFT_OUT if self._output(line) else Rank.CHECK
            table.note(rank, "not tripped, so its time to restart is not used", line)
        if _status(table, line) == "running" and not has_outputs:
            table.note(Rank.CHECK, "running, but has no output, so all its rating is to come", line)

    def _start(self, line: Line) -> float | None:
        table, key = self._table, "hot_start_min"
        if self.is_off(line) and (minute := self._ready.minute(line)) is not None:
            return self._until(line, minute)
        if table.is_empty(line, key) and not table.is_empty(line, "slow_start"):
            key = "slow_start"
            table.note(Rank.ASSUMED, "taken as the time to restart, for want of another", line, key)
        return table.number(line, key)

    def _wait(self, line: Line) -> float | None:
        """An earliest start by the clock is a wait from the unit's trip."""
        if self._earliest is None or line[0] not in self._earliest.clocks:
            return self._table.number(line, _WAIT)
        if (minute := self._earliest.minute(line)) is None:
            return None
        if minute > HALF_DAY_MIN and not has_day(self._earliest.clocks[line[0]]):
            cause = "a clock time, taken to be over 12 h after the fault"
            self._table.note(Rank.CHECK, cause, line, _WAIT)
        return max(0.0, minute - (self.tripped_at.get(line[0]) or 0))

    def _until(self, line: Line, minute: float) -> float:
        """The start-up time with which a unit ramps from a minute on."""
        waited = (self.tripped_at.get(line[0]) or 0) + (self._wait(line) or 0)
        if minute < waited:
            self._table.note(
                Rank.CHECK, "too early, so the unit ramps as soon as it can", line, "ready_at"
            )
        return max(0.0, minute - waited)


def _earliest_starts(table: Table, fault_at: str | None) -> Moments | None:
    """Under `Earliest start`, 02:50 is a clock time. Under `Restart wait` it is a duration."""
    column = table.columns.get(_WAIT)
    if column is None or not (clocks := [it for it in column.sample(table.rows) if stamps(it)]):
        return None
    if not {*plain_words(column.title)}.isdisjoint((*_BY_THE_CLOCK, "before")):
        return Moments(table, _WAIT, fault_at, may_last=True)
    if fault_at and all(0 <= Timeline(fault_at).minute(it) <= _LONG_START_MIN for it in clocks):
        cause = "read as durations; if they are clock times, call the column 'Earliest start'"
        table.note(Rank.CHECK, cause, key=_WAIT)
    return None


def _settle_clock_or_duration(table: Table, fault_at: str | None) -> None:
    """`Restart` over 15:10 is a clock time, and over 0:45 a duration. At night it is either."""
    key, other = ("hot_start_min", "ready_at")[:: 1 if "hot_start_min" in table.columns else -1]
    column = table.columns.get(key)
    lines = [line for line in table.rows if stamps(table.cell(line, key))]
    if column is None or not lines or other in table.columns or column.meaning.trust is Trust.SAID:
        return
    is_short = all(
        0 < table.glance(line, column) <= _LONG_START_MIN
        or as_shown(column.cell(line)) in ("0:00", "00:00")
        for line in lines
    )
    timeline = Timeline(fault_at) if fault_at else None
    is_soon = timeline and all(
        0 <= timeline.minute(column.cell(it)) <= _LONG_START_MIN for it in lines
    )
    is_worded = key == "ready_at" or any(
        w.text in _BY_THE_CLOCK for w in column.meaning.header.words
    )
    if is_short and is_soon and not is_worded:
        cure = f'if they are clock times, give --column "{column.title}=ready_at"'
        table.note(Rank.CHECK, f"read as durations; {cure}", key=key)
    is_clock = (is_soon and is_worded) if is_short else (is_soon or is_worded)
    if bool(is_clock) != (key == "ready_at"):
        table.adopt(table.columns.pop(key), other)
        table.note(Rank.ASSUMED, f"read as {'clock times' if is_clock else 'durations'}", key=other)
    elif not is_clock and not is_short and column.meaning.unit is None:
        table.note(Rank.CHECK, "read as durations, though they look like clock times", key=key)


def _tripped(cell: Cell) -> bool:
    if answer_of(cell) is None and (status := status_of(text_of(cell))) in ("off", "running"):
        return status == "off"
    return flag_of(cell)
