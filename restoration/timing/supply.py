"""S(t), the output that all units together have added since the start, for the planners."""

import math
from bisect import bisect_left, bisect_right

import numpy as np

from restoration.model import Generator, Scenario
from restoration.numeric import MW_FLOOR, MW_SHARE, Floats


def ramp_begins(unit: Generator, start_min: float) -> float:
    """The minute from which a unit is synchronised and adds output."""
    if not unit.tripped:
        return start_min
    return max(start_min, unit.tripped_at_min + unit.restart_wait_min + unit.warm_up_min)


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


class Supply:
    """S(t) as straight lines between knots. Every synchronisation is a knot."""

    def __init__(self, scenario: Scenario) -> None:
        start = scenario.start_min
        ramps = []
        knots = {start}
        for unit in scenario.generators:
            begin = ramp_begins(unit, start)
            corners = ramp_corners(unit)
            times = [begin + minute for minute, _ in corners]
            ramps.append((unit.rated_mw, times, corners))
            knots.update(times)
        self.minutes = sorted(knots)
        self.mw = [0.0] * len(knots)
        self.rated_mw = [0.0] * len(knots)
        """The summed rating of the units that are synchronised, from each knot on."""
        for rated, times, corners in ramps:
            corner, last = 0, len(times) - 1
            for knot in range(bisect_left(self.minutes, times[0]), len(knots)):
                minute = self.minutes[knot]
                while corner < last and times[corner + 1] <= minute:
                    corner += 1
                added = corners[corner][1]
                if corner < last:
                    part = (minute - times[corner]) / (times[corner + 1] - times[corner])
                    added += part * (corners[corner + 1][1] - added)
                self.mw[knot] += added
                self.rated_mw[knot] += rated

    def stretch(self, minute: float) -> tuple[float, float, float, float]:
        """At `minute`: supply, its rate, the synchronised rating, and when these next change."""
        knot = bisect_right(self.minutes, minute) - 1
        if knot == len(self.minutes) - 1:
            return self.mw[knot], 0.0, self.rated_mw[knot], math.inf
        begin, end = self.minutes[knot], self.minutes[knot + 1]
        rate = (self.mw[knot + 1] - self.mw[knot]) / (end - begin)
        return self.mw[knot] + rate * (minute - begin), rate, self.rated_mw[knot], end

    def minute_of(self, mw: float) -> float:
        """The first minute at which supply covers `mw`; infinite if it never does."""
        knot = bisect_left(self.mw, mw - (MW_FLOOR + MW_SHARE * mw))
        if knot == len(self.mw):
            return math.inf
        high = self.mw[knot]
        if knot == 0 or mw >= high:
            return self.minutes[knot]
        span = self.minutes[knot] - self.minutes[knot - 1]
        return self.minutes[knot] - span * (high - mw) / (high - self.mw[knot - 1])

    def minutes_of(self, levels: Floats) -> Floats:
        """`minute_of` for an array."""
        return np.array(list(map(self.minute_of, levels.tolist())))
