"""A smooth stand-in for the bound, and its slopes, with which good prices are sought."""

import math

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import leaf
from restoration.solvers.starts.charges import (
    MEAN,
    ONCE,
    PRICE,
    SPREAD,
    TWICE,
    Charges,
    earned,
    pay,
    spread_out,
    use_at,
)
from restoration.solvers.starts.market import POWER, SAVING, Market
from restoration.solvers.starts.rises import Rises
from restoration.solvers.starts.units import Units

OUT_OF_REACH = 12.0
"""A point that is dearer than the best by so many times the softness gets no share."""
MILESTONE_SOFTNESS = 10.0
"""A milestone has no cost to hold it, and would swing with the least change of its links."""


@leaf
def _pull(market: Market, rises: Rises, charges: Charges, k: int, point: int, share: float) -> None:
    """The reverse of `pay`, for a share of a kind at one point."""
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
        first, last, amount = use_at(market, k, use, point)
        pulls[market.uses[use, 0], ONCE, first] += share * amount
        pulls[market.uses[use, 0], ONCE, last] -= share * amount


@leaf
def _gather(market: Market, rises: Rises, charges: Charges, slopes: Floats) -> None:
    """The reverse of `spread_out`: how much more is used than is on offer, for each price."""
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
        -spread_out(market, rises, charges, prices),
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
        pay(market, rises, charges, k, low, high)
        least, weight, mean, square = np.inf, 0.0, 0.0, 0.0
        soft = softness if market.mw[k] else MILESTONE_SOFTNESS * softness
        for point in range(low, high + 1):
            if number >= 0:
                paid[point] -= earned(
                    market, units, rises, charges, number, rises.synchronised[number, point], 0.0
                )
            least = min(least, paid[point])
        for point in range(low, high + 1):
            dearer = (paid[point] - least) / soft
            shares[point] = math.exp(-dearer) if dearer < OUT_OF_REACH else 0.0
            weight += shares[point]
        total += market.counts[k] * (least - soft * math.log(weight))
        for point in range(low, high + 1):
            share = shares[point] / weight
            if share:
                at = min(point, len(market.supply) - 2)
                mean, square = mean + share * at, square + share * at * at
                _pull(market, rises, charges, k, point, share * market.counts[k])
                if number >= 0:
                    earned(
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
    return float(total)
