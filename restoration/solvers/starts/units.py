"""The units that are still to start, as plain arrays for the kernels."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration.model import Cranking
from restoration.numeric import MINUTE_TOLERANCE, Floats
from restoration.solvers.compiled import leaf
from restoration.solvers.starts.steps import Steps
from restoration.timing.problem import Problem
from restoration.timing.supply import ramp_corners

_FLOATS = "crank", "rated", "ready", "tripped", "cold", "cooling", "hot", "top_rate", "ramp_min"
_INTEGERS = "kind", "first_row", "end_row", "first_leg", "end_leg"
UNIT = np.dtype((np.record, [(n, "f8") for n in _FLOATS] + [(n, "i8") for n in _INTEGERS]))
"""Its rows are those of `warm_ups`, and its legs those of `ramps`."""


class Units(NamedTuple):
    """Their MW and rates are without the reserve, as in `Supply`."""

    each: NDArray[Any]
    warm_ups: Floats
    ramps: Floats
    """Rows of (minutes of ramping, MW then, rate from then). A unit's last has the rate 0."""
    base: Floats
    """`Supply.knots` of the other units, a row for each."""
    steps: Steps
    are_free: bool
    """Whether starts are free of levels."""


def encode_units(problem: Problem, kinds: Sequence[Sequence[int]], steps: Steps) -> Units:
    """In the order of `problem.starts`."""
    base = problem.supply_after(problem.started)
    each, warm_ups, ramps = [], list[tuple[float, float]](), list[tuple[float, float, float]]()
    for k, kind in enumerate(kinds):
        if not isinstance(start := problem.pieces[kind[0]].load, Cranking):
            continue
        unit, firsts = start.unit, (len(warm_ups), len(ramps))
        corners = [(minute, mw / base.cover) for minute, mw in ramp_corners(unit)]
        rates = [(b - a) / (end - since) for (since, a), (end, b) in pairwise(corners)] + [0.0]
        ramps += [(*corner, rate) for corner, rate in zip(corners, rates, strict=True)]
        warm_ups += unit.warm_up_table
        times = start.ready_min, unit.tripped_at_min
        cooling = unit.cold_extra_min, unit.cooling_per_min, unit.hot_start_min
        places = k, firsts[0], len(warm_ups), firsts[1], len(ramps)
        each.append(
            (start.mw, unit.rated_mw, *times, *cooling, max(rates), corners[-1][0], *places)
        )
    return Units(
        np.array(each, UNIT),
        np.array(warm_ups, float).reshape(-1, 2),
        np.array(ramps, float).reshape(-1, 3),
        base.knots.T.copy(),
        steps,
        not problem.starts_first,
    )


@leaf
def synchronises(units: Units, unit: Any, minute: float) -> float:
    """When a unit that is started at `minute` comes on line."""
    off = minute - unit.tripped
    for row in range(unit.end_row - 1, unit.first_row - 1, -1):
        if off >= units.warm_ups[row, 0] - MINUTE_TOLERANCE or row == unit.first_row:
            return float(minute + units.warm_ups[row, 1])
    return float(minute + (unit.cold * -math.expm1(-unit.cooling * max(off, 0.0)) + unit.hot))


@leaf
def output(units: Units, unit: Any, begins: float, minute: float) -> tuple[float, float, float]:
    """What a unit has given back and added since it synchronised, its rate, and until when."""
    leg = unit.first_leg
    while leg + 1 < unit.end_leg and begins + units.ramps[leg + 1, 0] <= minute:
        leg += 1
    until, rate = (
        begins + units.ramps[leg + 1, 0] if leg + 1 < unit.end_leg else np.inf,
        units.ramps[leg, 2],
    )
    ramped = units.ramps[leg, 1] + rate * (minute - (begins + units.ramps[leg, 0]))
    return float(unit.crank + ramped), float(rate), float(until)


@leaf
def row_at(minutes: Floats, minute: float) -> int:
    """The last of some ascending minutes that is not after this one, or else the first."""
    row, high = 0, len(minutes)
    while high - row > 1:
        middle = (row + high) // 2
        if minutes[middle] <= minute:
            row = middle
        else:
            high = middle
    return row
