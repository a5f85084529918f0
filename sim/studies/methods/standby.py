"""The operator who starts another unit, when an order made for other figures is stuck for good."""

import math
from collections.abc import Iterable

from restoration import Wait
from restoration.numeric import mw_tolerance
from restoration.solvers.fixed import by_rank
from sim.engine.simulation import Simulation
from sim.engine.tasks import Task

_FOR_A_UNIT = {Wait.STEP_LIMIT, Wait.FREQUENCY}
"""The waits that only another unit ends."""


class Standby:
    """Leaves an order alone for as long as waiting can help its next action."""

    def __init__(self, simulation: Simulation) -> None:
        self._scenario, self._bus = simulation.scenario, simulation.bus
        self._on_steps = [rule for rule in simulation.rules if _FOR_A_UNIT & set(rule.waits)]
        self._starts = sorted(self._scenario.crankings.values(), key=by_rank)

    def review(self, tasks: Iterable[Task]) -> list[Task] | None:
        """The order with a start ahead of what is stuck: the next in it, or else the most urgent.

        If no unit can be started, starts that are stuck themselves are passed over.
        """
        if not self.is_stuck(next(iter(tasks))):
            return None
        order, crankings = list(tasks), self._scenario.crankings
        planned = [task for task in order if task.load.name in crankings]
        spare = [Task(start, start.mw) for start in self._starts if start.name in self._off()]
        if start := next((task for task in planned + spare if not self.is_stuck(task)), None):
            return [start, *[task for task in order if task.load.name != start.load.name]]
        pickups = [task for task in order if task.load.name not in crankings]
        return pickups + planned if pickups and order[0] is not pickups[0] else None

    def is_stuck(self, task: Task) -> bool:
        """Whether the units that run or are on their way can never take it."""
        scenario, bus, now = self._scenario, self._bus, self._bus.env.now
        step_mw, off = task.load.demand_mw(task.mw, now), self._off()
        waiting = {scenario.crankings[name].unit.name for name in off}
        most = math.fsum([u.headroom_mw for u in scenario.generators if u.name not in waiting])
        if (needed := bus.closed_mw + step_mw) > most / bus.cover + mw_tolerance(needed):
            return True
        if not bus.pending and (hold := bus.holds(task, now)) and hold[1] == math.inf:
            return True
        return not bus.joining and any(rule.holds(task, now) for rule in self._on_steps)

    def _off(self) -> set[str]:
        """The starts that have not been made."""
        return {it.name for it in self._starts if not self._bus.cranked(it.unit.name).triggered}
