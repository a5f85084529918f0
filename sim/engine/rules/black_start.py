"""Black start: a start waits until its unit may restart, and then cranks it from the bus."""

from restoration import Scenario, Wait
from restoration.model import Cranking
from sim.engine.rules.base import Asked, Check
from sim.engine.tasks import Hold, Task


class BlackStart(Check):
    key = "crank_mw"
    kind, waits, minds_ties = "supply", (Wait.RESTART,), True

    @classmethod
    def is_set(cls, scenario: Scenario) -> bool:
        return bool(scenario.crankings)

    def holds(self, task: Task, now: float) -> Hold | None:
        if isinstance(start := task.load, Cranking) and start.ready_min > now:
            return Wait.RESTART, start.ready_min
        return None

    def closed(self, task: Task, now: float) -> None:
        if isinstance(task.load, Cranking):
            self.bus.crank(task.load.unit.name, task.mw)

    @staticmethod
    def broken(asked: Asked) -> str | None:
        if isinstance(start := asked.load, Cranking) and start.ready_min > asked.minute:
            unit = start.unit
            return (
                f"{unit.name} tripped at minute {unit.tripped_at_min:g} and must wait "
                f"{unit.restart_wait_min:g} min before it restarts"
            )
        return None
