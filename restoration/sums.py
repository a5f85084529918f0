"""Sums that are kept up to date as their terms come and go, at a cost that does not grow."""

import math
from collections.abc import Hashable

import numpy as np

from restoration.numeric import Floats

FEW_DECAYS = 24
"""Beyond this many time constants, arrays are quicker than a loop."""


class RunningSum:
    """Carries its rounding errors along, and is exactly 0 when the last term has gone."""

    __slots__ = ("_error", "_sum", "_terms", "value")

    def __init__(self) -> None:
        self.value = self._sum = self._error = 0.0
        self._terms = 0

    def add(self, term: float) -> None:
        """Add a term that is above 0, or take one out again by adding its negative."""
        self._terms += 1 if term > 0 else -1
        before, total = self._sum, self._sum + term
        taken = total - before
        error = self._error + (before - (total - taken)) + (term - taken)
        self._sum, self._error = (total, error) if self._terms else (0.0, 0.0)
        self.value = self._sum + self._error

    def copy(self) -> "RunningSum":
        """One that goes on by itself."""
        new = RunningSum()
        new.value, new._sum, new._error, new._terms = (
            self.value,
            self._sum,
            self._error,
            self._terms,
        )
        return new


class Ramps:
    """The sum of straight lines: `mw` at the minute `since`, and its `rate` from then on."""

    def __init__(self) -> None:
        self.mw = self.rate = self.since = 0.0
        self._lines: dict[Hashable, tuple[float, float, float]] = {}
        self._rising, self._falling = RunningSum(), RunningSum()

    def bend(self, source: Hashable, minute: float, mw: float, rate: float) -> None:
        """From `minute` on, which never falls, a source's line starts at `mw` and has `rate`."""
        was_mw, was_rate, since = self._lines.get(source, (0.0, 0.0, 0.0))
        self._lines[source] = mw, rate, minute
        jump = mw - (was_mw + was_rate * (minute - since))
        self.mw += self.rate * (minute - self.since) + jump
        if was_rate:
            (self._rising if was_rate > 0 else self._falling).add(-abs(was_rate))
        if rate:
            (self._rising if rate > 0 else self._falling).add(abs(rate))
        self.rate, self.since = self._rising.value - self._falling.value, minute


class Decays:
    """The sum of amounts that decay, each with its time constant."""

    def __init__(self) -> None:
        self._few: dict[float, tuple[float, float]] = {}
        """For each time constant, the amount and the minute at which it was that."""
        self._many: Floats | None = None
        """Rows of time constants, amounts and minutes."""

    def add(self, amount: float, minute: float, decay_min: float) -> None:
        """An amount begins to decay at `minute`."""
        earlier, since = self._few.get(decay_min, (0.0, minute))
        if since > minute:
            earlier, since, amount, minute = amount, minute, earlier, since
        self._few[decay_min] = amount + earlier * math.exp((since - minute) / decay_min), minute
        if len(self._few) > FEW_DECAYS:
            self._gather(minute)

    def _gather(self, minute: float) -> None:
        """Move the few to the many, and drop those that have fallen to 1e-26 of what they were."""
        columns = np.array([(decay, *rest) for decay, rest in self._few.items()]).T
        if self._many is not None:
            columns = np.hstack([self._many, columns])
        decays, amounts, since = columns[:, minute - columns[2] < 60 * columns[0]]
        decays, which = np.unique(decays, return_inverse=True)
        latest = since.max()
        amounts = np.bincount(which, amounts * np.exp((since - latest) / decays[which]))
        self._few, self._many = {}, np.array([decays, amounts, np.full(len(decays), latest)])

    def at(self, minute: float) -> tuple[float, float]:
        """The sum at a minute after all have begun, and how fast it falls."""
        total = relief = 0.0
        for decay_min, (amount, since) in self._few.items():
            left = amount * math.exp((since - minute) / decay_min)
            total += left
            relief += left / decay_min
        if self._many is not None:
            decays, amounts, minutes = self._many
            lefts = amounts * np.exp(np.maximum((minutes[0] - minute) / decays, -200))
            total, relief = total + float(lefts.sum()), relief + float((lefts / decays).sum())
        return total, relief

    def copy(self) -> "Decays":
        """One that goes on by itself."""
        new = Decays()
        new._few, new._many = self._few.copy(), self._many
        return new
