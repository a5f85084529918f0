"""The frequency at each step of a run, in sentences."""

import math
from collections.abc import Iterator

from restoration import Wait
from sim.report.wording.formats import counted, listing, moment
from sim.report.wording.starts import actions, within
from sim.results.dips import TOGETHER_S, Dip, bursts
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


def warnings(result: Result) -> Iterator[str]:
    """Steps that are judged one by one, but come so close that together they would pass a limit."""
    scenario, groups = result.scenario, bursts(result.dips)
    if not groups:
        return
    worst = max(groups, key=lambda it: sum(d.step_mw for d in it) / (it[-1].largest_step_mw or 1))
    mw, last = math.fsum(dip.step_mw for dip in worst), worst[-1]
    dip, slope = (it and it * mw / last.step_mw for it in (last.dip_hz, last.rocof_hz_per_s))
    effect = f"dip by about {hertz(dip)} Hz" if dip else "dip without bound"
    effect += f" ({_limit(scenario.max_dip_hz, 'Hz')})"
    if (most := scenario.max_rocof_hz_per_s) and slope and slope > most:
        effect += f", at {hertz(slope)} Hz/s ({_limit(most, 'Hz/s')})"
    others = f" It is the worst of {len(groups):,} such groups." * (len(groups) > 1)
    yield (
        f"Warning: {len(worst):,} steps of {mw:,.2f} MW in all come within {TOGETHER_S:g} s at "
        f"minute {moment(scenario.fault_at, worst[0].minute)}. Each is judged alone, but together "
        f"they would make the frequency {effect}.{others} "
        "Set settle_min to keep steps apart."
    )


def _at(result: Result, dip: Dip) -> str:
    scenario = result.scenario
    minute = moment(scenario.fault_at, dip.minute)
    size, mw = f"{dip.step_mw:,.2f} MW", result.order[dip.step - 1].mw
    if dip.step_mw - mw >= 0.005:
        size = f"{mw:,.2f} MW, or {size} with its surge"
    return f"for {within(scenario, dip.action)} ({size}) at minute {minute}"


def _limit(most: float | None, unit: str) -> str:
    return f"the limit is {most:g} {unit}" if most else "no limit is set"
