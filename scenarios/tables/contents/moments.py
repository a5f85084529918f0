"""Cells that say when: in minutes since the fault, or by the clock."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from itertools import islice

from scenarios.clock import DAY_MIN, NEEDS_FAULT, Timeline, earliest, has_day, stamps
from scenarios.reading import Rank, notify
from scenarios.schema.findings import shown
from scenarios.tables.cells.numbers import MINUTES_AND_SECONDS
from scenarios.tables.cells.sheets import Cell, Line, Sheet, as_shown, text_in
from scenarios.tables.rows.margins import clocks_in, fault_times
from scenarios.tables.table import Table

HALF_DAY_MIN = DAY_MIN / 2
_LATE_MIN = 360
_ONE_EVENT_MIN = 10
_MIDNIGHT = Timeline("00:00")
_SERIAL_ZERO = date(1899, 12, 30)
"""From which a spreadsheet counts its days."""
_DIGITS = re.compile(r"([01]?\d|2[0-3])([0-5]\d)|([01]?\d|2[0-3])[.,]([0-5]\d?)")


class Moments:
    """The moments in one column. `clocks` has the text of those that are clock times, by row."""

    def __init__(
        self,
        table: Table,
        key: str,
        fault_at: str | None,
        within: bool = False,
        may_last: bool = False,
    ) -> None:
        """`within` is for sentences with times in them. Where they `may_last`, 1:30 can be 90."""
        self._table, self._key, self._fault_at = table, key, fault_at
        lines = [line for line in table.rows if not table.is_empty(line, key)]
        cells = {line[0]: table.cell(line, key) for line in lines}
        self.clocks: dict[int, str]
        if key == "elapsed" or (cells and table.columns[key].meaning.unit is MINUTES_AND_SECONDS):
            self.clocks = {}
        elif within:
            self.clocks = {
                row: found[0] for row, cell in cells.items() if (found := clocks_in(as_shown(cell)))
            }
        else:
            self.clocks = {row: as_shown(cell) for row, cell in cells.items() if stamps(cell)}
            if cells and not self.clocks:
                self.clocks = self._without_colons(cells)
            elif may_last and self.clocks and self._are_durations():
                self.clocks = {}
                cause = "times such as 1:30 count from the fault, and are not read as clock times"
                table.note(Rank.CHECK if fault_at else Rank.ASSUMED, cause, key=key)
        if "date" in table.columns:
            self._add_dates()
        self._within = within
        if self.clocks:
            table.account.units[key] = "with a clock time" if within else "clock time"
        self._timeline = Timeline(fault_at, self.clocks.values()) if fault_at else None

    def minute(self, line: Line) -> float | None:
        """Negative if it is before the fault."""
        if line[0] not in self.clocks:
            return None if self._within else self._table.number(line, self._key)
        if self._timeline is None:
            self._table.complain(None, self._key, f"{shown(self.clocks[line[0]])} {NEEDS_FAULT}")
            return None
        return self._timeline.minute(self.clocks[line[0]])

    def _are_durations(self) -> bool:
        """Whether short times under a unit make no sense as clock times that follow the fault."""
        clocks, unit = self.clocks.values(), self._table.columns[self._key].meaning.unit
        if not all(re.fullmatch(r"0?\d:\d\d(?::\d\d)?", clock) for clock in clocks):
            return False
        if self._fault_at is None:
            return unit is not None or any(re.match(r"0?0:", clock) for clock in clocks)
        minutes = map(Timeline(self._fault_at).minute, clocks)
        is_soon = all(0 <= minute <= _LATE_MIN for minute in minutes)
        is_timed = unit is not None and (bool(unit.factor) or self._key == "due_min")
        return is_timed and not is_soon

    def _add_dates(self) -> None:
        """A date holds for the rows below it, until their times run past midnight."""
        day, last = "", 0.0
        for line in self._table.rows:
            own = as_shown(self._table.cell(line, "date")).removesuffix(" 00:00:00")
            if re.fullmatch(r"[2-7]\d{4}", own):
                own = str(_SERIAL_ZERO + timedelta(days=int(own)))
            day, last = (own, 0.0) if own else (day, last)
            if (clock := self.clocks.get(line[0])) and not has_day(clock):
                minute = _MIDNIGHT.minute(clock) % DAY_MIN
                day, last = day * (own != "" or abs(minute - last) < HALF_DAY_MIN), minute
                if day and not any(isinstance(it, datetime) for it in stamps(f"{day} {clock}")):
                    self._table.note(Rank.CHECK, "not read as a date", line, "date")
                self.clocks[line[0]] = (
                    f"{day} {clock}" if day and stamps(f"{day} {clock}") else clock
                )

    def _without_colons(self, cells: dict[int, Cell]) -> dict[int, str]:
        """1433 and 14.33 are clock times if they are no likely number of hours, or have no unit.

        If the fault's time is known, they must all follow it closely.
        """
        table, clocks = self._table, {}
        unit = table.columns[self._key].meaning.unit
        is_hours = unit is not None and unit.factor == 60
        if (
            unit
            and unit.factor
            and not (
                is_hours
                and min(table.glance(it, self._key) or DAY_MIN for it in table.rows) > _LATE_MIN
            )
        ):
            return {}
        for row, cell in cells.items():
            text = as_shown(cell)
            if not (parts := _DIGITS.fullmatch(text.zfill(3 * text.isdigit()))):
                return {}
            clocks[row] = f"{parts[1] or parts[3]}:{(parts[2] or parts[4]).ljust(2, '0')}"
        minutes = map(Timeline(self._fault_at).minute, clocks.values()) if self._fault_at else ()
        is_soon = all(-60 <= minute <= HALF_DAY_MIN for minute in minutes)
        if (
            max(len(as_shown(cell)) for cell in cells.values()) < 4
            or not is_soon
            or not (unit or self._fault_at)
        ):
            return {}
        row = next(iter(cells))
        cause = f"read as clock times, so that {as_shown(cells[row])} is {clocks[row]}"
        self._table.note(Rank.ASSUMED, cause, key=self._key)
        return clocks


class Trips:
    """When the rows of the tables went off. `latest` is the last trip that a clock time gave."""

    def __init__(self, fault_at: str | None) -> None:
        self.fault_at, self.latest = fault_at, 0.0

    def minutes(self, table: Table, may_be_earlier: bool) -> dict[int, float | None]:
        """By row. What `may_be_earlier` than the fault is then taken to have gone off with it."""
        key = "tripped_at_min" if "tripped_at_min" in table.columns else "off_at"
        if key == "tripped_at_min":
            table.set_aside("off_at", "another column gives the trip's time", Rank.CHECK)
        moments, found = Moments(table, key, self.fault_at), dict[int, float | None]()
        for line in table.rows if key in table.columns else ():
            minute = found[line[0]] = moments.minute(line)
            if minute is not None and (clock := moments.clocks.get(line[0])):
                if minute < -1 or (minute > HALF_DAY_MIN and not has_day(clock)):
                    cause = f"{clock} is before the fault at {self.fault_at}"
                    if may_be_earlier:
                        table.note(Rank.ASSUMED, "off before the fault, and counted from it", line)
                    else:
                        table.complain(
                            line, key, f"{cause}; give the first trip's time as --fault-at"
                        )
                    minute = 0.0
                found[line[0]] = max(0.0, minute)
                self.latest = max(self.latest, minute)
        return found


def is_one_event(cells: Sequence[Cell]) -> bool:
    """Whether some clock times lie within a few minutes, as the trips of one fault do."""
    if not (clocks := [cell for cell in cells if stamps(cell)]):
        return False
    timeline = Timeline(earliest(clocks), clocks)
    return all(abs(timeline.minute(clock)) <= _ONE_EVENT_MIN for clock in clocks)


def stated_fault(tables: Sequence[Table], others: Iterable[Sheet] = ()) -> str | None:
    """The fault's time from the tables' margins, the other sheets, or else the first trip."""
    found: dict[str, tuple[str, str]] = {}
    for table in tables:
        if stated := table.margins.stated(fault_times):
            found.setdefault(stated[0], (table.sheet.file, table.sheet.place(stated[1])))
    for sheet in () if found else others:
        times = {
            time: (sheet.file, sheet.place(line[0]))
            for line in islice(sheet.lines(), 50)
            for time in fault_times(text_in(line)[:500])
        }
        found |= times if len(times) == 1 else {}
    if found:
        first = earliest(found)
        fault_at = next(time for time in found if earliest([time]) == first)
        if len({earliest([time])[:5] for time in found}) > 1:
            notify(
                found[fault_at][0],
                f"the fault is also put at {', '.join(found)}; give --fault-at",
                found[fault_at][1],
            )
        notify(
            found[fault_at][0],
            f"the fault is at {fault_at}",
            found[fault_at][1],
            Rank.ASSUMED,
            aloud=False,
        )
        return fault_at
    for table in tables[::-1]:
        for key in table.keys_meeting(("tripped_at_min", "off_at")):
            if clocks := Moments(table, key, None).clocks:
                fault_at = earliest(clocks.values())
                cause = f"the first trip, at {fault_at}, is minute 0; --fault-at changes that"
                table.note(Rank.ASSUMED, cause, key=key)
                return fault_at
    return None
