"""Kernels that take a layer of partial orders to the next: branch, then keep the undominated."""

from typing import NamedTuple

import numpy as np

from restoration.numeric import MINUTE_RESOLUTION, Flags, Floats, Ints
from restoration.solvers.compiled import leaf, lean_kernel
from restoration.solvers.timed.bounds import bound_of, cell_of
from restoration.solvers.timed.clock import close, closing_minute, ready_minute
from restoration.solvers.timed.draft import COST, LEVEL
from restoration.solvers.timed.price_tables import Bounds, Counts
from restoration.solvers.timed.rules import Rules, forget, lag, may_go, no_later


class Layer(NamedTuple):
    """Partial orders of one length."""

    states: Floats
    left: Counts
    bound: Floats
    base: Floats
    """The bound by the state alone, which that of an ancestor may exceed."""


CHILD, BOUND, BASE, MINUTE = range(4)
"""The columns of a table of children: parent × kinds + kind, the two bounds, and the closing."""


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
) -> tuple[int, float, int, float]:
    """Write the children of some parents whose bounds are below `limit`, and return their number.

    Also returns the least bound among the rest, and the cheapest child that ends its order (by
    being unserved) with its cost. Each parent has only its `fan` most promising children bounded.
    `scratch` has four rows, each as long as the kinds and a state together.
    """
    kinds = len(rules.kinds)
    count, dropped, ending, ending_cost = 0, np.inf, -1, np.inf
    new, spare, minutes, quick = scratch[0], scratch[1], scratch[2], scratch[3]
    for parent in range(low, high):
        state, left, base = layer.states[parent], layer.left[parent], layer.base[parent]
        unserved = state[COST]
        for k in range(kinds):
            quick[k] = np.inf
            unserved += left[k] * rules.kinds[k].at_horizon
        for k in range(kinds):
            if may_go(rules, left, k, place):
                minutes[k] = closing_minute(rules, state, k)
                if minutes[k] < np.inf:
                    level = state[LEVEL] + rules.kinds[k].mw
                    ready = ready_minute(rules, state, k, False)
                    least = bounds.from_here[cell_of(rules, bounds, ready, level), k]
                    own = bounds.priced[k, cell_of(rules, bounds, minutes[k], level)]
                    raised = base + (own - least) if own < np.inf else base
                    quick[k] = max(layer.bound[parent], raised)
                elif rules.horizon < np.inf and unserved < ending_cost:
                    ending, ending_cost = parent * kinds + k, unserved
        for turn in range(kinds if fan >= kinds else fan + 1):
            k = turn
            for other in range(0 if fan >= kinds else kinds):
                k = other if quick[other] < quick[k] or not other else k
            value, quick[k] = quick[k], np.inf
            if value < limit and turn < fan:
                close(rules, state, k, minutes[k], new)
                left[k] -= 1
                own = bound_of(rules, bounds, new, left, spare)
                left[k] += 1
                value = max(value, own)
                if value < limit:
                    children[count, CHILD], children[count, BOUND] = parent * kinds + k, value
                    children[count, BASE], children[count, MINUTE] = own, minutes[k]
                    count += 1
                    continue
            dropped = min(dropped, value)
    return count, dropped, ending, ending_cost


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
    kinds, turn = len(rules.kinds), 0
    while turn < len(children) and count < len(new.bound) and effort > 0:
        added[count] = int(children[turn, CHILD])
        parent, k = added[count] // kinds, added[count] % kinds
        state, left = new.states[count], new.left[count]
        close(rules, layer.states[parent], k, children[turn, MINUTE], state)
        key, fall = 0, 0.0 if sooner_is_better else np.inf
        for other in range(kinds):
            left[other] = layer.left[parent, other] - (other == k)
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
