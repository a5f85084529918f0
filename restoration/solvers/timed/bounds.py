"""A true lower bound from any prices, for the whole problem and for each partial order."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.clock import first_hold, ready_minute
from restoration.solvers.timed.resources import (
    DEMAND,
    DEMAND_SUPPLY,
    FIRST_DECAY,
    POWER,
    Axis,
    Resources,
    Term,
)
from restoration.solvers.timed.rules import COST, CREWS, HOLDS, LEVEL, NOW, Rules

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
    work: Floats
    links: Ints
    lags: Floats
    base_mw: float
    total_mw: float
    begin: float
    span: float
    cell_min: float


def certify(resources: Resources, tables: Floats, cells: int) -> Bounds:
    """Bound each kind's priced cost from below on every cell."""
    rules, axis, supply = resources.rules, resources.axis(cells), resources.problem.supply
    tables = tables.copy()
    for row, decay in enumerate(rules.decays, FIRST_DECAY):
        # These tables are not straight between knots; this keeps their chords below them.
        steepest = float(-np.diff(tables[DEMAND]).min())
        tables[row] -= steepest * min(0.5, resources.span / resources.knots / (8 * decay))
    edges = np.append(axis.minutes[:-1], resources.latest if rules.timed else axis.minutes[-2])
    priced = resources.problem.least_costs(resources.pieces, edges)
    if tables.any():
        for k, row in enumerate(priced):
            row += _least_charges(resources, k, tables, axis)
    priced[resources.barred(axis.minutes[1:], axis.levels[1:])] = np.inf
    steps = resources.base_mw + resources.total_mw * np.arange(cells + 1) / cells
    first_cell = np.maximum(axis.levels[:-1].searchsorted(steps - 1e-6 - 1e-9 * steps) - 1, 0)
    knots = np.linspace(resources.begin, resources.begin + resources.span, resources.knots + 1)
    return Bounds(
        priced,
        np.minimum.accumulate(priced.T[::-1])[::-1].copy(),
        tables,
        np.interp(knots, supply.minutes, supply.mw),
        first_cell if rules.timed else np.minimum(np.arange(cells + 1), cells - 1),
        resources.work,
        resources.links,
        resources.lags,
        resources.base_mw,
        resources.total_mw,
        float(resources.begin),
        float(resources.span),
        float(max(axis.minutes[1] - axis.minutes[0], 1e-12)),
    )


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

    if not resources.rules.timed:
        return least(resources.power_terms(k, points))
    extra, surge = resources.surge_terms(k, points)
    plain = least(resources.power_terms(k, points) + resources.time_terms(k, points))
    return plain + extra[: edges - 1] * np.maximum(least(surge), 0)


@leaf
def _look_up(bounds: Bounds, row: int, share: float) -> float:
    knots = bounds.tables.shape[1] - 1
    at = min(max(share, 0.0), 1.0) * knots
    below = min(int(at), knots - 1)
    low = bounds.tables[row, below]
    return float(low + (at - below) * (bounds.tables[row, below + 1] - low))


@leaf
def _at(bounds: Bounds, row: int, minute: float) -> float:
    return _look_up(bounds, row, (minute - bounds.begin) / bounds.span)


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
def bound_of(rules: Rules, bounds: Bounds, state: Floats, left: Counts, free: Floats) -> float:
    """A lower bound on every order that goes on from `state`. `free` is scratch for the crews.

    Whatever part of a resource the remaining pieces can no longer use is not taken off.
    """
    total, settling = state[COST], FIRST_DECAY + len(rules.decays)
    first_link = settling + 1 + rules.crews
    for crew in range(rules.crews):
        free[crew] = np.inf
    first = np.inf
    for k in range(len(left)):
        if left[k]:
            kind, ready = rules.kinds[k], ready_minute(rules, state, k)
            cell = cell_of(rules, bounds, ready, state[LEVEL] + kind.mw)
            total += left[k] * bounds.from_here[cell, k]
            first = min(first, ready)
            if kind.crew >= 0:
                free[kind.crew] = min(free[kind.crew], ready - bounds.work[k])
    used = (state[LEVEL] - bounds.base_mw) / bounds.total_mw
    total += _look_up(bounds, POWER, used) - bounds.tables[POWER, -1]
    if not rules.timed:
        for link in range(len(bounds.lags)):
            share = _half_closed(rules, bounds, left, link)
            if share:
                total += share * _look_up(bounds, first_link + link, used)
        return float(total)
    total += _at(bounds, settling, first - rules.settle) - bounds.tables[settling, -1]
    for crew in range(rules.crews):
        row = settling + 1 + crew
        total += _at(bounds, row, free[crew]) - bounds.tables[row, -1]
    for link in range(len(bounds.lags)):
        share = _half_closed(rules, bounds, left, link)
        if share:
            ready = ready_minute(rules, state, bounds.links[link, 1])
            total += share * _at(bounds, first_link + link, ready - bounds.lags[link])
    if len(rules.decays) and first < bounds.begin + bounds.span:
        total -= _spare_supply(rules, bounds, state, first)
    return float(total)


@leaf
def _half_closed(rules: Rules, bounds: Bounds, left: Counts, link: int) -> float:
    """The share of a link's pairs of pieces in which the first is closed and the second is not."""
    first, second = bounds.links[link, 0], bounds.links[link, 1]
    closed = 1 - left[first] / rules.kinds[first].count
    return float(closed * left[second] / rules.kinds[second].count)


@leaf
def _spare_supply(rules: Rules, bounds: Bounds, state: Floats, minute: float) -> float:
    """At least the price of the supply, from `minute` on, that the closed pieces leave over."""
    knots = len(bounds.supply) - 1
    below = min(int((minute - bounds.begin) / bounds.span * knots), knots - 1)
    ahead = _at(bounds, DEMAND, minute)
    spare = bounds.tables[DEMAND_SUPPLY, below] - ahead * state[LEVEL]
    spare -= (bounds.tables[DEMAND, below] - ahead) * bounds.supply[below]
    for decay in range(len(rules.decays)):
        fading = state[CREWS + rules.crews + decay]
        fading *= np.exp((state[NOW] - minute) / rules.decays[decay])
        spare -= fading * _at(bounds, FIRST_DECAY + decay, minute)
    for at in range(first_hold(rules), first_hold(rules) + 3 * int(state[HOLDS]), 3):
        decay, fades = int(state[at + 2]), max(state[at], minute)
        extra = state[at + 1] * np.exp((state[at] - fades) / rules.decays[decay])
        held = ahead - _at(bounds, DEMAND, fades)
        spare -= extra * (held + _at(bounds, FIRST_DECAY + decay, fades))
    return float(spare)
