"""What each kind pays at some prices, and what a unit earns."""

import math
from typing import NamedTuple

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import leaf
from restoration.solvers.starts.market import POWER, SAVING, Market
from restoration.solvers.starts.rises import Rises
from restoration.solvers.starts.units import Units

PRICE, ONCE, TWICE = range(3)
"""A price by cell, its sum from each point on, and the sum of that."""
MEAN, SPREAD, EARLY, LATE = range(4)


class Charges(NamedTuple):
    """Room to work in.

    After the market's rows come both prices of power together, then `SAVING` times the rise, and
    then the former for a MW that fades, at each of the market's `paces`.
    """

    knots: Ints
    """The cells that have a price of their own. Between them it goes in straight lines."""
    sums: Floats
    pulls: Floats
    """How the softened bound changes with each of the `sums`."""
    paid: Floats
    """By kind and point; after `certify`, the least in each cell."""
    tilts: Floats
    """What each kind pays for each step, by its links."""
    liked: Floats
    """The mean and the spread of the points that each kind took."""
    scratch: Floats


def charges_for(market: Market, knots: int) -> Charges:
    """With prices at about so many cells."""
    kinds, points = market.costs.shape
    sums, pulls = np.zeros((2, len(market.offered) + 2 + len(market.paces), 3, points + 1))
    firsts = np.unique(np.linspace(0, points - 2, knots).round().astype(np.int64))
    return Charges(
        firsts,
        sums,
        pulls,
        np.zeros((kinds, points)),
        np.zeros(kinds),
        np.zeros((4, kinds)),
        np.zeros(points),
    )


@leaf
def spread_out(market: Market, rises: Rises, charges: Charges, prices: Floats) -> float:
    """Fill the sums and the tilts. Returns the worth of all that is on offer."""
    sums, knots, rows, worth = charges.sums, charges.knots, len(market.offered), 0.0
    for row in range(rows):
        for knot in range(len(knots) - 1):
            first, at = prices[row * len(knots) + knot], knots[knot]
            rise = (prices[row * len(knots) + knot + 1] - first) / (knots[knot + 1] - at)
            for cell in range(at, knots[knot + 1]):
                sums[row, PRICE, cell] = first + rise * (cell - at)
                worth += sums[row, PRICE, cell] * rises.offered[row, cell]
    for cell in range(knots[-1]):
        sums[rows, PRICE, cell] = sums[POWER, PRICE, cell] + sums[SAVING, PRICE, cell]
        risen = rises.risen[cell] + rises.rise[cell] / 2
        sums[rows + 1, PRICE, cell] = sums[SAVING, PRICE, cell] * risen
    for row in range(rows + 2):
        once = twice = 0.0
        for cell in range(knots[-1] - 1, -1, -1):
            twice += once + sums[row, PRICE, cell] / 2
            once += sums[row, PRICE, cell]
            sums[row, ONCE, cell], sums[row, TWICE, cell] = once, twice
    for number in range(len(market.paces)):
        gone, once = -math.expm1(-market.paces[number]), 0.0
        for cell in range(knots[-1] - 1, -1, -1):
            once += gone * (sums[rows, PRICE, cell] / market.paces[number] - once)
            sums[rows + 2 + number, ONCE, cell] = once
    for k in range(len(charges.tilts)):
        charges.tilts[k] = 0.0
    for link in range(len(market.links)):
        ahead, behind = market.links[link, 0], market.links[link, 1]
        price = prices[rows * len(knots) + link]
        charges.tilts[ahead] += price / market.counts[ahead]
        charges.tilts[behind] -= price / market.counts[behind]
    return worth


@leaf
def pay(market: Market, rises: Rises, charges: Charges, k: int, low: int, high: int) -> None:
    """A kind's cost and charges at the points of its window, without what a unit earns."""
    sums, paid, rows = charges.sums, charges.paid[k], len(market.offered)
    power, saving, weighed = sums[rows, ONCE], sums[SAVING, ONCE], sums[rows + 1, ONCE]
    mw, size, end = market.mw[k], rises.sizes[k], len(market.supply) - 2
    for point in range(low, high + 1):
        paid[point] = market.costs[k, point] + charges.tilts[k] * min(point, end)
    for point in range(low, min(high + 1, end)):
        since = rises.saves_from[k, point]
        saved = (size - rises.risen[point]) * (saving[since] - saving[point])
        saved += weighed[since] - weighed[point]
        saved += sums[SAVING, PRICE, max(since - 1, 0)] * rises.first_share[k, point]
        paid[point] += mw * power[point] + saved
    for use in range(market.first_use[k], market.first_use[k + 1]):
        once = sums[market.uses[use, 0], ONCE]
        for point in range(low, min(high + 1, end)):
            first, last, amount = use_at(market, k, use, point)
            paid[point] += amount * (once[first] - once[last])


@leaf
def use_at(market: Market, k: int, use: int, point: int) -> tuple[int, int, float]:
    """From which point to which a kind that closes at `point` uses how much."""
    end, amount = len(market.supply) - 2, market.amounts[use]
    if market.uses[use, 0] >= len(market.offered):
        amount *= market.draws[k, point] - market.mw[k]
    first, last = point + market.uses[use, 1], point + market.uses[use, 2]
    return min(max(first, 0), end), min(last, end), amount


@leaf
def worth_from(
    sums: Floats, pulls: Floats, row: int, at: float, step: float, slope: float, share: float
) -> float:
    """The worth of MW that `step` up at a point and then have a `slope`. Pulls by the `share`."""
    if at >= sums.shape[2] - 2:
        return 0.0
    cell = max(int(at), 0)
    rest, early = cell + 1 - at, min(at, 0.0)
    own = step * (rest + early) + slope * (rest * rest - early * early) / 2
    if share:
        pulls[row, PRICE, cell] += share * own
        pulls[row, ONCE, cell + 1] += share * (step + slope * rest)
        pulls[row, TWICE, cell + 1] += share * slope
        return 0.0
    worth = own * sums[row, PRICE, cell] + (step + slope * rest) * sums[row, ONCE, cell + 1]
    return float(worth + slope * sums[row, TWICE, cell + 1])


@leaf
def earned(
    market: Market,
    units: Units,
    rises: Rises,
    charges: Charges,
    number: int,
    at: float,
    share: float,
) -> float:
    """By a unit that synchronises at a point. With a `share`, it pulls instead."""
    unit, sums, pulls, both = units.each[number], charges.sums, charges.pulls, len(market.offered)
    worth, rate = worth_from(sums, pulls, POWER, at, unit.crank, 0.0, share), 0.0
    length = rises.slope_steps[number]
    if length:
        worth += worth_from(sums, pulls, SAVING, at - length, 0.0, unit.crank / length, share)
        worth += worth_from(sums, pulls, SAVING, at, 0.0, -unit.crank / length, share)
    for leg in range(unit.first_leg, unit.end_leg):
        bend = units.ramps[leg, 2] * market.step_min - rate
        rate += bend
        worth += worth_from(
            sums, pulls, both, at + units.ramps[leg, 0] / market.step_min, 0.0, bend, share
        )
    return worth
