"""What a plan says about the network."""

from dataclasses import dataclass

from restoration.plans import Plan

PASSES, NOT_CHECKED = "passes", "not checked"


@dataclass(frozen=True)
class NetworkPlan(Plan):
    """The plan of a scenario with a network. If it passes, its bound is on the orders that do."""

    network: str = PASSES
    """"passes", "not checked", or for a baseline "fails: " and the first reason."""
    power_flows: int = 0
    """How many states the planner solved."""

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
        return f"passes after every pickup (power flows solved: {self.power_flows:,}){among}"
