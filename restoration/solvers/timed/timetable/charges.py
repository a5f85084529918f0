"""What each kind pays at each point, as a sum of look-ups in tables of prices.

A resource has a price for each step. A table is the sum of those from each step on, which may fade.
Nothing is charged at the last point.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import leaf, lean_kernel
from restoration.solvers.timed.timetable.grid import ON_A_POINT, Grid

TERM = np.dtype(
    (
        np.record,
        [(name, "i8") for name in ("kind", "table", "shift", "factor")] + [("weight", "f8")],
    )
)
PLAIN = 0
"""The factor that is 1 at every point."""


class Use(NamedTuple):
    """How a resource is typically used, which sets the size of the first changes to its price."""

    pieces: float
    amount: float = 1.0
    steps: float = np.inf


class Charges:
    """The rules add their resources and terms, and then it is `finished`."""

    def __init__(self, grid: Grid, counts: Floats) -> None:
        self.grid, self._counts = grid, counts
        self._stock: list[Floats] = []
        self.uses: list[Use] = []
        self._tables: list[tuple[int, float]] = []
        self._terms: list[tuple[int, int, int, int, float]] = []
        self._factors = [np.ones(grid.points)]
        self._near: list[tuple[int, int, int, int, float]] = []

    @property
    def rows(self) -> int:
        """How many tables there are so far."""
        return len(self._tables)

    def add_resource(self, stock: Floats, use: Use) -> int:
        """Returns its table. `stock` is what there is in each step; NaN bars a price there."""
        self._stock.append(stock)
        self.uses.append(use)
        self._tables.append((len(self._stock) - 1, 0.0))
        return self.rows - 1

    def resource(self, table: int) -> int:
        """The row of the prices that a table adds up."""
        return self._tables[table][0]

    def add_table(self, like: int, pace: float) -> int:
        """Another table of the same resource, for a use that decays at this pace for each step."""
        self._tables.append((self.resource(like), pace))
        return self.rows - 1

    def add_factor(self, values: Floats) -> int:
        """A number for each point, which terms can be multiplied by."""
        self._factors.append(values)
        return len(self._factors) - 1

    def add(self, k: int, table: int, shift: int, weight: float, factor: int = PLAIN) -> None:
        """At each point, kind `k` pays for the table's value `shift` steps later."""
        self._terms.append((k, table, shift, factor, weight))

    def add_near(self, k: int, table: int, back: int, weight: float) -> None:
        """It uses some of a resource, in or beside the step that begins `back` steps earlier."""
        self._near.append((k, self.resource(table), -back, PLAIN, weight))

    def add_lane(self, kinds: Ints, minutes: Floats, opens: Floats) -> None:
        """Lanes, each open from some minute on, of which each kind takes one up to its closing."""
        grid = self.grid
        open_ = np.clip((grid.minutes - opens[:, None]) / grid.step_min + 1, 0, 1).sum(axis=0)
        steps = float(minutes.mean()) / grid.step_min
        table = self.add_resource(
            open_, Use(float(self._counts[kinds].sum()) * (steps > 0), 1, steps)
        )
        for k, taken in zip(kinds.tolist(), minutes.tolist(), strict=True):
            if whole := grid.steps_in(taken):
                self.add(k, table, -whole, 1.0)
                self.add(k, table, 0, -1.0)
            if (rest := taken / grid.step_min - whole) > ON_A_POINT:
                self.add_near(k, table, whole + 1, min(rest, 1.0))

    def add_link(self, first: int, second: int, lag_min: float) -> None:
        """By any minute no more of the second is closed than there was of the first, a lag ago."""
        table = self.add_resource(np.zeros(self.grid.points), Use(2))
        lag = self.grid.steps_in(lag_min)
        self.add(first, table, 0, -1 / self._counts[first])
        self.add(second, table, -lag, 1 / self._counts[second])
        if (rest := lag_min / self.grid.step_min - lag) > ON_A_POINT:
            self.add_near(second, table, lag + 1, min(rest, 1.0) / self._counts[second])

    def finish(self) -> None:
        """Turn the lists into arrays."""
        if not self._stock:
            self.add_resource(np.zeros(self.grid.points), Use(0))
        stock = np.array(self._stock)
        self.open = ~np.isnan(stock) & np.array([[use.pieces > 0] for use in self.uses])
        self.open[:, -1] = False
        self.stock = np.where(self.open, stock, 0)
        self.resource_of = np.array([resource for resource, _ in self._tables])
        paces = np.maximum([pace for _, pace in self._tables], 1e-300)
        self._fading = np.array([np.exp(-paces), -np.expm1(-paces) / paces]).T.copy()
        self.terms, self.near = np.array(self._terms, TERM), np.array(self._near, TERM)
        self.factors = np.array(self._factors)
        del self._terms, self._near, self._factors, self._stock

    def without(self, resources: Ints) -> None:
        """Give up the prices on some resources."""
        self.open[resources] = False
        self.terms = self.terms[~np.isin(self.resource_of[self.terms["table"]], resources)]
        self.near = self.near[~np.isin(self.near["table"], resources)]

    def tables(self, prices: Floats) -> Floats:
        """From a price for each step of each resource."""
        tables: Floats = prices[self.resource_of]
        _add_up(tables, self._fading, -1)
        return tables

    def charge(self, prices: Floats, windows: Ints, priced: Floats, exact: bool) -> float:
        """Add the charges to the costs in `priced`, and return the price of all there is.

        Only `exact` charges give a true bound: a use near a step then pays the least price there.
        """
        _charge(self.terms, self.tables(prices), self.factors, windows, priced, True)
        near = prices
        if exact:
            near = np.zeros(prices.shape)
            near[:, 1:-1] = np.minimum(np.minimum(prices[:, :-2], prices[:, 2:]), prices[:, 1:-1])
        _charge(self.near, near, self.factors, windows, priced, False)
        return float((prices * self.stock).sum())

    def excess(self, closings: Floats, windows: Ints) -> Floats:
        """How much more of each resource is used in each step than there is."""
        used, excess = np.zeros((self.rows, self.grid.points)), -self.stock
        _use(self.terms, closings, self.factors, windows, used, True)
        _add_up(used, self._fading, 1)
        _gather(used, self.resource_of, excess)
        _use(self.near, closings, self.factors, windows, excess, False)
        return excess


@lean_kernel
def _add_up(tables: Floats, fading: Floats, way: int) -> None:
    points = tables.shape[1]
    for row in range(len(tables)):
        total = 0.0
        for at in range(points - 1, -1, -1) if way < 0 else range(0, points, 1):
            total = fading[row, 1] * tables[row, at] + fading[row, 0] * total
            tables[row, at] = total


@lean_kernel
def _gather(rows: Floats, into: Ints, sums: Floats) -> None:
    for row in range(len(rows)):
        for at in range(rows.shape[1]):
            sums[into[row], at] += rows[row, at]


@leaf
def _reach(windows: Ints, k: int, shift: int, points: int) -> tuple[int, int, int]:
    """A term's first point, the first whose look-up is inside the table, and one past its last."""
    low = windows[k, 0]
    end = min(windows[k, 1] + 1, points - 1, points - shift)
    return low, max(low, min(-shift, end)), end


@lean_kernel
def _charge(
    terms: NDArray[Any], tables: Floats, factors: Floats, windows: Ints, priced: Floats, sums: bool
) -> None:
    """Before the first point, a table of `sums` has its first value, and a price is 0."""
    for term in terms:
        low, inside, end = _reach(windows, term.kind, term.shift, tables.shape[1])
        row, factor, weight = priced[term.kind], factors[term.factor], term.weight
        for at in range(low, inside if sums else 0):
            row[at] += weight * factor[at] * tables[term.table, 0]
        row, factor, table = (
            row[inside:],
            factor[inside:],
            tables[term.table, inside + term.shift :],
        )
        for at in range(end - inside):
            row[at] += weight * factor[at] * table[at]


@lean_kernel
def _use(
    terms: NDArray[Any], closings: Floats, factors: Floats, windows: Ints, used: Floats, sums: bool
) -> None:
    """The reverse of `_charge`."""
    for term in terms:
        low, inside, end = _reach(windows, term.kind, term.shift, used.shape[1])
        row, factor, weight = closings[term.kind], factors[term.factor], term.weight
        for at in range(low, inside if sums else 0):
            used[term.table, 0] += weight * factor[at] * row[at]
        row, factor, table = row[inside:], factor[inside:], used[term.table, inside + term.shift :]
        for at in range(end - inside):
            table[at] += weight * factor[at] * row[at]
