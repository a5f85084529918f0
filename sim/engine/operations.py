"""The work on one breaker."""

from collections.abc import Mapping

from sim.engine.bus import Bus, Process
from sim.engine.events import Kind
from sim.engine.tasks import Task


class Operation:
    """A process of its own carries it out, or else a crew does."""

    def __init__(self, task: Task, bus: Bus, freeing: Mapping[str, float]) -> None:
        """`freeing` has the extra minutes of the breakers that are known to stick."""
        self.task = task
        self.ready = False
        """Whether the breaker can close."""
        self.over = False
        """Whether it has closed, or the work was called off."""
        self._bus, self._freeing, self._jammed = bus, freeing, False

    def switch(self) -> Process:
        """Make the breaker ready to close."""
        load = self.task.load
        if not self.over:
            self.record(Kind.SWITCH_START)
            minutes = load.switch_min + self._freeing.get(load.name, 0.0)
            yield from self._prepare(minutes, jammed=False)

    def jam(self, minutes: float) -> None:
        """The breaker is stuck for `minutes`, even if the work on it was about to end."""
        self.ready, self._jammed = False, True
        self._bus.env.process(self._prepare(minutes, jammed=True))

    def record(self, kind: Kind) -> None:
        """Log a step of the work."""
        load, mw, _, crew = self.task
        self._bus.log.record(kind, load.name, mw, detail=crew or "")

    def _prepare(self, minutes: float, jammed: bool) -> Process:
        yield self._bus.env.timeout(minutes)
        if not self.over and jammed == self._jammed:
            self.ready = True
            self.record(Kind.SWITCH_READY)
            self._bus.wake()
