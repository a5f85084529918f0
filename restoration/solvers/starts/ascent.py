"""Seeks good prices for one set of windows, by L-BFGS within a kernel.

A kind picks its minute by how fast its charges fall, which for power is the price itself, and for a
lane the slope of the price. So a step of a lane's prices is smoothed twice, or it would crawl.
"""

from typing import NamedTuple

import numpy as np

from restoration.numeric import Flags, Floats, Ints
from restoration.solvers.compiled import leaf, lean_kernel
from restoration.solvers.starts.charges import Charges
from restoration.solvers.starts.market import SAVING, Market
from restoration.solvers.starts.rises import Rises
from restoration.solvers.starts.softening import softened
from restoration.solvers.starts.units import Units
from restoration.solvers.timed.timetable.ascent import LEVELLED, SUFFICIENT, first_loop, second_loop

PAIRS = 20
SLOPE, TRIAL, TRIAL_SLOPE, WAY, POINT, PRICES = range(6)
VALUE, PACE, MADE, STEP = range(4)
SHORTEST_STEP = 1e-4
"""Below it, the pairs are forgotten."""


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
    size, (moves, turns) = len(scales), np.zeros((2, PAIRS, len(scales)))
    vectors, free = np.zeros((6, size)), np.ones(size, bool)
    return Climb(scales, vectors, np.zeros(4), free, moves, turns, np.zeros((2, PAIRS)))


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
        promised, step = 0.0, figures[STEP]
        for at in range(len(point)):
            trial[at] = max(point[at] + step * way[at], 0.0) if step else point[at]
            promised += slope[at] * (trial[at] - point[at])
            prices[at] = trial[at] * scales[at]
        value = softened(market, units, windows, rises, charges, prices, softness, slopes)
        gained, following = value - figures[VALUE], 1.0
        if not step or gained > SUFFICIENT * abs(promised):
            figures[VALUE] = value
            if _accept(climb) > LEVELLED * promised > 0:
                following = 3 * max(step, 1.0)
        else:
            shrink = 0.5 * promised / (promised - gained) if promised > 0 else 0.25
            figures[STEP] = max(step * (min(shrink, 0.5) if shrink > 0.1 else 0.1), 1e-30)
            if figures[STEP] > SHORTEST_STEP or not figures[MADE]:
                continue
            figures[MADE] = 0
        _turn(climb, len(charges.knots), len(market.offered))
        figures[STEP] = following
    for at in range(len(point)):
        prices[at] = point[at] * scales[at]
    return float(figures[VALUE])


@leaf
def _accept(climb: Climb) -> float:
    """Move to the trial. Returns what the slope there still promises along that move."""
    vectors, pair, left = climb.vectors, int(climb.figures[MADE]) % PAIRS, 0.0
    for at in range(len(climb.scales)):
        move, slope = (
            vectors[TRIAL, at] - vectors[POINT, at],
            vectors[TRIAL_SLOPE, at] * climb.scales[at],
        )
        if climb.figures[STEP]:
            climb.moves[pair, at], climb.turns[pair, at] = move, vectors[SLOPE, at] - slope
        vectors[POINT, at], vectors[SLOPE, at], left = (
            vectors[TRIAL, at],
            slope,
            left + slope * move,
        )
        climb.free[at] = vectors[POINT, at] > 0 or slope > 0
    climb.figures[MADE] += climb.figures[STEP] > 0
    return left


@leaf
def _turn(climb: Climb, knots: int, rows: int) -> None:
    """Find the way on from the point."""
    way, made, free, pace = (
        climb.vectors[WAY],
        int(climb.figures[MADE]),
        climb.free,
        climb.figures[PACE],
    )
    first_loop(climb.vectors[SLOPE], free, climb.moves, climb.turns, made, pace, way, climb.scratch)
    for age in range(min(made, PAIRS)):
        if climb.scratch[0, age]:
            turn, smooth, square = climb.turns[(made - 1 - age) % PAIRS], climb.vectors[TRIAL], 0.0
            for at in range(len(way)):
                smooth[at] = turn[at] * free[at]
            _smooth(climb, smooth, knots, rows)
            for at in range(len(way)):
                square += smooth[at] * turn[at]
            pace = climb.figures[PACE] = 1 / (climb.scratch[0, age] * square)
            break
    _smooth(climb, way, knots, rows)
    for at in range(len(way)):
        way[at] *= pace
    second_loop(free, climb.moves, climb.turns, made, way, climb.scratch)


@leaf
def _smooth(climb: Climb, vector: Floats, knots: int, rows: int) -> None:
    """Replace each lane's part by the curve that bends so much, and is 0 where it is not free."""
    shares = climb.vectors[TRIAL_SLOPE]
    for first in range((SAVING + 1) * knots, rows * knots, knots):
        share = before = 0.0
        for at in range(first, first + knots):
            share = climb.free[at] / ((1.0 if at == first else 2.0) + 1 / knots**2 - share)
            shares[at], before = share, (vector[at] + before) * share
            vector[at] = before
        for at in range(first + knots - 2, first - 1, -1):
            vector[at] += shares[at] * vector[at + 1]
