"""The one call to Clarabel, an interior-point solver for conic programs."""

from collections.abc import Sequence

import clarabel
import numpy as np
from scipy.sparse import csc_matrix

from restoration.numeric import Floats
from restoration.watch import keep_time, seconds_left

SOLVED = ("Solved", "AlmostSolved")


def solve_conic(
    square: "csc_matrix[np.float64]",
    costs: Floats,
    rows: "csc_matrix[np.float64]",
    sides: Floats,
    cones: Sequence[object],
) -> tuple[bool, Floats, Floats]:
    """Whether it is solved, x and the multipliers, for the least x·square·x / 2 + costs·x.

    `sides` - `rows`·x lies in the cones. There is a multiplier for each row, within its cone.
    """
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_iter, settings.time_limit = False, 60, seconds_left() + 0.01
    settings.presolve_enable = settings.chordal_decomposition_enable = False
    settings.direct_solve_method = "qdldl"  # It has one thread, so results repeat to the bit.
    solved = clarabel.DefaultSolver(square, costs, rows, sides, list(cones), settings).solve()
    keep_time()
    status = str(solved.status)
    is_solved = status in SOLVED or ("Infeasible" not in status and solved.r_prim < 1e-7)
    return is_solved, np.nan_to_num(solved.x), np.nan_to_num(solved.z)
