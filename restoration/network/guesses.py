"""Where Newton's method starts, and how to tell that it has landed on a false solution."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack, vstack
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import splu

from restoration.network.newton import Circuit, Phasors, phasors
from restoration.numeric import Flags, Floats

WIDE_RAD = np.radians(45)
"""A DC flow with more than this across a branch may lead Newton's method astray."""
NORMAL_PU = 0.9
"""A solution with no bus below this is not one of the low-voltage kind."""


def first_guesses(
    circuit: Circuit, net_mw: Floats, set_pu: Floats | None = None
) -> Iterator[Phasors]:
    """The voltages that the buses name, then those of a DC flow, then those without any flow.

    `set_pu` is the voltage that each bus holds, or 0. Without it, all start at 1 p.u.
    """
    buses = circuit.network.buses
    if any(bus.start_pu for bus in buses):
        angle = np.radians([bus.start_deg for bus in buses])
        yield phasors(np.array([bus.start_pu or 1.0 for bus in buses]), angle)
    size, first = np.ones(circuit.size), np.arange(circuit.size) == 0
    if set_pu is not None:
        taps = np.log([branch.ratio for branch in circuit.network.branches])
        size = np.exp(_levels(circuit, taps, 0 * size, set_pu > 0, np.log(set_pu + (set_pu == 0))))
    pushed = (net_mw - net_mw.mean()) / circuit.network.base_mva
    angle = _levels(circuit, circuit.shift, pushed, first, 0 * size)
    yield phasors(size, angle)
    if (abs(angle[circuit.near] - angle[circuit.far] - circuit.shift) > WIDE_RAD).any():
        yield phasors(size, _levels(circuit, circuit.shift, 0 * size, first, 0 * size))


def _levels(circuit: Circuit, steps: Floats, pushed: Floats, fixed: Flags, at: Floats) -> Floats:
    """Potentials that carry `pushed`, if a branch carries its admittance times its drop.

    The drop is taken beyond the branch's own `steps`. The `fixed` buses stay `at` their values.
    """
    count, strength, free = len(circuit.near), abs(circuit.series), np.flatnonzero(~fixed)
    levels = np.where(fixed, at, 0.0)
    if free.size:
        ends = np.tile(np.arange(count), 2), np.concatenate([circuit.near, circuit.far])
        incidence = csr_array((np.repeat([1.0, -1.0], count), ends), shape=(count, circuit.size))
        laplacian = (incidence.T @ (incidence * strength[:, None])).tocsr()
        left = pushed + incidence.T @ (strength * steps) - laplacian @ levels
        try:
            levels[free] = splu(laplacian[free][:, free].tocsc()).solve(left[free])
        except RuntimeError:  # Singular, by admittances that are too far apart.
            return levels
    return levels


def is_false(circuit: Circuit, voltage: Phasors, held: Flags) -> bool:
    """Whether a solution of the equations is one at which no real system runs.

    That is one with a branch beyond the peak of its power-angle curve, with angles that wind
    round a loop, or with a bus on the lower half of its power-voltage curve.
    """
    across = np.angle(voltage[circuit.near] / voltage[circuit.far] * np.exp(-1j * circuit.shift))
    return bool(
        (abs(across) > np.pi / 2).any()
        or _winds(circuit, voltage, across)
        or _is_collapsed(circuit, voltage, held)
    )


def _winds(circuit: Circuit, voltage: Phasors, across: Floats) -> bool:
    """Whether the angles across the branches of some loop add up to a turn."""
    if not circuit.shift.any() and ((voltage / voltage[0]).real > 0).all():
        return False
    shape = circuit.size, circuit.size
    links = csr_array((np.ones(len(across)), (circuit.near, circuit.far)), shape=shape)
    order, parents = breadth_first_order(links, 0, directed=False)
    rise = np.zeros(circuit.size)
    down, up = parents[circuit.far] == circuit.near, parents[circuit.near] == circuit.far
    rise[circuit.far[down]], rise[circuit.near[up]] = -across[down], across[up]
    above = np.maximum(parents, 0)
    for _ in range(len(order).bit_length()):  # Each pass doubles the path that is summed.
        rise, above = rise + rise[above], above[above]
    return bool((abs(rise[circuit.near] - rise[circuit.far] - across) > np.pi).any())


def _is_collapsed(circuit: Circuit, voltage: Phasors, held: Flags) -> bool:
    """Whether a low voltage would fall if all set points rose, as it does beyond the nose."""
    free = np.flatnonzero(~held)
    low = abs(voltage[free]) < NORMAL_PU
    if not low.any():
        return False
    terms = csr_array(circuit.admittance.conj() * voltage.conj() * voltage[:, None])
    own = diags_array(circuit.injections(voltage) / circuit.network.base_mva, format="csr")
    by_size, by_angle = csr_array(terms + own), csr_array(1j * (own - terms))
    slopes = hstack([csr_array(1.0 * held[:, None]), by_angle[:, 1:], by_size[:, free]], "csr")
    jacobian, push = vstack([slopes.real, slopes[free].imag], "csc"), by_size @ (1.0 * held)
    try:
        rise = -splu(jacobian).solve(np.concatenate([push.real, push[free].imag]))
    except RuntimeError:  # Singular, so it is at the very nose.
        return False
    return bool((rise[circuit.size :][low] < 0).any())
