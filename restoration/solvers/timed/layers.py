"""Kernels that take a layer of partial orders to the next: branch, then keep the undominated."""

from typing import NamedTuple

import numpy as np

from restoration.numeric import Flags, Floats, Ints
from restoration.solvers.compiled import kernel, leaf
from restoration.solvers.timed.bounds import bound_of, cell_of
from restoration.solvers.timed.clock import close, closing_minute, ready_minute
from restoration.solvers.timed.draft import COST, LEVEL, SAME
from restoration.solvers.timed.price_tables import Bounds, Counts
from restoration.solvers.timed.rules import Rules, forget, lag, may_go, no_later


class Layer(NamedTuple):
    """Partial orders of one length."""

    states: Floats
    left: Counts
    bound: Floats


class Index(NamedTuple):
    """A hash table from the set of closed pieces to the partial orders that have it."""

    heads: Ints
    chain: Ints
    alive: Flags
    keys: Ints
    """A random number for each kind."""


@kernel
def branch(
    rules: Rules,
    bounds: Bounds,
    layer: Layer,
    low: int,
    high: int,
    place: int,
    limit: float,
    fan: int,
) -> tuple[Ints, Floats, float, int, float]:
    """The children of some parents whose bounds are below `limit`, as parent × kinds + kind.

    Also returns the least bound among the rest, and the cheapest child that ends its order (by
    being unserved) with its cost. Each parent has only its `fan` most promising children bounded.
    """
    kinds = len(rules.kinds)
    children = np.empty((high - low) * min(kinds, fan), np.int64)
    values = np.empty(len(children))
    count, dropped, ending, ending_cost = 0, np.inf, -1, np.inf
    new, scratch = np.empty(layer.states.shape[1]), np.empty(kinds + layer.states.shape[1])
    minutes, quick = np.empty(kinds), np.empty(kinds)
    for parent in range(low, high):
        state, left = layer.states[parent], layer.left[parent]
        base, unserved = bound_of(rules, bounds, state, left, scratch), state[COST]
        for k in range(kinds):
            quick[k] = np.inf
            unserved += left[k] * rules.kinds[k].at_horizon
        for k in range(kinds):
            if may_go(rules, left, k, place):
                minutes[k] = closing_minute(rules, state, k)
                if minutes[k] < np.inf:
                    level, ready = state[LEVEL] + rules.kinds[k].mw, ready_minute(rules, state, k)
                    least = bounds.from_here[cell_of(rules, bounds, ready, level), k]
                    own = bounds.priced[k, cell_of(rules, bounds, minutes[k], level)]
                    raised = base + own - least if own < np.inf else base
                    quick[k] = max(layer.bound[parent], raised)
                elif rules.horizon < np.inf and unserved < ending_cost:
                    ending, ending_cost = parent * kinds + k, unserved
        for turn in range(min(kinds, fan)):
            k = turn if fan >= kinds else int(quick.argmin())
            value, quick[k] = quick[k], np.inf
            if value < limit:
                close(rules, state, k, minutes[k], new)
                left[k] -= 1
                value = max(value, bound_of(rules, bounds, new, left, scratch))
                left[k] += 1
            if value < limit:
                children[count], values[count] = parent * kinds + k, value
                count += 1
            else:
                dropped = min(dropped, value)
        dropped = min(dropped, quick.min())
    return children[:count], values[:count], dropped, ending, ending_cost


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
    return least >= -SAME and most <= SAME


@kernel
def admit(
    rules: Rules,
    layer: Layer,
    children: Ints,
    values: Floats,
    new: Layer,
    count: int,
    index: Index,
    sooner_is_better: bool,
) -> tuple[int, Ints]:
    """Add the children that nothing dominates to the `count` in `new`, until it is full.

    Returns how many children were looked at, and those that were added.
    """
    kinds, added, first = len(rules.kinds), np.empty(len(children), np.int64), count
    scratch = np.empty(new.states.shape[1])
    for turn in range(len(children)):
        if count == len(new.bound):
            return turn, added[: count - first]
        parent, k = divmod(children[turn], kinds)
        state, left = new.states[count], new.left[count]
        close(rules, layer.states[parent], k, closing_minute(rules, layer.states[parent], k), state)
        key, fall = 0, 0.0 if sooner_is_better else np.inf
        for other in range(kinds):
            left[other] = layer.left[parent, other] - (other == k)
            if left[other]:
                key += left[other] * index.keys[other]
                fall += left[other] * rules.kinds[other].fall
        forget(rules, left, state, scratch)
        slot = (key >> 16) % len(index.heads)
        if _survives(rules, new, count, index, slot, fall):
            index.chain[count], index.heads[slot] = index.heads[slot], count
            index.alive[count], new.bound[count] = True, values[turn]
            added[count - first] = children[turn]
            count += 1
    return len(children), added[: count - first]


@leaf
def _survives(rules: Rules, layer: Layer, own: int, index: Index, slot: int, fall: float) -> bool:
    """Hold a partial order against the others with its set, and strike those that it beats."""
    other = index.heads[slot]
    while other >= 0:
        k = 0
        while k < len(rules.kinds) and layer.left[other, k] == layer.left[own, k]:
            k += 1
        if index.alive[other] and k == len(rules.kinds):
            if _dominates(rules, layer.states[other], layer.states[own], fall):
                return False
            if _dominates(rules, layer.states[own], layer.states[other], fall):
                index.alive[other] = False
        other = index.chain[other]
    return True
