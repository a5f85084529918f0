"""Kernels that take a layer of partial orders to the next: branch, then keep the undominated."""

from typing import NamedTuple

import numpy as np

from restoration.numeric import MINUTE_RESOLUTION, Flags, Floats, Ints
from restoration.solvers.compiled import leaf, lean_kernel
from restoration.solvers.timed.bounds import between, bound_of, point_of
from restoration.solvers.timed.clock import close, closing_minute, ready_minute
from restoration.solvers.timed.draft import COST, LEVEL
from restoration.solvers.timed.price_tables import Bounds, Counts
from restoration.solvers.timed.rules import (
    Rules,
    crews,
    deadlines,
    forget,
    kind_of,
    lag,
    may_go,
    no_later,
)


class Layer(NamedTuple):
    """Partial orders of one length."""

    states: Floats
    left: Counts
    bound: Floats
    base: Floats
    """The bound by the state alone, which that of an ancestor may exceed."""


CHILD, BOUND, BASE, MINUTE = range(4)
"""The columns of a table of children: parent × jobs + job, the two bounds, and the closing."""


class Index(NamedTuple):
    """A hash table from the set of closed pieces to the partial orders that have it."""

    heads: Ints
    chain: Ints
    alive: Flags
    keys: Ints
    """A random number for each kind."""


@lean_kernel
def branch(
    rules: Rules,
    bounds: Bounds,
    layer: Layer,
    low: int,
    high: int,
    place: int,
    limit: float,
    fan: int,
    children: Floats,
    scratch: Floats,
    spare: Floats,
) -> tuple[int, float, int, float]:
    """Write the children of some parents whose bounds are below `limit`, and return their number.

    Also returns the least bound among the rest, and the cheapest child that ends its order (by
    being unserved) with its cost. Each parent has only its `fan` most promising children bounded.
    `scratch` has three rows, each as long as the jobs and a state together. `spare` is the bound's.
    """
    jobs = len(rules.crews.jobs)
    count, dropped, ending, ending_cost = 0, np.inf, -1, np.inf
    new, minutes, quick = scratch[0], scratch[1], scratch[2]
    for parent in range(low, high):
        state, left = layer.states[parent], layer.left[parent]
        unserved = state[COST]
        for k in range(len(left)):
            unserved += left[k] * rules.kinds[k].at_horizon if left[k] else 0.0
        for job in range(jobs):
            k, quick[job] = kind_of(rules, job), np.inf
            if may_go(rules, left, k, place) and not crews.has_twin(rules.crews, job, state):
                minutes[job] = closing_minute(rules, state, job)
                if minutes[job] < np.inf:
                    raised = layer.base[parent] + _rise(rules, bounds, state, k, minutes[job])
                    quick[job] = max(layer.bound[parent], raised)
                elif rules.horizon < np.inf and unserved < ending_cost:
                    ending, ending_cost = parent * jobs + job, unserved
        for turn in range(jobs if fan >= jobs else fan + 1):
            job = turn
            for other in range(0 if fan >= jobs else jobs):
                job = other if quick[other] < quick[job] or not other else job
            value, quick[job] = quick[job], np.inf
            if value < limit and turn < fan:
                close(rules, state, job, minutes[job], new)
                left[kind_of(rules, job)] -= 1
                own = bound_of(rules, bounds, new, left, spare)
                left[kind_of(rules, job)] += 1
                value = max(value, own)
                if value < limit:
                    children[count, CHILD], children[count, BOUND] = parent * jobs + job, value
                    children[count, BASE], children[count, MINUTE] = own, minutes[job]
                    count += 1
                    continue
            dropped = min(dropped, value)
    return count, dropped, ending, ending_cost


@leaf
def _rise(rules: Rules, bounds: Bounds, state: Floats, k: int, minute: float) -> float:
    """The least by which the bound of a state rises if kind `k` closes at `minute`."""
    kind, ready = rules.kinds[k], np.inf
    if deadlines.is_late(kind, minute):
        return np.inf
    for job in range(kind.first_job, kind.end_job):
        ready = min(ready, ready_minute(rules, state, job, False))
    level = state[LEVEL] + kind.mw
    own = between(bounds.priced[k], point_of(rules, bounds, minute, level))
    least = between(bounds.from_here[:, k], point_of(rules, bounds, ready, level))
    return own - least if own < np.inf else 0.0


@lean_kernel
def admit(
    rules: Rules,
    layer: Layer,
    children: Floats,
    new: Layer,
    count: int,
    index: Index,
    sooner_is_better: bool,
    effort: int,
    added: Ints,
    scratch: Floats,
) -> tuple[int, int]:
    """Add the children that nothing dominates to the `count` in `new`, until it is full.

    It also stops after `effort` comparisons. Returns how many children were looked at, and the new
    count. `added` says which each was.
    """
    kinds, jobs, turn = len(rules.kinds), len(rules.crews.jobs), 0
    while turn < len(children) and count < len(new.bound) and effort > 0:
        added[count] = int(children[turn, CHILD])
        parent, job = added[count] // jobs, added[count] % jobs
        state, left = new.states[count], new.left[count]
        close(rules, layer.states[parent], job, children[turn, MINUTE], state)
        key, fall = 0, 0.0 if sooner_is_better else np.inf
        for other in range(kinds):
            left[other] = layer.left[parent, other] - (other == kind_of(rules, job))
            if left[other]:
                key += left[other] * index.keys[other]
                fall += left[other] * rules.kinds[other].fall
        forget(rules, left, state, scratch)
        slot = (key >> 16) % len(index.heads)
        survives, compared = _survives(rules, new, count, index, slot, fall)
        effort -= compared
        if survives:
            index.chain[count], index.heads[slot] = index.heads[slot], count
            index.alive[count], new.bound[count] = True, children[turn, BOUND]
            new.base[count] = children[turn, BASE]
            count += 1
        turn += 1
    return turn, count


@leaf
def _survives(
    rules: Rules, layer: Layer, own: int, index: Index, slot: int, fall: float
) -> tuple[bool, int]:
    """Hold a partial order against the others with its set, and strike those that it beats.

    Also returns how many it was held against.
    """
    other, compared = index.heads[slot], 0
    while other >= 0:
        k, compared = 0, compared + 1
        while k < len(rules.kinds) and layer.left[other, k] == layer.left[own, k]:
            k += 1
        if index.alive[other] and k == len(rules.kinds):
            for turn in range(2):
                a, b = (own, other) if turn else (other, own)
                if _dominates(rules, layer.states[a], layer.states[b], fall):
                    if not turn:
                        return False, compared
                    index.alive[other] = False
        other = index.chain[other]
    return True, compared


@leaf
def _dominates(rules: Rules, a: Floats, b: Floats, fall: float) -> bool:
    """Closing sooner can cost more, by at most `fall`; `a` must be cheaper by that much."""
    if a[COST] > b[COST]:
        return False
    if not rules.timed:
        return True
    if a[COST] + fall <= b[COST]:
        return no_later(rules, a, b)
    least, most = lag(rules, a, b)  # Or else all that follows must be the same.
    return least >= -MINUTE_RESOLUTION and most <= MINUTE_RESOLUTION
