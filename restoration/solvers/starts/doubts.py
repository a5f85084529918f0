"""Guesses at where a bound loses most, to choose the next split by. Nothing true rests on them."""

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import leaf
from restoration.solvers.starts.charges import (
    EARLY,
    LATE,
    MEAN,
    ONCE,
    PRICE,
    SPREAD,
    Charges,
    earned,
)
from restoration.solvers.starts.market import Market
from restoration.solvers.starts.rises import Rises, synchronised_step
from restoration.solvers.starts.units import Units

OF_LINKS = 0.25
"""The share of a link's doubt that goes to a kind at its end. A milestone gets all of it."""


@leaf
def weigh(
    market: Market, units: Units, windows: Ints, rises: Rises, charges: Charges, prices: Floats
) -> None:
    """Turn each kind's spread into money, and add what each side of a start's window loses."""
    liked, linked, power = charges.liked, charges.tilts, charges.sums[len(market.offered)]
    for k in range(len(linked)):
        linked[k] = 0.0
    for link in range(len(market.links)):
        ahead, behind = market.links[link, 0], market.links[link, 1]
        overlap = liked[SPREAD, ahead] + liked[SPREAD, behind]
        overlap *= prices[len(prices) - len(market.links) + link]
        linked[ahead], linked[behind] = linked[ahead] + overlap, linked[behind] + overlap
    for k in range(len(linked)):
        if market.unit_of[k] >= 0:
            _of_a_start(market, units, windows, rises, charges, k)
        else:
            liked[SPREAD, k] *= market.mw[k] * power[PRICE, int(liked[MEAN, k])]
            liked[SPREAD, k] += linked[k] * (OF_LINKS if market.mw[k] else 1.0)


@leaf
def _of_a_start(
    market: Market, units: Units, windows: Ints, rises: Rises, charges: Charges, k: int
) -> None:
    """A wide window lets supply seem to rise for longer than it does, and blurs the jump."""
    liked, number, power = charges.liked, market.unit_of[k], charges.sums[len(market.offered)]
    unit, steps, end = units.each[number], rises.synchronised[number], len(market.supply)
    at, spread = synchronised_step(market, units, number, liked[MEAN, k]), liked[SPREAD, k]
    sooner = earned(market, units, rises, charges, number, max(at - spread, 0.0), 0.0)
    later = earned(market, units, rises, charges, number, at + spread, 0.0)
    liked[SPREAD, k] = (sooner - later) / 2
    ramp, blur = unit.ramp_min / market.step_min, unit.crank / unit.top_rate / market.step_min / 2
    jump = unit.crank * power[PRICE, int(min(at, end))]
    for side, since, until, after in (
        (EARLY, steps[windows[0, k]], at, 0.0),
        (LATE, at, steps[windows[1, k]], ramp),
    ):
        worth = (
            power[ONCE, int(min(since + after, end))] - power[ONCE, int(min(until + after, end))]
        )
        liked[side, k] = unit.top_rate * worth + jump * min(until - since, blur)
