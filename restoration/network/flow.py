"""A power flow in which units hold their voltages as far as their reactive limits let them."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from restoration.model import Generator
from restoration.network.dispatch import Dispatch
from restoration.network.guesses import first_guesses, is_false
from restoration.network.model import Network
from restoration.network.newton import Circuit, Phasors
from restoration.numeric import Flags, Floats, Ints
from restoration.watch import keep_time

MOST_ROUNDS = 40
ROUNDS_WITH_RETURN = 12
"""For so many rounds a bus that is at a limit may go back to holding its voltage."""
SLACK_MVAR = 1e-4
SLACK_PU = 1e-7


class Flow(NamedTuple):
    """A solved power flow."""

    voltage: Phasors
    loading_percent: Floats
    """By branch, at the end that is nearer its rating; 0 for one without a rating."""
    output_mw: Floats
    """By unit."""
    holding_mvar: Floats
    """By bus, what the units that hold its voltage give."""
    losses_mw: float
    side: Ints
    """By bus: 1 or -1 if its units are at their upper or lower reactive limit, or else 0."""


class NoFlowError(ArithmeticError):
    """The power flow has no solution that Newton's method can find. Says why."""


class Grid:
    """A network with its units."""

    def __init__(self, network: Network, units: Sequence[Generator]) -> None:
        self.place = {bus.name: index for index, bus in enumerate(network.buses)}
        self.fixed_mva = np.array([complex(bus.mw, bus.mvar) for bus in network.buses])
        """The demand that stays on throughout."""
        self.unit_buses = np.array([self.place[unit.bus or ""] for unit in units], dtype=np.int64)
        self.circuit = Circuit(network, self.unit_buses)
        self.set_pu = np.array([unit.voltage_pu or 0.0 for unit in units])
        self.fixed_mvar = np.array([0.0 if unit.voltage_pu else unit.mvar for unit in units])
        self.least_mvar = np.array([-np.inf if u.min_mvar is None else u.min_mvar for u in units])
        self.most_mvar = np.array([np.inf if u.max_mvar is None else u.max_mvar for u in units])
        lines = network.branches
        self.ratings = (
            np.array([line.rating_mva or np.inf for line in lines]),
            np.array([line.to_rating_mva or line.rating_mva or np.inf for line in lines]),
        )
        self.of_power = np.array(list(map(network.limits_power, lines)), bool)

    def set_points(self, online: Flags) -> Floats:
        """By bus, the voltage of the first unit on line that holds one; 0 if there is none."""
        holding, target = online & (self.set_pu > 0), np.zeros(self.circuit.size)
        buses, firsts = np.unique(self.unit_buses[holding], return_index=True)
        target[buses] = self.set_pu[holding][firsts]
        return target

    def reactive_range(self, online: Flags) -> tuple[Floats, Floats]:
        """By bus, the least and the most Mvar of the units that hold its voltage."""
        holding, on_buses = online & (self.set_pu > 0), self.circuit.on_buses
        least, most = (np.where(holding, mvar, 0.0) for mvar in (self.least_mvar, self.most_mvar))
        return on_buses(least), on_buses(most)

    def solve(
        self,
        demand_mva: Phasors,
        dispatch: Dispatch,
        online: Flags,
        guess: Phasors | None = None,
        reactive_limits: bool = True,
        target: Floats | None = None,
        side: Ints | None = None,
    ) -> Flow:
        """The flow for a demand at each bus.

        `target` replaces the units' own `set_points`, and `side` is a guess at `Flow.side`.

        Raises:
            NoFlowError: It does not converge.
        """
        circuit, (least, most) = self.circuit, self.reactive_range(online)
        target = self.set_points(online) if target is None else target
        if not target.any():
            raise NoFlowError("no unit that holds a voltage is on line")
        if side is not None:
            side = side * ((target > 0) & np.isfinite(np.where(side > 0, most, least)))
        if side is None or side[target > 0].all():
            side = np.zeros(circuit.size, dtype=np.int64)
        draw = demand_mva - 1j * circuit.on_buses(self.fixed_mvar * online)
        added_mw = float(demand_mva.real.sum() - dispatch.base_mw.sum())
        net_mw = circuit.on_buses(dispatch.at(added_mw)[0]) - draw.real
        guesses = first_guesses(circuit, net_mw, target)
        starts = guesses if guess is None else chain([guess], guesses)
        for turn in range(MOST_ROUNDS):
            keep_time()
            held = (target > 0) & (side == 0)
            at_limit = np.where(side > 0, most, np.where(side < 0, least, 0.0))
            found = None
            for start in starts:
                start = np.where(held, start / abs(start) * target, start)
                with np.errstate(all="ignore"):
                    found = circuit.solve(start, added_mw, dispatch, draw - 1j * at_limit, held)
                if found and not is_false(circuit, found[0], held):
                    break
                found = None
            if found is None:
                limited = " once units are held to their reactive limits" * bool(turn)
                raise NoFlowError(f"the power flow does not converge{limited}")
            voltage, added_mw = found
            starts = iter([voltage])
            given = (circuit.injections(voltage) + draw).imag
            over = np.where(held & reactive_limits, np.maximum(given - most, least - given), 0.0)
            back = (side * (abs(voltage) - target) > SLACK_PU) & (turn < ROUNDS_WITH_RETURN)
            beyond = over > SLACK_MVAR
            if not beyond.any() and not back.any():
                return self._flow(voltage, dispatch.at(added_mw)[0], given, demand_mva, side)
            if not back.any() and np.array_equal(beyond, held):
                if held.sum() == 1:
                    break
                beyond[np.argmin(np.where(held, over, np.inf))] = False  # One must hold on.
            side = np.where(beyond, np.where(given > most, 1, -1), np.where(back, 0, side))
        raise NoFlowError("the power flow has no solution within the units' reactive limits")

    def unbalanced(self, voltage: Phasors, output_mw: Floats) -> Phasors:
        """The MVA by which given voltages miss each bus's balance, but for Mvar that hold one."""
        circuit = self.circuit
        missing = circuit.injections(voltage) + self.fixed_mva - circuit.on_buses(output_mw)
        mvar = (missing.imag - circuit.on_buses(self.fixed_mvar)) * (
            circuit.on_buses(self.set_pu) == 0
        )
        return np.asarray(missing.real + 1j * mvar, np.complex128)

    def _flow(
        self, voltage: Phasors, output: Floats, mvar: Floats, demand: Phasors, side: Ints
    ) -> Flow:
        near, far = self.circuit.end_flows(voltage, self.of_power)
        loading = 100 * np.maximum(near / self.ratings[0], far / self.ratings[1])
        return Flow(voltage, loading, output, mvar, float(output.sum() - demand.real.sum()), side)
