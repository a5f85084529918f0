"""The balance of power: what the units give and what the loads draw, at the present minute."""

import math
from collections.abc import Generator as Yields
from typing import Any

import simpy

from restoration import ColdLoad, Load
from sim.engine.events import Kind, Log

Process = Yields[simpy.Event, Any, None]

_SYNCHRONISE, _RAMP = Kind.SYNCHRONISE, Kind.RAMP


class Bus:
    """Units and loads report each change here. Between changes everything follows a formula."""

    def __init__(self, env: simpy.Environment, log: Log) -> None:
        self.rated_mw = 0.0
        """The summed rating of the synchronised units."""
        self.ramp_mw_per_min = 0.0
        self.closed_mw = 0.0
        """The normal demand of the pieces that are back."""
        self.surged = False
        """Whether any of them came back with a surge."""
        self.pending = 0
        """How many processes may still change the balance. At 0, waiting for one is futile."""
        self.sleeper: simpy.Process | None = None
        """A process to interrupt at the next change."""
        self._env = env
        self._log = log
        self._feeds: dict[str, tuple[float, float, float]] = {}
        self._supply_mw = self._since = 0.0
        self._holding: list[float] = []
        self._decaying: dict[float, tuple[float, float]] = {}
        """For each time constant, the extra MW and the minute at which it was that."""

    def synchronise(self, name: str, rated_mw: float) -> None:
        """A unit comes on line."""
        self.rated_mw += rated_mw
        self._log.record(_SYNCHRONISE, name, rated_mw)
        self.wake()

    def feed(self, name: str, added_mw: float, mw_per_min: float = 0.0) -> None:
        """A source has added `added_mw` by now, and goes on at this rate until it says more."""
        now = self._env.now
        self._feeds[name] = added_mw, mw_per_min, now
        supply = ramp = 0.0
        for mw, rate, since in self._feeds.values():
            supply += mw + rate * (now - since)
            ramp += rate
        self._supply_mw, self.ramp_mw_per_min, self._since = supply, ramp, now
        self._log.record(_RAMP, name, added_mw, mw_per_min)
        self.wake()

    def supply_mw(self, minute: float) -> float:
        """What the units will have added by `minute` if nothing changes before it."""
        return self._supply_mw + self.ramp_mw_per_min * (minute - self._since)

    def surge(self, minute: float) -> tuple[float, float]:
        """The extra demand at `minute` if nothing changes before it, and how fast it falls."""
        total, relief = sum(self._holding, 0.0), 0.0
        for decay_min, (extra, since) in self._decaying.items():
            left = extra * math.exp((since - minute) / decay_min)
            total += left
            relief += left / decay_min
        return total, relief

    def connect(self, load: Load, mw: float, now: float) -> None:
        """A piece begins to draw `mw`, and for a while its surge on top."""
        self.closed_mw += mw
        if (cold := load.cold_load) and (extra_mw := load.demand_mw(mw, now) - mw) > 0:
            self.surged = True
            self._holding.append(extra_mw)
            self.pending += 1
            self._log.record(Kind.SURGE, load.name, extra_mw)
            self._env.process(self._fade(load.name, extra_mw, cold))

    def wake(self) -> None:
        """Make whoever waits for power look again."""
        if self.sleeper is not None:
            sleeper, self.sleeper = self.sleeper, None
            sleeper.interrupt()

    def _fade(self, name: str, extra_mw: float, cold: ColdLoad) -> Process:
        yield self._env.timeout(cold.hold_min)
        now = self._env.now
        self._holding.remove(extra_mw)
        earlier, since = self._decaying.get(cold.decay_min, (0.0, now))
        left = earlier * math.exp((since - now) / cold.decay_min)
        self._decaying[cold.decay_min] = left + extra_mw, now
        self.pending -= 1
        self._log.record(Kind.DECAY, name, extra_mw, 1 / cold.decay_min)
        self.wake()
