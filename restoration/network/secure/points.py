"""A dispatch as plain data."""

from typing import Any, NamedTuple

from restoration.plans import Wait

LOSSES = "losses"
"""What a unit was moved for if no limit needed it: smaller losses let the pickup come sooner."""


class Move(NamedTuple):
    """How far a unit was taken from its pro rata share of a step, and from its last set point."""

    unit: str
    mw: float
    voltage_pu: float
    limit: str
    """The element that needed it, such as "branch 6-8" or "bus 7", or else "losses"."""


class OperatingPoint(NamedTuple):
    """What each unit on line gives just after one pickup."""

    units: tuple[str, ...]
    mw: tuple[float, ...]
    mvar: tuple[float, ...]
    voltage_pu: tuple[float, ...]
    """At each unit's bus."""
    demand_mw: float
    """All that is drawn then, surges included. The units give that and the losses."""
    moves: tuple[Move, ...] = ()
    wait: Wait = Wait.GENERATION
    """What a piece that waits for it waits for: the losses to be covered, or the network."""

    def to_dict(self) -> dict[str, Any]:
        """The point as plain data."""
        return {
            **self._asdict(),
            "moves": [move._asdict() for move in self.moves],
            "wait": self.wait.value,
        }


UNLOGGED = OperatingPoint((), (), (), (), 0.0)
"""For a pickup from a log, which does not say what the units gave."""


class UnitOutput(NamedTuple):
    """A row of `dispatch.csv`."""

    step: int
    unit: str
    mw: float
    mvar: float
    voltage_pu: float


def outputs_in(points: tuple[OperatingPoint, ...]) -> list[UnitOutput]:
    """Each unit on line after each pickup, which are counted from 1."""
    return [
        UnitOutput(step, *row)
        for step, point in enumerate(points, start=1)
        for row in zip(point.units, point.mw, point.mvar, point.voltage_pu, strict=True)
    ]
