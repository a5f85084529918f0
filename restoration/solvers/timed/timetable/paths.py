"""Kernels for the cheapest routes through time, with each choice between near ties softened.

The soft least of two values is below the hard one only if they are within `softness`, and by at
most a quarter of it. So the bound is smooth in the prices, and most arcs carry nothing at all.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration.numeric import Flags, Floats, Ints
from restoration.solvers.compiled import leaf, lean_kernel

BARRED = 1e30
TRICKLE = 1e-6
TIED, STOP = np.uint32(2**32 - 1), np.uint32(2**32 - 2)

Arcs = NDArray[np.uint32]


class Graph(NamedTuple):
    """Nodes that are the same at each point. An arc that takes no time goes to an earlier node.

    Values and payments are flat tables with a row for each point, so an arc is two offsets from
    its own point's rows: to the node that it reaches, and to the kind that it closes.
    """

    first: Arcs
    """The arcs of node n are those from `first[n]` up to `first[n + 1]`."""
    heads: Arcs
    closes: Arcs
    columns: int
    """Of the payments: one for each kind, and a last one of zeros for arcs that close none."""
    spans: Ints
    """For each node, the first and last point at which a route may go on from it."""


@lean_kernel
def values_of(
    graph: Graph, pays: Floats, points: int, softness: float, values: Floats, picks: Arcs
) -> None:
    """The least that is paid from each node and point on. From the last point on it is 0.

    `picks` gets the best arc, unless another is nearly as good.
    """
    nodes, quarter = len(graph.spans), 0.25 / softness if softness else 0.0
    for point in range(points - 2, -1, -1):
        later, paid = values[point * nodes :], pays[point * graph.columns :]
        for node in range(nodes):
            least, pick = 0.0, STOP
            if graph.spans[node, 0] <= point <= graph.spans[node, 1]:
                least = BARRED
                for arc in range(graph.first[node], graph.first[node + 1]):
                    value = later[graph.heads[arc]] + paid[graph.closes[arc]]
                    if value < least + softness:
                        near = max(softness - abs(value - least), 0.0)
                        least = min(value, least) - near * near * quarter
                        pick = TIED if near else np.uint32(arc)
            later[node], picks[point * nodes + node] = least, pick


@leaf
def _weigh(
    graph: Graph, later: Floats, paid: Floats, node: int, softness: float, out: Floats
) -> None:
    """For each arc of a node, the share that it takes of what the arcs after it leave."""
    least, first = BARRED, graph.first[node]
    for arc in range(first, graph.first[node + 1]):
        value, out[arc - first] = later[graph.heads[arc]] + paid[graph.closes[arc]], 0.0
        if value < least + softness:
            near = max(softness - abs(value - least), 0.0)
            out[arc - first] = min(0.5 + (least - value) / (2 * softness), 1.0)
            least = min(value, least) - near * near * (0.25 / softness)


@lean_kernel
def send(
    graph: Graph,
    pays: Floats,
    points: int,
    softness: float,
    values: Floats,
    picks: Arcs,
    flows: Floats,
    closed: Floats,
    weights: Floats,
) -> None:
    """Pass on the crews that `flows` has at the first point, and add their work to `closed`."""
    nodes = len(graph.spans)
    for point in range(points - 1):
        later, paid = values[point * nodes :], pays[point * graph.columns :]
        onward, done = flows[point * nodes :], closed[point * graph.columns :]
        for node in range(nodes - 1, -1, -1):
            flow = onward[node]
            if not flow:
                continue
            onward[node], pick = 0.0, picks[point * nodes + node]
            if pick < STOP:
                onward[graph.heads[pick]] += flow
                done[graph.closes[pick]] += flow
            elif pick == TIED and flow > TRICKLE:
                _weigh(graph, later, paid, node, softness, weights)
                first = np.int64(graph.first[node])
                for at in range(graph.first[node + 1] - first - 1, -1, -1):
                    if weights[at]:
                        share = flow * weights[at]
                        onward[graph.heads[first + at]] += share
                        done[graph.closes[first + at]] += share
                        flow -= share


@lean_kernel
def walk(
    graph: Graph,
    pays: Floats,
    points: int,
    softness: float,
    values: Floats,
    node: int,
    draws: Floats,
    route: Ints,
    weights: Floats,
) -> int:
    """One of the routes that `send` takes, as places in `pays`. Returns its length."""
    nodes, point, length, turn = len(graph.spans), 0, 0, 0
    while point < points - 1 and graph.spans[node, 0] <= point <= graph.spans[node, 1]:
        _weigh(
            graph, values[point * nodes :], pays[point * graph.columns :], node, softness, weights
        )
        first, draw = np.int64(graph.first[node]), draws[turn % len(draws)]
        at = graph.first[node + 1] - first - 1
        while at and draw >= weights[at]:
            draw, at = (draw - weights[at]) / (1 - weights[at]), at - 1
        place = point * graph.columns + graph.closes[first + at]
        if (place + 1) % graph.columns:
            route[length] = place
            length += 1
        head = int(np.int64(graph.heads[first + at]))
        point, node, turn = point + head // nodes, head % nodes, turn + 1
    return length


@lean_kernel
def least_through(
    graph: Graph,
    pays: Floats,
    points: int,
    values: Floats,
    before: Floats,
    most: float,
    through: Floats,
    spans: Ints,
    useful: Flags,
) -> None:
    """Lower `through` to the least excess of a route that makes each payment.

    `before` begins with each start's value negated. Only routes whose excess is at `most` so much
    are followed. Their arcs are marked `useful`, and `spans` gets when they leave each node.
    """
    nodes = len(graph.spans)
    for point in range(points - 1):
        later, paid = values[point * nodes :], pays[point * graph.columns :]
        onward, best = before[point * nodes :], through[point * graph.columns :]
        for node in range(nodes - 1, -1, -1):
            so_far = onward[node]
            if so_far + later[node] <= most:
                spans[node, 0] = min(spans[node, 0], point)
                for arc in range(graph.first[node], graph.first[node + 1]):
                    head, closes = graph.heads[arc], graph.closes[arc]
                    excess = so_far + paid[closes] + later[head]
                    if excess <= most:
                        onward[head] = min(onward[head], so_far + paid[closes])
                        best[closes] = min(best[closes], excess)
                        useful[arc] = True
                        if head != nodes + node or (closes + 1) % graph.columns:
                            spans[node, 1] = point
