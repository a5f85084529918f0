"""Breaker operations, and the crews that carry them out."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import simpy

from restoration import Load
from sim.engine.bus import Bus, Process
from sim.engine.events import Kind, Log


class Task(NamedTuple):
    """One piece for the dispatcher to close."""

    load: Load
    mw: float
    not_before: float = 0.0
    """The minute that a written plan asks for."""


class Operation:
    """The work on one breaker. A crew stays with it until the breaker has closed."""

    def __init__(
        self, env: simpy.Environment, task: Task, crew: simpy.Resource | None, bus: Bus, log: Log
    ) -> None:
        self.task = task
        self.ready = False
        """Whether the breaker can close."""
        self._env, self._crew, self._bus, self._log = env, crew, bus, log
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


Job = tuple[Task, Operation | None]


class Switching:
    """Hands out operations. A crew takes its own in the order in which they were handed out."""

    def __init__(self, env: simpy.Environment, bus: Bus, log: Log) -> None:
        self.crews: dict[str, simpy.Resource] = {}
        self.stuck: dict[str, float] = {}
        """Loads whose breaker will fail its first closing, with the minutes that free it."""
        self._found: dict[str, float] = {}
        self._env, self._bus, self._log = env, bus, log

    def assign(self, tasks: Sequence[Task], earlier: Iterable[Job] = ()) -> list[Job]:
        """Queue the operations of an order, which may replace an `earlier` one.

        Work that needs no crew goes on. A crew keeps its work only if that piece is still its next.
        """
        firsts = {task.load.crew: task for task in reversed(tasks)} if earlier else {}
        kept: dict[tuple[str, float], list[Operation]] = {}
        dropped = []
        for task, operation in earlier:
            if operation and (task.load.crew is None or firsts.pop(task.load.crew, None) == task):
                kept.setdefault((task.load.name, task.mw), []).append(operation)
            elif operation:
                dropped.append(operation)
        for operation in reversed(dropped):
            operation.leave()
        jobs: list[Job] = []
        for task in tasks:
            load = task.load
            if kept and (begun := kept.get((load.name, task.mw))):
                jobs.append((task, begun.pop(0)))
            elif load.crew is None and not load.switch_min:
                jobs.append((task, None))
            else:
                jobs.append((task, self._begin(task)))
        return jobs

    def jam(self, jobs: Sequence[Job]) -> list[Job]:
        """The first job's breaker fails to close. Returns the jobs with the work that frees it."""
        load, mw, _ = jobs[0][0]
        minutes = self._found[load.name] = self.stuck.pop(load.name)
        self._log.record(Kind.STUCK, load.name, mw, detail=load.crew or "")
        changed = []
        for place, (task, operation) in enumerate(jobs):
            if task.load is load and (load.crew is None or place == 0):
                operation = operation or Operation(self._env, task, None, self._bus, self._log)
                operation.jam(minutes)
            changed.append((task, operation))
        return changed

    def _begin(self, task: Task) -> Operation:
        name = task.load.crew
        if name is not None and name not in self.crews:
            self.crews[name] = simpy.Resource(self._env)
        crew = None if name is None else self.crews[name]
        operation = Operation(self._env, task, crew, self._bus, self._log)
        self._env.process(operation.work(self._found))
        return operation
