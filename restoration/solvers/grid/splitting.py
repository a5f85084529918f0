"""Tightening: split each node by how many pieces of some chosen kinds its paths have closed."""

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import kernel
from restoration.solvers.grid.network import Network, lengths_from


@kernel
def split(
    network: Network, chosen: Ints, counts: Ints, prices: Floats, ceiling: float, room: int
) -> tuple[Network, bool]:
    """The network whose paths have the right number of each chosen kind, and whether it fits.

    A copy of a node stands for one tally of the chosen kinds, as a number in mixed radix. Copies
    that cannot stay below the ceiling are never made.
    """
    kind, step, cost, first, tail = network
    rest = lengths_from(network, prices)
    stride, latest = np.zeros(len(counts) + 1, np.int64), np.zeros(len(counts) + 1, np.int64)
    tallies = 1
    for k in chosen:
        stride[k] = tallies
        tallies *= counts[k] + 1
    for node in range(len(kind)):
        latest[kind[node]] = step[node]
    due = np.full(tallies, step[-1] + 1)  # A tally is of use only before this step.
    for k in chosen:
        for value in range(tallies):
            if value // stride[k] % (counts[k] + 1) < counts[k]:
                due[value] = min(due[value], latest[k])
    most = room // 3 + 2
    origin, tally, length = np.empty(most, np.int32), np.empty(most, np.int32), np.empty(most)
    new_first, new_tail = np.empty(most + 1, np.int64), np.empty(room, np.int32)
    copies = np.zeros(len(kind) + 1, np.int64)
    widest = 1
    for node in range(len(kind)):
        widest = max(widest, first[node + 1] - first[node])
    found, waiting = np.zeros(tallies, np.int64), np.empty((tallies, widest), np.int32)
    origin[0] = tally[0] = length[0] = new_first[0] = new_first[1] = arcs = 0
    copies[1] = count = 1
    for node in range(1, len(kind)):
        k = kind[node]
        own = cost[node] - prices[k]
        allowed = ceiling - rest[node] - own
        for arc in range(first[node], first[node + 1]):
            for copy in range(copies[tail[arc]], copies[tail[arc] + 1]):
                if length[copy] <= allowed:
                    waiting[tally[copy], found[tally[copy]]] = copy
                    found[tally[copy]] += 1
        for value in range(tallies):
            entering, found[value] = found[value], 0
            if node == len(kind) - 1:
                if value < tallies - 1:
                    continue
            elif (
                not entering
                or (stride[k] and value // stride[k] % (counts[k] + 1) == counts[k])
                or due[value + stride[k]] <= step[node]
            ):
                continue
            if count == most or arcs + entering > room:
                return network, False
            best = np.inf
            for place in range(entering):
                new_tail[arcs + place] = waiting[value, place]
                best = min(best, length[waiting[value, place]])
            origin[count], tally[count], length[count] = node, value + stride[k], best + own
            arcs += entering
            count += 1
            new_first[count] = arcs
        copies[node + 1] = count
    new_kind, new_step = np.empty(count, np.int32), np.empty(count, np.int32)
    for copy in range(count):
        node = origin[copy]
        new_kind[copy], new_step[copy], length[copy] = kind[node], step[node], cost[node]
    new = Network(new_kind, new_step, length[:count], new_first[: count + 1], new_tail[:arcs])
    return new, True
