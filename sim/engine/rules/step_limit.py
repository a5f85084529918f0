"""The step limit: a piece that is too large for the units on line waits for another unit."""

import math

from restoration import Wait
from restoration.numeric import mw_tolerance
from sim.engine.rules.base import Asked, Check
from sim.engine.tasks import Hold, Task


class StepLimit(Check):
    key = "max_step_fraction"
    kind, waits, on_power = "step", (Wait.STEP_LIMIT,), True

    def holds(self, task: Task, now: float) -> Hold | None:
        own = task.load.demand_mw(task.mw, now)
        limit = (self.scenario.max_step_fraction or 0.0) * self.bus.rated_mw
        return (Wait.STEP_LIMIT, math.inf) if own > limit + mw_tolerance(own) else None

    @staticmethod
    def broken(asked: Asked) -> str | None:
        limit = (asked.scenario.max_step_fraction or 0.0) * asked.rated_mw
        if asked.step_mw > limit + mw_tolerance(asked.step_mw):
            return f"it draws {asked.step_mw:,.2f} MW at once and the limit is {limit:,.2f} MW"
        return None
