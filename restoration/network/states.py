"""The power flow of a scenario at any moment of its restoration."""

from collections.abc import Mapping
from copy import copy
from typing import NamedTuple

import numpy as np

from restoration.model import Scenario
from restoration.network.dispatch import pro_rata
from restoration.network.flow import Flow, Grid, NoFlowError
from restoration.network.limits import Breach, Envelope
from restoration.network.newton import Phasors
from restoration.numeric import Flags, Floats


class State(NamedTuple):
    """A flow, or None if there is none, and what is wrong with it."""

    flow: Flow | None
    breaches: tuple[Breach, ...]


class States:
    """Solves and judges the states of one scenario.

    Every flow starts from the healthy voltages, so its result does not depend on what was asked
    earlier.
    """

    def __init__(self, scenario: Scenario) -> None:
        assert scenario.network is not None
        units = scenario.generators
        self.grid = Grid(scenario.network, units)
        self._loads = {
            load.name: (self.grid.place[load.bus or ""], complex(1, load.mvar / load.mw))
            for load in scenario.action_named.values()
        }
        self._rated = np.array([unit.rated_mw for unit in units])
        self.output_mw = np.array([0.0 if unit.tripped else unit.output_mw for unit in units])
        """What each unit gives at the start."""
        self._guess: Phasors | None = None
        self._healthy = Envelope(scenario.network)
        running = np.array([not unit.tripped for unit in units])
        outputs = np.array([u.output_mw if u.before_mw is None else u.before_mw for u in units])
        everything = self.demand({load.name: load.mw for load in scenario.loads})
        self.before = self._inherited(self._healthy, everything, outputs, running | True)
        """Before the fault: every load on and every unit on line."""
        self._guess = self.before.flow.voltage if self.before.flow else None
        self._faulted = copy(self._healthy)
        self.after = self._inherited(self._faulted, self.demand({}), self.output_mw, running)
        """Just after the fault. Its breaches are those that are new or worse."""
        self._envelopes = {running.tobytes(): self._faulted}
        self._unaided = {(breach.kind, breach.element): breach for breach in self.after.breaches}

    @property
    def unaided(self) -> tuple[Breach, ...]:
        """What the fault and the units' return so far would break without any pickup."""
        return tuple(self._unaided.values())

    def demand(self, drawn_mw: Mapping[str, float]) -> Phasors:
        """The MVA at each bus when loads draw so much, each at its own power factor."""
        demand = self.grid.fixed_mva.copy()
        for name, mw in drawn_mw.items():
            bus, per_mw = self._loads[name]
            demand[bus] += mw * per_mw
        return demand

    def at(self, demand_mva: Phasors, ramped_mw: Floats, online: Flags) -> State:
        """The state in which each unit that is `online` can add `ramped_mw`."""
        state = self._solved(demand_mva, self.output_mw, ramped_mw, online)
        if state.flow is None:
            return state
        return State(state.flow, tuple(self.envelope(online).breaches(state.flow)))

    def envelope(self, online: Flags) -> Envelope:
        """What a plan must keep within while these units are on line.

        A unit that returns can push a voltage out by itself, and no plan is to blame.
        """
        if (key := online.tobytes()) not in self._envelopes:
            envelope = copy(self._faulted)
            idle = self._inherited(envelope, self.demand({}), self.output_mw, online)
            self._envelopes[key] = envelope
            for breach in idle.breaches if idle.flow else ():
                known = self._unaided.get((breach.kind, breach.element), breach)
                self._unaided[breach.kind, breach.element] = max(
                    known, breach, key=lambda b: b.excess
                )
        return self._envelopes[key]

    def _inherited(self, into: Envelope, demand: Phasors, output: Floats, online: Flags) -> State:
        state = self._solved(demand, output, 0 * output, online)
        return State(state.flow, tuple(into.inherit(state.flow))) if state.flow else state

    def _solved(self, demand: Phasors, output: Floats, ramped: Floats, online: Flags) -> State:
        if not online.any():
            return State(None, (Breach("diverged", "no unit is on line"),))
        dispatch = pro_rata(output, ramped, self._rated, online.astype(float))
        try:
            return State(self.grid.solve(demand, dispatch, online, self._guess), ())
        except NoFlowError as error:
            return State(None, (Breach("diverged", str(error)),))
