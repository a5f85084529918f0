"""The second relaxation: explicit arcs, without the pairs that are better the other way round.

Of all optimal orders, the first in the dictionary order of ranks breaks no rule of dominance, so
it survives every reduction unless it is above the ceiling.
"""

from typing import NamedTuple

import numpy as np

from restoration.numeric import Flags, Floats, Ints
from restoration.solvers.compiled import helper, kernel
from restoration.solvers.grid.states import Indices, States


class Network(NamedTuple):
    """Nodes in order of `step`, from a source to a sink; those two have the kind -1.

    The arcs into node v come from `tail[first[v]:first[v + 1]]`.
    """

    kind: Indices
    step: Indices
    cost: Floats
    first: Ints
    tail: Indices


@kernel
def connect(
    states: States,
    sizes: Ints,
    counts: Ints,
    table: Floats,
    ranks: Ints,
    prices: Floats,
    allowed: Floats,
    room: int,
) -> tuple[Network, bool]:
    """The network on `states`, and whether its arcs fit into `room`.

    An arc into a state is made only if the shortest path to its tail is within what is `allowed`.
    """
    nodes, steps = len(states.kind) + 2, len(states.first) - 1
    kind, step = np.full(nodes, -1, np.int32), np.zeros(nodes, np.int32)
    cost, first = np.zeros(nodes), np.zeros(nodes + 1, np.int64)
    tail, arcs, length = np.empty(room, np.int32), 0, np.zeros(nodes)
    for t in range(1, steps):
        for node in range(states.first[t] + 1, states.first[t + 1] + 1):
            if arcs + 2 * len(sizes) >= room:
                return Network(kind, step, cost, first, tail), False
            j = states.kind[node - 1]
            kind[node], step[node], cost[node] = j, t, states.cost[node - 1]
            before, best = t - sizes[j], np.inf
            if before == 0:
                tail[arcs] = best = 0
                arcs += 1
            for other in range(states.first[before] + 1, states.first[before + 1] + 1):
                if length[other] <= allowed[node - 1]:
                    i = kind[other]
                    swapped = table[j, t - sizes[i]] + table[i, t] + 0.5 * (ranks[i] < ranks[j])
                    made = counts[j] > 1 if i == j else cost[other] + cost[node] < swapped
                    tail[arcs] = other
                    arcs += made
                    best = min(best, length[other] if made else np.inf)
            first[node + 1], length[node] = arcs, best + cost[node] - prices[j]
    for other in range(states.first[steps - 1] + 1, nodes - 1):
        tail[arcs] = other
        arcs += 1
    step[-1], first[-1] = steps - 1, arcs
    return Network(kind, step, cost, first, tail[:arcs]), True


@helper
def lengths_to(network: Network, prices: Floats) -> Floats:
    """The shortest path to each node, that node included. `prices` ends with a 0 for kind -1."""
    kind, _, cost, first, tail = network
    length = np.empty(len(kind))
    length[0] = 0.0
    for node in range(1, len(kind)):
        best = np.inf
        for arc in range(np.uint64(first[node]), np.uint64(first[node + 1])):
            value = length[np.uint32(tail[arc])]
            best = value if value < best else best
        length[node] = best + cost[node] - prices[kind[node]]
    return length


@helper
def lengths_from(network: Network, prices: Floats) -> Floats:
    """The shortest path from each node to the sink, that node left out."""
    kind, _, cost, first, tail = network
    rest = np.full(len(kind), np.inf)
    rest[-1] = 0.0
    for node in range(len(kind) - 1, 0, -1):
        value = rest[node] + cost[node] - prices[kind[node]]
        for arc in range(np.uint64(first[node]), np.uint64(first[node + 1])):
            other = np.uint32(tail[arc])
            rest[other] = value if value < rest[other] else rest[other]
    return rest


@kernel
def shortest(network: Network, prices: Floats, longest: int) -> tuple[float, Ints]:
    """The length of the shortest path, and its kinds from last to first."""
    kind, _, _, first, tail = network
    length = lengths_to(network, prices)
    path, count, node = np.empty(longest + 1, np.int64), 0, len(kind) - 1
    while node and length[-1] < np.inf:
        best = tail[first[node]]
        for arc in range(first[node] + 1, first[node + 1]):
            if length[tail[arc]] < length[best]:
                best = tail[arc]
        node = best
        path[count] = kind[node]
        count += 1
    return length[-1], path[: max(count - 1, 0)]


@kernel
def short_arcs(network: Network, prices: Floats, ceiling: float) -> Flags:
    """Which arcs lie on a path that is no longer than `ceiling`."""
    kind, _, cost, first, tail = network
    length, rest = lengths_to(network, prices), lengths_from(network, prices)
    keep = np.zeros(len(tail), np.bool_)
    for node in range(1, len(kind)):
        if length[node] + rest[node] <= ceiling:
            most = ceiling - rest[node] - cost[node] + prices[kind[node]]
            for arc in range(np.uint64(first[node]), np.uint64(first[node + 1])):
                keep[arc] = length[np.uint32(tail[arc])] <= most
    return keep


@kernel
def keep_only(network: Network, keep: Flags) -> Network:
    """Compact, in place, to the paths from source to sink that use only the arcs to `keep`."""
    kind, step, cost, first, tail = network
    nodes = len(kind)
    useful = np.zeros(nodes, np.bool_)
    useful[-1] = True
    for node in range(nodes - 1, 0, -1):
        if useful[node]:
            for arc in range(np.uint64(first[node]), np.uint64(first[node + 1])):
                useful[np.uint32(tail[arc])] |= keep[arc]
    place, kept_first = np.full(nodes, -1, np.int32), np.zeros(nodes + 1, np.int64)
    place[0], count, arcs = 0, 1, 0
    for node in range(1, nodes):
        if useful[node]:
            for arc in range(np.uint64(first[node]), np.uint64(first[node + 1])):
                other = place[np.uint32(tail[arc])]
                tail[np.uint64(arcs)] = other
                arcs += keep[arc] & (other >= 0)
            if arcs > kept_first[count] or node == nodes - 1:
                place[node] = count
                kind[count], step[count], cost[count] = kind[node], step[node], cost[node]
                count += 1
                kept_first[count] = arcs
    return Network(kind[:count], step[:count], cost[:count], kept_first[: count + 1], tail[:arcs])
