"""Array types, and the tolerances of the timing rule, which all planners and the simulator share.

They are here and nowhere else, since a proof is false as soon as two clocks differ. The functions
take floats or arrays, and the compiled search compiles them as they stand.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Numbers = TypeVar("Numbers", float, Floats)

_CLEAR = 1.03
"""A tolerance is a little above its round figure, so that no typed number lies on its very edge."""

MINUTE_TOLERANCE = _CLEAR * 1e-9
"""A time this close to a segment boundary or to the horizon counts as on it."""

MINUTE_RESOLUTION = 1e-11
"""Times this close differ only by the order in which floats were added. No wait is shorter."""

SYNCHRONISED_WITHIN_MIN = 1e-6
"""A unit that synchronises at the very minute of a pickup is on line for its power flow."""

COST_ROUNDING = 1e-11
"""Costs, or surges, that are closer than this share of their size are the same."""


def mw_tolerance(mw: Numbers) -> Numbers:
    """How far a limit may fall short of `mw` and still cover it: room for rounding in sums.

    It is a milliwatt, less for loads of a few kW, and 1e-11 of the MW.
    """
    return _CLEAR * (1e-9 * mw / (mw + 0.01) + 1e-11 * mw)


def level_room(spare_mw: Numbers, tolerance_mw: Numbers) -> Numbers:
    """What a supply that stands level leaves for surges that are dying away.

    A rising supply needs no tolerance, as a rounding error in MW is then one in minutes. A level
    one has it: the room is above 0 unless `spare_mw` falls short by more than that, and so a surge
    ends. The minute at which it does goes by the logarithm of the room, and would magnify the
    rounding errors of `spare_mw`. So the room is a whole, odd number of tolerances.
    """
    return tolerance_mw * (2 * ((spare_mw + tolerance_mw) // (2 * tolerance_mw)) + 1)
