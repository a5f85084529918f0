"""Where a timetable's windows can be narrowed, and where they are worth cutting in two."""

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.timed.timetable.relaxation import Timetable

MILESTONE_KINDS = 4
"""A milestone that moves is taken to matter as so many kinds that move as far."""


def narrowed(timetable: Timetable, slack: float) -> Ints:
    """The windows in which an order can be within `slack` of the last `bound`.

    A closing between two points pays a mix of both, so one more point is kept on each side.
    """
    kept, (low, high) = timetable.focus(slack) <= slack, timetable.windows.T
    first = kept.argmax(axis=1) - (not timetable.is_exact)
    last = timetable.grid.points - kept[:, ::-1].argmax(axis=1) - timetable.is_exact
    return timetable.limits.narrowed(np.array([np.maximum(low, first), np.minimum(high, last)]).T)


def spreads(timetable: Timetable) -> tuple[Floats, Ints]:
    """For each kind, how far its cost varies over the `closings`, and the point amid them.

    It is 0 if the window cannot be cut there.
    """
    shares = timetable.closings / np.maximum(timetable.closings.sum(axis=1, keepdims=True), 1e-9)
    points, kinds, is_exact = np.arange(timetable.grid.points), timetable.kinds, timetable.is_exact
    mean = (shares * timetable.costs).sum(axis=1, keepdims=True)
    found = (shares * abs(timetable.costs - mean)).sum(axis=1)
    middles = ((shares * points).sum(axis=1) + 0.5 * (not is_exact)).astype(np.int64)
    steps = (shares * abs(points - middles[:, None])).sum(axis=1)
    found[kinds:] = MILESTONE_KINDS * steps[kinds:] * found.sum() / max(steps.sum(), 1e-9)
    first, last = timetable.windows.T
    found *= (first < middles + is_exact) & (middles < last) & (timetable.counts == 1)
    return found, middles


def half(timetable: Timetable, windows: Ints, k: int, middle: int, is_early: bool) -> Ints:
    """The windows with that of kind `k` cut. Both halves have the point, unless it is exact."""
    windows = windows.copy()
    windows[k, int(is_early)] = middle + (timetable.is_exact and not is_early)
    return timetable.limits.narrowed(windows)
