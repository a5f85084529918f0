"""S(t), the output that all units together have added since the start, for the planners."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from copy import copy
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from restoration.model import Generator, Scenario
from restoration.numeric import (
    MINUTE_TOLERANCE,
    SYNCHRONISED_WITHIN_MIN,
    Flags,
    Floats,
    mw_tolerance,
)
from restoration.sums import Ramps

FEW_LEVELS = 64
"""Below this many, a loop is quicker than arrays."""


def ramp_begins(unit: Generator, start_min: float, started_min: float | None = None) -> float:
    """The minute from which a unit is synchronised and adds output.

    One that needs cranking is taken to be started as soon as it may be, unless a minute is given.
    """
    if not unit.tripped:
        return start_min
    ready = unit.tripped_at_min + unit.restart_wait_min
    if not unit.crank_mw:
        return max(start_min, ready + unit.warm_up_min)
    minute = max(start_min, ready) if started_min is None else started_min
    if minute == math.inf:
        return minute
    return max(start_min, minute + unit.warm_up_after(minute - unit.tripped_at_min))


def ramps_begin(scenario: Scenario, started: Mapping[str, float], others_min: float) -> list[float]:
    """For each unit, if these were `started`, and the others are as soon as they may from then."""
    start, begins = scenario.start_min, []
    for unit in scenario.generators:
        minute = None
        if unit.crank_mw:
            soonest = max(others_min, start, unit.tripped_at_min + unit.restart_wait_min)
            minute = started.get(unit.name, soonest)
        begins.append(ramp_begins(unit, start, minute))
    return begins


def ramp_corners(unit: Generator) -> list[tuple[float, float]]:
    """(minutes of ramping, added MW) from (0, 0) to where the unit stops rising."""
    room = unit.headroom_mw
    corners = [(0.0, 0.0)]
    if not unit.ramp_curve:
        if room > 0 and unit.ramp_mw_per_min:
            corners.append((room / unit.ramp_mw_per_min, room))
        return corners
    for minute, mw in unit.ramp_curve:
        before, low = corners[-1]
        if low >= room:
            break
        if mw > room:
            minute, mw = before + (minute - before) * (room - low) / (mw - low), room
        if minute > before:
            corners.append((minute, mw))
    return corners


class UnitRamps:
    """Each unit's part of S(t), for the network. A unit that needs cranking stays off."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.begins = np.array(ramps_begin(scenario, {}, math.inf))
        self.corners = [ramp_corners(unit) for unit in scenario.generators]
        stretches = [
            (index, since, until - since, (high - low) / (until - since))
            for index, points in enumerate(self.corners)
            for (since, low), (until, high) in pairwise(points)
        ]
        owners, self._since, self._span, self._rate = np.array(stretches).reshape(-1, 4).T
        self._owners = owners.astype(np.int64)

    @property
    def most_mw(self) -> Floats:
        """What each unit can add in the end."""
        return self._by_unit(self._rate * self._span)

    def with_starts(self, started: Mapping[str, float]) -> "UnitRamps":
        """With these units started at these minutes."""
        ramps = copy(self)
        ramps.begins = np.array(ramps_begin(self._scenario, started, math.inf))
        return ramps

    def online(self, minute: float) -> Flags:
        """Which units have synchronised."""
        synchronised: Flags = minute - self.begins >= -SYNCHRONISED_WITHIN_MIN
        return synchronised

    def added_mw(self, minute: float) -> Floats:
        """What each unit can have added."""
        return self._by_unit(self._rate * np.clip(self._into(minute), 0, self._span))

    def rates(self, minute: float) -> Floats:
        """How fast that is rising."""
        into = self._into(minute + MINUTE_TOLERANCE)
        return self._by_unit(self._rate * ((into >= 0) & (into < self._span)))

    def _into(self, minute: float) -> Floats:
        into: Floats = (minute - self.begins)[self._owners] - self._since
        return into

    def _by_unit(self, by_stretch: Floats) -> Floats:
        return np.bincount(self._owners, by_stretch, len(self.begins)).astype(float)


class Supply:
    """S(t) without the reserve, as straight lines between knots. Every synchronisation is one.

    A unit that was `started` gives its cranking power back then, between two knots at one minute.
    The other units that need cranking are started for free from `others_min` on, which gives the
    most supply that any order can have.
    """

    def __init__(
        self, scenario: Scenario, started: Mapping[str, float] | None = None, others_min: float = 0
    ) -> None:
        start, started = scenario.start_min, started or {}
        self.begins = ramps_begin(scenario, started, others_min)
        self.cover = 1 + scenario.reserve_fraction
        """The MW that the units must have added for each MW of demand."""
        bends, released = [], {}
        for number, (unit, begin) in enumerate(zip(scenario.generators, self.begins, strict=True)):
            if begin == math.inf:
                continue
            if unit.name in started:
                released[number] = unit.crank_mw * self.cover
            minute, mw, rated = begin, 0.0, unit.rated_mw
            for ramping, added in ramp_corners(unit)[1:]:
                end = max(begin + ramping, math.nextafter(minute, math.inf))
                bends.append((minute, number, mw, (added - mw) / (end - minute), rated))
                minute, mw, rated = end, added, 0.0
            bends.append((minute, number, mw, 0.0, rated))
        bends.sort()
        self.minutes, self.mw, self.rates = [start], [0.0], [0.0]
        self.rated_mw = [0.0]
        """The summed rating of the units that are synchronised, from each knot on."""
        ramps = Ramps()
        for minute, number, mw, rate, rated in bends:
            ramps.bend(number, minute, mw, rate)
            if minute > self.minutes[-1]:
                self.minutes.append(minute)
                self.mw.append(ramps.mw if ramps.mw > self.mw[-1] else self.mw[-1])
                self.rates.append(ramps.rate)
                self.rated_mw.append(self.rated_mw[-1] + rated)
            else:
                self.rates[-1] = ramps.rate
                self.rated_mw[-1] += rated
            if released and (crank_mw := released.pop(number, 0.0)):
                ramps.bend(~number, minute, crank_mw, 0.0)
                self.minutes.append(minute)
                self.mw.append(self.mw[-1] + crank_mw)
                self.rates.append(self.rates[-1])
                self.rated_mw.append(self.rated_mw[-1])
        if not scenario.generators:
            self.mw = [
                2 * math.fsum([load.demand_mw(load.mw, math.inf) for load in scenario.loads])
            ]
            self.rated_mw = [math.inf]
        elif self.cover != 1:
            self.mw, self.rates = ([mw / self.cover for mw in row] for row in (self.mw, self.rates))
        self._most_tolerated = mw_tolerance(2 * self.mw[-1])

    @cached_property
    def knots(self) -> Floats:
        """Rows of the minutes, supply, its rate, and the synchronised rating."""
        return np.array([self.minutes, self.mw, self.rates, self.rated_mw], dtype=float)

    @cached_property
    def online(self) -> list[int]:
        """The units that are synchronised from each knot on, a bit for each."""
        joining = [0] * (len(self.minutes) + 1)
        for number, begin in enumerate(self.begins):
            joining[bisect_left(self.minutes, begin)] += 1 << number
        return list(accumulate(joining[:-1]))

    def stretch(self, minute: float) -> tuple[float, float, int, float]:
        """At `minute`: supply, its rate, the knot before, and when these next change."""
        knot = bisect_right(self.minutes, minute) - 1
        rate = self.rates[knot]
        end = self.minutes[knot + 1] if knot + 1 < len(self.minutes) else math.inf
        return self.mw[knot] + rate * (minute - self.minutes[knot]), rate, knot, end

    def minute_of(self, mw: float) -> float:
        """The first minute at which supply covers `mw`; infinite if it never does."""
        levels, minutes = self.mw, self.minutes
        knot = bisect_left(levels, mw)
        if knot and mw - levels[knot - 1] <= self._most_tolerated:
            for near in range(bisect_left(levels, mw - mw_tolerance(mw)), knot):
                if not self.rates[near]:  # Only a level supply has a tolerance.
                    return minutes[near]
        if knot == len(levels):
            return math.inf
        if knot == 0 or mw == levels[knot]:
            return minutes[knot]
        low, begin = levels[knot - 1], minutes[knot - 1]
        return begin + (minutes[knot] - begin) * (mw - low) / (levels[knot] - low)

    def minutes_of(self, levels: Floats) -> Floats:
        """`minute_of` for an array."""
        if len(levels) < FEW_LEVELS or len(self.minutes) == 1:
            return np.array(list(map(self.minute_of, levels.tolist())))
        minutes, mw, rates, _ = self.knots
        level = rates == 0
        tolerated = mw[level].searchsorted(levels - mw_tolerance(levels))
        above = np.clip(mw.searchsorted(levels), 1, len(mw) - 1)
        low, begin = mw[above - 1], minutes[above - 1]
        with np.errstate(divide="ignore", invalid="ignore"):
            reached = begin + (minutes[above] - begin) * (levels - low) / (mw[above] - low)
        reached[levels > mw[-1]] = math.inf
        first: Floats = np.fmin(reached, np.append(minutes[level], math.inf)[tolerated])
        return first
