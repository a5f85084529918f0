"""When each row of a plan or a log closes."""

from scenarios.clock import stamps
from scenarios.reading import Rank
from scenarios.schema.findings import shown
from scenarios.tables.cells.sheets import Line
from scenarios.tables.columns.layouts import Trust
from scenarios.tables.contents.moments import Moments
from scenarios.tables.guessing import guess
from scenarios.tables.table import Table

_TIME_KEYS = ["minute", "elapsed", "closed_at", "time"]
_LATE_START_MIN = 240
"""A log whose first time is later than this may count from the fault, and not by the clock."""


class ClosingTimes:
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
        """Clock times under a header that is not known. A check without them proves nothing."""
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
