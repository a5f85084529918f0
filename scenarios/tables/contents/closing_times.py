"""When each row of a plan or a log closes."""

from scenarios.clock import DAY_MIN, stamps
from scenarios.reading import Rank
from scenarios.schema.findings import shown
from scenarios.tables.cells.sheets import Line, as_shown, is_blank
from scenarios.tables.columns.layouts import Trust
from scenarios.tables.contents.moments import Moments
from scenarios.tables.guessing import guess
from scenarios.tables.rows.margins import clocks_in
from scenarios.tables.table import Table

_KEYS = ["minute", "closed_at", "time", "elapsed"]
"""The best first."""
_LATE_START_MIN = 240
"""A log whose first time is later than this may count from the fault, and not by the clock."""


class ClosingTimes:
    """The minute of each row, from the best of the columns that may give it."""

    def __init__(self, table: Table, fault_at: str | None) -> None:
        self._table = table
        keys = [k for k in _KEYS if k in table.columns and table.columns[k].sample(table.rows)]
        found = {key: Moments(table, key, fault_at) for key in keys or self._unnamed()}
        found = found or {key: Moments(table, key, fault_at, True) for key in self._in_text()}
        usable = [key for key, it in found.items() if fault_at or not it.clocks]
        self.key, *others = [*dict.fromkeys([*usable, *found])] or [""]
        self._moments, self._twin = found.get(self.key), None
        self._offs: Moments | None = None
        for key in others:
            if self.key == "minute" and key in usable and not self._twin:
                self._twin = key, found[key]
            else:
                rank = Rank.CHECK if (self.key, key) == ("closed_at", "time") else None
                table.set_aside(key, f"{table.columns[self.key]} gives the times", rank)
        if self.key != "elapsed":
            table.set_aside("off_at", "not needed")
        elif fault_at:
            self._offs = Moments(table, "off_at", fault_at)
        else:
            table.set_aside("off_at", "without --fault-at, durations count from 0", Rank.CHECK)
        self.is_clock = bool(self._moments and self._moments.clocks)
        if not self.is_clock:
            table.set_aside("date", "not needed without clock times")
        elif fault_at and self.key in _KEYS:
            self._doubt_the_clock()
        if not found and table.rows:
            may_hide_times = table.spare_columns() or table.keys_meeting(("action", "remarks"))
            cause = "no times are given, so each row closes as early as it can"
            table.note(Rank.ASSUMED, cause, aloud=bool(may_hide_times))

    def clock(self, line: Line) -> str:
        """A row's clock time, if it has one."""
        return self._moments.clocks.get(line[0], "") if self._moments else ""

    def is_untimed(self, line: Line) -> bool:
        """Whether a row of a log lacks the time that its closing would have."""
        table, key = self._table, self.key
        is_logged = key == "closed_at" or (self.is_clock and key in _KEYS)
        if not (is_logged and table.is_empty(line, key)):
            return False
        is_plain = table.columns[key].title.lower() in ("time", "minute")
        return not (is_plain and "action" not in table.columns and is_blank(table.cell(line, key)))

    def minute(self, line: Line) -> float | None:
        """Where a row has both a minute and another time, they must agree."""
        minute = self._moments.minute(line) if self._moments else None
        if minute is not None and self._offs:
            minute += self._offs.minute(line) or 0
        if self._twin is None or (other := self._twin[1].minute(line)) is None:
            return minute
        if minute is not None and 1 < (minute - other) % DAY_MIN < DAY_MIN - 1:
            title = shown(self._table.columns[self._twin[0]].title)
            cause = f"{title} makes it minute {other:.1f}; correct one, or empty it"
            self._table.complain(line, self.key, cause)
        return other if minute is None else minute

    def _unnamed(self) -> list[str]:
        """Clock times under a header that is not known. A check without them proves nothing."""
        table = self._table
        found = guess(table, "time", lambda column: all(map(stamps, column.sample(table.rows))))
        if len(found) > 1:
            cure = 'say which is the closing, as in --column "HEADER=time"'
            table.lacks("time", f"{' and '.join(map(str, found))} hold clock times; {cure}")
        return ["time"] * (len(found) == 1)

    def _in_text(self) -> list[str]:
        """The same within the actions or the remarks."""
        rows = self._table.rows
        for key in ("action", "remarks"):
            counts = [len(clocks_in(as_shown(self._table.cell(line, key)))) for line in rows]
            if 2 * counts.count(1) > len(rows):
                self._table.note(Rank.ASSUMED, "its clock times are those of the rows", key=key)
                return [key]
        return []

    def _doubt_the_clock(self) -> None:
        table, column = self._table, self._table.columns[self.key]
        lines = [line for line in table.rows if self.clock(line)]
        first = min(self.minute(line) or 0 for line in lines) if not self._twin else 0
        if (
            first > _LATE_START_MIN
            and column.meaning.trust is not Trust.SAID
            and 0 < min(table.glance(line, column) or DAY_MIN for line in lines) < _LATE_START_MIN
        ):
            cause = (
                f"by the clock the first row is {first / 60:.1f} h after the fault; if these times "
                f'count from the fault give --column "{column.title}=elapsed", and if not, =time'
            )
            table.complain(None, self.key, cause)
