"""The network as a rule for the planner: a piece may close if the flow after it is in limits."""

from collections.abc import Iterable
from hashlib import blake2b

import numpy as np

from restoration.model import Scenario
from restoration.network.newton import Phasors
from restoration.network.plans import NOT_CHECKED, PASSES
from restoration.network.states import States
from restoration.numeric import Flags, Floats
from restoration.plans import Closing, Rule, Step
from restoration.timing.clock import questions
from restoration.timing.problem import Problem
from restoration.timing.supply import UnitRamps
from restoration.watch import overtime


class NetworkRule:
    """Solves one flow for each state, whichever loads and order led to it."""

    def __init__(self, scenario: Scenario, also: Rule | None = None) -> None:
        """`also` is a rule of the user's, which is asked first."""
        self.states, self._also = States(scenario), also
        self._ramps = UnitRamps(scenario)
        self._reasons: dict[bytes, str] = {}
        self.binding: dict[str, None] = {}
        """The elements that were the worst thing in some state."""

    @property
    def power_flows(self) -> int:
        """How many states were solved."""
        return len(self._reasons)

    def __call__(self, closing: Closing) -> bool:
        return (self._also is None or self._also(closing)) and not self.why_not(closing)

    def operating_point(self, closing: Closing) -> tuple[Phasors, Floats, Flags]:
        """Just after a closing: each bus's demand, each unit's ramped MW, and who is on line."""
        demand, minute = self.states.demand(closing.demand), closing.minute
        ramps = self._ramps.with_starts(closing.started) if closing.started else self._ramps
        return demand, ramps.added_mw(minute), ramps.online(minute)

    def why_not(self, closing: Closing) -> str:
        """The worst thing in the network after a closing; empty if all is within limits."""
        demand, ramped, online = self.operating_point(closing)
        numbers = np.concatenate([demand.real, demand.imag, ramped, online.astype(float)])
        key = blake2b((numbers.round(8) + 0.0).tobytes(), digest_size=16).digest()
        if key not in self._reasons:
            breaches = self.states.at(demand, ramped, online).breaches
            self._reasons[key] = str(breaches[0]) if breaches else ""
            self.binding |= {b.element: None for b in breaches[:1] if b.limit is not None}
        return self._reasons[key]

    def verdict(self, problem: Problem, steps: Iterable[Step]) -> str:
        """What `NetworkPlan.network` says of an order that was made without the rule."""
        verdict = NOT_CHECKED
        with overtime():
            for closing in questions(problem, steps):
                if reason := self.why_not(closing):
                    load, minute = closing.load, closing.minute
                    done = (
                        f"with the {load}"
                        if load in problem.scenario.crankings
                        else f"once {load} closes"
                    )
                    return f"fails: {done} at minute {minute:,.2f}, {reason}"
            verdict = PASSES
        return verdict
