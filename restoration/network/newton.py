"""The AC power flow equations of a network, solved by Newton's method in polar form.

The unknowns are the angle and the magnitude at each bus. The first bus's angle is fixed, and its
place is taken by the MW that the units add together, so no single unit is the slack. A bus that
holds its voltage keeps its place too, with a trivial equation, so the Jacobian has one pattern
whichever units are on line or at a limit.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

from restoration.network.dispatch import Dispatch
from restoration.network.model import Network
from restoration.numeric import Flags, Floats, Ints

Phasors = NDArray[np.complex128]

MOST_ITERATIONS = 25
MISMATCH_MVA = 1e-6
LARGEST_MOVE_PU = 0.25
COLLAPSED_PU = 0.2


def phasors(magnitude: Floats, angle: Floats) -> Phasors:
    """Voltages from their sizes, and their angles in radians."""
    return np.asarray(magnitude * np.exp(1j * angle), np.complex128)


class Factors(NamedTuple):
    """A factorised Jacobian, whose rows and columns were each moved to their `place`."""

    lu: Any
    place: Ints

    def solve(self, right: Floats, transposed: bool = False) -> Floats:
        """The solution for one right-hand side, or for one in each column."""
        moved = np.empty(right.shape, order="F")
        moved[self.place] = right
        found: Floats = self.lu.solve(moved, "T" if transposed else "N")[self.place]
        return found


class Circuit:
    """A network's admittances, with the buses that its units are on."""

    def __init__(self, network: Network, unit_buses: Ints) -> None:
        self.network, self._unit_buses = network, unit_buses
        self.size = size = len(network.buses)
        place = {bus.name: index for index, bus in enumerate(network.buses)}
        lines = network.branches
        self.near = np.array([place[line.from_bus] for line in lines], dtype=np.int64)
        self.far = np.array([place[line.to_bus] for line in lines], dtype=np.int64)
        self.series = 1 / np.array([complex(line.r_pu, line.x_pu) for line in lines], complex)
        self.shift = np.radians([line.shift_deg for line in lines])
        tap = np.array([line.ratio for line in lines]) * np.exp(1j * self.shift)
        own = self.series + np.array([complex(line.g_pu, line.b_pu) for line in lines]) / 2
        self.ports = own / abs(tap) ** 2, -self.series / tap.conj(), -self.series / tap, own
        shunts = np.array([complex(bus.shunt_mw, bus.shunt_mvar) for bus in network.buses])
        buses = np.arange(size)
        rows = np.concatenate([self.near, self.near, self.far, self.far, buses])
        columns = np.concatenate([self.near, self.far, self.near, self.far, buses])
        values = np.concatenate([*self.ports, shunts / network.base_mva])
        self.admittance = csr_array((values, (rows, columns)), shape=(size, size))
        self._rows = buses.repeat(np.diff(self.admittance.indptr))
        self._columns = self.admittance.indices.astype(np.int64)
        self._diagonal = np.flatnonzero(self._rows == self._columns)
        largest = float(abs(self.admittance.data).max())
        self._tolerance = max(MISMATCH_MVA / network.base_mva, 1e-14 * largest)
        self._lay_out()

    def _lay_out(self) -> None:
        """Where each entry of the four blocks, and of the units' column, lies in the Jacobian."""
        size, rows, columns = self.size, self._rows, self._columns
        self._turning = columns != 0
        self._fed = np.unique(self._unit_buses)
        by_angle = rows[self._turning], columns[self._turning]
        down = np.concatenate([by_angle[0], by_angle[0] + size, rows, rows + size, self._fed])
        across = np.concatenate([*[by_angle[1]] * 2, *[columns + size] * 2, 0 * self._fed])
        self._place = self._elimination_order()
        down, across = self._place[down], self._place[across]
        self._order = np.lexsort((down, across))
        starts = np.searchsorted(across[self._order], np.arange(2 * size + 1))
        self._pattern = down[self._order].astype(np.int32), starts.astype(np.int32)

    def _elimination_order(self) -> Ints:
        """A place for each unknown that keeps the factors sparse, with the units' column last."""
        links = np.where(self._rows == self._columns, float(self.size), -1.0)
        graph = csc_array((links, (self._rows, self._columns)), shape=(self.size, self.size))
        turn = splu(graph, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).perm_c
        keys = np.concatenate([2 * turn, 2 * turn + 1])
        keys[0] = 2 * self.size
        return keys.argsort().argsort()

    def on_buses(self, by_unit: Floats) -> Floats:
        """A quantity of the units, summed for each bus."""
        return np.bincount(self._unit_buses, by_unit, self.size).astype(float)

    def injections(self, voltage: Phasors) -> Phasors:
        """The MVA that flow from each bus into its branches and its shunt."""
        current = np.asarray(self.admittance @ voltage, np.complex128)
        return voltage * current.conj() * self.network.base_mva

    def end_flows(self, voltage: Phasors, of_power: Flags) -> tuple[Floats, Floats]:
        """Each branch's MVA at its two ends: its apparent power, or its current at 1 p.u."""
        near, far, (ff, ft, tf, tt) = voltage[self.near], voltage[self.far], self.ports
        base = self.network.base_mva
        return (
            base * abs(ff * near + ft * far) * np.where(of_power, abs(near), 1.0),
            base * abs(tf * near + tt * far) * np.where(of_power, abs(far), 1.0),
        )

    def solve(
        self, voltage: Phasors, added_mw: float, dispatch: Dispatch, draw: Phasors, held: Flags
    ) -> tuple[Phasors, float] | None:
        """The voltages and the added MW, from a guess at both; None if the method fails.

        `draw` is the MVA taken at each bus. The buses in `held` keep the magnitude of the guess.
        """
        size, base = self.size, self.network.base_mva
        magnitude, angle = abs(voltage).astype(float), np.angle(voltage).astype(float)
        for _ in range(MOST_ITERATIONS):
            output, shares = dispatch.at(added_mw)
            power = self.injections(voltage) / base
            excess = power + (draw - self.on_buses(output)) / base
            mismatch = np.concatenate([excess.real, np.where(held, 0.0, excess.imag)])
            if abs(mismatch).max() < self._tolerance:
                return voltage, added_mw
            try:
                step = -self.factorised(voltage, power, shares, held).solve(mismatch)
            except RuntimeError:  # Singular.
                return None
            if not np.isfinite(step).all():
                return None
            step /= max(1.0, abs(step[size:]).max() / LARGEST_MOVE_PU)
            added_mw += float(step[0]) * base
            angle[1:] += step[1:size]
            magnitude *= 1 + step[size:]
            if magnitude.min() < COLLAPSED_PU:
                return None
            voltage = phasors(magnitude, angle)
        return None

    def derivatives(self, voltage: Phasors, power: Phasors) -> tuple[Phasors, Phasors]:
        """Of the injections, by angle and by relative magnitude, at each entry of `admittance`."""
        by_size = voltage[self._rows] * (self.admittance.data * voltage[self._columns]).conj()
        by_angle = -1j * by_size
        by_angle[self._diagonal] += 1j * power
        by_size[self._diagonal] += power
        return by_angle, by_size

    def factorised(self, voltage: Phasors, power: Phasors, shares: Floats, held: Flags) -> Factors:
        """The Jacobian of the mismatch, ready to solve with. Raises `RuntimeError` if singular."""
        by_angle, by_size = self.derivatives(voltage, power)
        free = ~held[self._rows]
        reactive_by_size = by_size.imag * free
        reactive_by_size[self._diagonal[held]] = 1.0
        blocks = (
            by_angle.real[self._turning],
            (by_angle.imag * free)[self._turning],
            by_size.real,
            reactive_by_size,
            -self.on_buses(shares)[self._fed],
        )
        entries = np.concatenate(blocks)[self._order]
        matrix = csc_array((entries, *self._pattern), shape=(2 * self.size, 2 * self.size))
        return Factors(splu(matrix, "NATURAL", 0.01, relax=1, panel_size=1), self._place)
