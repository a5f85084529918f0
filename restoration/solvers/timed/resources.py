"""What the pieces compete for, as prices that every allowed order can pay for in full.

Each resource is a constraint that all orders meet. Charging the pieces for their use of it and
taking off the price of all there is leaves a lower bound, whatever the prices (Lagrange).

- Power: the pieces fill the closed MW from end to end without overlap.
- Lanes: one crew's operations do not overlap, and nor do the settling times.
- Demand: at every minute the pieces that are back, with their surges, fit within supply.
- Links: a piece closes some time after each one in its `after`. Where supply alone sets the times,
  its MW begin after theirs have ended. A kind of several pieces pays their mean.

A price is held as a table of running totals on even knots, so a charge is a few look-ups.
"""

import math
from typing import NamedTuple

import numpy as np

from restoration.numeric import Flags, Floats, Ints
from restoration.problem import Piece, Problem
from restoration.solvers.timed.rules import LEVEL, Rules, latest_minute
from restoration.timing import Clock

POWER, DEMAND, DEMAND_SUPPLY, FIRST_DECAY = range(4)
"""Rows of the tables. After those of the decays come settling, the crews, and the links."""

MOST_LINKS = 300
SOFTNESSES = (0.1, 0.03, 0.01, 0.003, 0.001)
"""Prices are sought at each of these in turn; see `Pricing.improve`."""


class Term(NamedTuple):
    """`sign` times one table's value at positions that are counted in knots."""

    row: int
    sign: float
    at: Floats


class Axis(NamedTuple):
    """The points at which pieces may close: ascending minutes, each with its closed MW.

    The last point is that of the unserved pieces, and its minute is infinite.
    """

    minutes: Floats
    levels: Floats


class Resources:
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
        """`last_minute` is about when a good order ends. Time has no price after it."""
        self.problem, self.pieces, self.rules = problem, pieces, rules
        kinds = rules.kinds
        self.knots = knots
        self.base_mw = float(start[LEVEL])
        self.total_mw = float(kinds["mw"] @ kinds["count"])
        self.begin = min(problem.now, problem.horizon)
        self.span = max(min(last_minute, problem.horizon) - self.begin, 1e-3)
        self.latest = latest_minute(problem)
        places, level = np.unique(kinds["first_place"], return_inverse=True)
        totals = np.bincount(level, kinds["mw"] * kinds["count"], len(places))
        self.top_mw: Floats = self.base_mw + totals.cumsum()[level]
        self.least_mw: Floats = self.top_mw - totals[level] + kinds["mw"]
        self.work: Floats = np.minimum(kinds["switch"], np.maximum(kinds["ready"] - self.begin, 0))
        """How long an operation keeps its crew from now on."""
        self.settling = FIRST_DECAY + len(rules.decays)
        self.links, self.lags = self._links()
        self.first_link = self.settling + 1 + rules.crews
        self.rows = self.first_link + len(self.links)
        self._supply = np.array(problem.supply.minutes), np.array(problem.supply.mw)
        clock = Clock(problem)
        self.earliest: Floats = problem.supply.minutes_of(self.least_mw)
        if rules.timed:
            self.earliest = np.maximum(self.earliest, [clock.earliest(p)[0] for p in pieces])

    def axis(self, cells: int) -> Axis:
        """Even steps of MW where supply alone sets the times, and of minutes otherwise."""
        top = self.base_mw + self.total_mw
        if not self.rules.timed:
            levels = np.linspace(self.base_mw, top, cells + 1)
            minutes = self.problem.charged_minutes(levels)
        else:
            longest = max(float(self.work.max()), self.rules.settle)
            end = min(self.begin + self.span + longest, self.latest)
            minutes = np.append(np.linspace(self.begin, end, cells), self.latest)
            levels = np.interp(minutes, *self._supply)
        return Axis(np.append(minutes, math.inf), np.append(levels, top))

    def kinks(self, k: int) -> Axis:
        """The points at which the priced cost of kind `k` bends, and so can be least."""
        kind, top = self.rules.kinds[k], self.base_mw + self.total_mw
        knots = np.linspace(self.base_mw, top, self.knots + 1)
        ends = [self.least_mw[k], self.top_mw[k]]
        filled = np.concatenate([knots, knots + kind["mw"], ends, self._supply[1]])
        segments = self.rules.segments[kind["first_segment"] : kind["end_segment"]]
        bends = kind["tripped"] + segments[:, 0]
        minutes = np.concatenate([bends - 1e-6, bends + 1e-6, self._supply[0], [self.latest]])
        if not self.rules.timed:
            levels = np.append(filled, np.interp(minutes, *self._supply))
            levels = np.unique(np.clip(levels, self.least_mw[k], top))
            reached = np.interp(levels, *self._supply[::-1], right=math.inf)
            return Axis(np.clip(reached, self.begin, self.latest), levels)
        lags = self.lags[self.links[:, 1] == k]
        shifts = {0.0, self.work[k], self.rules.settle, -kind["hold"], *lags}
        knots = np.linspace(self.begin, self.begin + self.span, self.knots + 1)
        reached = np.interp(filled, *self._supply[::-1])
        minutes = np.concatenate([minutes, reached, *[knots + shift for shift in sorted(shifts)]])
        minutes = np.unique(np.clip(minutes, self.earliest[k], self.latest))
        levels = np.interp(minutes, *self._supply)
        if self.problem.horizon == math.inf:
            return Axis(minutes, levels)
        return Axis(np.append(minutes, math.inf), np.append(levels, top))

    def power_terms(self, k: int, axis: Axis) -> list[Term]:
        """The price of the MW that kind `k` fills at each point, and of links in MW."""
        per_mw = self.knots / self.total_mw
        end = (np.clip(axis.levels, self.least_mw[k], self.top_mw[k]) - self.base_mw) * per_mw
        start = end - self.pieces[k].mw * per_mw
        terms = [Term(POWER, 1.0, end), Term(POWER, -1.0, start)]
        if not self.rules.timed:
            share = 1 / self.rules.kinds[k]["count"]
            for link, side in np.argwhere(self.links == k).tolist():
                row = self.first_link + link
                terms.append(Term(row, -share, start) if side else Term(row, share, end))
        return terms

    def time_terms(self, k: int, axis: Axis) -> list[Term]:
        """The price of its lanes, its links, and its normal demand from then on."""
        kind, at, terms = self.rules.kinds[k], self.position(axis.minutes), []
        lanes = [(self.settling, self.rules.settle)]
        if kind["crew"] >= 0:
            lanes.append((self.settling + 1 + kind["crew"], self.work[k]))
        for row, minutes in lanes:
            if minutes:
                began = self.position(axis.minutes - minutes)
                terms += [Term(row, 1.0, at), Term(row, -1.0, began)]
        for link in np.flatnonzero(self.links[:, 0] == k):
            terms.append(Term(self.first_link + int(link), 1 / kind["count"], at))
        for link in np.flatnonzero(self.links[:, 1] == k):
            before = self.position(axis.minutes - self.lags[link])
            terms.append(Term(self.first_link + int(link), -1 / kind["count"], before))
        if len(self.rules.decays):
            terms.append(Term(DEMAND, kind["mw"], at))
        return terms

    def surge_terms(self, k: int, axis: Axis) -> tuple[Floats, list[Term]]:
        """Its extra MW at each point, and the price of one such MW while it holds and decays."""
        kind = self.rules.kinds[k]
        extra = np.full(len(axis.minutes), kind["mw"] * kind["excess"])
        if not kind["excess"]:
            return extra, []
        if kind["build"]:
            extra *= -np.expm1((kind["tripped"] - axis.minutes) / kind["build"])
        at, fades = self.position(axis.minutes), self.position(axis.minutes + kind["hold"])
        decay = FIRST_DECAY + kind["decay"]
        return extra, [Term(DEMAND, 1.0, at), Term(DEMAND, -1.0, fades), Term(decay, 1.0, fades)]

    def position(self, minutes: Floats) -> Floats:
        """Minutes, counted in knots."""
        return np.clip((minutes - self.begin) * (self.knots / self.span), 0, self.knots)

    def _links(self) -> tuple[Ints, Floats]:
        """(first, second) pairs of kinds, and the least time between their closings."""
        kinds, lags = self.rules.kinds, []
        links: list[tuple[int, int]] = []
        for second, kind in enumerate(kinds):
            for first in self.rules.after[kind["first_after"] : kind["end_after"]]:
                if len(links) < MOST_LINKS:
                    same_crew = kind["crew"] >= 0 and kind["crew"] == kinds[first]["crew"]
                    links.append((first, second))
                    lags.append(max(self.rules.settle, kind["switch"] * same_crew))
        return np.array(links, dtype=np.int64).reshape(-1, 2), np.array(lags, dtype=float)

    def barred(self, minutes: Floats, levels: Floats) -> Flags:
        """Where each kind cannot have closed yet. Only a horizon opens the last point."""
        if self.rules.timed:
            early: Flags = minutes < self.earliest[:, None] - 1e-6
        else:
            early = levels < self.least_mw[:, None] - 1e-9 * self.total_mw
        early[:, -1] = self.rules.timed and self.problem.horizon == math.inf
        return early
