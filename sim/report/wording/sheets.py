"""A plan's steps as people read them."""

import math
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from restoration import Step, Wait
from scenarios.clock import clock_at


class Line(NamedTuple):
    """Consecutive pieces of one load. The minutes are None if they are unserved."""

    load: str
    pieces: int
    mw: float
    first_minute: float | None
    last_minute: float | None
    waited_for: str
    cost: float
    crews: str


def fold(steps: Iterable[Step]) -> list[Line]:
    """One line for each run of consecutive pieces of a load."""
    lines = []
    for (load, _), group in groupby(steps, lambda step: (step.load, step.minute is None)):
        run = list(group)
        waits = dict.fromkeys(step.waited_for for step in run if step.waited_for != Wait.NOTHING)
        mw, cost = math.fsum(s.mw for s in run), math.fsum(s.cost for s in run)
        waited = ", ".join(waits) or Wait.NOTHING.value
        crews = ", ".join(dict.fromkeys(step.crew for step in run if step.crew))
        lines.append(Line(load, len(run), mw, run[0].minute, run[-1].minute, waited, cost, crews))
    return lines


def span(line: Line) -> str:
    """The minute at which a line closes, or its first and its last."""
    ends = (line.first_minute, line.last_minute)
    return " to ".join(dict.fromkeys("unserved" if end is None else f"{end:.2f}" for end in ends))


def clock_cells(fault_at: str | None, *minutes: float | None) -> list[str]:
    """The cell for the clock at a minute, or at a first and a last; none without a fault time."""
    if fault_at is None:
        return []
    times = [clock_at(fault_at, minute, seconds=True) for minute in minutes if minute is not None]
    return [" to ".join(dict.fromkeys(times))]


def dearest(lines: Iterable[Line]) -> float:
    """The largest cost on a sheet."""
    return max((abs(line.cost) for line in lines), default=0.0)
