"""Simulated annealing on orders of starts and pickups."""

import math

import numpy as np

from restoration.numeric import MINUTE_TOLERANCE, Floats, Ints
from restoration.solvers.compiled import leaf, lean_kernel
from restoration.solvers.starts.clock import act, supply_lag
from restoration.solvers.starts.units import Units
from restoration.solvers.timed.draft import COST
from restoration.solvers.timed.local.annealing import STRANDED
from restoration.solvers.timed.local.moves import propose
from restoration.solvers.timed.rules import Rules, kind_of, lag, length

FAR_SHARE = 0.1
PRESENT, TRIAL, HELD, BEST = range(4)
"""The rows of `sequences`."""


@leaf
def _keeps_levels(rules: Rules, trial: Ints, low: int, high: int) -> bool:
    level = 0
    for place in range(low, high + 1):
        kind = rules.kinds[kind_of(rules, trial[place])]
        if kind.unit < 0:
            if kind.level < level:
                return False
            level = kind.level
    return True


@leaf
def _step(rules: Rules, units: Units, state: Floats, job: int, new: Floats) -> float:
    act(rules, units, state, job, new)
    new[COST] = min(new[COST], STRANDED)
    return float(new[COST])


@lean_kernel
def anneal(
    rules: Rules,
    units: Units,
    sequences: Ints,
    states: Floats,
    best_cost: float,
    draws: Floats,
    heat: float,
) -> float:
    """Try one move for each row of four uniform `draws`. Returns the cost of the best sequence.

    `states[PRESENT, 0]` is the start. A trial is played only until it is back on the present
    order's times and supply, or is dearer and nowhere ahead.
    """
    sequence, trial, present, tried = (
        sequences[PRESENT],
        sequences[TRIAL],
        states[PRESENT],
        states[TRIAL],
    )
    count = len(sequence)
    for turn in range(-1, len(draws)):
        low, high, allowed = 0, count - 1, np.inf
        if turn < 0:
            for place in range(count):
                trial[place] = sequence[place]
        else:
            low, high = propose(rules, sequence, draws[turn], FAR_SHARE, trial, sequences[HELD])
            allowed = -heat * math.log(1 - draws[turn, 3])
            if low > high or not _keeps_levels(rules, trial, low, high):
                continue
        change, state, end = 0.0, present[low], low
        while end < count:
            if end > high:
                trial[end] = sequence[end]
            change += (
                _step(rules, units, state, trial[end], tried[end + 1]) - present[end + 1, COST]
            )
            end += 1
            state = tried[end]
            if high < end < count:
                least, most = lag(rules, state, present[end])
                if least > -MINUTE_TOLERANCE and (change > allowed or most < MINUTE_TOLERANCE):
                    least, later = supply_lag(rules, units, state, present[end])
                    if least > -MINUTE_TOLERANCE and (change > allowed or later < MINUTE_TOLERANCE):
                        break
        if change <= allowed:
            for place in range(low, end):
                sequence[place] = trial[place]
                for at in range(length(rules, tried[place + 1])):
                    present[place + 1, at] = tried[place + 1, at]
            cost = 0.0
            for place in range(count):
                cost += present[place + 1, COST]
            if cost < best_cost:
                best_cost = cost
                for place in range(count):
                    sequences[BEST, place] = sequence[place]
    return best_cost
