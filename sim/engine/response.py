"""The fall of frequency after a step of load, followed through time.

Each governor is a chain of first-order blocks. Together with the rotating mass they are linear, so
one matrix advances them all by a step of time, however stiff they are. The step is doubled whenever
the curve has become smooth, and made finer again around a peak.
"""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from restoration import Generator
from restoration.numeric import Floats

_FINEST = 2.0**-16
"""The shortest step, as a share of the quickest block's time."""
_FIRST_LEVEL, _MOST_LEVELS = 12, 1200
_ZOOM = 4
_STEPS = 2 << _ZOOM
"""The steps of one stretch. A stretch that is `_ZOOM` levels finer spans two of them."""
_MOST_STRETCHES = 200
"""A swing that lasts for so many stretches has shown its height, and the step is doubled."""
_SMOOTH, _AT_REST, _RUNAWAY = 1e-8, 1e-10, 1e100
_NO_LAG = 1e-8
"""Beside a lead, lags below this share of it would only cost digits."""


class Governor(NamedTuple):
    """The time constants of G(s)."""

    lead_s: float
    lag_s: float
    governor_s: float
    water_s: float


def dip_per_mw(units: Iterable[Generator]) -> float:
    """The largest fall in p.u. after a step of 1 MW; infinite if it is unstable or ungoverned."""
    mass = damping = 0.0
    gains: dict[Governor, float] = {}
    for unit in units:
        mass += 2 * unit.inertia_s * unit.rated_mw
        damping += unit.damping * unit.rated_mw
        if unit.governs and unit.droop:
            kind = Governor(unit.lead_s, unit.lag_s, unit.governor_s, unit.water_s)
            gains[kind] = gains.get(kind, 0.0) + unit.rated_mw / unit.droop
    return _dip(mass, damping, tuple(sorted(gains.items()))) if gains else math.inf


def slope_per_mw(units: Iterable[Generator]) -> float:
    """The first slope in p.u. a second after a step of 1 MW; infinite without inertia."""
    mass = math.fsum(2 * unit.inertia_s * unit.rated_mw for unit in units)
    return 1 / mass if mass else math.inf


class _Diagram:
    """The block diagram. A signal is a row of weights: of the fall itself, then of each block."""

    def __init__(self, most_blocks: int) -> None:
        self.rates = np.zeros((1 + most_blocks, 1 + most_blocks))
        """How fast each block's state changes, as a signal."""
        self.fall: Floats = np.eye(1, 1 + most_blocks)[0]
        self.size = 1

    def through(self, signal: Floats, lag_s: float, lead_s: float = 0.0) -> Floats:
        """The signal after one more block, (1 + lead_s s) / (1 + lag_s s)."""
        if not lag_s:
            return signal
        state = np.roll(self.fall, self.size)
        rate = self.rates[self.size] = (signal - state) / lag_s
        self.size += 1
        return state + lead_s * rate

    def answer(self, governor: Governor) -> tuple[Floats, float]:
        """What a governor makes of the fall, and the seconds of mass that a bare lead acts as."""
        lead, water = governor.lead_s, governor.water_s
        short, long = sorted((governor.lag_s, governor.governor_s))
        signal = self.through(self.fall, water / 2, -water)
        if long > _NO_LAG * lead:
            return self.through(self.through(signal, short), long, lead), 0.0
        return signal + lead * (signal @ self.rates), lead * float(signal[0])


@lru_cache(maxsize=4096)
def _dip(mass: float, damping: float, gains: tuple[tuple[Governor, float], ...]) -> float:
    diagram = _Diagram(3 * len(gains))
    relief = damping * diagram.fall
    with np.errstate(all="ignore"):
        for governor, gain in gains:
            signal, seconds = diagram.answer(governor)
            relief += gain * signal
            mass = 0.0 if math.isclose(mass, -gain * seconds) else mass + gain * seconds
        size = diagram.size
        rates, relief, fall = diagram.rates[:size, :size], relief[:size], diagram.fall[:size]
        if mass:
            rates[0] = -relief / mass
        elif relief[0]:  # The fall jumps at once to where the relief meets the step.
            fall = -relief[1:] / relief[0]
            rates = rates[1:, 1:] + np.outer(rates[1:, 0], fall)
        else:
            return math.inf
        overshoot = _overshoot(rates, fall) if fall.size else 0.0
    return (1 + overshoot) / (damping + sum(gain for _, gain in gains))


def _overshoot(rates: Floats, fall: Floats) -> float:
    """How far the fall passes its final value, as a share of that.

    Every block ends at that same value. States are counted from there, so they begin at -1.
    """
    steps = _steps(rates)
    if not steps:
        return math.inf
    state, most = -np.ones(len(fall)), 0.0
    for level in range(min(_FIRST_LEVEL, len(steps) - 1), len(steps)):
        for _ in range(_MOST_STRETCHES):
            states = _stretch(steps[level], state)
            most, state = _peak(steps, level, states, fall, most), states[-1]
            if abs(np.diff(states @ fall, 8)).max() <= _SMOOTH * (1 + most):
                break
    return most


def _steps(rates: Floats) -> list[Floats]:
    """What a step adds to the states, for steps that double until one brings all to rest.

    There are none if no step does. Increments keep the digits of slow blocks beside quick ones.
    """
    same = np.eye(len(rates))
    first = rates * (_FINEST / abs(rates).sum(axis=1).max())
    steps = [first @ (same + first @ (same / 2 + first / 6))]
    while (left := abs(same + steps[-1]).max()) > _AT_REST or math.isnan(left):
        if not left < _RUNAWAY or len(steps) > _MOST_LEVELS:
            return []
        steps.append(2 * steps[-1] + steps[-1] @ steps[-1])
    return steps


def _stretch(step: Floats, state: Floats) -> Floats:
    states = [state]
    for _ in range(_STEPS):
        states.append(state := state + step @ state)
    return np.array(states)


def _peak(steps: list[Floats], level: int, states: Floats, fall: Floats, most: float) -> float:
    """The greater of `most` and the stretch's highest point, which may lie between two steps."""
    while True:
        values = states @ fall
        top = int(values.argmax())
        middle = min(max(top, 1), _STEPS - 1)
        bend = 2 * values[middle] - values[middle - 1] - values[middle + 1]
        most = max(most, float(values[top]))
        is_between = values[top] - values[middle] < bend
        if level < _ZOOM or not is_between or values[top] + bend <= most + _AT_REST:
            return most
        level -= _ZOOM
        states = _stretch(steps[level], states[middle - 1])
