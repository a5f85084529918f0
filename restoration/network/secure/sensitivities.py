"""How a solved flow answers small changes of outputs, set points and demand."""

import numpy as np
from scipy.sparse import csr_array

from restoration.network.flow import Flow, Grid
from restoration.network.newton import Phasors
from restoration.numeric import Flags, Floats, Ints


class Sensitivities:
    """The readings of a flow as linear functions of what is changed at each bus.

    The readings are one vector: each branch's loading at its near end and at its far end, in per
    cent; each bus's voltage; and the Mvar of the units on each bus. A change is one vector too: MW
    more at each bus, and then p.u. more where the voltage is `held`, or else Mvar more.
    """

    def __init__(self, grid: Grid, flow: Flow, held: Flags, online: Flags) -> None:
        circuit, voltage = grid.circuit, flow.voltage
        self._base = base = circuit.network.base_mva
        power, size = circuit.injections(voltage) / base, abs(voltage).astype(float)
        self._factors = circuit.factorised(voltage, power, online / online.sum(), held)
        self._per_change = np.append(np.full(len(size), 1 / base), 1 / np.where(held, size, base))
        ends = circuit.end_flows(voltage, grid.of_power)
        loadings = [100 * mva / rating for mva, rating in zip(ends, grid.ratings, strict=True)]
        self.readings = np.concatenate([*loadings, size, flow.holding_mvar])
        pattern, count = circuit.admittance, len(size)
        by_angle, by_size = circuit.derivatives(voltage, power)
        ends_of = circuit.near, circuit.far, circuit.near + count, circuit.far + count
        slopes = [_loading_slopes(grid, voltage, loadings[end], end) for end in (0, 1)]
        slopes += [size, base * np.column_stack([by_angle.imag, by_size.imag])]
        places = [np.column_stack(ends_of)] * 2
        places += [np.arange(count, 2 * count), pattern.indices[:, None] + [0, count]]
        entries, columns = (
            np.concatenate(list(map(np.ravel, parts))) for parts in (slopes, places)
        )
        widths = np.repeat([0, 4, 1], [1, 2 * len(circuit.near), count])
        starts = np.append(widths, 2 * np.diff(pattern.indptr)).cumsum()
        entries[columns == 0] = 0  # The first angle is fixed.
        self._slopes = csr_array((entries, columns, starts), (len(self.readings), 2 * count))

    def of(self, readings: Ints) -> Floats:
        """A row for each of these readings, by change. All units on line keep the balance."""
        if not len(readings):
            return np.zeros((0, len(self._per_change)))
        found = self._factors.solve(self._slopes[readings].toarray().T, transposed=True)
        return found.T * self._per_change

    def of_balance(self) -> Floats:
        """By change, the MW that the units must add to keep the balance."""
        first = np.zeros(len(self._per_change))
        first[0] = self._base
        return self._factors.solve(first, transposed=True) * self._per_change

    def after(self, change: Floats) -> Floats:
        """How far each reading moves."""
        moved: Floats = self._slopes @ self._factors.solve(change * self._per_change)
        return moved


def _loading_slopes(grid: Grid, voltage: Phasors, percent: Floats, end: int) -> Floats:
    """The loadings at one end, by the angles of the two buses and by their relative magnitudes."""
    circuit = grid.circuit
    near = circuit.ports[2 * end] * voltage[circuit.near]
    far = circuit.ports[2 * end + 1] * voltage[circuit.far]
    total = np.where(abs(near + far) > 1e-12, near + far, np.inf)
    near, far = percent * near / total, percent * far / total
    own = percent * grid.of_power
    slopes = -near.imag, -far.imag, near.real + own * (1 - end), far.real + own * end
    return np.column_stack(slopes)
