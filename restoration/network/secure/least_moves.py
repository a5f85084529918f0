"""A linear program whose variables are priced by how far they move, solved by HiGHS."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array

from restoration.numeric import Floats, Ints


class Rows(NamedTuple):
    """Constraints, as the entries of a matrix with their places, and each row's range."""

    entries: Floats
    rows: Ints
    columns: Ints
    low: Floats
    high: Floats

    def above(self, others: "Rows") -> "Rows":
        """These, and then the others."""
        return Rows._make(map(np.append, self, others._replace(rows=others.rows + len(self.low))))


def least_moves(
    up: Floats, down: Floats, low: Floats, high: Floats, rows: Rows, misses: Floats
) -> Floats | None:
    """The cheapest step between `low` and `high`, at these prices for going `up` and `down`.

    The first rows may be missed, at the prices in `misses`. None if there is no such step.
    """
    count, elastic = len(low), np.arange(len(misses))
    width = count + len(misses)
    entries = np.append(rows.entries, np.ones(len(misses)))
    across, along = np.append(rows.rows, elastic), np.append(rows.columns, count + elastic)
    cells = np.tile(across, 2).astype(np.int32), np.append(along, width + along).astype(np.int32)
    matrix = csc_array((np.append(entries, -entries), cells), (len(rows.low), 2 * width))
    low, high = np.append(low, misses - np.inf), np.append(high, misses + np.inf)
    solved = milp(
        np.concatenate([up, misses, down, misses]),
        bounds=Bounds(np.maximum(np.append(low, -high), 0), np.maximum(np.append(high, -low), 0)),
        constraints=LinearConstraint(matrix, rows.low, rows.high),
        options={"presolve": False},
    )
    if solved.x is None or not solved.success:
        return None
    return solved.x[:count] - solved.x[width : width + count]
