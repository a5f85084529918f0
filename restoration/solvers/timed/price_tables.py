"""A table holds the price of a resource from each point on, so a charge is a few look-ups."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration.numeric import Floats
from restoration.solvers.compiled import leaf

POWER = 0
"""The row of the price on closed MW, where that is the axis."""

Counts = NDArray[np.int32]
"""How many pieces of each kind are left."""
OUTLOOK = np.dtype((np.record, [("row", "i8"), ("lead", "i8"), ("rise", "i8"), ("minutes", "f8")]))
"""A price on power over time: its table, the steps for which a piece saves up, the row of the rise
of spare power, and how far it looks ahead. See `timetable.power`."""


class Bounds(NamedTuple):
    """The axis is in even steps: of MW where supply alone sets the times, and else of minutes."""

    priced: Floats
    """What each kind pays at the least, cost and charges, at each point of the axis."""
    from_here: Floats
    """The least of that over each point and all later ones. The points are the rows here."""
    tables: Floats
    first_point: Floats
    """For even steps of closed MW, where on the axis supply can first cover them."""
    rows: Any
    """The first row of each rule's tables, by its name."""
    base_mw: float
    total_mw: float
    doubt: float
    """Taken off every bound, for the rounding of large prices and the timing rule's tolerances."""
    begin: float = 0.0
    step_min: float = 1.0
    supply: Floats = np.zeros((1, 1))
    """On an axis of minutes, the rows that `timetable.power` names."""
    outlooks: Any = np.zeros(0, OUTLOOK)
    root: float = -np.inf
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
    span = bounds.step_min * (bounds.tables.shape[1] - 1)
    return look_up(bounds, row, (minute - bounds.begin) / span)
