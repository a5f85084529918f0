"""Interruption cost curves: the whole loss per MW as a function of the minutes spent off."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from restoration.numeric import MINUTE_TOLERANCE, Floats


class Segment(NamedTuple):
    """F = a + b·d + c·d² from `from_min` on, where d is the whole duration."""

    from_min: float
    a: float = 0.0
    b: float = 0.0
    c: float = 0.0


@dataclass(frozen=True)
class Curve:
    """F(d), a total and not a rate. It may be concave, jump, and step down."""

    segments: tuple[Segment, ...]
    points: tuple[tuple[float, float], ...] = ()
    """The (minutes, cost per MW) table that the segments were made from, if there was one."""

    @classmethod
    def from_points(cls, minutes: Sequence[float], per_mw: Sequence[float]) -> "Curve":
        """Straight lines from (0, 0) through the points, and along the last line beyond them."""
        points = tuple(zip(minutes, per_mw, strict=True))
        corners = points if minutes[0] == 0 else ((0.0, 0.0), *points)
        segments = []
        for (begin, low), (end, high) in pairwise(corners):
            slope = (high - low) / (end - begin)
            segments.append(Segment(begin, low - slope * begin, slope))
        return cls(tuple(segments), points)

    @cached_property
    def stretches(self) -> list[tuple[float, float, float, float]]:
        """Each segment as (`from_min`, F there, its slope there, c), which F is computed from.

        A steep line has a huge `a` and `b`, whose sum has lost the value that it starts from: that
        of its point, or 0.
        """
        tabled, found = dict(self.points), []
        for begin, a, b, c in self.segments:
            value = a + begin * (b + c * begin)
            if abs((meant := tabled.get(begin, 0.0)) - value) <= 4 * math.ulp(a):
                value = meant
            found.append((begin, value, b + 2 * c * begin, c))
        return found

    @cached_property
    def _starts(self) -> list[float]:
        return [segment.from_min - MINUTE_TOLERANCE for segment in self.segments[1:]]

    @cached_property
    def _columns(self) -> tuple[Floats, Floats]:
        return np.array(self._starts), np.array(self.stretches, dtype=float).T.copy()

    def __call__(self, duration: float) -> float:
        begin, value, slope, c = self.stretches[bisect_right(self._starts, duration)]
        past = duration - begin
        on_it = past <= MINUTE_TOLERANCE and past >= -MINUTE_TOLERANCE
        return value if on_it else value + past * (slope + c * past)

    def at(self, durations: Floats) -> Floats:
        """F for an array of durations."""
        starts, columns = self._columns
        begin, value, slope, c = columns.take(starts.searchsorted(durations, "right"), axis=1)
        past = durations - begin
        past *= abs(past) > MINUTE_TOLERANCE
        values: Floats = value + past * (slope + c * past)
        return values

    def turning_points(self) -> list[tuple[float, float]]:
        """(d, F) in order, on both sides of each boundary and at each parabola's vertex.

        F is monotone between two neighbours, so its extremes are among them.
        """
        found = []
        ends = [segment.from_min for segment in self.segments[1:]] + [math.inf]
        for (begin, value, slope, c), end in zip(self.stretches, ends, strict=True):
            vertex = [begin - slope / (2 * c)] if c and 0 < -slope / (2 * c) < end - begin else []
            for d in (begin, *vertex, end):
                if d < math.inf:
                    found.append((d, value + (d - begin) * (slope + c * (d - begin))))
        return found

    @cached_property
    def _turns(self) -> tuple[Floats, Floats]:
        durations, values = np.array([*self.turning_points(), (math.inf, math.inf)]).T.copy()
        return durations, values

    @cached_property
    def rises(self) -> bool:
        """Whether F never falls, beyond rounding."""
        highest = -math.inf
        for _, value in self.turning_points():
            if value < highest - 1e-14 * abs(highest):
                return False
            highest = max(highest, value)
        _, _, slope, c = self.stretches[-1]
        return c > 0 or (c == 0 and slope >= 0)

    @cached_property
    def can_pay(self) -> bool:
        """Whether F is ever below 0."""
        _, _, slope, c = self.stretches[-1]
        return c < 0 or (c == 0 and slope < 0) or min(v for _, v in self.turning_points()) < -1e-9

    def least_between(self, edges: Floats) -> Floats:
        """The least F on each closed interval between ascending, finite `edges`."""
        if self.rises:
            return self.at(edges[:-1])
        values, (durations, turns) = self.at(edges), self._turns
        first = durations.searchsorted(edges[:-1] - 2 * MINUTE_TOLERANCE)
        end = durations.searchsorted(edges[1:] + 2 * MINUTE_TOLERANCE, "right")
        inner = np.minimum.reduceat(turns[: end[-1] + 1], np.column_stack([first, end]).ravel())
        least: Floats = np.minimum(values[:-1], values[1:])
        return np.minimum(least, inner[::2], out=least, where=first < end)

    def least_slopes(self, edges: Floats) -> Floats:
        """How fast F rises at the least from its `least_between`, in each interval."""
        if not self.rises:
            return np.zeros(len(edges) - 1)
        begin, _, slope, c = self._columns[1]
        first = np.maximum(begin.searchsorted(edges[:-1] + MINUTE_TOLERANCE, "right") - 1, 0)
        last = np.maximum(begin.searchsorted(edges[1:] - MINUTE_TOLERANCE) - 1, first)
        left, right = (
            slope[at] + 2 * c[at] * (d - begin[at])
            for at, d in ((first, edges[:-1]), (last, edges[1:]))
        )
        bends = np.append(np.minimum(slope[:-1] + 2 * c[:-1] * np.diff(begin), slope[1:]), 0)
        inner = np.minimum.reduceat(bends[: last[-1] + 1], np.column_stack([first, last]).ravel())
        least: Floats = np.minimum(left, right)
        return np.maximum(np.minimum(least, inner[::2], out=least, where=first < last), 0)

    def largest_fall(self, begin: float, end: float) -> float:
        """The most that F can drop by waiting, between two finite durations."""
        if self.rises:
            return 0.0
        durations, turns = self._turns
        first, last = durations.searchsorted([begin, end + 2 * MINUTE_TOLERANCE], "right")
        values = np.concatenate([[self(begin)], turns[first:last], [self(end)]])
        return float((np.maximum.accumulate(values) - values).max())
