"""Holds the healthy flow against voltages that somebody else computed."""

from typing import NamedTuple

import numpy as np

from restoration.network.flow import Flow
from restoration.network.guesses import is_false
from scenarios.networks.balancing import System
from scenarios.networks.case import Case, Solution

AGREES_PU = 0.005
AGREES_DEG = 1.0
FITS_SHARE = 0.005
"""Voltages fit if no bus misses its balance by more than this share of the largest load."""


class Difference(NamedTuple):
    """The largest distances between the healthy flow and somebody else's."""

    source: str
    pu: float
    bus: str
    deg: float

    @property
    def agrees(self) -> bool:
        """Whether it is no more than rounding and a loose tolerance explain."""
        return self.pu <= AGREES_PU and self.deg <= AGREES_DEG

    def __str__(self) -> str:
        return (
            f"The healthy power flow differs from {self.source} by at most {self.pu:.2g} p.u. "
            f"(at bus {self.bus}) and {self.deg:.2g} degrees."
        )


def difference(case: Case, flow: Flow, solution: Solution) -> Difference:
    """Over the buses that the solution has, and whichever bus its angles count from."""
    names = [bus.name for bus in case.network.buses]
    theirs = np.array([solution.voltage.get(name, np.nan) for name in names], complex)
    known = np.flatnonzero(np.isfinite(theirs))
    if not known.size:
        return Difference(solution.source, 0.0, names[0], 0.0)
    ours, theirs = flow.voltage[known], theirs[known]
    sizes, turns = abs(abs(ours) - abs(theirs)), ours / theirs
    degrees = abs(np.angle(turns / turns.mean(), deg=True))
    worst = names[known[sizes.argmax()]]
    return Difference(solution.source, float(sizes.max()), worst, float(degrees.max()))


def diagnosis(case: Case, system: System, solution: Solution) -> str:
    """Whether the branches or the units are at odds with a solution, by the balance of each bus."""
    names, grid = [bus.name for bus in case.network.buses], system.grid
    if not solution.voltage.keys() >= set(names):
        return "It may be out of date."
    voltage = np.array([solution.voltage[name] for name in names])
    missing = grid.unbalanced(voltage, system.output_mw)
    fed = np.isin(names, [unit.bus for unit in case.units])
    passive = int(np.argmax(abs(missing) * ~fed))
    if not fed[passive] and abs(missing[passive]) > FITS_SHARE * abs(grid.fixed_mva).max():
        return (
            f"Those voltages do not fit the case's branches and loads: bus {names[passive]} is "
            f"{abs(missing[passive]):.3g} MVA out of balance. They may be rounded or out of date."
        )
    if is_false(system.circuit, voltage, system.set_pu > 0):
        return "Those voltages are a false solution of the equations, at which no system runs."
    worst = int(np.argmax(abs(missing.real) * fed))
    holder = max(
        (unit for unit in case.units if unit.voltage_pu),
        key=lambda unit: abs((unit.voltage_pu or 0) - abs(solution.voltage[unit.bus])),
    )
    return (
        "Those voltages fit the branches and loads, but belong to another dispatch than the units "
        f"have: they need {missing.real[worst]:+.4g} MW at bus {names[worst]}, and "
        f"{abs(solution.voltage[holder.bus]):.4f} p.u. at bus {holder.bus}, where the units hold "
        f"{holder.voltage_pu:.4f}. The import follows the units."
    )
