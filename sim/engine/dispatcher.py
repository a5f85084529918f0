"""The process that gets an order at the start and works through it."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from math import inf

import simpy

from restoration import Scenario, Wait
from restoration.numeric import MINUTE_TOLERANCE
from sim.engine.breakers import Job, Operation, Switching, Task
from sim.engine.bus import Bus, Process
from sim.engine.events import Kind, Log
from sim.engine.gate import obstacle
from sim.engine.meter import Meter

# Looking a member up in its enumeration costs as much as a function call.
_NOTHING, _FOR_POWER = Wait.NOTHING, (Wait.GENERATION, Wait.SURGE)
_START, _END, _PICKUP = Kind.SWITCH_START, Kind.SWITCH_END, Kind.PICKUP


Adviser = Callable[[Iterable[Task]], Sequence[Task] | None]
"""Asked each time the dispatcher looks up: a new order of the tasks that remain, or None."""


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
        self._deadline = inf if horizon is None else horizon + MINUTE_TOLERANCE
        self._settled_at = 0.0

    def run(self, get_order: Callable[[], Sequence[Task]], adviser: Adviser | None) -> Process:
        """Wait for the start, ask for the order, and carry it out."""
        env, bus, switching, deadline = self._env, self._bus, self._switching, self._deadline
        fraction = self._scenario.max_step_fraction
        yield env.timeout(self._scenario.start_min)
        jobs, waited, me = self._take(get_order()), _NOTHING, env.active_process
        while jobs:
            if adviser and (order := adviser(task for task, _ in jobs)):
                waited = waited if order[0] == jobs[0][0] else _NOTHING
                jobs = self._take(order, jobs)
            task, operation = jobs[0]
            now, before = env.now, waited
            if switched := operation is None or operation.ready:
                if self._settled_at > now:
                    held: tuple[Wait, float] | None = Wait.SETTLING, self._settled_at
                elif task.not_before > now:
                    held = Wait.SCHEDULE, task.not_before
                else:
                    held = obstacle(bus, task, now, fraction)
                if held is None:
                    if task.load.name in switching.stuck:
                        jobs = deque(switching.jam(jobs))
                    else:
                        jobs.popleft()
                        self._close(task, operation, waited, now)
                        waited = _NOTHING
                    continue
                reason, until = held
                if waited not in _FOR_POWER or reason not in _FOR_POWER:
                    waited = reason
            else:
                waited, until = Wait.BREAKER if task.load.crew is None else Wait.CREW, inf
            alarm = until if until < deadline else deadline
            if now >= deadline or (alarm == inf and switched and not bus.pending):
                self._give_up(jobs, waited)
                return
            bus.sleeper = me
            try:
                yield simpy.Timeout(env, alarm - now) if alarm < inf else env.event()
                bus.sleeper = None
            except simpy.Interrupt:
                pass
            else:
                if switched and until > deadline:  # Nothing has changed, and time is up.
                    self._give_up(jobs, waited)
                    return
            if not switched and env.now == now:  # An operation that took no time was no wait.
                waited = before

    def _take(self, tasks: Sequence[Task], earlier: Iterable[Job] = ()) -> deque[Job]:
        self._log.record(Kind.PLAN, detail=f"{len(tasks)} pieces")
        return deque(self._switching.assign(tasks, earlier))

    def _close(self, task: Task, operation: Operation | None, waited: Wait, now: float) -> None:
        load, mw, _ = task
        if operation:
            operation.leave()
        if not self._log.brief:
            if not operation:
                self._log.record(_START, load.name, mw)
            self._log.record(_END, load.name, mw, detail=load.crew or "")
        self._meter.charge(_PICKUP, load, mw, waited)
        self._bus.connect(load, mw, now)
        self._settled_at = now + self._scenario.settle_min

    def _give_up(self, jobs: Iterable[Job], waited: Wait) -> None:
        for (load, mw, _), _ in jobs:
            self._meter.charge(Kind.UNSERVED, load, mw, waited)
            waited = Wait.EARLIER_PIECE
