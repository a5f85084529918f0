"""Frequency: a step that would pull it down too far, or too fast, waits for another unit."""

import math
from collections.abc import Collection
from typing import NamedTuple

from restoration import Generator, Scenario, Wait
from sim.engine.response import dip_per_mw, slope_per_mw
from sim.engine.rules.base import Asked, Check
from sim.engine.tasks import Hold, Task

TOLERANCE = 1e-6
"""The share by which a step may pass a limit, since the response is found numerically."""


class Response(NamedTuple):
    """How a set of units takes a step."""

    hz_per_mw: float
    hz_per_s_per_mw: float
    largest_step_mw: float
    """Infinite if the scenario sets no limit."""

    @classmethod
    def of(cls, scenario: Scenario, units: Collection[Generator]) -> "Response":
        """With these units on line, in a scenario that has `nominal_hz`."""
        assert scenario.nominal_hz
        each = scenario.nominal_hz * dip_per_mw(units), scenario.nominal_hz * slope_per_mw(units)
        limits = zip((scenario.max_dip_hz, scenario.max_rocof_hz_per_s), each, strict=True)
        return cls(*each, min((most / it for most, it in limits if most), default=math.inf))

    def allows(self, step_mw: float) -> bool:
        """Whether the step keeps both limits."""
        return step_mw <= self.largest_step_mw * (1 + TOLERANCE)


class Frequency(Check):
    key = "nominal_hz"
    kind, waits, on_power, minds_ties = "frequency", (Wait.FREQUENCY,), True, True
    _known: tuple[int, Response] | None = None
    """The response, and with how many units on line. None ever leaves."""

    @classmethod
    def is_set(cls, scenario: Scenario) -> bool:
        return bool(scenario.nominal_hz and scenario.generators)

    def holds(self, task: Task, now: float) -> Hold | None:
        scenario, units = self.scenario, self.bus.online
        if not scenario.max_dip_hz and not scenario.max_rocof_hz_per_s:
            return None
        if self._known is None or self._known[0] != len(units):
            self._known = len(units), Response.of(scenario, units)
        is_allowed = self._known[1].allows(task.load.demand_mw(task.mw, now))
        return None if is_allowed else (Wait.FREQUENCY, math.inf)

    @staticmethod
    def broken(asked: Asked) -> str | None:
        scenario, mw = asked.scenario, asked.step_mw
        response = Response.of(scenario, asked.online)
        if response.allows(mw):
            return None
        if not asked.online:
            return f"no unit is on line to hold the frequency under its step of {mw:,.2f} MW"
        dip, slope, effects = mw * response.hz_per_mw, mw * response.hz_per_s_per_mw, []
        if (most := scenario.max_dip_hz) and dip > most:
            effect = f"by {dip:,.3f} Hz where the limit is {most:g} Hz"
            if dip == math.inf:
                governed = any(unit.governs for unit in asked.online)
                cause = "the response is unstable" if governed else "no unit on line governs"
                effect = f"without end, as {cause}"
            effects.append(effect)
        if (most := scenario.max_rocof_hz_per_s) and slope > most:
            effect = f"at {slope:,.3f} Hz/s where the limit is {most:g} Hz/s"
            effects.append(effect if slope < math.inf else "at once, as no inertia is on line")
        return (
            f"its step of {mw:,.2f} MW pulls the frequency down {', and '.join(effects)} "
            f"(the largest step allowed then is {response.largest_step_mw:,.2f} MW)"
        )
