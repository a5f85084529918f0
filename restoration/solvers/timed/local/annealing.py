"""Local search under the full timing rule: simulated annealing on insertions and swaps."""

import numpy as np

from restoration.numeric import MINUTE_TOLERANCE, Floats, Ints
from restoration.solvers.compiled import kernel, leaf
from restoration.solvers.timed.clock import close, closing_minute
from restoration.solvers.timed.draft import COST
from restoration.solvers.timed.local.moves import propose
from restoration.solvers.timed.rules import Rules, lag, length

STRANDED = 1e44
"""What each piece counts that can never close, so that fewer of them is better."""


@leaf
def _step(rules: Rules, state: Floats, job: int, new: Floats) -> None:
    """Close a job, and leave in the new state the cost of this piece alone."""
    own, state[COST] = state[COST], 0.0
    close(rules, state, job, closing_minute(rules, state, job), new)
    state[COST], new[COST] = own, min(new[COST], STRANDED)


@kernel
def play(rules: Rules, start: Floats, sequence: Ints) -> Floats:
    """The state before each piece and after the last, each with the cost of its own piece."""
    states = np.empty((len(sequence) + 1, len(start)))
    for at in range(len(start)):
        states[0, at] = start[at]
    for place in range(len(sequence)):
        _step(rules, states[place], sequence[place], states[place + 1])
    return states


@kernel
def anneal(
    rules: Rules,
    sequence: Ints,
    states: Floats,
    best: Ints,
    best_cost: float,
    draws: Floats,
    heat: float,
) -> float:
    """Try one move for each row of four uniform `draws`. Returns the cost of `best`.

    `sequence` and its `states` are the present order. A trial is played only until it is back on
    that order's times, or is dearer and nowhere ahead.
    """
    n = len(sequence)
    trial, scratch, tried = sequence.copy(), sequence.copy(), np.empty(states.shape)
    for draw in draws:
        low, high = propose(rules, sequence, draw, 0.0, trial, scratch)
        if low > high:
            continue
        allowed, change, state, end = -heat * np.log(1 - draw[3]), 0.0, states[low], low
        while end < n:
            if end > high:
                trial[end] = sequence[end]
            _step(rules, state, trial[end], tried[end + 1])
            end += 1
            state = tried[end]
            change += state[COST] - states[end, COST]
            if end > high:
                least, most = lag(rules, state, states[end])
                if least > -MINUTE_TOLERANCE and (change > allowed or most < MINUTE_TOLERANCE):
                    break
        if change <= allowed:
            for place in range(low, end):
                sequence[place] = trial[place]
                for at in range(length(rules, tried[place + 1])):
                    states[place + 1, at] = tried[place + 1, at]
            cost = 0.0
            for place in range(n + 1):
                cost += states[place, COST]
            if cost < best_cost:
                best_cost = cost
                for place in range(n):
                    best[place] = sequence[place]
    return best_cost
