"""Breaker time: the operations, and the crews that carry them out."""

from collections import deque
from collections.abc import Sequence

import simpy

from restoration import Scenario, Wait
from sim.engine.bus import Bus, Process
from sim.engine.events import Kind
from sim.engine.rules.base import Asked, Check
from sim.engine.tasks import Hold, Task


class Operation:
    """The work on one breaker. A crew stays with it until the breaker has closed."""

    def __init__(self, task: Task, crew: simpy.Resource | None, bus: Bus) -> None:
        self.task = task
        self.ready = False
        """Whether the breaker can close."""
        self._env, self._crew, self._bus, self._log = bus.env, crew, bus, bus.log
        self._turn = crew.request() if crew else None
        self._left = self._jammed = False

    def leave(self) -> None:
        """The breaker has closed or the work is called off, so the crew moves on."""
        self._left = True
        if self._crew and self._turn:
            self._turn.cancel()
            self._crew.release(self._turn)

    def work(self, freeing: dict[str, float]) -> Process:
        """Wait for the crew and switch. A breaker that is known to stick takes longer."""
        load, mw, _ = self.task
        if self._turn:
            yield self._turn
        if not self._left:
            self._log.record(Kind.SWITCH_START, load.name, mw, detail=load.crew or "")
            yield from self._prepare(load.switch_min + freeing.get(load.name, 0.0), jammed=False)

    def jam(self, minutes: float) -> None:
        """The breaker is stuck for `minutes`, even if the work on it was about to end."""
        self.ready, self._jammed = False, True
        self._env.process(self._prepare(minutes, jammed=True))

    def _prepare(self, minutes: float, jammed: bool) -> Process:
        load, mw, _ = self.task
        yield self._env.timeout(minutes)
        if not self._left and jammed == self._jammed:
            self.ready = True
            self._log.record(Kind.SWITCH_READY, load.name, mw, detail=load.crew or "")
            self._bus.wake()


class Switching(Check):
    """Hands out operations. A crew takes its own in the order in which they were handed out."""

    kind, waits = "switch", (Wait.CREW, Wait.BREAKER)

    def __init__(self, scenario: Scenario, bus: Bus) -> None:
        super().__init__(scenario, bus)
        self.stuck: dict[str, float] = {}
        """Loads whose breaker will fail its first closing, with the minutes that free it."""
        self._found: dict[str, float] = {}
        self.crews: dict[str, simpy.Resource] = {}
        self._jobs: deque[tuple[Task, Operation | None]] = deque()

    def take(self, tasks: Sequence[Task]) -> None:
        """Work that needs no crew goes on. A crew keeps its work only if that is still its next."""
        firsts = {task.load.crew: task for task in reversed(tasks)} if self._jobs else {}
        kept: dict[tuple[str, float], list[Operation]] = {}
        dropped = []
        for task, operation in self._jobs:
            if operation and (task.load.crew is None or firsts.pop(task.load.crew, None) == task):
                kept.setdefault((task.load.name, task.mw), []).append(operation)
            elif operation:
                dropped.append(operation)
        for operation in reversed(dropped):
            operation.leave()
        self._jobs.clear()
        for task in tasks:
            load = task.load
            if kept and (begun := kept.get((load.name, task.mw))):
                self._jobs.append((task, begun.pop(0)))
            elif load.crew is None and not load.switch_min:
                self._jobs.append((task, None))
            else:
                self._jobs.append((task, self._begin(task)))

    def holds(self, task: Task, now: float) -> Hold | None:
        operation = self._jobs[0][1]
        if operation is None or operation.ready:
            return None
        return Wait.BREAKER if task.load.crew is None else Wait.CREW, None

    def operate(self, task: Task) -> bool:
        load, log = task.load, self.bus.log
        if load.name in self.stuck:
            self._jam(task)
            return False
        if operation := self._jobs.popleft()[1]:
            operation.leave()
        if not log.brief:
            if not operation:
                log.record(Kind.SWITCH_START, load.name, task.mw)
            log.record(Kind.SWITCH_END, load.name, task.mw, detail=load.crew or "")
        return True

    @staticmethod
    def broken(asked: Asked) -> str | None:
        load, ready = asked.load, asked.logged(Kind.SWITCH_READY)
        if not load.switch_min or (ready is not None and ready <= asked.minute):
            return None
        who = "its breaker" if load.crew is None else f"crew {load.crew}"
        when = "the horizon" if ready is None else f"minute {ready:,.2f}"
        return f"{who} takes {load.switch_min:g} min and is not ready before {when}"

    def _jam(self, first: Task) -> None:
        """The breaker fails to close, and work to free it begins."""
        load = first.load
        minutes = self._found[load.name] = self.stuck.pop(load.name)
        self.bus.log.record(Kind.STUCK, load.name, first.mw, detail=load.crew or "")
        for place, (task, operation) in enumerate(list(self._jobs)):
            if task.load is load and (load.crew is None or place == 0):
                operation = operation or Operation(task, None, self.bus)
                operation.jam(minutes)
                self._jobs[place] = task, operation

    def _begin(self, task: Task) -> Operation:
        name = task.load.crew
        if name is not None and name not in self.crews:
            self.crews[name] = simpy.Resource(self.bus.env)
        operation = Operation(task, None if name is None else self.crews[name], self.bus)
        self.bus.env.process(operation.work(self._found))
        return operation
