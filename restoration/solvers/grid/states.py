"""The first relaxation: paths in which no single piece follows itself."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import helper, kernel

Indices = NDArray[np.int32]


class States(NamedTuple):
    """The states that end at step t are `first[t]` to `first[t + 1]`."""

    first: Ints
    kind: Indices
    cost: Floats


@kernel
def all_states(sizes: Ints, table: Floats) -> States:
    """Every kind at every step that it can reach."""
    kinds, steps = table.shape
    first = np.zeros(steps + 1, np.int64)
    kind, cost = np.empty(table.size, np.int32), np.empty(table.size)
    count = 0
    for t in range(steps):
        for k in range(kinds):
            if sizes[k] <= t:
                kind[count], cost[count] = k, table[k, t]
                count += 1
        first[t + 1] = count
    return States(first, kind[:count], cost[:count])


@helper
def _forward(states: States, sizes: Ints, counts: Ints, prices: Floats) -> tuple[Floats, Ints]:
    """For each step the two shortest paths to it that end in different kinds, and those kinds."""
    first, kind, cost = states
    steps = len(first) - 1
    length, last = np.full((steps, 2), np.inf), np.full((steps, 2), -1)
    length[0, 0] = 0.0
    for t in range(1, steps):
        best = second = np.inf
        best_kind = second_kind = -1
        for state in range(np.uint64(first[t]), np.uint64(first[t + 1])):
            k = np.uint32(kind[state])
            before = np.uint64(t - sizes[k])
            own = cost[state] - prices[k]
            value = length[before, 0] + own
            if value < second:
                if last[before, 0] == k and counts[k] == 1:
                    value = length[before, 1] + own
                if value < best:
                    second, second_kind, best, best_kind = best, best_kind, value, int(k)
                elif value < second:
                    second, second_kind = value, int(k)
        length[t, 0], length[t, 1], last[t, 0], last[t, 1] = best, second, best_kind, second_kind
    return length, last


@kernel
def shortest(states: States, sizes: Ints, counts: Ints, prices: Floats) -> tuple[float, Ints]:
    """The length of the shortest path, and its kinds from last to first."""
    length, last = _forward(states, sizes, counts, prices)
    t = len(length) - 1
    path = np.empty(t // sizes.min() + 1, np.int64)
    count, k = 0, -1
    while t > 0 and length[-1, 0] < np.inf:
        k = last[t, 1] if last[t, 0] == k and counts[k] == 1 else last[t, 0]
        path[count] = k
        count += 1
        t -= sizes[k]
    return length[-1, 0], path[:count]


@kernel
def prune(
    states: States, sizes: Ints, counts: Ints, prices: Floats, ceiling: float
) -> tuple[States, Floats]:
    """Drop, in place, each state through which every path is longer than `ceiling`.

    Also returns the shortest way to the end from each state that is kept, that state included.
    """
    first, kind, cost = states
    length, last = _forward(states, sizes, counts, prices)
    steps = len(length)
    rest, following = np.full((steps, 2), np.inf), np.full(steps, -1)
    rest[-1, 0] = 0.0
    onward = np.full(len(kind), np.inf)
    for t in range(steps - 1, 0, -1):
        for state in range(first[t], first[t + 1]):
            k = kind[state]
            before, single = t - sizes[k], counts[k] == 1
            value = cost[state] - prices[k] + rest[t, int(single and following[t] == k)]
            if value + length[before, int(single and last[before, 0] == k)] <= ceiling:
                onward[state] = value
                if value < rest[before, 0]:
                    rest[before, 1] = rest[before, 0]
                    rest[before, 0], following[before] = value, k
                elif value < rest[before, 1]:
                    rest[before, 1] = value
    count, kept_first = 0, np.zeros(steps + 1, np.int64)
    for t in range(steps):
        for state in range(first[t], first[t + 1]):
            if onward[state] < np.inf:
                kind[count], cost[count], onward[count] = kind[state], cost[state], onward[state]
                count += 1
        kept_first[t + 1] = count
    return States(kept_first, kind[:count], cost[:count]), onward[:count]
