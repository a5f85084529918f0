"""The process that gets an order at the start and works through it."""

import math
from collections.abc import Callable, Sequence
from collections.abc import Generator as Yields
from typing import Any

import simpy

from restoration import Scenario, Wait
from restoration.numeric import MINUTE_TOLERANCE
from sim.engine.breakers import Operation, Switching, Task
from sim.engine.bus import Bus, Process
from sim.engine.events import Kind, Log
from sim.engine.gate import obstacle
from sim.engine.meter import Meter


class Dispatcher:
    """Closes each piece as soon as its breaker, the settling time and the bus allow.

    At a tie, whatever frees a piece counts first: the dispatcher looks again after every change
    on the bus, and gives up only just after the horizon.
    """

    def __init__(
        self,
        env: simpy.Environment,
        scenario: Scenario,
        bus: Bus,
        meter: Meter,
        switching: Switching,
        log: Log,
    ) -> None:
        self._env, self._scenario, self._log = env, scenario, log
        self._bus, self._meter, self._switching = bus, meter, switching
        horizon = scenario.horizon_min
        self._deadline = math.inf if horizon is None else horizon + MINUTE_TOLERANCE
        self._settled_at = 0.0

    def run(self, get_order: Callable[[], Sequence[Task]]) -> Process:
        """Wait for the start, ask for the order, and carry it out."""
        env = self._env
        yield env.timeout(self._scenario.start_min)
        tasks = get_order()
        self._log.record(Kind.PLAN, detail=f"{len(tasks)} pieces")
        operations = [self._switching.begin(task) for task in tasks]
        for place, (task, operation) in enumerate(zip(tasks, operations, strict=True)):
            can_close, waited = yield from self._wait(task, operation)
            if not can_close:
                for load, mw, _ in tasks[place:]:
                    self._meter.charge(Kind.UNSERVED, load, mw, waited)
                    waited = Wait.EARLIER_PIECE
                return
            self._close(task, operation, waited)

    def _wait(
        self, task: Task, operation: Operation | None
    ) -> Yields[simpy.Event, Any, tuple[bool, Wait]]:
        """Wait until the piece can close or is lost; say which, and what it waited for last."""
        env, bus, waited = self._env, self._bus, Wait.NOTHING
        if operation and not operation.ready.processed:
            began, ready = env.now, operation.ready
            if self._deadline < math.inf:
                yield ready | env.timeout(max(0.0, self._deadline - env.now))
            else:
                yield ready
            if env.now > began:
                waited = Wait.BREAKER if task.load.crew is None else Wait.CREW
            if not ready.triggered:
                return False, waited
        for minute, reason in ((self._settled_at, Wait.SETTLING), (task.not_before, Wait.SCHEDULE)):
            if minute > env.now:
                waited = reason
                yield env.timeout(max(0.0, min(minute, self._deadline) - env.now))
                if minute > self._deadline:
                    return False, waited
        while held := obstacle(bus, task, env.now, self._scenario.max_step_fraction):
            reason, until = held
            if reason is Wait.STEP_LIMIT or waited not in (Wait.GENERATION, Wait.SURGE):
                waited = reason
            alarm = min(until, self._deadline)
            if alarm == math.inf and not bus.pending:
                return False, waited
            bus.sleeper = env.active_process
            try:
                yield env.timeout(max(0.0, alarm - env.now)) if alarm < math.inf else env.event()
            except simpy.Interrupt:
                continue
            bus.sleeper = None
            if until > self._deadline:
                return False, waited
        return True, waited

    def _close(self, task: Task, operation: Operation | None, waited: Wait) -> None:
        load, mw, _ = task
        now = self._env.now
        if operation:
            operation.finish()
        else:
            self._log.record(Kind.SWITCH_START, load.name, mw)
        self._log.record(Kind.SWITCH_END, load.name, mw, detail=load.crew or "")
        self._meter.charge(Kind.PICKUP, load, mw, waited)
        self._bus.connect(load.name, mw, load.demand_mw(mw, now) - mw, load.cold_load)
        self._settled_at = now + self._scenario.settle_min
