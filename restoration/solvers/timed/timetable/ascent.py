"""Climbs a smooth, concave function of prices, of which the first may not be negative (L-BFGS)."""

from collections.abc import Callable, Iterator

import numpy as np

from restoration.numeric import Flags, Floats
from restoration.solvers.compiled import leaf, lean_kernel

FEWEST_PAIRS, MOST_PAIRS, PAIRED_VARIABLES = 10, 60, 40_000
"""With few variables, more of the earlier steps are remembered."""
SUFFICIENT, LEVELLED = 1e-4, 0.8
"""A step must bring the one share of the gain that it promises, and leave only the other of its
slope (Wolfe)."""
MOST_TRIALS = 12

Slopes = Callable[[Floats], tuple[float, Floats]]


def climb(function: Slopes, point: Floats, floored: int, first_step: float) -> Iterator[float]:
    """Change `point` in place, and yield its value after each call of the function."""
    pairs = min(max(PAIRED_VARIABLES // (len(point) + 1), FEWEST_PAIRS), MOST_PAIRS)
    moves, turns = np.empty((2, pairs, len(point)))
    value, slope = function(point)
    yield value
    made, way, free = 0, np.empty(len(point)), np.ones(len(point), bool)
    pace = first_step / float(abs(slope).max(initial=1e-12))
    while True:
        free[:floored] = (point[:floored] > 0) | (slope[:floored] > 0)
        pace = _direction(slope, free, moves, turns, made, pace, way, np.empty((2, pairs)))
        origin, low, first, step, longest = point.copy(), value, slope, 1.0, np.inf
        for _ in range(MOST_TRIALS):
            trial = origin + step * way
            np.maximum(trial[:floored], 0, out=trial[:floored])
            move = trial - origin
            if (promised := float((first * move).sum())) <= 1e-13 * (1 + abs(value)):
                step = longest = step / 4
                continue
            reached, slopes = function(trial)
            gained = reached - low
            if better := gained >= SUFFICIENT * promised and reached > value:
                point[:], value, slope = trial, reached, slopes
            yield value
            if not better and value == low:
                longest, step = step, step * max(0.1, 0.5 * promised / (promised - gained))
            elif better and longest == np.inf and (slopes * move).sum() > LEVELLED * promised:
                step *= 4
            else:
                break
        if value > low:
            moves[made % pairs], turns[made % pairs], made = point - origin, first - slope, made + 1
        elif made:
            made = 0
        else:
            return


@lean_kernel
def _direction(
    slope: Floats,
    free: Flags,
    moves: Floats,
    turns: Floats,
    made: int,
    pace: float,
    way: Floats,
    scratch: Floats,
) -> float:
    """The two loops of L-BFGS over the free variables. Returns the pace that it used."""
    pace = first_loop(slope, free, moves, turns, made, pace, way, scratch)
    for at in range(len(way)):
        way[at] *= pace
    second_loop(free, moves, turns, made, way, scratch)
    return pace


@leaf
def first_loop(
    slope: Floats,
    free: Flags,
    moves: Floats,
    turns: Floats,
    made: int,
    pace: float,
    way: Floats,
    scratch: Floats,
) -> float:
    """Returns the pace of the newest pair that bends the right way, or else the one given."""
    size, kept, is_paced = len(slope), min(made, len(moves)), False
    for at in range(size):
        way[at] = slope[at] * free[at]
    for age in range(kept):
        move, turn = moves[(made - 1 - age) % len(moves)], turns[(made - 1 - age) % len(moves)]
        bend = square = along = length = 0.0
        for at in range(size):
            bend += move[at] * turn[at] * free[at]
            square += turn[at] * turn[at] * free[at]
            length += move[at] * move[at] * free[at]
            along += move[at] * way[at]
        scratch[0, age] = (
            1 / bend if bend * abs(bend) > 1e-12 * square * length and square > 1e-20 else 0.0
        )
        scratch[1, age] = along = along * scratch[0, age]
        if scratch[0, age] and not is_paced:
            pace, is_paced = bend / square, True
        for at in range(size):
            way[at] -= along * turn[at] * free[at]
    return pace


@leaf
def second_loop(
    free: Flags, moves: Floats, turns: Floats, made: int, way: Floats, scratch: Floats
) -> None:
    """Finishes the `way`, once that has been given its pace."""
    size = len(way)
    for age in range(min(made, len(moves)) - 1, -1, -1):
        move, turn = moves[(made - 1 - age) % len(moves)], turns[(made - 1 - age) % len(moves)]
        along = 0.0
        for at in range(size):
            along += turn[at] * way[at]
        along = scratch[1, age] - along * scratch[0, age]
        for at in range(size):
            way[at] += along * move[at] * free[at]
