"""Random changes to a sequence of kinds that keep to the levels and to `after`."""

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.rules import Rules, needs

SWAP_SHARE = 0.4


@leaf
def _carry(rules: Rules, sequence: Ints, i: int, j: int, held: Ints) -> None:
    """Move the piece at i to j, with those in between that `after` ties to it."""
    step, count, free = (1 if j > i else -1), 0, i
    for at in range(i, j + step, step):
        k, tied = sequence[at], at == i
        for other in range(count):
            tied |= needs(rules, k, held[other]) if j > i else needs(rules, held[other], k)
        if tied:
            held[count] = k
            count += 1
        else:
            sequence[free] = k
            free += step
    for other in range(count):
        sequence[free + step * other] = held[other]


@leaf
def propose(
    rules: Rules, sequence: Ints, draw: Floats, crew_share: float, trial: Ints, scratch: Ints
) -> tuple[int, int]:
    """Write a changed stretch of `sequence` into `trial`, and return its first and last place.

    Three uniform numbers pick the move. Most are short, but `crew_share` of them go anywhere in
    the level, on to a job of the same crew. The places are equal if the move comes to nothing.
    """
    i = int(draw[0] * len(sequence))
    kind = rules.kinds[sequence[i]]
    places = kind.end_place - kind.first_place
    if draw[2] * 1024 % 1 < crew_share:
        j = kind.first_place + int(draw[1] * places)
        while 0 <= j < len(sequence) and -1 < kind.crew != rules.kinds[sequence[j]].crew:
            j += 1 if j > i else -1
    else:
        reach = int(np.exp(abs(2 * draw[1] - 1) * np.log(1.0 + places)))
        j = i + reach if draw[1] < 0.5 else i - reach
    if not kind.first_place <= j < kind.end_place or sequence[i] == sequence[j]:
        return i, i
    for at in range(min(i, j), max(i, j) + 1):
        trial[at] = sequence[at]
    _carry(rules, trial, i, j, scratch)
    displaced = j - 1 if j > i else j + 1
    if draw[2] < SWAP_SHARE and trial[displaced] == sequence[j]:
        _carry(rules, trial, displaced, i, scratch)
    return min(i, j), max(i, j)
