"""A convex program whose variables are priced by how far they move, solved by Clarabel."""

from typing import NamedTuple

import clarabel
import numpy as np
from scipy.sparse import csc_matrix

from restoration.network.newton import Phasors
from restoration.network.secure.conic import solve_conic
from restoration.numeric import Floats, Ints


class Program(NamedTuple):
    """The step x lies between `low` and `high`. Its last entry is the minute."""

    low: Floats
    high: Floats
    balance: Floats
    imbalance: float
    """`balance`·x must equal it."""
    rows: Floats
    room: Floats
    """`rows`·x must be at most that."""
    circles: Phasors
    centres: Phasors
    radii: Floats
    """|`centres` + `circles`·x| must be at most that."""
    ramped: tuple[Ints, Floats, Floats, Floats]
    """Places in x, and for each a sign, a rate and an edge: sign·x - rate·minute <= edge."""


def least_moves(
    program: Program, prices: Floats, slope: float, curvature: Floats, misses: Floats
) -> tuple[Floats, float] | None:
    """The cheapest step and the price of the balance there, or None if there is none.

    A step costs `prices`·|x|, `slope` for each minute, and x·`curvature`·x / 2. With prices for
    `misses`, the balance, the rows and the circles may each be missed.
    """
    low, high, balance, imbalance, rows, room, circles, centres, radii, ramped = program
    count, elastic, matrix = len(low), len(misses) > 0, _Matrix()
    every, slacks = np.arange(count), 2 * count + np.arange(len(misses))
    first = matrix.add(np.array([imbalance]), balance[None, :])
    if elastic:  # The balance may be missed either way.
        matrix.put(first, slacks[:1], 1.0)
        matrix.put(first, slacks[-1:] + 1, -1.0)
        slacks, misses = np.append(slacks, slacks[-1] + 1), np.append(misses, misses[0])
    lines = matrix.add(room, rows)
    matrix.put(lines[: len(lines) * elastic], slacks[1 : 1 + len(lines)], -1.0)
    matrix.put(matrix.add(np.zeros(len(slacks))), slacks, -1.0)
    for sign, edge in ((1.0, high), (-1.0, -low)):
        matrix.put(matrix.add(edge[edge < np.inf]), every[edge < np.inf], sign)
        matrix.put(sizes := matrix.add(np.zeros(count)), every, sign)
        matrix.put(sizes, every + count, -1.0)
    places, signs, rates, edges = ramped
    matrix.put(ramps := matrix.add(edges), places, signs)
    matrix.put(ramps, 0 * places + count - 1, -rates)
    linear = matrix.height - 1
    cones = matrix.add(
        np.column_stack([radii, centres.real, centres.imag]).ravel(),
        -np.stack([0 * circles.real, circles.real, circles.imag], axis=1).reshape(-1, count),
    )
    matrix.put(cones[: len(cones) * elastic : 3], slacks[1 + len(lines) : -1], -1.0)
    costs = np.concatenate([np.zeros(count - 1), [slope], prices, misses])
    square, unit = _Matrix(), float(np.sqrt(costs.max()))  # The solver stalls on large costs.
    square.add(0 * costs, np.triu(curvature) / unit)
    is_solved, step, duals = solve_conic(
        square.built(len(costs)),
        costs / unit,
        matrix.built(len(costs)),
        np.concatenate(matrix.sides),
        [
            clarabel.ZeroConeT(1),
            clarabel.NonnegativeConeT(linear),
            *[clarabel.SecondOrderConeT(3)] * len(radii),
        ],
    )
    return (np.clip(step[:count], low, high), unit * float(duals[0])) if is_solved else None


class _Matrix:
    """Gathers entries, since stacking sparse blocks would take longer than solving."""

    def __init__(self) -> None:
        self.height, self.sides = 0, list[Floats]()
        self._parts: list[tuple[Ints, Ints, Floats]] = []

    def add(self, sides: Floats, dense: Floats | None = None) -> Ints:
        """More rows, with their right sides. Returns their numbers."""
        if dense is not None:
            rows, columns = np.nonzero(abs(dense) > 1e-10)
            self.put(rows + self.height, columns, dense[rows, columns])
        self.sides.append(sides)
        self.height += len(sides)
        return np.arange(self.height - len(sides), self.height)

    def put(self, rows: Ints, columns: Ints, entries: Floats | float) -> None:
        self._parts.append((rows, columns, entries + np.zeros(len(rows))))

    def built(self, width: int) -> "csc_matrix[np.float64]":
        rows, columns, entries = map(np.concatenate, zip(*self._parts, strict=True))
        order = np.lexsort((rows, columns))
        starts = np.searchsorted(columns[order], np.arange(width + 1))
        return csc_matrix((entries[order], rows[order], starts), (self.height, width))
