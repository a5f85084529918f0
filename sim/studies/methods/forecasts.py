"""What the dispatcher expects of each unit, corrected by what it sees happen."""

import math
from dataclasses import replace
from typing import Any

from restoration import Generator
from restoration.timing.supply import ramp_corners
from sim.engine.events import Event, Kind

GRACE_MIN = 1e-6
"""Something this close to its expected minute is on time."""


def is_same(seen: float, expected: float) -> bool:
    """Whether something is as it was expected to be."""
    return math.isclose(seen, expected, abs_tol=GRACE_MIN)


class Due:
    """The minute at which something is expected, which is put off each time that it passes."""

    def __init__(self, minute: float) -> None:
        self.minute = self._first = minute

    def put_off(self, now: float, least_min: float) -> bool:
        """If it is overdue, expect it in as long again, and say so."""
        if now < self.minute + GRACE_MIN:
            return False
        self.minute = now + max(least_min, now - self._first)
        return True

    def missed_by(self, minute: float) -> bool:
        """Whether it is a surprise that it came at `minute`."""
        return abs(minute - self.minute) > GRACE_MIN


class UnitForecast:
    """One unit. It is built from what was believed of it, and is shown nothing but events."""

    def __init__(self, believed: Generator, overdue_min: float) -> None:
        self._unit, self._overdue_min = believed, overdue_min
        self.due = Due(believed.tripped_at_min + believed.restart_wait_min)
        """Its next step towards synchronisation; never, if it is on line or awaits its start."""
        if not believed.tripped:
            self.due = Due(math.inf)
        self._cooling = believed.tripped
        self._ready_at = self.due.minute
        self._started_at: float | None = None
        """When it was cranked."""
        self._warm_up_min: float | None = None
        self._restarted_at = self._online_at = 0.0
        self._ramp_began: float | None = None
        self._seen: list[tuple[float, float]] = []
        self._ahead: list[tuple[float, float]] = []
        self._as_believed = True

    @property
    def awaits_start(self) -> bool:
        """Whether it is taken to need cranking, and has had none."""
        return self._unit.needs_cranking and self._started_at is None

    def learn(self, **facts: Any) -> bool:
        """Take note of some of the unit's true figures, and say whether they were a surprise."""
        before, self._unit = self._unit, replace(self._unit, **facts)
        return self._unit != before

    def see_ready(self, minute: float, crank_mw: float) -> bool:
        """Its restart wait is over, and it asks for cranking power. Was that a surprise?"""
        if self._started_at is not None:
            return False
        surprise = self.due.missed_by(minute)
        self.due, self._ready_at = Due(math.inf), minute
        return self.learn(crank_mw=self._unit.crank_mw or crank_mw) or surprise

    def see_start(self, event: Event) -> bool:
        """It is cranked from now on. Was the power that this takes a surprise?"""
        self.due, self._started_at = Due(event.minute), event.minute
        return self.learn(crank_mw=event.mw)

    def see(self, event: Event) -> bool:
        """Take note of one of the unit's events, and say whether it was a surprise."""
        minute, unit = event.minute, self._unit
        surprise = self.due.missed_by(minute)
        if event.kind == Kind.TRIP:
            surprise = abs(minute - unit.tripped_at_min) > GRACE_MIN
            self._unit = replace(unit, tripped_at_min=minute)
            self.due = Due(minute + unit.restart_wait_min)
        elif event.kind == Kind.WARM_UP:
            surprise |= self.awaits_start and self.learn(crank_mw=0.0)
            self.due = Due(minute + self._warm_up_after(minute))
            self._cooling, self._restarted_at = False, minute
        elif event.kind == Kind.FAILED_START:
            self._cooling, self._warm_up_min = True, minute - self._restarted_at
            self.due, surprise = Due(minute + self._overdue_min), True
        elif event.kind == Kind.SYNCHRONISE:
            surprise = (unit.tripped and surprise) or event.mw != unit.rated_mw
            self._unit = replace(unit, rated_mw=event.mw)
            self.due, self._online_at = Due(math.inf), minute
        else:
            surprise = self._see_ramp(event)
        return surprise

    def expected(self) -> Generator:
        """A unit that does what this one has done, and then what it is expected to do."""
        unit = self._unit
        if self.awaits_start:
            ready_at = self._ready_at if self.due.minute == math.inf else self.due.minute
            return replace(unit, restart_wait_min=ready_at - unit.tripped_at_min)
        if unit.tripped:
            online_at = self._online_at if self.due.minute == math.inf else self.due.minute
            online_at += self._warm_up_after(online_at) if self._cooling else 0.0
            began_at = online_at if self._started_at is None else self._started_at
            unit = replace(
                unit,
                tripped_at_min=0.0,
                restart_wait_min=began_at,
                cold_extra_min=0.0,
                hot_start_min=online_at - began_at,
                warm_up_table=(),
                due_min=None,
            )
        if self._as_believed:
            return unit
        corners = (*self._seen, *self._ahead)
        return replace(unit, ramp_curve=corners, output_mw=unit.rated_mw - corners[-1][1])

    def _warm_up_after(self, restart_min: float) -> float:
        if self._warm_up_min is not None:
            return self._warm_up_min
        cooled_min = restart_min - self._unit.tripped_at_min
        return replace(self._unit, restart_wait_min=cooled_min).warm_up_min

    def _see_ramp(self, event: Event) -> bool:
        """At each corner of the ramp, expect the rest of it at the pace that is seen now."""
        if self._ramp_began is None:
            self._ramp_began, self._ahead = event.minute, ramp_corners(self._unit)
        here = event.minute - self._ramp_began, event.mw
        self._seen.append(here)
        (minute, mw), *rest = self._ahead or [(math.inf, math.inf)]
        rate = (rest[0][1] - mw) / (rest[0][0] - minute) if rest else 0.0
        pairs = ((minute, here[0]), (mw, here[1]), (rate, event.rate))
        if all(is_same(a, b) for a, b in pairs):
            self._ahead = rest
            return False
        self._as_believed, self._ahead = False, []
        if event.rate or not rate:  # Otherwise it has stopped short.
            stretch = rate / event.rate if rate else 1.0
            shift = here[1] - mw
            self._ahead = [(here[0] + (t - minute) * stretch, p + shift) for t, p in rest]
        return True
