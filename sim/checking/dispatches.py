"""Verifies a dispatch with a plain power flow. Nothing that found it has a part in this."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from restoration import Scenario
from restoration.network.dispatch import Dispatch
from restoration.network.flow import Flow, NoFlowError
from restoration.network.limits import Breach
from restoration.network.newton import Phasors
from restoration.network.secure.points import OperatingPoint
from restoration.network.secure.windows import Lowest
from restoration.network.states import State, States
from restoration.numeric import Flags, Floats

ROUNDING_MW = ROUNDING_MVAR = 1e-3
ROUNDING_PU = 1e-6


class Verifier:
    """Each unit gives the MW and holds the voltage that it is to. The rest must follow."""

    def __init__(self, scenario: Scenario, states: States) -> None:
        assert scenario.network is not None
        self._states, self._grid, self._network = states, states.grid, scenario.network
        self._names = [unit.name for unit in scenario.generators]
        self._place = {name: index for index, name in enumerate(self._names)}
        self._lowest = Lowest(scenario.generators, scenario.start_min)
        flow = states.after.flow or states.before.flow
        self._guess = flow.voltage if flow else None

    def state(
        self, point: OperatingPoint, minute: float, demand: Phasors, most_mw: Floats, online: Flags
    ) -> State:
        """The flow of a dispatch, with all that is wrong in it."""
        grid, given = self._grid, np.zeros((3, len(self._names)))
        given[:, [self._place[name] for name in point.units]] = (
            point.mw,
            point.mvar,
            point.voltage_pu,
        )
        (mw, mvar, size), holding = given, online & (grid.set_pu > 0)
        target, shares = np.zeros(grid.circuit.size), online.astype(float)
        target[grid.unit_buses[holding]] = size[holding]
        try:
            sharing = Dispatch(mw, (), shares, shares)
            flow = grid.solve(demand, sharing, online, self._guess, False, target)
        except NoFlowError as error:
            return State(None, (Breach("diverged", str(error)),))
        self._guess = flow.voltage
        breaches = (
            *self._states.envelope(online).breaches(flow),
            *self._of_outputs(flow, mw, self._lowest.at(minute) * online, most_mw * online),
            *self._of_voltages(flow, mvar, holding),
        )
        return State(flow._replace(output_mw=mw), breaches)

    def _of_outputs(self, flow: Flow, mw: Floats, least: Floats, most: Floats) -> Iterator[Breach]:
        for k in np.flatnonzero(~(np.maximum(mw - most, least - mw) <= ROUNDING_MW)).tolist():
            cause = f"is to give {mw[k]:,.6g} MW, and can give {least[k]:,.6g} to {most[k]:,.6g}"
            yield Breach("supply", f"unit {self._names[k]} {cause}")
        if abs(lacking := float((flow.output_mw - mw).sum())) > ROUNDING_MW:
            side = "less" if lacking > 0 else "more"
            cause = f"the units give {abs(lacking):,.4g} MW {side} than the demand and the losses"
            yield Breach("supply", cause)

    def _of_voltages(self, flow: Flow, mvar: Floats, holding: Flags) -> Iterator[Breach]:
        """A voltage may leave the band of the set point only where the Mvar have run out."""
        grid, band = self._grid, self._network.voltage_band_pu + ROUNDING_PU
        least, most = grid.least_mvar, grid.most_mvar
        for k in np.flatnonzero(holding & (np.maximum(mvar - most, least - mvar) > ROUNDING_MVAR)):
            cause = f"is to give {mvar[k]:,.6g} Mvar, and can give {least[k]:g} to {most[k]:g}"
            yield Breach("voltage", f"unit {self._names[k]} {cause}")
        (low, high), needed = grid.reactive_range(holding), flow.holding_mvar
        given, size = grid.circuit.on_buses(mvar * holding), abs(flow.voltage)
        set_pu = grid.set_points(holding)
        for bus in np.flatnonzero(set_pu).tolist():
            name, off = self._network.buses[bus].name, size[bus] - set_pu[bus]
            spare = needed[bus] - low[bus] if off > 0 else high[bus] - needed[bus]
            if abs(needed[bus] - given[bus]) > ROUNDING_MVAR:
                cause = f"needs {needed[bus]:,.6g} Mvar of its units, which give {given[bus]:,.6g}"
                yield Breach("voltage", f"bus {name} {cause}")
            elif abs(off) > band and spare > ROUNDING_MVAR:
                cause = f"is held at {size[bus]:.4f} p.u., outside the band about {set_pu[bus]:g}"
                yield Breach("voltage", f"bus {name} {cause}")


def minutes_below_min(
    scenario: Scenario,
    synchronised: Mapping[str, float],
    minutes: Sequence[float],
    points: Sequence[OperatingPoint],
) -> dict[str, float]:
    """For restarted units, whose output is taken along straight lines between the pickups."""
    outputs = [dict(zip(point.units, point.mw, strict=True)) for point in points]
    found = {}
    for unit in scenario.generators:
        if unit.tripped and unit.min_mw and outputs and unit.name in outputs[-1]:
            path = [(max(synchronised[unit.name], scenario.start_min), 0.0)]
            path += [
                (t, mw[unit.name])
                for t, mw in zip(minutes, outputs, strict=True)
                if unit.name in mw
            ]
            below = 0.0
            for (since, first), (until, second) in pairwise(path):
                low, high = sorted((first, second))
                share = 1.0 if high < unit.min_mw else max(unit.min_mw - low, 0) / (high - low or 1)
                below += share * (until - since)
            found[unit.name] = below
    return found
