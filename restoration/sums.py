"""Sums that are kept up to date as their terms come and go, at a cost that does not grow."""

import math
from collections.abc import Hashable

import numpy as np

from restoration.numeric import Floats

FEW_DECAYS = 24
"""Time constants beyond this many are spread over a fixed set."""
_ANGLES = (np.arange(32) + 0.5) * math.pi / 32
_NODES, _WEIGHTS = 0.75 + 0.25 * np.cos(_ANGLES), np.sin(_ANGLES) * (-1) ** np.arange(32)
"""Chebyshev's points between 1/2 and 1, and their weights in barycentric interpolation."""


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
    """The sum of amounts that decay, each with its time constant.

    exp(−rate × t) is so smooth in the rate that, at every t, 32 fixed rates give it to the last
    digit throughout an octave. So thousands of time constants take no more work than a few dozen.
    """

    def __init__(self) -> None:
        self._few: dict[float, tuple[float, float]] = {}
        """For each time constant, the amount and the minute at which it was that."""
        self._octaves: tuple[int, ...] = ()
        self._rates: Floats = _NODES[:0]
        self._amounts: Floats = _NODES[:0]
        self._since = -math.inf

    def add(self, amount: float, minute: float, decay_min: float) -> None:
        """An amount begins to decay at `minute`."""
        if len(self._few) >= FEW_DECAYS and decay_min not in self._few:
            self._spread(amount, minute, 1 / decay_min)
            return
        earlier, since = self._few.get(decay_min, (0.0, minute))
        if since > minute:
            earlier, since, amount, minute = amount, minute, earlier, since
        self._few[decay_min] = amount + earlier * math.exp((since - minute) / decay_min), minute

    def _spread(self, amount: float, minute: float, rate: float) -> None:
        """The arrays are replaced and never changed, since copies share them."""
        latest = max(self._since, minute)
        amounts, (fraction, octave) = self._left(latest), math.frexp(rate)
        if octave not in self._octaves:
            self._octaves += (octave,)
            self._rates = np.append(self._rates, _NODES * 2.0**octave)
            amounts = np.append(amounts, 0 * _NODES)
        shares = _WEIGHTS / (fraction - _NODES + 1e-300)
        shares *= amount * math.exp((minute - latest) * rate) / shares.sum()
        first = len(_NODES) * self._octaves.index(octave)
        amounts[first : first + len(_NODES)] += shares
        self._amounts, self._since = amounts, latest

    def _left(self, minute: float) -> Floats:
        lefts: Floats = self._amounts * np.exp(
            np.maximum((self._since - minute) * self._rates, -200)
        )
        return lefts

    def at(self, minute: float) -> tuple[float, float]:
        """The sum at a minute after all have begun, and how fast it falls."""
        total = relief = 0.0
        for decay_min, (amount, since) in self._few.items():
            left = amount * math.exp((since - minute) / decay_min)
            total += left
            relief += left / decay_min
        if self._octaves:
            lefts = self._left(minute)
            more, faster = float(lefts.sum()), float(lefts @ self._rates)
            if more > 0 and faster > 0:  # Or else only rounding is left.
                total, relief = total + more, relief + faster
        return total, relief

    def copy(self) -> "Decays":
        """One that goes on by itself."""
        new = object.__new__(Decays)
        vars(new).update(vars(self), _few=self._few.copy())
        return new
