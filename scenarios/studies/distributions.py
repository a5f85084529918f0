"""Distributions under the parameter names that engineers use.

Each turns a uniform number into a value by its inverse distribution function. So a draw takes a
fixed place in a sample's random stream, and does not depend on a library's sampling algorithm.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate
from statistics import NormalDist
from typing import Protocol

_STANDARD = NormalDist()


class Distribution(Protocol):
    """What a study needs of a distribution."""

    def quantile(self, share: float) -> float:
        """The value below which `share` of the draws fall, for a share strictly within (0, 1)."""

    def share_to(self, value: float) -> float:
        """The share of the draws that are at most `value`."""


def _listed(values: tuple[float, ...]) -> str:
    return ", ".join(f"{value:g}" for value in values[:12]) + (", ..." if values[12:] else "")


@dataclass(frozen=True)
class Uniform:
    """Any value between two ends, all equally likely."""

    low: float
    high: float

    def quantile(self, share: float) -> float:
        return self.low + share * (self.high - self.low)

    def share_to(self, value: float) -> float:
        if value >= self.high:
            return 1.0
        return (value - self.low) / (self.high - self.low) if value > self.low else 0.0

    def __str__(self) -> str:
        return f"uniform from {self.low:g} to {self.high:g}"


@dataclass(frozen=True)
class Normal:
    """The bell curve."""

    mean: float
    sd: float

    def quantile(self, share: float) -> float:
        return self.mean + self.sd * _STANDARD.inv_cdf(share)

    def share_to(self, value: float) -> float:
        return _STANDARD.cdf((value - self.mean) / self.sd)

    def __str__(self) -> str:
        return f"normal with mean {self.mean:g} and standard deviation {self.sd:g}"


@dataclass(frozen=True)
class Lognormal:
    """Its logarithm is normal. `mean` and `sd` are those of the value, not of the logarithm."""

    mean: float
    sd: float

    @property
    def _logarithm(self) -> tuple[float, float]:
        variance = math.log1p((self.sd / self.mean) ** 2)
        return math.log(self.mean) - variance / 2, math.sqrt(variance)

    def quantile(self, share: float) -> float:
        centre, spread = self._logarithm
        return math.exp(centre + spread * _STANDARD.inv_cdf(share))

    def share_to(self, value: float) -> float:
        centre, spread = self._logarithm
        return _STANDARD.cdf((math.log(value) - centre) / spread) if value > 0 else 0.0

    def __str__(self) -> str:
        return f"lognormal with mean {self.mean:g} and standard deviation {self.sd:g}"


@dataclass(frozen=True)
class Triangular:
    """The least, the most likely and the greatest value."""

    low: float
    mode: float
    high: float

    def quantile(self, share: float) -> float:
        width = self.high - self.low
        if share * width < self.mode - self.low:
            return self.low + math.sqrt(share * width * (self.mode - self.low))
        return self.high - math.sqrt((1 - share) * width * (self.high - self.mode))

    def share_to(self, value: float) -> float:
        width = self.high - self.low
        if not self.low < value < self.high:
            return float(value >= self.high)
        if value <= self.mode:
            return (value - self.low) ** 2 / (width * (self.mode - self.low))
        return 1 - (self.high - value) ** 2 / (width * (self.high - self.mode))

    def __str__(self) -> str:
        return f"triangular from {self.low:g} to {self.high:g}, most likely {self.mode:g}"


@dataclass(frozen=True)
class Weibull:
    """Times to repair. With a `shape` of 1 it is the exponential distribution of mean `scale`."""

    shape: float
    scale: float

    def quantile(self, share: float) -> float:
        return self.scale * _power(-math.log1p(-share), 1 / self.shape)

    def share_to(self, value: float) -> float:
        return -math.expm1(-_power(value / self.scale, self.shape)) if value > 0 else 0.0

    def __str__(self) -> str:
        return f"Weibull with shape {self.shape:g} and scale {self.scale:g}"


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except OverflowError:
        return math.inf


@dataclass(frozen=True)
class Values:
    """One of a list of values, in ascending order, each with its cumulative share."""

    values: tuple[float, ...]
    shares: tuple[float, ...]

    @classmethod
    def weighted(cls, values: list[float], weights: list[float] | None = None) -> "Values":
        """The values in any order, with weights on any scale; equally likely without."""
        pairs = zip(values, weights or [1.0] * len(values), strict=True)
        ascending, kept = zip(*sorted(pair for pair in pairs if pair[1] > 0), strict=True)
        sums = list(accumulate(kept))
        return cls(ascending, tuple(part / sums[-1] for part in sums))

    def quantile(self, share: float) -> float:
        return self.values[bisect_right(self.shares, share)]

    def share_to(self, value: float) -> float:
        count = bisect_right(self.values, value)
        return self.shares[count - 1] if count else 0.0

    def __str__(self) -> str:
        if len(self.values) == 1:
            return _listed(self.values)
        each = tuple(b - a for a, b in zip((0.0, *self.shares), self.shares, strict=False))
        return f"one of {_listed(self.values)}, with probabilities {_listed(each)}"


KINDS: dict[str, tuple[type, tuple[str, ...]]] = {
    "uniform": (Uniform, ("low", "high")),
    "normal": (Normal, ("mean", "sd")),
    "lognormal": (Lognormal, ("mean", "sd")),
    "triangular": (Triangular, ("low", "mode", "high")),
    "weibull": (Weibull, ("shape", "scale")),
    "values": (Values, ("values",)),
}
"""Each name in a file, with its class and the keys that it needs."""


@dataclass(frozen=True)
class Quantity:
    """A distribution, and what becomes of a draw outside the range that it is meant for."""

    distribution: Distribution
    low: float = -math.inf
    high: float = math.inf
    out_of_range: str = "redraw"

    def chance_within(self, low: float, high: float) -> tuple[float, float]:
        """The share of draws that fall below a range, and the share that fall within it."""
        below = self.distribution.share_to(math.nextafter(max(low, self.low), -math.inf))
        return below, self.distribution.share_to(min(high, self.high)) - below

    def draw(self, first: float, second: float, low: float, high: float) -> tuple[float, bool]:
        """A value from two uniform numbers, and whether the first draw was out of range.

        Raises:
            ValueError: It was, and the rule is "fail" or there is nothing else to draw.
        """
        value = self.distribution.quantile(first)
        if low <= value <= high and self.low <= value <= self.high:
            return value, False
        low, high = max(low, self.low), min(high, self.high)
        below, within = self.chance_within(low, high)
        if self.out_of_range == "redraw" and within > 0:
            share = min(max(below + second * within, math.ulp(0)), math.nextafter(1, 0))
            value = self.distribution.quantile(share)
        elif self.out_of_range != "clip" or low > high:
            raise ValueError(f"the draw {value:g} is outside the range {low:g} to {high:g}")
        return min(max(value, low), high), True

    def __str__(self) -> str:
        ends = (("at least", self.low), ("at most", self.high))
        limits = [f"{words} {end:g}" for words, end in ends if math.isfinite(end)]
        return ", ".join([str(self.distribution), *limits])
