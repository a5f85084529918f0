"""Interruption cost curves: the whole loss per MW as a function of the minutes spent off."""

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
    def _starts(self) -> list[float]:
        return [segment.from_min - MINUTE_TOLERANCE for segment in self.segments[1:]]

    @cached_property
    def _columns(self) -> tuple[Floats, Floats]:
        return np.array(self._starts), np.array(self.segments, dtype=float).T[1:].copy()

    def __call__(self, duration: float) -> float:
        _, a, b, c = self.segments[bisect_right(self._starts, duration)]
        return a + duration * (b + c * duration)

    def at(self, durations: Floats) -> Floats:
        """F for an array of durations."""
        starts, coefficients = self._columns
        a, b, c = coefficients.take(starts.searchsorted(durations, "right"), axis=1)
        values: Floats = a + durations * (b + c * durations)
        return values

    def turning_points(self) -> list[tuple[float, float]]:
        """(d, F) in order, on both sides of each boundary and at each parabola's vertex.

        F is monotone between two neighbours, so its extremes are among them.
        """
        found = []
        ends = [segment.from_min for segment in self.segments[1:]] + [np.inf]
        for (begin, a, b, c), end in zip(self.segments, ends, strict=True):
            vertex = [-b / (2 * c)] if c and begin < -b / (2 * c) < end else []
            found += [(d, a + d * (b + c * d)) for d in (begin, *vertex, end) if d < np.inf]
        return found

    def least_between(self, edges: Floats) -> Floats:
        """The least F on each closed interval between ascending, finite `edges`."""
        values = self.at(edges)
        least = np.minimum(values[:-1], values[1:])
        for duration, value in self.turning_points():
            first = int(edges.searchsorted(duration - 2 * MINUTE_TOLERANCE, "right"))
            last = int(edges.searchsorted(duration + 2 * MINUTE_TOLERANCE, "right"))
            touched = slice(max(first - 1, 0), last)
            least[touched] = np.minimum(least[touched], value)
        return least

    def largest_fall(self, begin: float, end: float) -> float:
        """The most that F can drop by waiting, between two finite durations."""
        inner = [value for d, value in self.turning_points() if begin < d <= end + 1e-8]
        values = np.array([self(begin), *inner, self(end)])
        return float((np.maximum.accumulate(values) - values).max())
