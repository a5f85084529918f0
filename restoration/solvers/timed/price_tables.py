"""A price is held as a table of running totals on even knots, so a charge is a few look-ups."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import leaf
from restoration.timing.problem import Problem

POWER = 0
"""The row of the price on closed MW. Those of the rules follow."""

Block = tuple[int, int, Floats]
"""(table, row of variables, the matrix from those to it)."""


class Term(NamedTuple):
    """`sign` times one table's value at positions that are counted in knots."""

    row: int
    sign: float
    at: Floats


class Axis(NamedTuple):
    """The points at which pieces may close: ascending minutes, each with its closed MW.

    The last point is that of the unserved pieces, and its minute is infinite.
    """

    minutes: Floats
    levels: Floats


class Scale:
    """The minutes and the MW that the knots are spread over."""

    def __init__(
        self, problem: Problem, kinds: NDArray[Any], base_mw: float, last_minute: float, knots: int
    ) -> None:
        """`last_minute` is about when a good order ends. Time has no price after it."""
        self.problem, self.kinds, self.knots, self.base_mw = problem, kinds, knots, base_mw
        self.total_mw = float(kinds["mw"] @ kinds["count"])
        self.begin = min(problem.now, problem.horizon)
        self.span = max(min(last_minute, problem.horizon) - self.begin, 1e-3)
        self.knot_minutes = np.linspace(self.begin, self.begin + self.span, knots + 1)

    def position(self, minutes: Floats) -> Floats:
        """Minutes, counted in knots."""
        return np.clip((minutes - self.begin) * (self.knots / self.span), 0, self.knots)


class Price:
    """A rule's `rows` tables, from `row` on. Without any, the bound is weaker and still true."""

    row = rows = 0
    on_demand = False
    """Whether it prices MW at each minute. Such tables come first."""
    longest = 0.0
    """How long before its closing a piece can begin to pay."""

    def __init__(self, scale: Scale, rule: Any) -> None:
        """`rule` is what the rule's `encode` returned."""
        self.scale, self.kinds, self.rule = scale, scale.kinds, rule

    def shifts(self, k: int) -> Iterable[float]:
        """The minutes after each knot at which the charge of kind `k` bends."""
        return ()

    def terms(self, k: int, axis: Axis, filled: tuple[Floats, Floats]) -> list[Term]:
        """What kind `k` pays at each point, where it fills the MW between two positions."""
        return []

    def growing_terms(self, k: int, axis: Axis) -> list[tuple[Floats, list[Term]]]:
        """Charges, never negative, each with a factor that grows with the minute."""
        return []

    def blocks(self, running: Floats) -> list[Block]:
        """The tables from prices that are not negative; `running` adds those up."""
        return [(row, row, running) for row in range(self.row, self.row + self.rows)]

    def stock(self, capacity: Floats) -> None:
        """Mark how much of each table's value all the pieces together may pay."""

    def tighten(self, tables: Floats) -> None:
        """Lower the tables that are not straight between knots, so that the bound stays true."""


class Lanes(Price):
    """Resources that serve one piece at a time, each for some minutes up to its closing."""

    def use(self, rows: int, lanes: Ints, minutes: Floats) -> None:
        """Each kind's lane, or -1 for none, and its minutes."""
        self.rows, self._lanes, self._minutes = rows, lanes, minutes
        self.longest = float(minutes.max())

    def shifts(self, k: int) -> Iterable[float]:
        return [self._minutes[k]]

    def terms(self, k: int, axis: Axis, filled: tuple[Floats, Floats]) -> list[Term]:
        if self._lanes[k] < 0 or not self._minutes[k]:
            return []
        row, at = self.row + self._lanes[k], self.scale.position
        return [
            Term(row, 1.0, at(axis.minutes)),
            Term(row, -1.0, at(axis.minutes - self._minutes[k])),
        ]

    def blocks(self, running: Floats) -> list[Block]:
        return super().blocks(running) if self.scale.problem.timed else []

    def stock(self, capacity: Floats) -> None:
        capacity[self.row : self.row + self.rows, -1] = 1


Counts = NDArray[np.int32]
"""How many pieces of each kind are left."""


class Bounds(NamedTuple):
    """The axis is cut into cells, with one more for the unserved."""

    priced: Floats
    """The least that each kind pays, cost and charges, anywhere in each cell."""
    from_here: Floats
    """The least of that over each cell and all later ones. The cells are the rows here."""
    tables: Floats
    supply: Floats
    """Supply at the knots of the tables."""
    first_cell: Ints
    """For even steps of closed MW, the first cell in which supply can cover them."""
    rows: Any
    """The first row of each rule's tables, by its name."""
    base_mw: float
    total_mw: float
    begin: float
    span: float
    cell_min: float
    doubt: float
    """Taken off every bound, for the rounding of large prices and the timing rule's tolerances."""
    root: float
    """The bound on all orders."""


@leaf
def look_up(bounds: Bounds, row: int, share: float) -> float:
    """A table's value at a share of its length."""
    knots = bounds.tables.shape[1] - 1
    at = min(max(share, 0.0), 1.0) * knots
    below = min(int(at), knots - 1)
    low = bounds.tables[row, below]
    return float(low + (at - below) * (bounds.tables[row, below + 1] - low))


@leaf
def price_at(bounds: Bounds, row: int, minute: float) -> float:
    """The value of a table over time."""
    return look_up(bounds, row, (minute - bounds.begin) / bounds.span)
