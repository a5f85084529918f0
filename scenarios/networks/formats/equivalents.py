"""What the readers share to stand in for equipment that a scenario has no model of, and to say so.

Such equipment keeps the power that it has in a solved flow. That power is what the buses at its
terminals lack for their balance.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from scenarios.networks.balancing import System
from scenarios.networks.case import Case, Unit
from scenarios.reading import some


class Doubts(defaultdict[str, list[str]]):
    """For each sentence on what is simplified, the elements that it is true of."""

    def __init__(self) -> None:
        super().__init__(list)

    def tell(self, case: Case) -> None:
        """Give one warning for each kind."""
        for sentence, names in self.items():
            if names:
                case.warn(f"{sentence}: {some(list(dict.fromkeys(names)))}.")


def compensator(name: str, bus: str, pu: float, least: float | None, most: float | None) -> Unit:
    """A unit of 0 MW that holds a voltage with so many Mvar."""
    return Unit(name, bus, 0.0, 0.0, 0.0, pu, min_mvar=least, max_mvar=most)


def surplus_mva(case: Case, voltage: Mapping[str, complex]) -> dict[str, complex]:
    """What each bus has left over at these voltages. Units that hold one take up the Mvar."""
    names = [bus.name for bus in case.network.buses]
    phasors = np.array([voltage[name] for name in names], complex)
    with np.errstate(all="ignore"):
        system = System(case)
        missing = system.grid.unbalanced(phasors, system.output_mw)
    return dict(zip(names, (-missing).tolist(), strict=True))


def add_demand(case: Case, drawn_mva: Iterable[tuple[str, complex]]) -> None:
    """Have buses draw so much more."""
    buses = {bus.name: bus for bus in case.network.buses}
    for name, mva in drawn_mva:
        mw, mvar = buses[name].mw + mva.real, buses[name].mvar + mva.imag
        buses[name] = replace(buses[name], mw=round(mw, 9) + 0.0, mvar=round(mvar, 9) + 0.0)
    case.network = replace(case.network, buses=tuple(buses.values()))
