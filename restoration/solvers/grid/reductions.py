"""Arcs that no order can use, or that no optimal order needs, whatever the prices."""

import numpy as np

from restoration.numeric import Flags, Floats, Ints
from restoration.solvers.compiled import kernel, leaf
from restoration.solvers.grid.network import Network


@kernel
def possible_arcs(network: Network, counts: Ints) -> Flags:
    """Which arcs can lie on a path with every kind on it, and no single piece twice.

    For 64 kinds at a time, bits say which occur on every path up to a node and which on some,
    and likewise from a node on.
    """
    kind, _, _, first, tail = network
    nodes = len(kind)
    keep = np.ones(len(tail), np.bool_)
    for low in range(0, len(counts), 64):
        bit = np.zeros(len(counts) + 1, np.int64)
        everything = singles = 0
        for k in range(low, min(low + 64, len(counts))):
            bit[k] = 1 << (k - low)
            everything |= bit[k]
            singles |= bit[k] * (counts[k] == 1)
        always_to, ever_to = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
        for node in range(1, nodes):
            own, always, ever = bit[kind[node]], -1, 0
            for arc in range(first[node], first[node + 1]):
                other = tail[arc]
                if keep[arc] and not always_to[other] & own & singles:
                    always &= always_to[other]
                    ever |= ever_to[other]
            always_to[node], ever_to[node] = always | own, ever | own
        always_from, ever_from = np.full(nodes, -1), np.zeros(nodes, np.int64)
        always_from[-1] = 0
        for node in range(nodes - 1, 0, -1):
            always, ever = always_from[node] | bit[kind[node]], ever_from[node] | bit[kind[node]]
            for arc in range(first[node], first[node + 1]):
                other = tail[arc]
                if always_to[other] & always & singles or ever_to[other] | ever != everything:
                    keep[arc] = False
                elif keep[arc]:
                    always_from[other] &= always
                    ever_from[other] |= ever
    return keep


@kernel
def undominated_arcs(
    network: Network, sizes: Ints, counts: Ints, table: Floats, ranks: Ints
) -> Flags:
    """Which arcs have a neighbour on each side with which they make three in their best order."""
    kind, step, _, first, tail = network
    has_before, has_after = np.zeros(len(tail), np.bool_), np.zeros(len(tail), np.bool_)
    has_after[first[-2] :] = True
    for node in range(len(kind) - 1, 0, -1):
        c, t = kind[node], step[node]
        for arc in range(first[node], first[node + 1]):
            if not has_after[arc]:
                continue
            middle = tail[arc]
            b = kind[middle]
            has_before[arc] = b < 0
            for earlier in range(first[middle], first[middle + 1]):
                if has_before[arc] and has_after[earlier]:
                    continue
                a = kind[tail[earlier]]
                if a >= 0 and c >= 0:
                    if a == c and counts[a] == 1:
                        continue
                    if _beaten(a, b, c, t, sizes, table, ranks):
                        continue
                has_before[arc] = has_after[earlier] = True
    return has_before & has_after


@leaf
def _beaten(a: int, b: int, c: int, t: int, sizes: Ints, table: Floats, ranks: Ints) -> bool:
    """Whether a, b, c ending at `t` loses to an order that no swap of neighbours gives."""
    begin = t - sizes[a] - sizes[b] - sizes[c]
    cost = table[a, begin + sizes[a]] + table[b, t - sizes[c]] + table[c, t]
    c_first, a_last = table[c, begin + sizes[c]], table[a, t]
    led_by_c = c_first + min(table[a, t - sizes[b]] + table[b, t], table[b, t - sizes[a]] + a_last)
    led_by_b = table[b, begin + sizes[b]] + table[c, t - sizes[a]] + a_last
    return bool(
        led_by_c < cost + 0.5 * (ranks[c] < ranks[a])
        or led_by_b < cost + 0.5 * (ranks[b] < ranks[a])
    )
