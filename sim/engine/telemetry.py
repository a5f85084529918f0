"""What the log says of each unit and each load, for the network."""

import math

import numpy as np

from restoration import Scenario
from restoration.numeric import Floats
from sim.engine.events import DONE, Event, Kind


class Telemetry:
    """Hears events in their order. A unit that the scenario lacks is on no bus, and is left out."""

    KINDS = (Kind.SYNCHRONISE, Kind.RAMP, Kind.SURGE, Kind.DECAY, Kind.CRANK_END, *DONE)

    def __init__(self, scenario: Scenario) -> None:
        self._place = {unit.name: index for index, unit in enumerate(scenario.generators)}
        self.online = np.zeros(len(self._place), bool)
        self._ramps = np.zeros((3, len(self._place)))
        self._steady: dict[str, float] = {}
        self._fading: list[Event] = []
        self.surges = 0
        """How often a surge has begun, or begun to decay."""

    def hear(self, event: Event) -> None:
        """Take note of one event."""
        kind, name = event.kind, event.name
        if kind == Kind.SYNCHRONISE and name in self._place:
            self.online[self._place[name]] = True
        elif kind == Kind.RAMP and name in self._place:
            self._ramps[:, self._place[name]] = event.minute, event.mw, event.rate
        elif kind == Kind.START:
            self._steady[name] = event.mw
        elif kind == Kind.CRANK_END:
            del self._steady[name]
        elif kind in (Kind.PICKUP, Kind.SURGE, Kind.DECAY):
            change = -event.mw if kind == Kind.DECAY else event.mw
            self._steady[name] = self._steady.get(name, 0.0) + change
            self._fading += [event] * (kind == Kind.DECAY)
            self.surges += kind != Kind.PICKUP

    @property
    def rates(self) -> Floats:
        """How fast each unit is ramping."""
        return np.array(self._ramps[2])

    def ramped_mw(self, minute: float) -> Floats:
        """What each unit can have added by then, if it keeps its rate."""
        since, mw, rate = self._ramps
        return np.array(mw + rate * (minute - since))

    def drawn_mw(self, minute: float) -> dict[str, float]:
        """What each load that is back and each start under way draws then, if no more holds end."""
        drawn = dict(self._steady)
        for surge in self._fading:
            drawn[surge.name] += surge.mw * math.exp(surge.rate * (surge.minute - minute))
        return drawn
