"""Breaker operations, and the crews that carry them out."""

from typing import NamedTuple

import simpy

from restoration import Load
from sim.engine.bus import Process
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
        self, env: simpy.Environment, task: Task, crew: simpy.Resource | None, log: Log
    ) -> None:
        self._env, self._task, self._crew, self._log = env, task, crew, log
        self._turn = crew.request() if crew else None
        self.ready = env.process(self._work())
        """Ends when the breaker can close."""

    def finish(self) -> None:
        """The breaker has closed, so the crew moves on."""
        if self._crew and self._turn:
            self._crew.release(self._turn)

    def _work(self) -> Process:
        load, mw, _ = self._task
        if self._turn:
            yield self._turn
        self._log.record(Kind.SWITCH_START, load.name, mw, detail=load.crew or "")
        yield self._env.timeout(load.switch_min)
        self._log.record(Kind.SWITCH_READY, load.name, mw, detail=load.crew or "")


class Switching:
    """Hands out operations. A crew takes its own in the order in which they were handed out."""

    def __init__(self, env: simpy.Environment, log: Log) -> None:
        self.crews: dict[str, simpy.Resource] = {}
        self._env, self._log = env, log

    def begin(self, task: Task) -> Operation | None:
        """Queue the operation for a task; None if it needs neither time nor a crew."""
        crew = task.load.crew
        if crew is None and not task.load.switch_min:
            return None
        if crew is not None and crew not in self.crews:
            self.crews[crew] = simpy.Resource(self._env)
        return Operation(self._env, task, None if crew is None else self.crews[crew], self._log)
