"""Array types, and the tolerances that the planners and the simulator share."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

MINUTE_TOLERANCE = 1e-9
"""A time this close to a segment boundary or to the horizon counts as on it."""

MW_FLOOR = 1e-9
MW_SHARE = 1e-11


def mw_tolerance(mw: float) -> float:
    """How far supply may fall short of `mw` and still cover it: room for rounding in sums."""
    return MW_FLOOR + MW_SHARE * mw
