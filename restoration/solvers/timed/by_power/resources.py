"""What each kind is charged on the axis of closed MW, and the true bound that any prices give."""

import math
from typing import NamedTuple

import numpy as np

from restoration.numeric import Floats, mw_tolerance
from restoration.solvers.timed.draft import LEVEL
from restoration.solvers.timed.price_tables import POWER, Bounds
from restoration.solvers.timed.rules import Rows, Rules
from restoration.timing.problem import Problem
from restoration.timing.rules.base import Piece
from restoration.watch import keep_time

SOFTNESSES = (0.1, 0.03, 0.01, 0.003, 0.001)
"""Prices are sought at each of these in turn; see `Pricing.improve`."""
BESIDE_MIN = 1e-6
"""Clearly to one side of a minute, whatever the rounding."""
DOUBT = 1e-9
"""As a share of all that the pieces might be charged."""


class Term(NamedTuple):
    """`sign` times one table's value at positions that are counted in knots."""

    row: int
    sign: float
    at: Floats


class Resources:
    """The MW, and each link of precedence, with `knots` prices on each."""

    def __init__(
        self, problem: Problem, pieces: list[Piece], rules: Rules, start: Floats, knots: int
    ) -> None:
        self.problem, self.pieces, self.rules, self.knots = problem, pieces, rules, knots
        kinds, self.base_mw = rules.kinds, float(start[LEVEL])
        self.total_mw = float(kinds["mw"] @ kinds["count"])
        totals = np.bincount(kinds["level"], kinds["mw"] * kinds["count"])
        self._top_mw: Floats = self.base_mw + totals.cumsum()[kinds["level"]]
        self._least_mw: Floats = self._top_mw - totals[kinds["level"]] + kinds["mw"]
        self._pairs = rules.precedence.pairs[: rules.precedence.priced]
        self.rows = POWER + 1 + len(self._pairs)
        self._supply = problem.supply.knots[0], problem.supply.knots[1]

    def likely_points(self, k: int) -> tuple[Floats, Floats]:
        """The minutes and MW at which the priced cost of kind `k` bends, or a sample of them."""
        kind, rules, problem = self.rules.kinds[k], self.rules, self.problem
        parts = rules.parts[kind["first_part"] : kind["end_part"], :2].astype(int).tolist()
        bends = np.concatenate([self._sample(rules.segments[a:b, 0]) for a, b in parts])
        bends += kind["tripped"]
        minutes = [bends - BESIDE_MIN, bends + BESIDE_MIN, self._sample(self._supply[0])]
        levels = self._kinks(k, np.concatenate(minutes))
        reached = np.interp(levels, *self._supply[::-1], right=math.inf)
        return np.clip(reached, min(problem.now, problem.horizon), problem.latest), levels

    def _sample(self, values: Floats) -> Floats:
        return values[:: 1 + len(values) // (2 * self.knots)]

    def _kinks(self, k: int, minutes: Floats) -> Floats:
        top = self.base_mw + self.total_mw
        knots = np.linspace(self.base_mw, top, self.knots + 1)
        reached = np.interp(np.append(minutes, self.problem.latest), *self._supply)
        ends = [self._least_mw[k], self._top_mw[k]]
        levels = np.concatenate([knots, knots + self.pieces[k].mw, ends, reached])
        return np.unique(np.clip(levels, self._least_mw[k], top))

    def terms(self, k: int, levels: Floats) -> list[Term]:
        """What kind `k` pays if it brings the closed MW to each of the levels."""
        per_mw, share = self.knots / self.total_mw, 1 / self.rules.kinds[k]["count"]
        end = (np.clip(levels, self._least_mw[k], self._top_mw[k]) - self.base_mw) * per_mw
        start = end - self.pieces[k].mw * per_mw
        terms = [Term(POWER, -1.0, end), Term(POWER, 1.0, start)]
        for link, second in np.argwhere(self._pairs == k).tolist():
            row = POWER + 1 + link
            terms.append(Term(row, share, start) if second else Term(row, -share, end))
        return terms

    def certify(self, tables: Floats, cells: int) -> Bounds:
        """Bound each kind's priced cost from below on every cell."""
        top = self.base_mw + self.total_mw
        levels = np.linspace(self.base_mw, top, cells + 1)
        priced = self.problem.least_costs(self.pieces, self.problem.charged_minutes(levels))
        charged = 0.0
        for k, row in enumerate(priced if tables.any() else ()):
            keep_time()
            row += (charges := self._least_charges(k, tables, levels))
            charged += self.rules.kinds[k].count * float(abs(charges).max())
        keep_time()
        priced[levels[1:] < (self._least_mw - mw_tolerance(self._least_mw))[:, None]] = np.inf
        return Bounds(
            priced,
            np.minimum.accumulate(priced.T[::-1])[::-1].copy(),
            tables,
            np.minimum(np.arange(cells + 1.0), cells - 1),
            Rows._make([POWER + 1] * len(Rows._fields)),
            self.base_mw,
            self.total_mw,
            charged * (DOUBT + 2 * mw_tolerance(top) / self.total_mw),
        )

    def _least_charges(self, k: int, tables: Floats, edges: Floats) -> Floats:
        """Charges are straight between kinks, so they are least at one or at an end of the cell."""
        kinks, count = self._kinks(k, np.empty(0)), len(edges)
        values, knots = np.zeros(count + len(kinks)), np.arange(tables.shape[1])
        for row, sign, at in self.terms(k, np.append(edges, kinks)):
            values += sign * np.interp(at, knots, tables[row])
        least: Floats = np.minimum(values[: count - 1], values[1:count])
        np.minimum.at(least, np.clip(edges.searchsorted(kinks) - 1, 0, count - 2), values[count:])
        return least
