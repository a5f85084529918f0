"""What each kind pays at some prices: softened to seek good prices, and exactly for a true bound."""

import math
from typing import NamedTuple

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import leaf, lean_kernel
from restoration.solvers.starts.market import POWER, SAVING, Market
from restoration.solvers.starts.rises import Rises, part_above, synchronised_step
from restoration.solvers.starts.units import Units

PRICE, ONCE, TWICE = range(3)
"""A price by cell, its sum from each point on, and the sum of that."""
OUT_OF_REACH = 12.0
"""A point that is dearer than the best by so many times the softness gets no share."""
PARTS = 8
"""Of each cell of a start, within which it earns as at the beginning."""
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
def _spread_out(market: Market, rises: Rises, charges: Charges, prices: Floats) -> float:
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
def _pay(market: Market, rises: Rises, charges: Charges, k: int, low: int, high: int) -> None:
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
            first, last, amount = _use_at(market, k, use, point)
            paid[point] += amount * (once[first] - once[last])


@leaf
def _use_at(market: Market, k: int, use: int, point: int) -> tuple[int, int, float]:
    """From which point to which a kind that closes at `point` uses how much."""
    end, amount = len(market.supply) - 2, market.amounts[use]
    if market.uses[use, 0] >= len(market.offered):
        amount *= market.draws[k, point] - market.mw[k]
    first, last = point + market.uses[use, 1], point + market.uses[use, 2]
    return min(max(first, 0), end), min(last, end), amount


@leaf
def _from(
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
def _earned(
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
    worth, rate = _from(sums, pulls, POWER, at, unit.crank, 0.0, share), 0.0
    length = rises.slope_steps[number]
    if length:
        worth += _from(sums, pulls, SAVING, at - length, 0.0, unit.crank / length, share)
        worth += _from(sums, pulls, SAVING, at, 0.0, -unit.crank / length, share)
    for leg in range(unit.first_leg, unit.end_leg):
        bend = units.ramps[leg, 2] * market.step_min - rate
        rate += bend
        worth += _from(
            sums, pulls, both, at + units.ramps[leg, 0] / market.step_min, 0.0, bend, share
        )
    return worth


@leaf
def _pull(market: Market, rises: Rises, charges: Charges, k: int, point: int, share: float) -> None:
    """The reverse of `_pay`, for a share of a kind at one point."""
    pulls, rows, end = charges.pulls, len(market.offered), len(market.supply) - 2
    if point >= end:
        return
    since, lacking = rises.saves_from[k, point], share * (rises.sizes[k] - rises.risen[point])
    pulls[rows, ONCE, point] += share * market.mw[k]
    pulls[SAVING, ONCE, since] += lacking
    pulls[SAVING, ONCE, point] -= lacking
    pulls[rows + 1, ONCE, since] += share
    pulls[rows + 1, ONCE, point] -= share
    pulls[SAVING, PRICE, max(since - 1, 0)] += share * rises.first_share[k, point]
    for use in range(market.first_use[k], market.first_use[k + 1]):
        first, last, amount = _use_at(market, k, use, point)
        pulls[market.uses[use, 0], ONCE, first] += share * amount
        pulls[market.uses[use, 0], ONCE, last] -= share * amount


@leaf
def _gather(market: Market, rises: Rises, charges: Charges, slopes: Floats) -> None:
    """The reverse of `_spread_out`: how much more is used than is on offer, for each price."""
    pulls, knots, rows = charges.pulls, charges.knots, len(market.offered)
    for number in range(len(market.paces)):
        gone, once = -math.expm1(-market.paces[number]), 0.0
        for cell in range(knots[-1]):
            once += pulls[rows + 2 + number, ONCE, cell] - gone * once
            pulls[rows, PRICE, cell] += once * gone / market.paces[number]
    for row in range(rows + 2):
        once = twice = 0.0
        for cell in range(knots[-1]):
            once += pulls[row, ONCE, cell] + twice
            twice += pulls[row, TWICE, cell]
            pulls[row, PRICE, cell] += once + twice / 2
    for cell in range(knots[-1]):
        risen = rises.risen[cell] + rises.rise[cell] / 2
        pulls[POWER, PRICE, cell] += pulls[rows, PRICE, cell]
        pulls[SAVING, PRICE, cell] += (
            pulls[rows, PRICE, cell] + risen * pulls[rows + 1, PRICE, cell]
        )
    for row in range(rows):
        slopes[row * len(knots)], ease = 0.0, market.ease_mw * (row <= SAVING)
        for knot in range(len(knots) - 1):
            whole = later = 0.0
            for cell in range(knots[knot], knots[knot + 1]):
                over = pulls[row, PRICE, cell] - rises.offered[row, cell] - ease
                whole, later = whole + over, later + over * (cell - knots[knot])
            later /= knots[knot + 1] - knots[knot]
            slopes[row * len(knots) + knot] += whole - later
            slopes[row * len(knots) + knot + 1] = later
    for link in range(len(market.links)):
        ahead, behind = market.links[link, 0], market.links[link, 1]
        slopes[rows * len(knots) + link] = charges.liked[MEAN, ahead] - charges.liked[MEAN, behind]


@leaf
def softened(
    market: Market,
    units: Units,
    windows: Ints,
    rises: Rises,
    charges: Charges,
    prices: Floats,
    softness: float,
    slopes: Floats,
) -> float:
    """The bound if each kind spreads over the points that are nearly its best, and its slopes."""
    total, shares, pulls = (
        -_spread_out(market, rises, charges, prices),
        charges.scratch,
        charges.pulls,
    )
    total -= market.ease_mw * charges.sums[len(market.offered), ONCE, 0]
    for row in range(len(pulls)):
        for part in range(3):
            for point in range(pulls.shape[2]):
                pulls[row, part, point] = 0.0
    for k in range(len(market.mw)):
        low, high, paid, number = windows[0, k], windows[1, k], charges.paid[k], market.unit_of[k]
        _pay(market, rises, charges, k, low, high)
        least, weight, mean, square = np.inf, 0.0, 0.0, 0.0
        for point in range(low, high + 1):
            if number >= 0:
                paid[point] -= _earned(
                    market, units, rises, charges, number, rises.synchronised[number, point], 0.0
                )
            least = min(least, paid[point])
        for point in range(low, high + 1):
            dearer = (paid[point] - least) / softness
            shares[point] = math.exp(-dearer) if dearer < OUT_OF_REACH else 0.0
            weight += shares[point]
        total += market.counts[k] * (least - softness * math.log(weight))
        for point in range(low, high + 1):
            share = shares[point] / weight
            if share:
                at = min(point, len(market.supply) - 2)
                mean, square = mean + share * at, square + share * at * at
                _pull(market, rises, charges, k, point, share * market.counts[k])
                if number >= 0:
                    _earned(
                        market,
                        units,
                        rises,
                        charges,
                        number,
                        rises.synchronised[number, point],
                        -share,
                    )
        charges.liked[MEAN, k], charges.liked[SPREAD, k] = (
            mean,
            math.sqrt(max(square - mean * mean, 0.0)),
        )
    _gather(market, rises, charges, slopes)
    return total


@leaf
def _least_in(
    market: Market, rises: Rises, charges: Charges, k: int, cell: int, first: float, last: float
) -> float:
    """No more than a kind pays between two shares of a cell, without what a unit earns.

    All is linear or concave within a cell but the far end of the saving, which is convex. That sags
    below its chord by no more than its change of slope allows.
    """
    left, right, saving = charges.paid[k, cell], charges.paid[k, cell + 1], charges.sums[SAVING]
    since, floor = rises.saves_from[k, cell], rises.risen[cell] - rises.sizes[k]
    passed = saving[ONCE, since] + saving[PRICE, max(since - 1, 0)] * part_above(
        rises, since, floor
    )
    floor += rises.rise[cell]
    while since <= cell and rises.risen[since] <= floor:
        since += 1
    passed -= saving[ONCE, since] + saving[PRICE, max(since - 1, 0)] * part_above(
        rises, since, floor
    )
    sag = rises.rise[cell] * passed
    share = first if left <= right else last
    if sag > 0:
        share = min(max((sag + left - right) / (2 * sag), first), last)
    return float(left + share * (right - left) - sag * share * (1 - share))


@leaf
def _weigh(
    market: Market, units: Units, windows: Ints, rises: Rises, charges: Charges, k: int
) -> None:
    """Turn a kind's spread into a guess at what the bound loses by it, and by each side of its window."""
    liked, number, sums, both = charges.liked, market.unit_of[k], charges.sums, len(market.offered)
    mean, spread, pulls = liked[MEAN, k], liked[SPREAD, k], charges.pulls
    if number < 0:
        liked[SPREAD, k] *= market.mw[k] * sums[both, PRICE, int(mean)]
        liked[SPREAD, k] += charges.tilts[k] * (0.25 if market.mw[k] else 1.0)
        return
    unit, at = units.each[number], synchronised_step(market, units, number, mean)
    first, last = (
        rises.synchronised[number, windows[0, k]],
        rises.synchronised[number, windows[1, k]],
    )
    rate, ramp = unit.top_rate * market.step_min, unit.ramp_min / market.step_min
    liked[SPREAD, k] = (
        _earned(market, units, rises, charges, number, max(at - spread, 0.0), 0.0)
        - _earned(market, units, rises, charges, number, at + spread, 0.0)
    ) / 2
    jump = unit.crank * sums[both, PRICE, int(min(at, len(market.supply)))]
    length = units.each[number].crank / rate
    liked[EARLY, k] = rate / market.step_min * (
        _from(sums, pulls, both, first, 1.0, 0.0, 0.0) - _from(sums, pulls, both, at, 1.0, 0.0, 0.0)
    ) + jump * min(at - first, length / 2)
    liked[LATE, k] = rate / market.step_min * (
        _from(sums, pulls, both, at + ramp, 1.0, 0.0, 0.0)
        - _from(sums, pulls, both, last + ramp, 1.0, 0.0, 0.0)
    ) + jump * min(last - at, length / 2)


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
    worth = _spread_out(market, rises, charges, prices)
    total, size = -worth, abs(worth) + charges.sums[len(market.offered), ONCE, 0] * rises.risen[-1]
    for k in range(len(market.mw)):
        low, high, number, least = windows[0, k], windows[1, k], market.unit_of[k], np.inf
        _pay(market, rises, charges, k, low, high)
        for cell in range(low, high):
            own = _least_in(market, rises, charges, k, cell, 0.0, 1.0) if number < 0 else np.inf
            for part in range(PARTS if number >= 0 else 0):
                at = synchronised_step(market, units, number, cell + part / PARTS)
                earned = _earned(market, units, rises, charges, number, at, 0.0)
                own = min(
                    own,
                    _least_in(market, rises, charges, k, cell, part / PARTS, (part + 1) / PARTS)
                    - earned,
                )
            charges.paid[k, cell], least = own, min(least, own)
        total, size = total + market.counts[k] * least, size + market.counts[k] * abs(least)
        for cell in range(low, high):
            charges.paid[k, cell] -= least
    total -= 1e-9 * size
    for k in range(len(market.mw)):
        charges.tilts[k] = 0.0
    for link in range(len(market.links)):
        ahead, behind = market.links[link, 0], market.links[link, 1]
        overlap = charges.liked[SPREAD, ahead] + charges.liked[SPREAD, behind]
        charges.tilts[ahead] += prices[len(prices) - len(market.links) + link] * overlap
        charges.tilts[behind] += prices[len(prices) - len(market.links) + link] * overlap
    for k in range(len(market.mw) if total < cutoff else 0):
        while charges.paid[k, windows[0, k]] > cutoff - total:
            windows[0, k] += 1
        while charges.paid[k, windows[1, k] - 1] > cutoff - total:
            windows[1, k] -= 1
        _weigh(market, units, windows, rises, charges, k)
    return total
