"""Few pieces: the cheapest way to every set of closed pieces, with nothing to compile."""

import math
from collections.abc import Sequence

import numpy as np

from restoration.solvers.levels.level import Level
from restoration.solvers.search import Work

MOST_SETS = 1 << 13


def set_count(level: Level) -> int:
    """How many different sets of the level's pieces there are."""
    return math.prod(len(kind) + 1 for kind in level.kinds)


def tabulate(level: Level) -> Work:
    """Fill the table by the number of pieces closed, then walk back from the full set."""
    sets = set_count(level)
    yield 1
    strides = np.cumprod([1, *(level.counts[:-1] + 1)])
    closed = np.arange(sets) // strides[:, None] % (level.counts[:, None] + 1)
    last = np.where(closed > 0, level.costs(level.sizes @ closed), np.inf)
    before = np.maximum(np.arange(sets) - strides[:, None], 0)
    depth = closed.sum(axis=0)
    by_depth = np.argsort(depth, kind="stable")
    layers: Sequence[np.ndarray] = np.split(by_depth, np.bincount(depth).cumsum()[:-1])
    least = np.zeros(sets)
    for layer in layers[1:]:
        least[layer] = (last[:, layer] + least[before[:, layer]]).min(axis=0)
    backwards = []
    state = sets - 1
    while state:
        options = last[:, state] + least[before[:, state]]
        kind = len(options) - 1 - int(options[::-1].argmin())  # A tie keeps the fixed order.
        backwards.append(kind)
        state -= strides[kind]
    level.offer_kinds(backwards[::-1], float(least[-1]))
    level.prove(level.cost)
