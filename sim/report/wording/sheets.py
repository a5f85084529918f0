"""A plan's steps as people read them."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby, islice
from typing import NamedTuple

from restoration import Scenario, Step, Wait
from scenarios.clock import clock_at
from sim.report.wording.frequency import hertz
from sim.results.money import money
from sim.results.run import Result


class Line(NamedTuple):
    """A start, or consecutive pieces of one load. The minutes are None if they never come."""

    load: str
    pieces: int
    mw: float
    first_minute: float | None
    last_minute: float | None
    waited_for: str
    cost: float
    crews: str
    dip_hz: float | None = None
    """The deepest of its dips, if they were simulated."""


def fold(steps: Iterable[Step], dips: Sequence[float] = ()) -> list[Line]:
    """One line for each run of consecutive pieces of a load. `dips` go with the first steps."""
    lines, left = [], iter(dips)
    for (load, _), group in groupby(steps, lambda step: (step.load, step.minute is None)):
        run = list(group)
        dip = max(islice(left, len(run)), default=None)
        waits = dict.fromkeys(step.waited_for for step in run if step.waited_for != Wait.NOTHING)
        mw, cost = math.fsum(s.mw for s in run), math.fsum(s.cost for s in run)
        waited = ", ".join(waits) or Wait.NOTHING.value
        crews = ", ".join(dict.fromkeys(step.crew for step in run if step.crew))
        minutes = run[0].minute, run[-1].minute
        lines.append(Line(load, len(run), mw, *minutes, waited, cost, crews, dip))
    return lines


def dips_of(result: Result, first: int = 0) -> list[float]:
    """The dip of each action that was made, from a place in the order on."""
    return [math.inf if dip.dip_hz is None else dip.dip_hz for dip in result.dips[first:]]


def dip_cell(line: Line) -> str:
    """Its dip in Hz."""
    return "-" if line.dip_hz is None else hertz(line.dip_hz)


def cost_cell(line: Line, scenario: Scenario, like: float) -> str:
    """Its cost, of which a start has none."""
    return "-" if line.load in scenario.crankings else money(line.cost, like)


def span(line: Line, scenario: Scenario) -> str:
    """The minute at which a line closes, or its first and its last."""
    ends = (line.first_minute, line.last_minute)
    never = "never" if line.load in scenario.crankings else "unserved"
    return " to ".join(dict.fromkeys(never if end is None else f"{end:.2f}" for end in ends))


def clock_cells(fault_at: str | None, *minutes: float | None) -> list[str]:
    """The cell for the clock at a minute, or at a first and a last; none without a fault time."""
    if fault_at is None:
        return []
    times = [clock_at(fault_at, minute, seconds=True) for minute in minutes if minute is not None]
    return [" to ".join(dict.fromkeys(times))]


def dearest(lines: Iterable[Line]) -> float:
    """The largest cost on a sheet."""
    return max((abs(line.cost) for line in lines), default=0.0)
