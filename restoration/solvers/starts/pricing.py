"""Bounds one set of windows after another."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.starts.ascent import MADE, PACE, POINT, PRICES, STEP, ascend, climb_for
from restoration.solvers.starts.certifying import certify
from restoration.solvers.starts.charges import charges_for
from restoration.solvers.starts.market import SAVING, Market
from restoration.solvers.starts.rises import narrow, rises_for
from restoration.solvers.starts.units import Units

SOFTNESS, KNOTS = 0.002, 120
STAGES = (1.0, 6), (0.3, 12), (0.1, 24), (0.03, 48), (0.01, KNOTS), (SOFTNESS, KNOTS)
"""The softness of the first prices, as a share of an action's mean cost, and their knots."""
STEPS, FIRST_ROUNDS, ROUNDS = 20, 8, 8
"""Of one round of ascent; the rounds of each stage; and the most for any other node."""
WORTHWHILE = 0.02
"""A round has paid if it gains this share of what is left to the cutoff."""
CELLS_PER_NODE = 1500
"""So many are priced in about the time of a node of other searches."""


class Node(NamedTuple):
    """All orders whose actions are within some windows."""

    bound: float
    number: int
    windows: Ints
    prices: Floats
    liked: Floats
    """As in `Charges`."""


Pricing = Generator[int, None, Node]


class Pricer:
    """Each core has one. Its `charges` are those of the last node."""

    def __init__(self, market: Market, units: Units, typical_cost: float) -> None:
        self._market, self._units, self._typical = market, units, typical_cost
        self._rises = rises_for(market, units)
        self._use_knots(KNOTS)

    def _use_knots(self, count: int) -> None:
        market, self.charges = self._market, charges_for(self._market, count)
        rows = np.full(len(market.offered), len(market.supply) / count)
        for row in range(SAVING + 1, len(rows)):
            uses = market.uses[market.uses[:, 0] == row]
            rows[row] /= (uses[:, 2] - uses[:, 1]).mean()
        rows[: SAVING + 1] = market.counts.sum() / (market.mw @ market.counts)
        scales = np.append(rows.repeat(len(self.charges.knots)), [1.0] * len(market.links))
        self._climb = climb_for(scales * self._typical / len(market.supply))
        self._climb.figures[PACE] = 1e-3 / self._typical

    def stage(self, number: int, windows: Ints, cutoff: float) -> Pricing:
        """The root, with finer and sharper prices than at the stage before."""
        (softness, count), rows = STAGES[min(number, len(STAGES) - 1)], len(self._market.offered)
        knots, before = self.charges.knots, self._climb.vectors[PRICES]
        self._use_knots(count)
        by_row = before[: rows * len(knots)].reshape(rows, -1)
        finer = [np.interp(self.charges.knots, knots, row) for row in by_row]
        prices = np.concatenate([*finer, before[rows * len(knots) :]])
        return (yield from self.priced(windows, prices, cutoff, softness, FIRST_ROUNDS))

    def priced(
        self,
        windows: Ints,
        prices: Floats,
        cutoff: float,
        softness: float = SOFTNESS,
        rounds: int = 0,
    ) -> Pricing:
        """The node of some windows, which it narrows in place, after `rounds` or as many as pay."""
        climb, charges, value = self._climb, self.charges, -math.inf
        given = self._market, self._units, windows, self._rises
        climb.vectors[POINT], climb.figures[[STEP, MADE]] = prices / climb.scales, 0
        if not narrow(*given):
            return Node(math.inf, 0, windows, prices, charges.liked)
        cells = int((windows[1] - windows[0]).sum()) + 4 * charges.sums[:, 0].size
        for _ in range(rounds or ROUNDS):
            yield 1 + STEPS * cells // CELLS_PER_NODE
            before, value = value, ascend(*given, charges, climb, softness * self._typical, STEPS)
            if value >= cutoff or (not rounds and value - before < WORTHWHILE * (cutoff - value)):
                break
        bound = certify(*given, charges, climb.vectors[PRICES], cutoff)
        bound = bound if math.isfinite(bound) else -math.inf
        return Node(bound, 0, windows, climb.vectors[PRICES].copy(), charges.liked.copy())
