"""What the pieces compete for, as prices that every allowed order can pay for in full.

Each resource is a constraint that all orders meet. Charging the pieces for their use of it and
taking off the price of all there is leaves a lower bound, whatever the prices (Lagrange).
The first resource is power: the pieces fill the closed MW from end to end without overlap. Each
operating rule adds its own.
"""

import math

import numpy as np

from restoration.numeric import Flags, Floats, mw_tolerance
from restoration.solvers.timed.draft import LEVEL
from restoration.solvers.timed.price_tables import POWER, Axis, Price, Scale, Term
from restoration.solvers.timed.rules import NAMED, Rules
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem
from restoration.timing.rules.base import Piece
from restoration.watch import paced

SOFTNESSES = (0.1, 0.03, 0.01, 0.003, 0.001)
"""Prices are sought at each of these in turn; see `Pricing.improve`."""
BESIDE_MIN = 1e-6
"""Clearly to one side of a minute, whatever the rounding."""


class Resources(Scale):
    """The resources of one search, with `knots` prices on each."""

    def __init__(
        self,
        problem: Problem,
        pieces: list[Piece],
        rules: Rules,
        start: Floats,
        last_minute: float,
        knots: int,
    ) -> None:
        super().__init__(problem, rules.kinds, float(start[LEVEL]), last_minute, knots)
        self.pieces, self.rules, self.latest, kinds = pieces, rules, problem.latest, rules.kinds
        places, level = np.unique(kinds["first_place"], return_inverse=True)
        totals = np.bincount(level, kinds["mw"] * kinds["count"], len(places))
        self.top_mw: Floats = self.base_mw + totals.cumsum()[level]
        self.least_mw: Floats = self.top_mw - totals[level] + kinds["mw"]
        self.prices: list[Price] = [
            getattr(rule, "Prices", Price)(self, getattr(rules, name))
            for name, rule in NAMED.items()
        ]
        self.rows = POWER + 1
        for price in sorted(self.prices, key=lambda price: not price.on_demand):
            price.row, self.rows = self.rows, self.rows + price.rows
        self._supply = problem.supply.knots[0], problem.supply.knots[1]
        clock = Clock(problem)
        self.earliest: Floats = problem.supply.minutes_of(self.least_mw)
        if rules.timed:
            soonest = [problem.roster.at_its_soonest(piece) for piece in pieces]
            self.earliest = np.maximum(
                self.earliest, [clock.earliest(p)[0] for p in paced(soonest)]
            )

    def axis(self, cells: int) -> Axis:
        """Even steps of MW where supply alone sets the times, and of minutes otherwise."""
        top = self.base_mw + self.total_mw
        if not self.rules.timed:
            levels = np.linspace(self.base_mw, top, cells + 1)
            minutes = self.problem.charged_minutes(levels)
        else:
            longest = max(price.longest for price in self.prices)
            end = min(self.begin + self.span + longest, self.latest)
            minutes = np.append(np.linspace(self.begin, end, cells), self.latest)
            levels = np.interp(minutes, *self._supply)
        return Axis(np.append(minutes, math.inf), np.append(levels, top))

    def kinks(self, k: int) -> Axis:
        """All the points at which the charges of kind `k` bend, and so can be least."""
        return self._points(k, self._supply[0] if self.rules.timed else np.empty(0))

    def likely_points(self, k: int) -> Axis:
        """Those at which its priced cost bends; a sample of them if supply or a curve has many."""
        kind, rules = self.rules.kinds[k], self.rules
        parts = rules.parts[kind["first_part"] : kind["end_part"], :2].astype(int).tolist()
        bends = np.concatenate([self._sample(rules.segments[a:b, 0]) for a, b in parts])
        bends += kind["tripped"]
        supply = self._sample(self._supply[0])
        return self._points(k, np.concatenate([bends - BESIDE_MIN, bends + BESIDE_MIN, supply]))

    def _sample(self, values: Floats) -> Floats:
        return values[:: 1 + len(values) // (2 * self.knots)]

    def _points(self, k: int, minutes: Floats) -> Axis:
        kind, top = self.rules.kinds[k], self.base_mw + self.total_mw
        knots = np.linspace(self.base_mw, top, self.knots + 1)
        filled = np.concatenate([knots, knots + kind["mw"], [self.least_mw[k], self.top_mw[k]]])
        minutes = np.append(minutes, self.latest)
        if not self.rules.timed:
            levels = np.append(filled, np.interp(minutes, *self._supply))
            levels = np.unique(np.clip(levels, self.least_mw[k], top))
            reached = np.interp(levels, *self._supply[::-1], right=math.inf)
            return Axis(np.clip(reached, self.begin, self.latest), levels)
        shifts = {0.0, *[shift for price in self.prices for shift in price.shifts(k)]}
        reached = np.interp(filled, *self._supply[::-1])
        minutes = np.concatenate([minutes, reached, *[self.knot_minutes + s for s in shifts]])
        minutes = np.unique(np.clip(minutes, self.earliest[k], self.latest))
        levels = np.interp(minutes, *self._supply)
        if self.problem.horizon == math.inf:
            return Axis(minutes, levels)
        return Axis(np.append(minutes, math.inf), np.append(levels, top))

    def terms(self, k: int, axis: Axis) -> list[Term]:
        """What kind `k` pays at each point: for the MW that it fills, and under each rule."""
        per_mw = self.knots / self.total_mw
        end = (np.clip(axis.levels, self.least_mw[k], self.top_mw[k]) - self.base_mw) * per_mw
        start = end - self.pieces[k].mw * per_mw
        terms = [Term(POWER, 1.0, end), Term(POWER, -1.0, start)]
        return terms + [
            term for price in self.prices for term in price.terms(k, axis, (start, end))
        ]

    def growing_terms(self, k: int, axis: Axis) -> list[tuple[Floats, list[Term]]]:
        """What it pays on top, as in `Price.growing_terms`."""
        return [group for price in self.prices for group in price.growing_terms(k, axis)]

    def barred(self, minutes: Floats, levels: Floats) -> Flags:
        """Where each kind cannot have closed yet. Only a horizon opens the last point."""
        if self.rules.timed:
            early: Flags = minutes < self.earliest[:, None] - BESIDE_MIN
        else:
            early = levels < (self.least_mw - mw_tolerance(self.least_mw))[:, None]
        early[:, -1] = self.rules.timed and self.problem.horizon == math.inf
        return early
