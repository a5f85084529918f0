"""A true lower bound from any prices, for the whole problem and for each partial order."""

import numpy as np

from restoration.numeric import Floats, mw_tolerance
from restoration.solvers.compiled import leaf, lean_kernel
from restoration.solvers.timed.clock import ready_minute
from restoration.solvers.timed.draft import COST, LEVEL
from restoration.solvers.timed.price_tables import Axis, Bounds, Counts, Term
from restoration.solvers.timed.resources import Resources
from restoration.solvers.timed.rules import Rows, Rules, refunded
from restoration.watch import keep_time

MANY_KINDS = 2500
DOUBT = 1e-9
"""As a share of all that the pieces might be charged."""


def certify(resources: Resources, tables: Floats, cells: int) -> Bounds:
    """Bound each kind's priced cost from below on every cell."""
    rules, axis, supply = resources.rules, resources.axis(cells), resources.problem.supply
    tables = tables.copy()
    for price in resources.prices:
        price.tighten(tables)
    edges = np.append(axis.minutes[:-1], resources.latest if rules.timed else axis.minutes[-2])
    priced = resources.problem.least_costs(resources.pieces, edges)
    charged = 0.0
    for k, row in enumerate(priced if tables.any() else ()):
        keep_time()
        row += (charges := _least_charges(resources, k, tables, axis))
        charged += rules.kinds[k].count * float(abs(charges).max())
    keep_time()
    priced[resources.barred(axis.minutes[1:], axis.levels[1:])] = np.inf
    steps = resources.base_mw + resources.total_mw * np.arange(cells + 1) / cells
    first_cell = np.maximum(axis.levels[:-1].searchsorted(steps - 2 * mw_tolerance(steps)) - 1, 0)
    return Bounds(
        priced,
        np.minimum.accumulate(priced.T[::-1])[::-1].copy(),
        tables,
        np.interp(resources.knot_minutes, supply.minutes, supply.mw),
        first_cell if rules.timed else np.minimum(np.arange(cells + 1), cells - 1),
        Rows(*[price.row for price in resources.prices]),
        resources.base_mw,
        resources.total_mw,
        float(resources.begin),
        float(resources.span),
        float(max(axis.minutes[1] - axis.minutes[0], 1e-12)),
        charged * (DOUBT + 2 * mw_tolerance(steps[-1]) / resources.total_mw),
        -np.inf,
    )


def with_root(rules: Rules, bounds: Bounds, start: Floats) -> Bounds:
    """The bounds with that on all orders. For few kinds, one call is not worth compiling."""
    left = rules.kinds["count"].astype(np.int32)
    bound = bound_of if len(left) < MANY_KINDS else _compiled_bound
    root = bound(rules, bounds, start, left, np.empty(len(left) + len(start)))
    return bounds._replace(root=float(root))


def _least_charges(resources: Resources, k: int, tables: Floats, axis: Axis) -> Floats:
    """The least that kind `k` is charged on each cell, and its charge at the last point.

    Charges are straight between kinks, so they are least at a kink or at an end of the cell.
    """
    kinks, edges = resources.kinks(k), len(axis.minutes)
    along = 0 if resources.rules.timed else 1
    cells = np.clip(axis[along][:-1].searchsorted(kinks[along]) - 1, 0, edges - 2)
    points = Axis(np.append(axis.minutes, kinks.minutes), np.append(axis.levels, kinks.levels))
    knots = np.arange(tables.shape[1])

    def least(terms: list[Term]) -> Floats:
        values = np.zeros(len(points.minutes))
        for row, sign, at in terms:
            values += sign * np.interp(at, knots, tables[row])
        lowest = np.append(
            np.minimum(values[: edges - 2], values[1 : edges - 1]), values[edges - 1]
        )
        np.minimum.at(lowest, cells, values[edges:])
        return lowest

    charges = least(resources.terms(k, points))
    for factor, terms in resources.growing_terms(k, points):
        charges += factor[: edges - 1] * np.maximum(least(terms), 0)
    return charges


@leaf
def cell_of(rules: Rules, bounds: Bounds, minute: float, level: float) -> int:
    """The first cell in which a piece can close at `minute` or later, with `level` MW closed."""
    cells = len(bounds.first_cell) - 1
    step = min(int((level - bounds.base_mw) * (cells / bounds.total_mw)), cells)
    cell = bounds.first_cell[step]
    if rules.timed:
        cell = max(cell, int(min((minute - bounds.begin) * (1 / bounds.cell_min), cells - 1.0)))
    return int(cell)


@leaf
def bound_of(rules: Rules, bounds: Bounds, state: Floats, left: Counts, ready: Floats) -> float:
    """A lower bound on every order that goes on from `state`. `ready` is scratch.

    Whatever part of a resource the remaining pieces can no longer use is not taken off.
    """
    total, first = state[COST] - bounds.doubt, np.inf
    for k in range(len(left)):
        ready[k] = np.inf
        if left[k]:
            ready[k] = minute = ready_minute(rules, state, k, False)
            cell = cell_of(rules, bounds, minute, state[LEVEL] + rules.kinds[k].mw)
            total += left[k] * bounds.from_here[cell, k]
            first = min(first, minute)
    return refunded(rules, bounds, state, left, first, ready, total)


@lean_kernel
def _compiled_bound(
    rules: Rules, bounds: Bounds, state: Floats, left: Counts, ready: Floats
) -> float:
    return bound_of(rules, bounds, state, left, ready)
