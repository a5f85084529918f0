"""Seeks good prices for one set of windows, by L-BFGS within a kernel."""

from typing import NamedTuple

import numpy as np

from restoration.numeric import Flags, Floats, Ints
from restoration.solvers.compiled import lean_kernel
from restoration.solvers.starts.charges import Charges, softened
from restoration.solvers.starts.market import Market
from restoration.solvers.starts.rises import Rises
from restoration.solvers.starts.units import Units
from restoration.solvers.timed.timetable.ascent import LEVELLED, SUFFICIENT, direction

PAIRS = 20
SLOPE, TRIAL, TRIAL_SLOPE, WAY, POINT, PRICES = range(6)
VALUE, PACE, MADE, STEP = range(4)


class Climb(NamedTuple):
    """Where an ascent stands. Its variables are the prices, each over its scale."""

    scales: Floats
    vectors: Floats
    figures: Floats
    free: Flags
    moves: Floats
    turns: Floats
    scratch: Floats


def climb_for(scales: Floats) -> Climb:
    """One that has not begun."""
    size, figures = len(scales), np.zeros(4)
    moves, turns = np.zeros((2, PAIRS, size))
    return Climb(
        scales,
        np.zeros((6, size)),
        figures,
        np.ones(size, bool),
        moves,
        turns,
        np.zeros((2, PAIRS)),
    )


@lean_kernel
def ascend(
    market: Market,
    units: Units,
    windows: Ints,
    rises: Rises,
    charges: Charges,
    climb: Climb,
    softness: float,
    steps: int,
) -> float:
    """Try so many points, and return the best value. The ascent begins anew if its `STEP` is 0."""
    vectors, figures, scales = climb.vectors, climb.figures, climb.scales
    point, slope, way = vectors[POINT], vectors[SLOPE], vectors[WAY]
    trial, slopes, prices = vectors[TRIAL], vectors[TRIAL_SLOPE], vectors[PRICES]
    for _ in range(steps):
        promised, left, step, made = 0.0, 0.0, figures[STEP], int(figures[MADE])
        for at in range(len(point)):
            trial[at] = max(point[at] + step * way[at], 0.0)
            promised += slope[at] * (trial[at] - point[at])
            prices[at] = trial[at] * scales[at]
        value = softened(market, units, windows, rises, charges, prices, softness, slopes)
        gained = value - figures[VALUE]
        if step and not gained > SUFFICIENT * abs(promised):
            shrink = max(0.1, 0.5 * promised / (promised - gained)) if promised > 0 else 0.25
            figures[STEP] = max(step * min(shrink, 0.5), 1e-30)
            if figures[STEP] > 1e-4 or not made:
                continue
            made = 0
        else:
            for at in range(len(point)):
                left += slopes[at] * scales[at] * (trial[at] - point[at])
                if step:
                    climb.moves[made % PAIRS, at] = trial[at] - point[at]
                    climb.turns[made % PAIRS, at] = slope[at] - slopes[at] * scales[at]
                point[at], slope[at] = trial[at], slopes[at] * scales[at]
                climb.free[at] = point[at] > 0 or slope[at] > 0
            figures[VALUE], made = value, made + (step > 0)
        pace = direction(
            slope, climb.free, climb.moves, climb.turns, made, figures[PACE], way, climb.scratch
        )
        figures[PACE], figures[MADE], figures[STEP] = pace, made, 1.0
        if left > LEVELLED * promised > 0:
            figures[STEP] = 3 * max(step, 1.0)
    for at in range(len(point)):
        prices[at] = point[at] * scales[at]
    return float(figures[VALUE])
