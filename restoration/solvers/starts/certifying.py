"""The true bound that some prices give, and the windows that it leaves."""

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import leaf, lean_kernel
from restoration.solvers.starts.charges import (
    ONCE,
    PRICE,
    Charges,
    earned,
    pay,
    spread_out,
)
from restoration.solvers.starts.doubts import weigh
from restoration.solvers.starts.market import SAVING, Market
from restoration.solvers.starts.rises import Rises, part_above, synchronised_step
from restoration.solvers.starts.units import Units

PARTS = 8
"""Of each cell of a start, within which it earns as at the beginning."""


@leaf
def _least_in(
    market: Market, rises: Rises, charges: Charges, k: int, cell: int, first: float, last: float
) -> float:
    """No more than a kind pays between two shares of a cell, without what a unit earns.

    All is linear or concave within a cell but the far end of the saving, which is convex. That sags
    below its chord by no more than its change of slope allows.
    """
    left, right = charges.paid[k, cell], charges.paid[k, cell + 1]
    floor, rise = rises.risen[cell] - rises.sizes[k], rises.rise[cell]
    sag = rise * (
        _saving(rises, charges, k, cell, floor) - _saving(rises, charges, k, cell, floor + rise)
    )
    share = first if left <= right else last
    if sag > 0:
        share = min(max((sag + left - right) / (2 * sag), first), last)
    return float(left + share * (right - left) - sag * share * (1 - share))


@leaf
def _saving(rises: Rises, charges: Charges, k: int, cell: int, floor: float) -> float:
    """The price of a MW that is saved from when supply has risen to a `floor`, near the cell."""
    since, sums = rises.saves_from[k, cell], charges.sums[SAVING]
    while since <= cell and rises.risen[since] <= floor:
        since += 1
    return float(
        sums[ONCE, since] + sums[PRICE, max(since - 1, 0)] * part_above(rises, since, floor)
    )


@lean_kernel
def certify(
    market: Market,
    units: Units,
    windows: Ints,
    rises: Rises,
    charges: Charges,
    prices: Floats,
    cutoff: float,
) -> float:
    """A true bound on all orders within the windows, for any minutes and not only the points.

    The windows then lose the cells at their ends that would take the bound to the `cutoff`.
    """
    worth = spread_out(market, rises, charges, prices)
    total, size = -worth, abs(worth) + charges.sums[len(market.offered), ONCE, 0] * rises.risen[-1]
    for k in range(len(market.mw)):
        low, high, number, least = windows[0, k], windows[1, k], market.unit_of[k], np.inf
        pay(market, rises, charges, k, low, high)
        for cell in range(low, high):
            own = _least_in(market, rises, charges, k, cell, 0.0, 1.0) if number < 0 else np.inf
            for part in range(PARTS if number >= 0 else 0):
                at = synchronised_step(market, units, number, cell + part / PARTS)
                gain = earned(market, units, rises, charges, number, at, 0.0)
                paid = _least_in(market, rises, charges, k, cell, part / PARTS, (part + 1) / PARTS)
                own = min(own, paid - gain)
            charges.paid[k, cell], least = own, min(least, own)
        total, size = total + market.counts[k] * least, size + market.counts[k] * abs(least)
        for cell in range(low, high):
            charges.paid[k, cell] -= least
    total -= 1e-9 * size
    for k in range(len(market.mw) if total < cutoff else 0):
        while charges.paid[k, windows[0, k]] > cutoff - total:
            windows[0, k] += 1
        while charges.paid[k, windows[1, k] - 1] > cutoff - total:
            windows[1, k] -= 1
    weigh(market, units, windows, rises, charges, prices)
    return float(total)
