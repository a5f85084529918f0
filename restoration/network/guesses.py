"""Where Newton's method starts, and how to tell that it has landed on a false solution."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from restoration.network.newton import Circuit, Phasors, phasors
from restoration.numeric import Flags, Floats


def first_guesses(circuit: Circuit, net_mw: Floats) -> Iterator[Phasors]:
    """The voltages that the buses name, and then 1 p.u. at the angles of a DC flow."""
    buses = circuit.network.buses
    if any(bus.start_pu for bus in buses):
        angle = np.radians([bus.start_deg for bus in buses])
        yield phasors(np.array([bus.start_pu or 1.0 for bus in buses]), angle)
    count, strength = len(circuit.near), abs(circuit.series)
    ends = np.tile(np.arange(count), 2), np.concatenate([circuit.near, circuit.far])
    incidence = csr_array((np.repeat([1.0, -1.0], count), ends), shape=(count, circuit.size))
    laplacian = (incidence.T @ (incidence * strength[:, None])).tocsc()
    pushed = (net_mw - net_mw.mean()) / circuit.network.base_mva
    pushed += incidence.T @ (strength * circuit.shift)
    angle = np.zeros(circuit.size)
    if circuit.size > 1:
        angle[1:] = splu(laplacian[1:, 1:]).solve(pushed[1:])
    yield phasors(np.ones(circuit.size), angle)


def is_false(circuit: Circuit, voltage: Phasors, held: Flags) -> bool:
    """Whether a solution of the equations is one at which no real system runs."""
    across = voltage[circuit.near] / voltage[circuit.far] * np.exp(-1j * circuit.shift)
    return bool((across.real < 0).any())
