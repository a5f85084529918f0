"""Estimates from samples, each with its standard error."""

import math
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from restoration.numeric import Floats

ENOUGH_DRAWS = 30
"""From about this count on, Student's interval holds for a cost that one rare event carries."""
SAMPLES_PER_SKEWNESS = 25
"""Cochran's rule: Student's interval needs this many samples times the squared skewness."""
TAIL = 0.05
LEAST_FOR_P95 = 400
LEAST_FOR_CVAR95 = 1000
"""With fewer samples the tail is so thin that its standard error misleads, so none is given."""


class Estimate(NamedTuple):
    """A value and its standard error. Either is None where there are too few samples."""

    value: float | None
    stderr: float | None


def mean(values: Floats) -> Estimate:
    """The mean. Sums are exact, so it is the same on every processor."""
    count = len(values)
    if not count:
        return Estimate(None, None)
    first = float(values[0])
    centre = first + math.fsum((values - first).tolist()) / count
    squares = math.fsum(((values - centre) ** 2).tolist())
    return Estimate(centre, math.sqrt(squares / (count - 1) / count) if count > 1 else None)


def reach(count: int) -> float:
    """How many standard errors a 95 % interval reaches to each side: Student's t."""
    return float(stdtrit(count - 1, 0.975))


def interval(estimate: Estimate, count: int) -> tuple[float, float] | None:
    """The 95 % confidence interval of a mean of `count` samples."""
    if estimate.value is None or estimate.stderr is None:
        return None
    half = reach(count) * estimate.stderr
    return estimate.value - half, estimate.value + half


def p95(values: Floats) -> Estimate:
    """The 95th percentile. Its error is the spread of the ranks that could be it."""
    if not len(values):
        return Estimate(None, None)
    spread = math.sqrt(TAIL * (1 - TAIL) / len(values))
    shares = np.clip([1 - TAIL - spread, 1 - TAIL, 1 - TAIL + spread], 0, 1)
    low, value, high = np.quantile(values, shares).tolist()
    return Estimate(value, (high - low) / 2 if len(values) >= LEAST_FOR_P95 else None)


def cvar95(values: Floats) -> Estimate:
    """The mean of the worst 5 %, in which the sample on the border counts in part."""
    if not len(values):
        return Estimate(None, None)
    border = float(np.quantile(values, 1 - TAIL, method="inverted_cdf"))
    excess, stderr = mean(np.maximum(values - border, 0) / TAIL)
    return Estimate(border + (excess or 0.0), stderr if len(values) >= LEAST_FOR_CVAR95 else None)


def rank_correlation(first: Floats, second: Floats) -> float:
    """Spearman's coefficient; 0 if either never changes."""
    a, b = _centred_ranks(first), _centred_ranks(second)
    scale = math.sqrt(math.fsum((a * a).tolist()) * math.fsum((b * b).tolist()))
    return math.fsum((a * b).tolist()) / scale if scale else 0.0


def _centred_ranks(values: Floats) -> Floats:
    _, places, ties = np.unique(values, return_inverse=True, return_counts=True)
    ranks: Floats = (ties.cumsum() - ties / 2 - len(values) / 2)[places]
    return ranks


class Moments:
    """Means and standard errors of many columns, of rows that are not kept.

    Rows are added one after another, so the sums do not depend on how they were batched.
    """

    def __init__(self, shape: tuple[int, ...], powers: int = 2) -> None:
        self.count = 0
        self._first = np.zeros(shape)
        self._sums = np.zeros((powers, *shape))

    def add(self, rows: Floats) -> None:
        """Take in more rows."""
        if not self.count and len(rows):
            self._first = rows[0].copy()
        shifted = rows - self._first
        terms = accumulate([shifted] * len(self._sums), np.multiply)
        for place, term in enumerate(terms):
            self._sums[place] = np.concatenate([self._sums[place][None], term]).cumsum(axis=0)[-1]
        self.count += len(rows)

    def at(self, *place: int) -> Estimate:
        """The mean of one column."""
        count, total = self.count, float(self._sums[0][place])
        if not count:
            return Estimate(None, None)
        squares = max(0.0, float(self._sums[1][place]) - total * total / count)
        stderr = math.sqrt(squares / (count - 1) / count) if count > 1 else None
        return Estimate(float(self._first[place]) + total / count, stderr)

    def skewness(self, *place: int) -> float:
        """Of one column, which needs three `powers`; 0 if it differs by rounding at most."""
        mean, squares, cubes = (float(sums[place]) / (self.count or 1) for sums in self._sums)
        variance = squares - mean * mean
        if variance <= (1e-9 * float(self._first[place])) ** 2:
            return 0.0
        return (cubes - mean * (3 * variance + mean * mean)) / variance / math.sqrt(variance)
