"""A stretch of time in which no unit synchronises, and each unit's range widens along a line."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from restoration.model import Generator, Scenario
from restoration.network.newton import Phasors
from restoration.numeric import Flags, Floats

SAME_DEMAND_MW = 1e-7
GONE = 25
"""After so many of its time constants a surge has stopped changing."""


class Lowest:
    """The least that each unit can give: a running one falls at its ramp rate to `min_mw`."""

    def __init__(self, units: Sequence[Generator], start_min: float) -> None:
        self._start_min = start_min
        self._first_mw = np.array([0.0 if unit.tripped else unit.output_mw for unit in units])
        self.fall = np.array(list(map(_fall, units)))
        """MW a minute."""
        least = np.minimum([unit.min_mw for unit in units], self._first_mw)
        self.bottom_mw: Floats = np.where(self.fall > 0, least, self._first_mw)
        self.reached_min = start_min + _minutes(self._first_mw - self.bottom_mw, self.fall)
        """When all are there."""

    def at(self, minute: float) -> Floats:
        """By unit."""
        fallen: Floats = self._first_mw - self.fall * (minute - self._start_min)
        return np.maximum(fallen, self.bottom_mw)


def _fall(unit: Generator) -> float:
    """A unit that has only a ramp curve comes down at that curve's mean rate."""
    if unit.ramp_mw_per_min is not None:
        return unit.ramp_mw_per_min
    minutes, mw = unit.ramp_curve[-1]
    return mw / minutes if minutes else 0.0


def surges_last_min(scenario: Scenario) -> float:
    """How long demand can go on changing once the holds have ended."""
    colds = [load.cold_load for load in scenario.loads if load.cold_load]
    return GONE * max([max(cold.decay_min, cold.build_min or 0) for cold in colds], default=0.0)


@dataclass(frozen=True)
class Window:
    """What the units can do, and what the buses would draw, from `begin` on."""

    begin: float
    until: float
    """When something next changes; infinite if nothing is known to."""
    online: Flags
    most_mw: Floats
    """By unit, at `begin`."""
    rise: Floats
    top_mw: Floats
    lowest: Lowest
    demand: Callable[[float], Phasors]
    """The MVA at each bus if the piece closes at a minute."""
    surging_min: float = 0.0
    """How long that may go on changing."""

    @cached_property
    def end(self) -> float:
        """The last minute for which waiting can help."""
        least = self.lowest.at(self.begin)
        rising = _minutes(self.top_mw - self.most_mw, self.rise * self.online)
        falling = _minutes(least - self.lowest.bottom_mw, self.lowest.fall * self.online)
        return min(self.until, self.begin + max(rising, falling, self.surging_min))

    def range_at(self, minute: float) -> tuple[Floats, Floats]:
        """The least and the most MW of each unit; 0 for one that is not on line."""
        most = np.minimum(self.most_mw + self.rise * (minute - self.begin), self.top_mw)
        return self.lowest.at(minute) * self.online, np.maximum(most, self.most_mw) * self.online

    def only(self, minute: float) -> "Window":
        """One instant of it."""
        demand, most = self.demand(minute), self.range_at(minute)[1]
        return replace(
            self, begin=minute, until=minute, most_mw=most, demand=lambda _: demand, surging_min=0.0
        )

    def draws_at(self, minute: float, mw: float) -> bool:
        """Whether the whole demand is that much then."""
        return abs(float(self.demand(minute).real.sum()) - mw) <= SAME_DEMAND_MW

    def first_minute(self, output_mw: Floats, slack_mw: float) -> float:
        """When each unit can give that much; infinite if one cannot by the end."""
        least, most = self.range_at(self.end)
        if max((output_mw - most).max(), (least - output_mw).max()) > slack_mw:
            return math.inf
        output_mw = np.clip(output_mw, least, most)
        least, most = self.range_at(self.begin)
        if max((output_mw - most).max(), (least - output_mw).max()) <= slack_mw:
            return self.begin
        up = _minutes(output_mw - most, self.rise)
        return min(self.begin + max(up, _minutes(least - output_mw, self.lowest.fall)), self.end)


def _minutes(mw: Floats, rate: Floats) -> float:
    """How long the slowest of the units that move takes."""
    moving = rate > 0
    return float((mw[moving] / rate[moving]).max(initial=0.0))
