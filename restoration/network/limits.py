"""Which voltages and loadings of a flow are outside what a plan is allowed."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from restoration.network.model import Network

if TYPE_CHECKING:  # Every result imports this module, and a flow would bring in SciPy's solvers.
    from restoration.network.flow import Flow

ROUNDING_PU = 1e-6
ROUNDING_PERCENT = 1e-4


class Breach(NamedTuple):
    """One element outside its limit, or a flow that has no solution."""

    kind: str
    """voltage, loading or diverged; or supply, where a secure dispatch is beyond the units."""
    element: str
    """Such as "bus 7" or "branch 6-8"."""
    value: float | None = None
    """p.u., or per cent of the rating."""
    limit: float | None = None
    earlier: float | None = None
    """The value that the plan inherited, if that was already outside the limit."""

    @property
    def excess(self) -> float:
        """How far outside the limit it is."""
        return 0.0 if self.value is None or self.limit is None else abs(self.value - self.limit)

    def to_dict(self) -> dict[str, Any]:
        """The breach as plain data, with its sentence."""
        return {**self._asdict(), "message": str(self)}

    def figure(self, value: float | None) -> str:
        """A value of this kind with its unit, in enough digits to tell it from the limit."""
        unit, digits = ("p.u.", 4) if self.kind == "voltage" else ("%", 1)
        return f"{value:.{digits + 2 * (self.excess < 10.0**-digits)}f} {unit}"

    def __str__(self) -> str:
        if self.value is None or self.limit is None:
            return self.element
        verb, unit = ("is at", "p.u.") if self.kind == "voltage" else ("is loaded to", "%")
        side = "above" if self.value > self.limit else "below"
        text = f"{self.element} {verb} {self.figure(self.value)}, {side} its limit of "
        text += f"{self.limit:g} {unit}"
        if self.earlier is not None:
            text += f" and worse than the {self.figure(self.earlier)} that the plan inherited"
        return text


class Envelope:
    """The network's limits, widened for what is outside them through no fault of a plan."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._min = np.array([bus.min_pu for bus in network.buses])
        self._max = np.array([bus.max_pu for bus in network.buses])
        self._lowest, self._highest = self._min, self._max
        self._fullest = self._full = np.array(list(map(network.loading_limit, network.branches)))
        self.low_pu, self.high_pu, self.full_percent = self._min, self._max, self._fullest
        """What a plan must keep within."""

    def inherit(self, flow: "Flow") -> list[Breach]:
        """Allow what a flow that no plan caused has outside the limits. Returns what is new."""
        found = [breach._replace(earlier=None) for breach in self.breaches(flow)]
        network, size = self._network, abs(flow.voltage)
        self._lowest = np.minimum(self._lowest, size)
        self._highest = np.maximum(self._highest, size)
        self._fullest = np.maximum(self._fullest, flow.loading_percent)
        self.low_pu = self._lowest - network.worse_pu * (self._lowest < self._min - ROUNDING_PU)
        self.high_pu = self._highest + network.worse_pu * (self._highest > self._max + ROUNDING_PU)
        overloaded = self._fullest > self._full + ROUNDING_PERCENT
        self.full_percent = self._fullest + network.worse_percent * overloaded
        return found

    def breaches(self, flow: "Flow") -> list[Breach]:
        """Overloads, then voltages, each with the worst first."""
        network, size, loading = self._network, abs(flow.voltage), flow.loading_percent
        found = []
        for index in np.flatnonzero(loading > self.full_percent + ROUNDING_PERCENT):
            limit, earlier = float(self._full[index]), float(self._fullest[index])
            element = f"branch {network.branches[index].label}"
            inherited = earlier if earlier > limit + ROUNDING_PERCENT else None
            found.append(Breach("loading", element, float(loading[index]), limit, inherited))
        for outside, limits, extremes in (
            (size < self.low_pu - ROUNDING_PU, self._min, self._lowest),
            (size > self.high_pu + ROUNDING_PU, self._max, self._highest),
        ):
            for index in np.flatnonzero(outside):
                limit, earlier = float(limits[index]), float(extremes[index])
                element = f"bus {network.buses[index].name}"
                inherited = earlier if abs(earlier - limit) > ROUNDING_PU else None
                found.append(Breach("voltage", element, float(size[index]), limit, inherited))
        return sorted(found, key=lambda breach: (breach.kind, -breach.excess))
