"""A level as whole numbers: sizes in grid steps, and costs in a small unit."""

import math

import numpy as np

from restoration.numeric import COST_ROUNDING, Floats, Ints
from restoration.solvers.levels.level import Level
from restoration.watch import paced

RESOLUTION = 2.0**-48
"""The unit of cost as a share of what is at stake. Sums of such units are exact in a float."""


class GridCosts:
    """Whole-number costs make ties exact, which the rules of dominance depend on."""

    def __init__(self, level: Level, step_mw: float) -> None:
        self.level = level
        self.sizes: Ints = np.rint(level.sizes / step_mw).astype(np.int64)
        self.counts = level.counts
        self.end = int(self.sizes @ self.counts)
        self.longest_path = self.end // int(self.sizes.min())
        table = level.costs(step_mw * np.arange(self.end + 1, dtype=np.float64))
        for row, size in zip(table, self.sizes, strict=True):
            row[:size] = row[size]
        least = table.min(axis=1)
        self._offset = level.floor = float(least @ self.counts)
        table -= least[:, None]
        stake = level.stake + 1e-13 * float(abs(least) @ self.counts)
        np.minimum(table, math.ceil(2 * stake), out=table)
        unseen = level.limits.negligible + COST_ROUNDING * abs(level.cost)
        if common := _common_unit(table, unseen / len(level.members)):
            self.unit, error = common
        else:
            np.minimum(table, 2 * stake, out=table)
            self.unit, error = RESOLUTION * stake or 1.0, RESOLUTION * stake / 2
        self._rounding = error * len(level.members)
        """The most by which an order's cost in units can be above its real one."""
        table /= self.unit
        self.table: Floats = np.rint(table, out=table)
        """The cost of each kind (rows) when it ends at each step (columns). It is capped at twice
        the stake, so that no penalty drowns the other costs."""
        self.hopeless = 1.5 * stake / self.unit
        """No order that is as good as the first has a piece that costs this."""
        self.solved = False
        """Whether no order is better by a unit."""
        self.best = level.sequence()
        self.best_cost = self.cost_of(self.best)

    def cost_of(self, sequence: Ints) -> float:
        """The cost of a sequence of kinds, in units."""
        return float(self.table[sequence, self.sizes[sequence].cumsum()].sum())

    def offer(self, sequence: Ints) -> None:
        """Keep a sequence if it is the best so far."""
        cost = self.cost_of(sequence)
        if cost < self.best_cost:
            self.best, self.best_cost = sequence.copy(), cost
            self.level.offer_kinds(sequence)

    @property
    def ceiling(self) -> float:
        """Paths longer than this are of no interest. It leaves room for rounding in the prices."""
        wanted = math.ceil((self.level.cutoff + self._rounding - self._offset) / self.unit)
        return min(wanted, self.best_cost) - 1 + self._slack

    @property
    def _slack(self) -> float:
        return 1e-6 + 1e-12 * self.best_cost

    def prove(self, length: float) -> None:
        """Record that no order is shorter than `length`, apart from those above the ceiling."""
        units = min(np.ceil(length - self._slack), math.floor(self.ceiling - self._slack + 0.5) + 1)
        self.level.prove(self._offset + self.unit * float(units) - self._rounding)
        self.solved = units >= self.best_cost

    def ranks(self) -> Ints:
        """Which kind goes first in a tie: the one whose cost starts to change sooner."""
        flat_until = (self.table != self.table[:, :1]).argmax(axis=1)
        flat_until[flat_until == 0] = self.end + 1
        flat_until[flat_until <= self.sizes + 1] = 0
        place = np.zeros(len(self.sizes))
        place[self.best] = np.arange(len(self.best))
        ranks: Ints = np.lexsort((place, flat_until)).argsort()
        return ranks


def _common_unit(table: Floats, noise: float) -> tuple[float, float] | None:
    """A unit of which every cost is a multiple, so that a better order is a whole unit better.

    It comes with the most that a cost is off by.
    """
    largest = table.max()
    for unit in (1, 0.1, 0.01):
        if largest >= unit / RESOLUTION:
            break
        error, most = 0.0, min(noise, 1e-6 * unit)
        for row in paced(table):
            error = max(error, float(np.abs(row - unit * np.rint(row / unit)).max()))
            if error > most:
                break
        else:
            return unit, error
    return None
