"""What a plan says about the network."""

from dataclasses import dataclass, field
from typing import Any

from restoration.model import Scenario
from restoration.network.limits import Breach
from restoration.network.secure.points import OperatingPoint
from restoration.plans import Plan

PASSES, NOT_CHECKED = "passes", "not checked"
RELAXATION_LIMIT = "relaxation limit"
"""`stopped_by` when all has been tried, and the network's relaxation proves no more."""
PRO_RATA_NOTE = (
    "The units share the load pro rata, and no pickup waits for the network. Waiting or a "
    'redispatch may be cheaper: set dispatch = "secure" in [network].'
)


def guessed_units(scenario: Scenario) -> tuple[str, ...]:
    """The tripped units whose output before the fault the scenario does not give."""
    tripped = (unit for unit in scenario.generators if unit.tripped)
    return tuple(unit.name for unit in tripped if unit.before_mw is None and not unit.output_mw)


@dataclass(frozen=True)
class NetworkPlan(Plan):
    """The plan of a scenario with a network. If it passes, its bound is on the orders that do."""

    network: str = PASSES
    """"passes", "not checked", or for a baseline "fails: " and the first reason."""
    power_flows: int = 0
    """How many states the planner solved."""
    dispatch: tuple[OperatingPoint, ...] = field(default=(), repr=False)
    """With a secure dispatch, what the units give after each action."""
    before_fault: tuple[Breach, ...] = field(default=(), repr=False)
    """What was outside its limits in the healthy system."""
    after_fault: tuple[Breach, ...] = field(default=(), repr=False)
    """What the fault or a unit's return would put outside them, or worsen, without any pickup."""
    notes: tuple[str, ...] = field(default=(), repr=False)
    binding: tuple[str, ...] = field(default=(), repr=False)
    """The elements, such as "branch 6-8", that barred an order or needed a unit to be moved."""

    def to_dict(self) -> dict[str, Any]:
        """The plan as plain data, as `relight plan --json` prints it."""
        parts = ("dispatch", "before_fault", "after_fault")
        plain = {name: [each.to_dict() for each in getattr(self, name)] for name in parts}
        return super().to_dict() | plain | {"notes": [*self.notes], "binding": [*self.binding]}

    @property
    def fails(self) -> bool:
        """Whether the order is known to break a limit."""
        return self.network not in (PASSES, NOT_CHECKED)

    @property
    def network_verdict(self) -> str:
        """`network` with what it means for the status."""
        if self.network != PASSES:
            return self.network
        among = "" if self.bound is None else "; the bound is on the orders that pass"
        each = "action" if self.starts else "pickup"
        return f"passes after every {each} (power flows solved: {self.power_flows:,}){among}"
