"""Random changes to a sequence of jobs that keep to the levels and to `after`."""

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.rules import Rules, kind_of, needs

SWAP_SHARE = 0.4
HANDING_SHARE, TAIL_SHARE, RUN_SHARE = 0.7, 0.1, 0.2
"""Of the moves of a piece with a choice, those that change crews; that swap the rest of two crews'
lists; and that take its crew's next jobs along."""


@leaf
def crew_of(rules: Rules, job: int) -> int:
    """A job's crew, or -1."""
    return int(rules.crews.jobs[job].crew)


@leaf
def handed(rules: Rules, job: int, crew: int) -> int:
    """The same kind with this crew, or the job as it is if that crew may not close it."""
    kind = rules.kinds[kind_of(rules, job)]
    for other in range(kind.first_job, kind.end_job):
        if crew_of(rules, other) == crew:
            return other
    return job


@leaf
def _carry(rules: Rules, sequence: Ints, i: int, j: int, held: Ints) -> None:
    """Move the piece at i to j, with those in between that `after` ties to it."""
    step, count, free = (1 if j > i else -1), 0, i
    for at in range(i, j + step, step):
        job, tied = sequence[at], at == i
        for other in range(count if len(rules.precedence.after) else 0):
            a, b = kind_of(rules, job), kind_of(rules, held[other])
            tied |= needs(rules, a, b) if j > i else needs(rules, b, a)
        if tied:
            held[count] = job
            count += 1
        else:
            sequence[free] = job
            free += step
    for other in range(count):
        sequence[free + step * other] = held[other]


@leaf
def _target(rules: Rules, sequence: Ints, i: int, draw: float, far: bool, by_site: bool) -> int:
    """A place for the piece at i: near it, or anywhere beside a job of its crew or at its site."""
    kind, crew = rules.kinds[kind_of(rules, sequence[i])], crew_of(rules, sequence[i])
    places = kind.end_place - kind.first_place
    if not far:
        reach = int(np.exp(abs(2 * draw - 1) * np.log(1.0 + places)))
        return i + reach if draw < 0.5 else i - reach
    j = kind.first_place + int(draw * places)
    while 0 <= j < len(sequence) and crew >= 0:
        if by_site and rules.kinds[kind_of(rules, sequence[j])].site == kind.site:
            break
        if not by_site and crew_of(rules, sequence[j]) == crew:
            break
        j += 1 if j > i else -1
    return int(j)


@leaf
def _swap_tails(rules: Rules, sequence: Ints, i: int, j: int, trial: Ints) -> None:
    """Two crews trade all their jobs from those at i and at j on, as far as they may."""
    a, b = crew_of(rules, sequence[i]), crew_of(rules, sequence[j])
    for at in range(min(i, j), len(sequence)):
        job = trial[at] = sequence[at]
        if crew_of(rules, job) == a and at >= i:
            trial[at] = handed(rules, job, b)
        elif crew_of(rules, job) == b and at >= j:
            trial[at] = handed(rules, job, a)


@leaf
def _bring_along(
    rules: Rules, trial: Ints, moved: int, job: int, low: int, high: int, held: Ints
) -> None:
    """Put a job right behind the one that has moved, with the same crew."""
    origin = place = -1
    for at in range(low, high + 1):
        origin, place = at if trial[at] == job else origin, at if trial[at] == moved else place
    if origin >= 0 and place >= 0 and origin != place:
        trial[origin] = handed(rules, job, crew_of(rules, moved))
        _carry(rules, trial, origin, place + (place < origin), held)


@leaf
def propose(
    rules: Rules, sequence: Ints, draw: Floats, far_share: float, trial: Ints, scratch: Ints
) -> tuple[int, int]:
    """Write a changed stretch of `sequence` into `trial`, and return its first and last place.

    Three uniform numbers pick the move. Most are short, but `far_share` of them go anywhere in
    the level. The last place is before the first if the move comes to nothing.
    """
    i = int(draw[0] * len(sequence))
    job, dice = sequence[i], draw[0] * len(sequence) - i
    kind, swaps = rules.kinds[kind_of(rules, job)], draw[2] < SWAP_SHARE
    choices, style = kind.end_job - kind.first_job, dice * 4096 % 1
    handing, far = choices > 1 and dice < HANDING_SHARE, draw[2] * 1024 % 1 < far_share
    if handing:
        far = kind.site >= 0 and draw[2] * 1024 % 1 < 0.4
    j = _target(rules, sequence, i, draw[1], far, handing)
    if not kind.first_place <= j < kind.end_place or (job == sequence[j] and not handing):
        return 0, -1
    own, theirs = crew_of(rules, job), crew_of(rules, sequence[j])
    if handing and style < TAIL_SHARE and own != theirs >= 0:
        _swap_tails(rules, sequence, i, j, trial)
        return min(i, j), len(sequence) - 1
    low, high, follower = min(i, j), max(i, j), i + 1
    while follower < kind.end_place and crew_of(rules, sequence[follower]) != own:
        follower += 1
    runs = kind.site >= 0 and style > 1 - RUN_SHARE and follower < kind.end_place and follower != j
    high = max(high, follower) if runs else high
    for at in range(low, high + 1):
        trial[at] = sequence[at]
    if handing:
        trial[i] = handed(rules, job, theirs)
        if (trial[i] == job or style < 2 * TAIL_SHARE) and not (swaps or far):
            trial[i] = kind.first_job + int(dice * 64 % 1 * choices)
        if swaps:
            trial[j] = handed(rules, trial[j], own)
    moved, displaced = trial[i], trial[j]
    if not swaps and far and handing and dice * 64 % 1 < 0.5 and i != j:
        j += -1 if j > i else 1
    _carry(rules, trial, i, j, scratch)
    beside = j - 1 if j > i else j + 1
    if swaps and i != j and trial[beside] == displaced:
        _carry(rules, trial, beside, i, scratch)
    if runs:
        _bring_along(rules, trial, moved, sequence[follower], low, high, scratch)
    return low, high
