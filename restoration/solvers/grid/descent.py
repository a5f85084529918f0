"""Local search on a table of costs: many independent moves at once, chosen by a recursion.

This is the dynasearch of Congram, Potts and van de Velde (2002), with insertions added.
"""

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import kernel, leaf

_SWAP, _LATER, _EARLIER = 1, 2, 3


@kernel
def descend(sequence: Ints, sizes: Ints, table: Floats, reach: int, passes: int) -> None:
    """Improve `sequence` in place by moves over at most `reach` places, until none helps.

    `gain[j]` is the most that moves which do not overlap can save among the first j places.
    """
    n = len(sequence)
    ends = np.zeros(n + 1, np.int64)
    paid, gain, shifted = np.zeros(n + 1), np.zeros(n + 1), np.zeros(n)
    origin, move = np.zeros(n + 1, np.int64), np.zeros(n + 1, np.int64)
    changed = np.ones(n, np.int64)
    for _ in range(passes):
        for j in range(n):
            ends[j + 1] = ends[j] + sizes[sequence[j]]
            paid[j + 1] = paid[j] + table[sequence[j], ends[j + 1]]
        last_change = -1
        for j in range(n):
            last = sequence[j]
            best, origin[j + 1], move[j + 1] = gain[j], j, 0
            shifted[j] = pushed = 0.0
            last_change = j if changed[j] else last_change
            for i in range(j - 1, max(j - reach, 0) - 1, -1):
                first = sequence[i]
                shifted[i] += table[last, ends[j + 1] - sizes[first]]
                pushed += table[first, ends[i + 1] + sizes[last]]
                before = gain[i] + paid[j + 1] - paid[i]
                at_back, at_front = table[first, ends[j + 1]], table[last, ends[i] + sizes[last]]
                if before - shifted[i] - at_back > best:
                    best, origin[j + 1], move[j + 1] = before - shifted[i] - at_back, i, _LATER
                if before - pushed - at_front > best:
                    best, origin[j + 1], move[j + 1] = before - pushed - at_front, i, _EARLIER
                if i > last_change or first == last:
                    continue
                saved, shift = before - at_back - at_front, sizes[last] - sizes[first]
                for k in range(j - 1, i, -1):
                    if saved <= best:  # No cost is negative.
                        break
                    saved -= table[sequence[k], ends[k + 1] + shift]
                if saved > best:
                    best, origin[j + 1], move[j + 1] = saved, i, _SWAP
            gain[j + 1] = best
        if gain[n] < 0.5:
            return
        changed[:] = 0
        j = n
        while j:
            i = origin[j]
            if move[j]:
                _apply(sequence, i, j - 1, move[j])
                changed[i:j] = 1
            j = i


@leaf
def _apply(sequence: Ints, i: int, j: int, move: int) -> None:
    first, last = sequence[i], sequence[j]
    if move == _LATER:
        for k in range(i, j):
            sequence[k] = sequence[k + 1]
    elif move == _EARLIER:
        for k in range(j, i, -1):
            sequence[k] = sequence[k - 1]
    if move != _EARLIER:
        sequence[j] = first
    if move != _LATER:
        sequence[i] = last
