"""Cold load pickup: each surge is a process that holds, and then leaves its demand to decay."""

from restoration import ColdLoad, Scenario
from restoration.sums import Decays, RunningSum
from sim.engine.bus import Bus, Process
from sim.engine.events import Kind
from sim.engine.rules.base import Check
from sim.engine.tasks import Task


class ColdLoadPickup(Check):
    key = "cold_load"

    def __init__(self, scenario: Scenario, bus: Bus) -> None:
        super().__init__(scenario, bus)
        self._holding, self._decaying = RunningSum(), Decays()
        bus.add_demand(self._extra)

    def closed(self, task: Task, now: float) -> None:
        load, mw, _, _ = task
        if (cold := load.cold_load) and (extra_mw := mw * cold.excess(now - load.tripped_at_min)):
            self._holding.add(extra_mw)
            self.bus.pending += 1
            self.bus.log.record(Kind.SURGE, load.name, extra_mw)
            self.bus.env.process(self._fade(load.name, extra_mw, cold))

    def _fade(self, name: str, extra_mw: float, cold: ColdLoad) -> Process:
        yield self.bus.env.timeout(cold.hold_min)
        self._holding.add(-extra_mw)
        self._decaying.add(extra_mw, self.bus.env.now, cold.decay_min)
        self.bus.pending -= 1
        self.bus.log.record(Kind.DECAY, name, extra_mw, 1 / cold.decay_min)
        self.bus.wake()

    def _extra(self, task: Task, minute: float) -> tuple[float, float, float, float, float]:
        load, mw, _, _ = task
        peak = unbuilt = 0.0
        if cold := load.cold_load:
            peak, unbuilt = mw * (cold.peak - 1), mw * cold.unbuilt(minute - load.tripped_at_min)
        return peak, unbuilt, self._holding.value, *self._decaying.at(minute)
