"""First prices for the kinds, from a price on each step of closed MW.

A kind's price is the least that it pays anywhere, so no path gains by repeating a small piece.
"""

from collections.abc import Generator

import numpy as np

from restoration.numeric import Floats
from restoration.solvers.grid.costs import GridCosts

KNOTS = 300
STEPS = 50


def tangent(costs: GridCosts) -> Floats:
    """A step costs what it makes the later pieces of the best order lose. Quick and rough."""
    best, table = costs.best, costs.table
    sizes = costs.sizes[best]
    ends, around = sizes.cumsum(), int(sizes.max())
    low, high = np.maximum(ends - around, sizes), np.minimum(ends + around, ends[-1])
    high = np.where(table[best, high] >= costs.hopeless, ends, high)  # A penalty has no slope.
    slopes = (table[best, high] - table[best, low]) / np.maximum(high - low, 1)
    waiting = slopes[::-1].cumsum()[::-1] - slopes / 2
    per_step = np.interp(np.arange(costs.end) + 0.5, ends - sizes / 2, waiting)
    return _of_kinds(costs, np.append(0, per_step.cumsum()))


def smoothed(costs: GridCosts) -> Generator[int, None, Floats]:
    """The general search's prices, which are close to the best and do not need the grid."""
    from restoration.solvers.timed.by_power.pricing import Pricing
    from restoration.solvers.timed.by_power.resources import SOFTNESSES, Resources
    from restoration.solvers.timed.encoding import encode
    from restoration.solvers.timed.price_tables import POWER

    level = costs.level
    rules, start = encode(level.problem, level.kinds, level.base_mw)
    resources = Resources(level.problem, level.pieces, rules, start, KNOTS)
    dearest = np.array([row.max(initial=0, where=row < costs.hopeless) for row in costs.table])
    at_stake = float(dearest @ costs.counts / (3 * costs.counts.sum()))
    pricing = Pricing(resources, costs.unit * at_stake or 1.0)
    for softness in SOFTNESSES:
        yield STEPS
        pricing.improve(softness, STEPS)
    at = np.linspace(0, KNOTS, costs.end + 1)
    ahead = np.interp(at, np.arange(KNOTS + 1), pricing.tables()[POWER])
    return _of_kinds(costs, (ahead[0] - ahead) / costs.unit)


def _of_kinds(costs: GridCosts, paid: Floats) -> Floats:
    """`paid` is the price of all steps up to each one."""
    rows = zip(costs.table, costs.sizes, strict=True)
    return np.array([(row[size:] + paid[size:] - paid[:-size]).min() for row, size in rows])
