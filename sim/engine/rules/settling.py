"""Settling: after a closing or a start, the dispatcher waits for `settle_min`."""

from restoration import Wait
from sim.engine.phrases import verbs
from sim.engine.rules.base import Asked, Check
from sim.engine.tasks import Hold, Task


class Settling(Check):
    key = "settle_min"
    kind, waits = "settle", (Wait.SETTLING,)
    _settled_at = 0.0

    def holds(self, task: Task, now: float) -> Hold | None:
        return (Wait.SETTLING, self._settled_at) if self._settled_at > now else None

    def closed(self, task: Task, now: float) -> None:
        self._settled_at = now + self.scenario.settle_min

    @staticmethod
    def broken(asked: Asked) -> str | None:
        ahead, needed = asked.ahead, asked.scenario.settle_min
        if ahead and (at := ahead.minute) is not None and at <= asked.minute < at + needed:
            done = f"{ahead.load} {verbs(asked.scenario.action_named[ahead.load]).closed}"
            return f"{done} at {at:,.2f} and the system needs {needed:g} min to settle"
        return None
