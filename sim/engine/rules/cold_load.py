"""Cold load pickup: each surge is a process that holds, and then leaves its demand to decay."""

import math
from functools import partial

from restoration import ColdLoad, Scenario
from sim.engine.bus import Bus, Process
from sim.engine.events import Kind
from sim.engine.rules.base import Check
from sim.engine.tasks import Task


class ColdLoadPickup(Check):
    key = "cold_load"

    def __init__(self, scenario: Scenario, bus: Bus) -> None:
        super().__init__(scenario, bus)
        self._holding: list[float] = []
        self._decaying: dict[float, tuple[float, float]] = {}
        """For each time constant, the extra MW and the minute at which it was that."""
        surging = [load.name for load in scenario.loads if load.cold_load]
        bus.add_demand(partial(_surge, self._holding, self._decaying), surging)

    def closed(self, task: Task, now: float) -> None:
        load, mw, _ = task
        if (cold := load.cold_load) and (extra_mw := load.demand_mw(mw, now) - mw) > 0:
            self._holding.append(extra_mw)
            self.bus.pending += 1
            self.bus.log.record(Kind.SURGE, load.name, extra_mw)
            self.bus.env.process(self._fade(load.name, extra_mw, cold))

    def _fade(self, name: str, extra_mw: float, cold: ColdLoad) -> Process:
        yield self.bus.env.timeout(cold.hold_min)
        now = self.bus.env.now
        self._holding.remove(extra_mw)
        earlier, since = self._decaying.get(cold.decay_min, (0.0, now))
        left = earlier * math.exp((since - now) / cold.decay_min)
        self._decaying[cold.decay_min] = left + extra_mw, now
        self.bus.pending -= 1
        self.bus.log.record(Kind.DECAY, name, extra_mw, 1 / cold.decay_min)
        self.bus.wake()


def _surge(
    holding: list[float], decaying: dict[float, tuple[float, float]], minute: float
) -> tuple[float, float]:
    total, relief = sum(holding, 0.0), 0.0
    for decay_min, (extra, since) in decaying.items():
        left = extra * math.exp((since - minute) / decay_min)
        total += left
        relief += left / decay_min
    return total, relief
