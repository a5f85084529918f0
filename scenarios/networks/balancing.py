"""The healthy power flow, with the imbalance on the slack units or shared by all that have room."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np

from restoration import Generator
from restoration.network.dispatch import Dispatch
from restoration.network.flow import Flow, Grid, NoFlowError
from restoration.network.guesses import first_guesses
from restoration.network.newton import Circuit, Phasors
from restoration.numeric import Flags, Floats
from scenarios.networks.case import Case, Unit
from scenarios.networks.units import SPARE, is_static

ROUNDING = 1e-4
"""A slack unit is within its limits if it is beyond them by no more than this share."""
ALIGNED_RAD = 1e-8
MOST_ALIGNMENTS = 30

Flows = dict[bool, Flow]
"""The flows that converge, by whether they obey the reactive limits."""


class System:
    """A case's network and units, as they are when it is made."""

    def __init__(self, case: Case) -> None:
        self._units = units = case.units
        self.grid = Grid(case.network, list(map(_generator, units)))
        self._buses = np.array([self.grid.place[unit.bus] for unit in units])
        self.circuit = Circuit(case.network, self._buses)
        self.set_pu = np.zeros(self.circuit.size)
        for bus, unit in zip(self._buses[::-1], units[::-1], strict=True):
            self.set_pu[bus] = unit.voltage_pu or self.set_pu[bus]
        self.output_mw = np.array([unit.output_mw for unit in units], float)
        self.slack = _slack(units)
        """The first slack unit of each bus that has one."""
        known = case.solutions[0].voltage if case.solutions else {}
        stored = [known.get(bus.name, 1 + 0j) for bus in case.network.buses]
        self._stored, self._is_stored = np.array(stored, complex), bool(known)

    def as_given(self) -> Flows:
        """The slack units take up the whole imbalance, and their buses keep their angles."""
        flows = self._flows(self._on_slack(self.output_mw), self._starts())
        if self.slack.sum() > 1:
            for limited in list(flows):
                try:
                    flows[limited] = self._aligned(flows[limited], limited)
                except (NoFlowError, np.linalg.LinAlgError):
                    del flows[limited]
        return flows

    def shared(self) -> Flows:
        """Every unit moves by the same share of its room."""
        return self._flows(self._sharing, self._starts())

    def within_limits(self, output_mw: Floats) -> Floats | None:
        """The outputs, with a slack unit's excess passed to the others on its bus, if they can.

        That leaves the flow as it is. What the case itself gives a unit counts as allowed.
        """
        least, most = self._limits
        least, most = np.minimum(least, self.output_mw), np.maximum(most, self.output_mw)
        output_mw = output_mw.copy()
        for unit in np.flatnonzero(self.slack):
            excess = output_mw[unit] - np.clip(output_mw[unit], least[unit], most[unit])
            if abs(excess) <= ROUNDING * abs(output_mw[unit]) + 1e-6:
                continue
            mates = self._buses == self._buses[unit]
            moved = output_mw[unit] - self.output_mw[unit]
            room = ((most if excess > 0 else least) - self.output_mw)[mates]
            if abs(moved) > abs(room.sum()):
                return None
            output_mw[mates] = self.output_mw[mates] + room * moved / room.sum()
        return output_mw

    def from_cold(self, output_mw: Floats) -> Flow | None:
        """The flow that a scenario with these outputs finds, with no guess from the case."""
        shares = np.maximum(output_mw, 0.0) + 1e-9
        with suppress(NoFlowError):
            return self._solve(Dispatch(output_mw, (), shares, shares), None, True)
        return None

    @cached_property
    def _limits(self) -> tuple[Floats, Floats]:
        """Only a slack unit may come to draw power, or has no end to it if it has no rating."""
        least, most = [], []
        endless = 10 * float(abs(self.grid.fixed_mva).sum())
        for unit, is_slack in zip(self._units, self.slack, strict=True):
            rated = unit.rated_mw
            if rated is None:
                rated = endless if is_slack else SPARE * unit.output_mw
            stays = not is_slack and (unit.output_mw < 0 or is_static(unit))
            most.append(unit.output_mw if stays else rated)
            lowest = max(unit.min_mw, -endless if is_slack else min(0.0, unit.output_mw))
            least.append(min(lowest, most[-1]))
        return np.array(least, float), np.array(most, float)

    @cached_property
    def _sharing(self) -> Dispatch:
        """Units go below their minimum only if all are at it, and the slack alone goes beyond."""
        (least, most), given = self._limits, self.output_mw
        levels = [np.minimum(given, 0.0), np.minimum(given, np.maximum(least, 0.0)), given]
        levels += [np.maximum(given, least), np.maximum(given, most)]
        shares = self.slack.astype(float)
        return Dispatch(levels[0], list(np.diff(levels, axis=0)), shares, shares)

    @cached_property
    def _spread(self) -> Flow | None:
        """The flow with the imbalance shared, which Newton's method finds most easily.

        A slack unit behind a weak branch would start with all the losses on that branch.
        """
        demand, dispatch = self.grid.fixed_mva.real, self._sharing
        given = dispatch.at(float(demand.sum() - dispatch.base_mw.sum()))[0]
        for guess in first_guesses(
            self.circuit, self.circuit.on_buses(given) - demand, self.set_pu
        ):
            with suppress(NoFlowError):
                return self._solve(dispatch, guess, False)
        return None

    def _on_slack(self, output_mw: Floats) -> Dispatch:
        """Of several slack units, one that is weakly tied in takes little."""
        shares = self.slack * (abs(self.circuit.admittance.diagonal())[self._buses] + 1e-9)
        return Dispatch(output_mw, (), shares, shares)

    def _starts(self) -> Iterator[Phasors | None]:
        if self._is_stored:
            yield self._stored
        yield self._spread and self._spread.voltage

    def _flows(self, dispatch: Dispatch, starts: Iterator[Phasors | None]) -> Flows:
        flows: Flows = {}
        for start in starts:
            with suppress(NoFlowError):
                flows[False] = self._solve(dispatch, start, False)
                flows[True] = self._solve(dispatch, flows[False].voltage, True)
            if flows:
                break
        return flows

    def _solve(self, dispatch: Dispatch, guess: Phasors | None, limited: bool) -> Flow:
        online = np.ones(len(self._units), bool)
        return self.grid.solve(self.grid.fixed_mva, dispatch, online, guess, limited)

    def _aligned(self, flow: Flow, limited: bool) -> Flow:
        """Move power among the slack units until their angles are the case's (Broyden's method)."""
        buses = self._buses[self.slack]
        others, base = np.flatnonzero(self.slack)[1:], flow.output_mw

        def missed(moved_mw: Floats) -> Floats:
            nonlocal flow
            output = base.copy()
            output[others] += moved_mw
            flow = self._solve(self._on_slack(output), flow.voltage, limited)
            turns = flow.voltage[buses] / self._stored[buses]
            return np.asarray(np.angle(turns[1:] / turns[0]), float)

        moved, nudge = np.zeros(len(others)), 1e-3 * float(abs(self.grid.fixed_mva).max())
        miss = missed(moved)
        slopes = np.array([missed(row) - miss for row in nudge * np.eye(len(others))]).T / nudge
        for _ in range(MOST_ALIGNMENTS):
            step = -np.linalg.solve(slopes, miss)
            moved = moved + step
            miss = missed(moved)
            if abs(miss).max() < ALIGNED_RAD or abs(step).max() < 1e-5:
                return flow
            slopes += np.outer(miss, step) / (step @ step)
        raise NoFlowError("the slack buses cannot keep their angles")


def _slack(units: list[Unit]) -> Flags:
    slack = [u for u in units if u.slack] or [max(units, key=lambda u: u.rated_mw or u.output_mw)]
    firsts = {id(unit) for unit in {unit.bus: unit for unit in reversed(slack)}.values()}
    return np.array([id(unit) in firsts for unit in units])


def _generator(unit: Unit) -> Generator:
    keys = ("bus", "voltage_pu", "mvar", "min_mvar", "max_mvar")
    return Generator(unit.name, 0.0, **{key: getattr(unit, key) for key in keys})
