"""How a solved flow answers small changes of outputs, set points and demand."""

import numpy as np
from scipy.sparse import csr_array

from restoration.network.flow import Flow, Grid
from restoration.network.newton import Phasors
from restoration.numeric import Flags, Floats, Ints


class Sensitivities:
    """The readings of a flow as linear functions of what is changed at each bus.

    The readings are one vector: the MW and Mvar, as a complex number, at each branch's near end and
    at its far end; each bus's voltage; and the Mvar of the units on each bus. Where a rating is of
    current, the MVA are taken at 1 p.u. A change is one vector too: MW more at each bus, and then
    p.u. more where the voltage is `held`, or else Mvar more. All units on line keep the balance.
    """

    def __init__(self, grid: Grid, flow: Flow, held: Flags, online: Flags) -> None:
        self._circuit = circuit = grid.circuit
        voltage, base, count = flow.voltage, circuit.network.base_mva, circuit.size
        power, size = circuit.injections(voltage) / base, abs(voltage).astype(float)
        self._factors = circuit.factorised(voltage, power, online / online.sum(), held)
        self._per_change = np.append(np.full(count, 1 / base), 1 / np.where(held, size, base))
        (near, by_near), (far, by_far) = (_end_flows(grid, voltage, end) for end in (0, 1))
        self.readings = np.concatenate([near, far, size, flow.holding_mvar])
        pattern, (by_angle, by_size) = circuit.admittance, circuit.derivatives(voltage, power)
        reactive = base * np.column_stack([by_angle.imag, by_size.imag])
        entries = np.concatenate([by_near, by_far, size, reactive], axis=None)
        ends = np.column_stack(
            [circuit.near, circuit.far, circuit.near + count, circuit.far + count]
        )
        places = ends, ends, np.arange(count, 2 * count), np.add.outer(pattern.indices, [0, count])
        columns = np.concatenate(places, axis=None)
        widths = np.repeat([0, 4, 1], [1, 2 * len(near), count])
        starts = np.append(widths, 2 * np.diff(pattern.indptr)).cumsum()
        entries[columns == 0] = 0  # The first angle is fixed.
        self._slopes = csr_array((entries, columns, starts), (len(self.readings), 2 * count))

    def of(self, readings: Ints) -> Phasors:
        """A row for each of these readings, by change."""
        if not len(readings):
            return np.zeros((0, len(self._per_change)), complex)
        slopes = self._slopes[readings].toarray()
        rows = self._factors.solve(slopes.real.T, True).T.astype(complex)
        if (of_flows := slopes.imag.any(axis=1)).any():
            rows[of_flows] += 1j * self._factors.solve(slopes.imag[of_flows].T, True).T
        return np.asarray(rows * self._per_change, complex)

    def of_balance(self) -> Floats:
        """By change, the MW that the units must add to keep the balance."""
        first = np.zeros(len(self._per_change))
        first[0] = self._circuit.network.base_mva
        return self._factors.solve(first, transposed=True) * self._per_change

    def moved_by(self, change: Floats) -> Phasors:
        """How far each reading moves."""
        moved: Phasors = self._slopes @ self._factors.solve(change * self._per_change)
        return moved

    def loss_curvature(self, places: Ints) -> Floats:
        """The second derivatives of the losses by these changes, as if flows were linear."""
        changes = np.zeros((len(self._per_change), len(places)))
        changes[places, np.arange(len(places))] = self._per_change[places]
        circuit = self._circuit
        moved = (self._slopes @ self._factors.solve(changes))[: len(circuit.near)]
        weighed = moved.conj().T * np.maximum((1 / circuit.series).real, 0)
        return np.asarray(2 * (weighed @ moved).real / circuit.network.base_mva, float)


def _end_flows(grid: Grid, voltage: Phasors, end: int) -> tuple[Phasors, Phasors]:
    """The flows at one end; and their slopes by the two angles and the two relative magnitudes."""
    circuit = grid.circuit
    there = voltage[circuit.far if end else circuit.near]
    own = circuit.network.base_mva * there / np.where(grid.of_power, 1, abs(there))
    near = own * (circuit.ports[2 * end] * voltage[circuit.near]).conj()
    far = own * (circuit.ports[2 * end + 1] * voltage[circuit.far]).conj()
    slopes = np.column_stack([-1j * near, -1j * far, near, far])
    slopes[:, end] += 1j * (near + far)
    slopes[:, 2 + end] += grid.of_power * (near + far)
    return near + far, slopes
