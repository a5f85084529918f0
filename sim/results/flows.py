"""What the power flows of one run showed."""

from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NamedTuple

from restoration.network.limits import Breach
from restoration.network.plans import PRO_RATA_NOTE
from restoration.network.secure.points import LOSSES, Move, OperatingPoint


class Reading(NamedTuple):
    """The worst of one power flow. The figures are None if it has no solution."""

    minute: float
    after: str
    """The load just picked up, the "start of" a unit, or which of the two first states this is."""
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


class Redispatched(NamedTuple):
    """One unit that was moved for one limit, by the most of any pickup."""

    limit: str
    unit: str
    pickups: int
    first_minute: float
    last_minute: float
    mw: float
    """From its pro rata share of a step."""
    voltage_pu: float
    """From its set point before a step."""


class HeldUp(NamedTuple):
    """A load that only the network kept off from one minute until another, or for good."""

    load: str
    since: float
    until: float | None
    obstacle: str
    """The nearest miss when the wait began."""


@dataclass(frozen=True)
class NetworkRecord:
    """A reading before the fault, one just after it, and one after each action."""

    readings: tuple[Reading, ...] = field(repr=False)
    before_fault: tuple[Breach, ...]
    """What was outside its limits in the healthy system."""
    after_fault: tuple[Breach, ...]
    """What the fault or a unit's return would put outside them, or worsen, without any pickup."""
    breaches: tuple[tuple[Breach, ...], ...] = field(repr=False)
    """For each reading, what the plan is blamed for."""
    guessed: tuple[str, ...] = ()
    """The tripped units whose output before the fault the scenario does not give."""
    dispatch: tuple[OperatingPoint, ...] = field(default=(), repr=False)
    """What the units gave after each action, if the dispatch `is_secure`."""
    is_secure: bool = False
    below_min_mw: dict[str, float] = field(default_factory=dict, hash=False)
    """For each restarted unit, the minutes that it spent below `min_mw` up to the last pickup."""

    held_up: tuple[HeldUp, ...] = ()
    """The few longest waits for the network."""
    logged: tuple[str, ...] = ()
    """The limits that a log's pickups break, which no plan is blamed for."""

    @property
    def pickups(self) -> tuple[Reading, ...]:
        """The readings that follow a pickup or a start."""
        return self.readings[2:]

    @property
    def redispatch(self) -> list[Redispatched]:
        """Who was moved and for which limit: the largest moves first, and those for losses last."""
        moves: dict[tuple[str, str], list[tuple[float, Move]]] = {}
        for reading, point in zip(
            self.pickups, filter(attrgetter("units"), self.dispatch), strict=False
        ):
            for move in point.moves:
                moves.setdefault((move.limit, move.unit), []).append((reading.minute, move))
        rows = []
        for key, history in moves.items():
            mw = max([move.mw for _, move in history], key=abs)
            pu = max([move.voltage_pu for _, move in history], key=abs)
            rows.append(Redispatched(*key, len(history), history[0][0], history[-1][0], mw, pu))
        return sorted(rows, key=lambda r: (r.limit == LOSSES, -abs(r.mw), -abs(r.voltage_pu)))

    def to_dict(self) -> dict[str, Any]:
        """The record as plain data."""
        return {
            "before_fault": [breach.to_dict() for breach in self.before_fault],
            "after_fault": [breach.to_dict() for breach in self.after_fault],
            "readings": [reading._asdict() for reading in self.readings],
            "redispatch": [row._asdict() for row in self.redispatch],
            "below_min_mw": self.below_min_mw,
            "held_up": [row._asdict() for row in self.held_up],
            "notes": [PRO_RATA_NOTE] * (not self.is_secure),
        }
