"""The variables that prices are sought in: a few knots for each resource, joined by lines."""

import numpy as np

from restoration.numeric import Flags, Floats, Ints
from restoration.solvers.compiled import lean_kernel
from restoration.solvers.timed.timetable.charges import Charges

CROWD = 4
"""About so many knots share each piece's attention."""
MOST_VARIABLES = 80_000


class Knots:
    """Each is scaled so that a change of 1 moves the pieces near it by about what one can lose."""

    def __init__(self, charges: Charges) -> None:
        self._charges = charges
        self._resources: Ints = np.flatnonzero(charges.open.any(axis=1))
        """Those that can have a price."""
        self.count, self._scales = 2, np.ones(len(self._resources))

    @property
    def size(self) -> int:
        """How many variables there are."""
        return self.count * len(self._scales)

    def refined(self, values: Floats, count: int) -> Floats | None:
        """The same prices on more knots, or None if there can be no more."""
        points = self._charges.grid.points
        count = max(2, min(count, points, MOST_VARIABLES // max(len(self._scales), 1)))
        if self.count > 2 and count <= self.count:
            return None
        at, known = np.linspace(0, self.count - 1, count), np.arange(self.count)
        rows = [np.interp(at, known, row) for row in values.reshape(-1, self.count)]
        prices = np.reshape(rows, (-1, count)) * self._scales[:, None]
        pieces, amounts, steps = np.array(self._charges.uses, float)[self._resources].T
        moved = amounts * np.minimum(np.maximum(steps, 1e-9), points / count)
        self.count = count
        self._scales = 1 / (moved * np.sqrt(np.maximum(1, CROWD * pieces / count)))
        refined: Floats = (prices / self._scales[:, None]).ravel()
        return refined

    def still_open(self, values: Floats) -> Floats:
        """Without the resources whose price has been given up."""
        kept = self._charges.open[self._resources].any(axis=1)
        self._resources, self._scales = self._resources[kept], self._scales[kept]
        left: Floats = values.reshape(-1, self.count)[kept].ravel()
        return left

    def prices(self, values: Floats) -> Floats:
        """For each step of each resource."""
        prices = np.zeros(self._charges.stock.shape)
        _spread(*self._given(values), prices, True)
        return prices

    def slopes(self, excess: Floats) -> Floats:
        """From those for each step to those for each variable."""
        slopes = np.zeros(self.size)
        _spread(*self._given(slopes), excess, False)
        return slopes

    def _given(self, values: Floats) -> tuple[Floats, Ints, Floats, Flags]:
        return values.reshape(-1, self.count), self._resources, self._scales, self._charges.open


@lean_kernel
def _spread(
    knots: Floats, rows: Ints, scales: Floats, open_: Flags, steps: Floats, outward: bool
) -> None:
    """From the knots to a price in each step; or else from slopes by step to those by knot."""
    per_step = (knots.shape[1] - 1) / max(steps.shape[1] - 1, 1)
    for number, row in enumerate(rows):
        own = knots[number]
        for step in range(steps.shape[1]):
            below = min(int(step * per_step), len(own) - 2)
            share, scale = step * per_step - below, scales[number] * open_[row, step]
            if outward:
                steps[row, step] = scale * ((1 - share) * own[below] + share * own[below + 1])
            else:
                own[below] += scale * (1 - share) * steps[row, step]
                own[below + 1] += scale * share * steps[row, step]
