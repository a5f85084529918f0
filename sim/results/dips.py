"""How far and how fast each action pulled the frequency down."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from restoration import Generator, Scenario
from sim.engine.events import DONE, Event, Kind
from sim.engine.rules.frequency import TOLERANCE, Frequency, Response


class Dip(NamedTuple):
    """One action that was made, as a step for the units that were on line."""

    step: int
    """Its place in `actions`, counted from 1."""
    action: str
    """A load, or "start of" a unit."""
    minute: float
    step_mw: float
    """With the surge of a cold load."""
    dip_hz: float | None
    """None if it is infinite: the response is unstable, or nothing governs."""
    rocof_hz_per_s: float | None
    """The first slope; None if no inertia is on line."""
    largest_step_mw: float | None
    """What the limits allowed then; None without limits."""


TOGETHER_S = 5.0
"""Steps within so many seconds fall into one dip."""


def bursts(found: Sequence[Dip]) -> list[Sequence[Dip]]:
    """The groups of steps that come within `TOGETHER_S`, and as one step would pass a limit."""
    groups: list[Sequence[Dip]] = []
    sums, first, end = [0.0, *accumulate(dip.step_mw for dip in found)], 0, 0
    while first < len(found):
        while end < len(found) and 60 * (found[end].minute - found[first].minute) <= TOGETHER_S:
            end += 1
        most = found[end - 1].largest_step_mw
        if end - first > 1 and most and sums[end] - sums[first] > most * (1 + TOLERANCE):
            groups.append(found[first:end])
            first = end
        else:
            first += 1
    return groups


def dips(
    scenario: Scenario, events: Sequence[Event], units: Mapping[str, Generator]
) -> tuple[Dip, ...]:
    """One for each action that was made, if the scenario has `nominal_hz`."""
    found, online, response = list[Dip](), list[Generator](), None
    for minute, kind, name, mw, *_ in events if Frequency.is_set(scenario) else ():
        if kind is Kind.SYNCHRONISE and name in units:
            online, response = [*online, units[name]], None
        elif kind in DONE:
            response = response or Response.of(scenario, online)
            step = scenario.action_named[name].demand_mw(mw, minute)
            figures = step * response.hz_per_mw, step * response.hz_per_s_per_mw, response[2]
            dip, slope, largest = (it if math.isfinite(it) else None for it in figures)
            found.append(Dip(len(found) + 1, name, minute, step, dip, slope, largest))
    return tuple(found)
