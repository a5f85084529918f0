"""The balance of power: what the units give and what the loads draw, at the present minute."""

import math
from collections.abc import Callable, Iterable
from collections.abc import Generator as Yields
from typing import Any

import simpy

from restoration import Wait
from restoration.numeric import mw_tolerance
from sim.engine.events import Kind, Log
from sim.engine.tasks import Hold, Task

Process = Yields[simpy.Event, Any, None]
Extra = Callable[[float], tuple[float, float]]
"""Demand on top of the normal: its MW at a minute if nothing changes, and how fast they fall."""


class Bus:
    """Units and loads report each change here. Between changes everything follows a formula."""

    def __init__(self, env: simpy.Environment, log: Log) -> None:
        self.rated_mw = 0.0
        """The summed rating of the synchronised units."""
        self.ramp_mw_per_min = 0.0
        self.closed_mw = 0.0
        """The normal demand of the pieces that are back."""
        self.pending = 0
        """How many processes may still change the balance. At 0, waiting for one is futile."""
        self.sleeper: simpy.Process | None = None
        """A process to interrupt at the next change."""
        self.env, self.log = env, log
        self._feeds: dict[str, tuple[float, float, float]] = {}
        self._supply_mw = self._since = 0.0
        self._extra: Extra | None = None
        self._surging: set[str] = set()

    def synchronise(self, name: str, rated_mw: float) -> None:
        """A unit comes on line."""
        self.rated_mw += rated_mw
        self.log.record(Kind.SYNCHRONISE, name, rated_mw)
        self.wake()

    def feed(self, name: str, added_mw: float, mw_per_min: float = 0.0) -> None:
        """A source has added `added_mw` by now, and goes on at this rate until it says more."""
        now = self.env.now
        self._feeds[name] = added_mw, mw_per_min, now
        supply = ramp = 0.0
        for mw, rate, since in self._feeds.values():
            supply += mw + rate * (now - since)
            ramp += rate
        self._supply_mw, self.ramp_mw_per_min, self._since = supply, ramp, now
        self.log.record(Kind.RAMP, name, added_mw, mw_per_min)
        self.wake()

    def supply_mw(self, minute: float) -> float:
        """What the units will have added by `minute` if nothing changes before it."""
        return self._supply_mw + self.ramp_mw_per_min * (minute - self._since)

    def wake(self) -> None:
        """Make whoever waits for power look again."""
        if self.sleeper is not None:
            sleeper, self.sleeper = self.sleeper, None
            sleeper.interrupt()

    def add_demand(self, extra: Extra, surging: Iterable[str] = ()) -> None:
        """Count `extra` from now on. The loads in `surging` close with more than their size."""
        self._surging.update(surging)
        assert self._extra is None, "a second kind of demand must be added to the first"
        self._extra = extra

    def holds(self, task: Task, now: float) -> Hold | None:
        """What power the task lacks, if any, and until when if nothing changes."""
        load, mw, _ = task
        own = load.demand_mw(mw, now) if load.name in self._surging else mw
        spare = self._supply_mw + self.ramp_mw_per_min * (now - self._since) - self.closed_mw - own
        extra, relief = self._extra(now) if self._extra else (0.0, 0.0)
        slack = mw_tolerance(self.closed_mw + mw)
        if spare - extra >= -slack:
            return None
        # Spare power never grows faster than it does now, and the piece's own demand never
        # shrinks. So these steps creep up on the first minute with enough, and cannot pass it.
        wait, minute = Wait.SURGE if spare >= -slack else Wait.GENERATION, now
        while extra - spare > 1e-4 * slack:
            if not self.ramp_mw_per_min and (spare <= slack or not relief):
                return wait, math.inf
            before, minute = minute, minute + (extra - spare) / (self.ramp_mw_per_min + relief)
            if minute == before or not self._extra or not (relief or load.name in self._surging):
                break
            spare = self.supply_mw(minute) - self.closed_mw - load.demand_mw(mw, minute)
            extra, relief = self._extra(minute)
        return None if minute == now else (wait, minute)  # A float cannot tell so short a wait.
