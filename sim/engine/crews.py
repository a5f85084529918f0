"""A crew's process: come on duty, and then for each job drive, switch and wait for the closing."""

from collections import deque
from collections.abc import Generator as Yields
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import simpy

from restoration import Crew, Scenario
from sim.engine.bus import Bus, Process
from sim.engine.events import Kind
from sim.engine.operations import Operation


class Van:
    """A crew at work. It takes its jobs in the order in which they were handed to it."""

    def __init__(
        self, crew: Crew, scenario: Scenario, bus: Bus, stands: Mapping[str, Crew]
    ) -> None:
        self._scenario, self._env, self._log = scenario, bus.env, bus.log
        self._site = crew.site
        self._jobs: deque[Operation] = deque()
        self._at_breaker: Operation | None = None
        self._call, self._closing = self._env.event(), self._env.event()
        self._process = self._env.process(self._work(crew, stands))

    def _work(self, crew: Crew, stands: Mapping[str, Crew]) -> Process:
        if crew in self._scenario.crews:  # Any other is there from the first.
            yield self._env.timeout(crew.ready_min)
            self._log.record(Kind.ON_DUTY, crew.name)
        if (stand := stands.get(crew.name, crew)) != crew:
            yield self._env.timeout(max(stand.ready_min - self._env.now, 0.0))
            self._site = stand.site
            self._log.record(Kind.STAND, crew.name, detail=stand.site or "")
        while True:
            job = yield from self._next_job()
            yield from self._drive_to(job)
            if job.over:  # It was called off on the way.
                continue
            self._at_breaker, self._closing = job, self._env.event()
            with suppress(simpy.Interrupt):  # It is called off at the breaker.
                yield from job.switch()
                yield self._closing

    def _next_job(self) -> Yields[simpy.Event, Any, Operation]:
        while True:
            self._call = self._env.event()
            yield self._call.succeed() if self._jobs else self._call
            while self._jobs:
                if not (job := self._jobs.popleft()).over:
                    return job

    def _drive_to(self, job: Operation) -> Process:
        """A drive is always finished, since the travel table knows no place between two sites."""
        origin, site = self._site, job.task.load.site
        self._site = origin if site is None else site
        if origin not in (None, self._site):
            job.record(Kind.DRIVE_START)
            yield self._env.timeout(self._scenario.travel_min(origin, site))
            job.record(Kind.DRIVE_END)

    def hand(self, job: Operation) -> None:
        """One more job, after those that it has."""
        self._jobs.append(job)
        if not self._call.triggered:
            self._call.succeed()

    def call_off(self, job: Operation) -> None:
        """A job is no longer wanted."""
        if job is self._at_breaker:
            self._at_breaker = None
            self._process.interrupt()

    def release(self) -> None:
        """The breaker at which it waits has closed."""
        self._at_breaker = None
        self._closing.succeed()
