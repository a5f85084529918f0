"""The frequency at each step of a run, in sentences."""

import math
from collections.abc import Iterator

from restoration import Wait
from sim.report.wording.formats import counted, listing, moment
from sim.report.wording.starts import actions, within
from sim.results.dips import Dip
from sim.results.run import Result


def hertz(value: float | None) -> str:
    """A dip or a slope for a table; None and infinity have no bound."""
    return "no bound" if value is None or value == math.inf else f"{value:,.3f}"


def findings(result: Result) -> Iterator[str]:
    """The deepest dip and the steepest slope, and what had to wait for the limits."""
    scenario = result.scenario
    if not result.dips:
        return
    deepest = max(result.dips, key=lambda dip: dip.dip_hz or math.inf)
    if deepest.dip_hz is None:
        yield (
            f"The dip has no bound {_at(result, deepest)}: no unit on line governs, or their "
            "response is unstable."
        )
    else:
        limit = _limit(scenario.max_dip_hz, "Hz")
        yield f"The deepest dip is {hertz(deepest.dip_hz)} Hz, {_at(result, deepest)}; {limit}."
    if most := scenario.max_rocof_hz_per_s:
        steepest = max(result.dips, key=lambda dip: dip.rocof_hz_per_s or math.inf)
        slope = steepest.rocof_hz_per_s
        size = "has no bound" if slope is None else f"is {hertz(slope)} Hz/s"
        yield f"The steepest first slope {size}, {_at(result, steepest)}; {_limit(most, 'Hz/s')}."
    held = [s for s in result.order if s.waited_for == Wait.FREQUENCY and s.minute is not None]
    if held:
        held.sort(key=lambda step: step.load in scenario.crankings)  # Not "the start of G1 and F1".
        names = [*dict.fromkeys(within(scenario, step.load) for step in held)]
        count = counted(len(held), actions(scenario))
        yield f"{count} waited for another unit to hold the frequency: {listing(names, 3)}."


def _at(result: Result, dip: Dip) -> str:
    scenario = result.scenario
    minute = moment(scenario.fault_at, dip.minute)
    return f"for {within(scenario, dip.action)} ({dip.step_mw:,.2f} MW) at minute {minute}"


def _limit(most: float | None, unit: str) -> str:
    return f"the limit is {most:g} {unit}" if most else "no limit is set"
