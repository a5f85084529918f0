"""The balance of power: what the units give and what the loads draw, at the present minute."""

import math
from collections.abc import Callable
from collections.abc import Generator as Yields
from typing import Any

import simpy

from restoration import Generator, Wait
from restoration.model import START_OF
from restoration.numeric import MINUTE_RESOLUTION, MINUTE_TOLERANCE, level_room, mw_tolerance
from restoration.sums import Ramps
from sim.engine.events import Kind, Log
from sim.engine.tasks import Hold, Task

Process = Yields[simpy.Event, Any, None]
Extra = Callable[[Task, float], tuple[float, float, float, float, float]]
"""Demand on top of the normal, if a task closes at a minute and nothing changes before: the task's
own MW at their full height and what those still lack, then the other pieces' MW that stand, those
that fade, and how fast they do."""
_NONE = 0.0, 0.0, 0.0, 0.0, 0.0


class Bus:
    """Units and loads report each change here. Between changes everything follows a formula."""

    def __init__(self, env: simpy.Environment, log: Log, ample: bool = False) -> None:
        self.ample = ample
        """Whether it has all the power that is needed, as in a scenario without generators."""
        self.rated_mw = math.inf if ample else 0.0
        """The summed rating of the synchronised units."""
        self.online: list[Generator] = []
        self.joining: dict[str, float] = {}
        """When each unit that is on its way will synchronise. It only settles ties."""
        self.cranking_mw = 0.0
        """What the units that have been started draw until they synchronise."""
        self.cover = 1.0
        """The MW of supply that each MW of demand takes, with its reserve."""
        self.closed_mw = 0.0
        """The normal demand of the pieces that are back."""
        self.pending = 0
        """How many processes may still change the balance. At 0, waiting for one is futile."""
        self.sleeper: simpy.Process | None = None
        """A process to interrupt at the next change."""
        self.env, self.log = env, log
        self._feeds = Ramps()
        self._cranking: dict[str, float] = {}
        self._cranked: dict[str, simpy.Event] = {}
        self._extra: Extra | None = None

    @property
    def ramp_mw_per_min(self) -> float:
        """How fast supply is rising."""
        return self._feeds.rate

    def cranked(self, name: str) -> simpy.Event:
        """The event of a unit's getting its cranking power."""
        return self._cranked.setdefault(name, self.env.event())

    def crank(self, name: str, mw: float) -> None:
        """A unit is started, and draws so much until it synchronises."""
        self._cranking[name] = mw
        self.cranking_mw = math.fsum(self._cranking.values())
        self.joining[name] = self.env.now  # Until the unit has said how long it takes.
        self.cranked(name).succeed()

    def synchronise(self, name: str, rated_mw: float, unit: Generator | None = None) -> None:
        """A source comes on line, which ends its cranking. Only a `unit` holds the frequency."""
        if name in self._cranking:
            self.log.record(Kind.CRANK_END, START_OF + name, self._cranking.pop(name))
            self.cranking_mw = math.fsum(self._cranking.values())
        self.joining.pop(name, None)
        self.online += [unit] if unit else []
        self.rated_mw += rated_mw
        self.log.record(Kind.SYNCHRONISE, name, rated_mw)
        self.wake()

    def tie(self, task: Task, now: float) -> Hold | None:
        """A unit that synchronises at the very minute of an action does so first."""
        is_due = min(self.joining.values(), default=math.inf) <= now + MINUTE_TOLERANCE
        return (Wait.NOTHING, None) if is_due else None

    def feed(self, name: str, added_mw: float, mw_per_min: float = 0.0) -> None:
        """A source has added `added_mw` by now, and goes on at this rate until it says more."""
        self._feeds.bend(name, self.env.now, added_mw, mw_per_min)
        self.log.record(Kind.RAMP, name, added_mw, mw_per_min)
        self.wake()

    def supply_mw(self, minute: float) -> float:
        """What the units will have added by `minute` if nothing changes before it."""
        return self._feeds.mw + self._feeds.rate * (minute - self._feeds.since)

    def wake(self) -> None:
        """Make whoever waits for power look again."""
        if self.sleeper is not None:
            sleeper, self.sleeper = self.sleeper, None
            sleeper.interrupt()

    def add_demand(self, extra: Extra) -> None:
        """Count `extra` from now on."""
        assert self._extra is None, "a second kind of demand must be added to the first"
        self._extra = extra

    def holds(self, task: Task, now: float) -> Hold | None:
        """What power the task lacks, if any, and until when if nothing changes."""
        needed, feeds, cover = self.closed_mw + self.cranking_mw + task.mw, self._feeds, self.cover
        back = self.closed_mw + task.mw
        wait, minute, rate = None, now, feeds.rate / cover
        # Spare power never grows faster than it does now, and the piece's own demand never
        # shrinks. So these steps creep up on the first minute with enough, and cannot pass it.
        while True:
            peak, unbuilt, held, fading, relief = (
                self._extra(task, minute) if self._extra else _NONE
            )
            spare = feeds.mw / cover + rate * (minute - feeds.since) - needed - peak
            room = spare - held if rate else level_room(spare - held, mw_tolerance(back))
            deficit = fading - room - unbuilt
            if deficit <= 0:
                break
            hopeless = rate + relief <= 0 or (rate <= 0 and room + unbuilt <= 0)
            target = math.inf if hopeless else minute + deficit / (rate + relief)
            if target <= minute + MINUTE_RESOLUTION:
                break
            if wait is None:
                enough = held + fading and spare + unbuilt >= -mw_tolerance(back)
                wait = Wait.SURGE if enough else Wait.GENERATION
            minute = target
            if hopeless or not (relief or unbuilt):
                break
        return None if wait is None else (wait, minute)
