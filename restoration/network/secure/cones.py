"""The AC equations relaxed to a convex set, in the products of the voltages.

The variables are |V|² at each bus, and the real and the imaginary part of V·V* for pairs of buses.
Injections and squared currents are linear in these. True products form a matrix of rank one. Here
it only has to be positive semidefinite on each clique of the network's graph (Jabr, 2006 and 2012),
so every AC solution lies in the set.
"""

import heapq
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import clarabel
import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, vstack

from restoration.network.flow import Grid
from restoration.numeric import Floats

LARGEST_CLIQUE = 7
"""A larger one is slow, and only its pairs of buses are held to a cone."""

Block = tuple["csr_array[np.float64]", Floats, Any]
"""A, b and a cone, in which b - A·x must lie."""


class Products:
    """The variables of one network, and what is linear in them."""

    def __init__(self, grid: Grid) -> None:
        self._grid, circuit = grid, grid.circuit
        self._size = size = circuit.size
        ends = list(zip(circuit.near.tolist(), circuit.far.tolist(), strict=True))
        joined = sorted({(min(pair), max(pair)) for pair in ends})
        self._cliques = [c for c in _cliques(size, joined) if 2 < len(c) <= LARGEST_CLIQUE]
        covered = {pair for clique in self._cliques for pair in combinations(clique, 2)}
        self._lone = [pair for pair in joined if pair not in covered]
        self._pairs = {pair: size + 2 * k for k, pair in enumerate([*sorted(covered), *self._lone])}
        self.count = size + 2 * len(self._pairs)
        self._squares = eye_array(self.count, format="csr")[:size]
        self._across = self._products(ends)
        entries = circuit.admittance.tocoo()
        pairs = list(zip(entries.row.tolist(), entries.col.tolist(), strict=True))
        summing = csr_array((entries.data.conj(), (entries.row, np.arange(len(pairs)))))
        power = summing @ self._products(pairs) * circuit.network.base_mva
        self.injections = csr_array(vstack([power.real, power.imag]))
        """The MW that leave each bus, and then the Mvar."""

    def largest(self, high_pu: Floats) -> Floats:
        """What no variable exceeds in size."""
        return np.append(
            high_pu**2, np.repeat([high_pu[a] * high_pu[b] for a, b in self._pairs], 2)
        )

    def limits(self, low_pu: Floats, high_pu: Floats, full_percent: Floats) -> Iterator[Block]:
        """The voltage limits and the ratings, and then the cones."""
        grid, circuit, squares = self._grid, self._grid.circuit, self._squares
        rows, room = [squares, -squares], [high_pu**2, -(low_pu**2)]
        near, far = squares[circuit.near], squares[circuit.far]
        circles = []
        for end, rating in enumerate(grid.ratings):
            most = rating * full_percent / 100 / circuit.network.base_mva
            by_near, by_far = circuit.ports[2 * end : 2 * end + 2]
            mixed = (diags_array(by_near * by_far.conj()) @ self._across).real
            current = diags_array(abs(by_near) ** 2) @ near + diags_array(abs(by_far) ** 2) @ far
            least_pu = np.where(grid.of_power, low_pu[(circuit.near, circuit.far)[end]], 1.0)
            rated = np.flatnonzero(np.isfinite(most) & (least_pu > 0))
            rows.append(diags_array((least_pu / most)[rated] ** 2) @ (current + 2 * mixed)[rated])
            room.append(np.ones(len(rated)))
            from_near, from_far = (self._across.conj(), far) if end else (near, self._across)
            power = diags_array(by_near.conj()) @ from_near + diags_array(by_far.conj()) @ from_far
            of_power = np.flatnonzero(np.isfinite(most) & grid.of_power)
            circles.append(diags_array(1 / most[of_power]) @ csr_array(power)[of_power])
        yield (
            csr_array(vstack(rows)),
            np.concatenate(room),
            [clarabel.NonnegativeConeT(sum(map(len, room)))],
        )
        power = csr_array(vstack(circles))
        count = power.shape[0]
        stacked = csr_array(vstack([0 * power.real, power.real, power.imag]))
        by_cone = np.arange(3 * count).reshape(3, -1).T.ravel()
        yield stacked[by_cone], np.tile([1.0, 0, 0], count), [clarabel.SecondOrderConeT(3)] * count
        yield self._cones()

    def _products(self, pairs: list[tuple[int, int]]) -> "csr_array[Any]":
        """A row of V·V* for each pair of buses."""
        matrix = [
            (row, column, value)
            for row, (a, b) in enumerate(pairs)
            for column, value in self._product(a, b)
        ]
        rows, columns, values = zip(*matrix, strict=True) if matrix else ((), (), ())
        return csr_array((np.array(values, complex), (rows, columns)), (len(pairs), self.count))

    def _product(self, a: int, b: int) -> list[tuple[int, complex]]:
        if a == b:
            return [(a, 1)]
        place = self._pairs[min(a, b), max(a, b)]
        return [(place, 1), (place + 1, 1j if a < b else -1j)]

    def _cones(self) -> Block:
        rows: list[list[tuple[int, complex]]] = []
        for a, b in self._lone:
            place = self._pairs[a, b]
            rows += [[(a, 1), (b, 1)], [(a, 1), (b, -1)], [(place, 2)], [(place + 1, 2)]]
        cones = [clarabel.SecondOrderConeT(4)] * len(self._lone)
        for clique in self._cliques:
            # A Hermitian matrix is semidefinite just if [[Re, -Im], [Im, Re]] is.
            size = len(clique)
            for column in range(2 * size):
                for row in range(column + 1):
                    turn = (1j if row < size <= column else 1) * (1 if row == column else 2**0.5)
                    terms = self._product(clique[row % size], clique[column % size])
                    rows.append([(place, value * turn) for place, value in terms])
            cones.append(clarabel.PSDTriangleConeT(2 * size))
        cells = [(k, place, -value.real) for k, row in enumerate(rows) for place, value in row]
        down, across, values = np.array(cells).reshape(-1, 3).T
        matrix = csr_array(
            (values, (down.astype(int), across.astype(int))), (len(rows), self.count)
        )
        return matrix, np.zeros(len(rows)), cones


def _cliques(size: int, joined: list[tuple[int, int]]) -> list[tuple[int, ...]]:
    """The largest cliques that are left when the bus with the fewest neighbours goes each time."""
    neighbours: list[set[int]] = [set() for _ in range(size)]
    for a, b in joined:
        neighbours[a].add(b)
        neighbours[b].add(a)
    waiting, gone = sorted((len(near), bus) for bus, near in enumerate(neighbours)), set[int]()
    found: list[set[int]] = []
    while waiting:
        count, bus = heapq.heappop(waiting)
        if bus not in gone and count == len(near := neighbours[bus]):
            gone.add(bus)
            if not any(near | {bus} <= clique for clique in found):
                found.append(near | {bus})
            for other in sorted(near):
                neighbours[other] = (neighbours[other] | near) - {bus, other}
                heapq.heappush(waiting, (len(neighbours[other]), other))
    return [tuple(sorted(clique)) for clique in found]
