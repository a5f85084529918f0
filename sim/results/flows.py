"""What the power flows of one run showed."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from restoration.network.limits import Breach


class Reading(NamedTuple):
    """The worst of one power flow. The figures are None if it has no solution."""

    minute: float
    after: str
    """The load that was just picked up, or which of the two first states this is."""
    violations: int
    lowest_pu: float | None = None
    lowest_bus: str | None = None
    highest_pu: float | None = None
    highest_bus: str | None = None
    loading_percent: float | None = None
    """None also if no branch has a rating."""
    loading_branch: str | None = None
    losses_mw: float | None = None
    beyond_ramp_mw: float | None = None
    """What losses take beyond the output that the units have ramped to."""


@dataclass(frozen=True)
class NetworkRecord:
    """A reading before the fault, one just after it, and one after each pickup."""

    readings: tuple[Reading, ...] = field(repr=False)
    before_fault: tuple[Breach, ...]
    """What was outside its limits in the healthy system."""
    after_fault: tuple[Breach, ...]
    """What the fault or a unit's return would put outside them, or worsen, without any pickup."""
    breaches: tuple[tuple[Breach, ...], ...] = field(repr=False)
    """For each reading, what the plan is blamed for."""
    guessed: tuple[str, ...] = ()
    """The tripped units whose output before the fault the scenario does not give."""

    @property
    def pickups(self) -> tuple[Reading, ...]:
        """The readings that follow a pickup."""
        return self.readings[2:]

    def to_dict(self) -> dict[str, Any]:
        """The record as plain data."""
        inherited = {"before_fault": self.before_fault, "after_fault": self.after_fault}
        return {
            **{
                when: [{**breach._asdict(), "message": str(breach)} for breach in breaches]
                for when, breaches in inherited.items()
            },
            "readings": [reading._asdict() for reading in self.readings],
        }
