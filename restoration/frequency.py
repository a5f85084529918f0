"""How far a step of load pulls the frequency down, from the poles of the units' joint response."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from restoration.model import Generator, Scenario
from restoration.numeric import Floats

Constants = tuple[float, float, float, float]
"""A governor's `lead_s`, `lag_s`, `governor_s` and `water_s`."""

NUDGE = 1e-11
"""Parts poles that coincide, which would have no residues."""
_SPREAD, _SWINGS = np.linspace(0, 1, 240), np.arange(1.0, 241)
_REFINED_PEAKS, _NEWTON_STEPS = 4, 5


class Frequency:
    """The limits of a scenario, for any set of its units."""

    def __init__(self, scenario: Scenario) -> None:
        self._hz = scenario.nominal_hz or 0.0
        self._dip, self._slope = scenario.max_dip_hz, scenario.max_rocof_hz_per_s

    def hz_per_mw(self, units: Iterable[Generator]) -> float:
        """The dip for each MW of a step; infinite if the response is unstable or none governs."""
        momentum, damping, gains = 0.0, 0.0, defaultdict[Constants, float](float)
        for unit in units:
            momentum += 2 * unit.inertia_s * unit.rated_mw
            damping += unit.damping * unit.rated_mw
            if unit.governs and unit.droop:
                constants = unit.lead_s, unit.lag_s, unit.governor_s, unit.water_s
                gains[constants] += unit.rated_mw / unit.droop
        if not gains:
            return math.inf
        return self._hz * _largest_fall(momentum, damping, tuple(sorted(gains.items())))

    def largest_step_mw(self, units: Iterable[Generator]) -> float:
        """The largest step that these units can take within both limits."""
        units = list(units)
        momentum = sum([2 * unit.inertia_s * unit.rated_mw for unit in units])
        by_slope = math.inf if self._slope is None else self._slope * momentum / self._hz
        return by_slope if self._dip is None else min(by_slope, self._dip / self.hz_per_mw(units))


@lru_cache(maxsize=1024)
def _governor(constants: Constants) -> tuple[float, float, Floats, Floats]:
    """G over its gain, as `slope` s + `direct` + a remainder.

    The remainder is a chain of lags, which has a matrix, and whose first state takes the input.
    Returns the slope, the direct part, that matrix and the weight of each state in the output.
    """
    lead, lag, governor, water = constants
    lags = [seconds for seconds in (lag, governor, water / 2) if seconds]
    rest, weights = np.convolve([lead, 1.0], [-water, 1.0]), []
    for seconds in reversed(lags):
        rest, left = np.polydiv(rest, [seconds, 1.0])
        weights.append(float(left[-1]))
    rates = 1 / np.array(lags, float)
    chain = np.diag(-rates) + np.diag(rates[1:], -1)[: len(lags), : len(lags)]
    slope, direct = np.append([0.0], rest)[-2:]
    return float(slope), float(direct), chain, np.array(weights[::-1], float)


@lru_cache(maxsize=20_000)
def _largest_fall(
    momentum: float, damping: float, gains: tuple[tuple[Constants, float], ...]
) -> float:
    """The peak of Δf in p.u. after a step of 1 MW."""
    total = sum([gain for _, gain in gains])
    parts = [(gain / total, *_governor(constants)) for constants, gain in gains]
    inertia = momentum / total + sum([share * slope for share, slope, *_ in parts])
    size, at = 1 + sum([len(part[-1]) for part in parts]), 1
    direct = damping / total + sum([share * direct for share, _, direct, *_ in parts])
    matrix, lasting = np.zeros((size, size)), 1 / (1 + damping / total)
    for share, _, _, chain, weights in parts:
        if end := len(weights) and at + len(weights):
            matrix[at:end, at:end], matrix[at, 0] = chain, -chain[0, 0]
            matrix[0, at:end], at = -share * weights, end
    if inertia:
        matrix[0, 0] = -direct
        matrix[0] /= inertia
        pushed, seen = np.eye(size)[0] / inertia, np.eye(size)[0]
    elif direct <= 0:
        return math.inf
    elif size == 1:
        return lasting / total
    else:  # Without inertia, Δf is no state: it is what balances the step at each moment.
        pushed, seen = matrix[1:, 0] / direct, matrix[0, 1:] / direct
        matrix = matrix[1:, 1:] + np.outer(matrix[1:, 0], seen)
    matrix[np.diag_indices(len(matrix))] *= 1 + NUDGE * np.arange(len(matrix)) / size
    poles, modes = np.linalg.eig(matrix)
    if poles.real.max() >= 0:
        return math.inf
    residues = (seen @ modes) * np.linalg.solve(modes, pushed) / poles
    return max(_peak(poles, residues, lasting), 0.0 if inertia else 1 / direct) / total


def _peak(poles: Floats, residues: Floats, lasting: float) -> float:
    """The most of lasting + Σ residue × exp(pole × t), from samples and then Newton's steps."""
    first, last = 0.05 / abs(poles).max(), 25 / abs(poles.real).min()
    swings = np.outer(0.5 / poles.imag[poles.imag > 0.05 * abs(poles)], _SWINGS).ravel()
    seconds = np.unique(np.append(first * (last / first) ** _SPREAD, swings[swings < last]))
    falls = (np.exp(np.outer(seconds, poles)) @ residues).real
    (tops,) = ((falls[1:-1] >= falls[:-2]) & (falls[1:-1] > falls[2:])).nonzero()
    tops = tops[np.argsort(falls[tops + 1])[-_REFINED_PEAKS:]]
    at, most = seconds[tops + 1], falls.max()
    for _ in range(_NEWTON_STEPS if len(tops) else 0):
        terms = np.exp(np.outer(at, poles)) * residues
        most = max(most, terms.sum(axis=1).real.max())
        bend = np.minimum((terms @ poles**2).real, -1e-300)
        at = np.clip(at - (terms @ poles).real / bend, seconds[tops], seconds[tops + 2])
    return lasting + max(float(most), 0.0)
