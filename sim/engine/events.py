"""The log of immutable events from which everything reported is derived."""

import math
from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

import simpy


class Kind(StrEnum):
    """What happened. Each docstring names the fields of `Event` that the kind fills."""

    TRIP = "trip"
    """A unit went off and began to cool."""
    START = "start"
    """The "start of" a unit was made, after waiting for `detail`, and now draws `mw`."""
    NO_START = "no_start"
    """A start in the order could not be made; the fields are those of START."""
    CRANK_END = "crank_end"
    """The "start of" a unit no longer draws its `mw`, as the unit synchronises."""
    WARM_UP = "warm_up"
    """A unit's restart began."""
    FAILED_START = "failed_start"
    """A unit failed to synchronise, and will be started again."""
    SYNCHRONISE = "synchronise"
    """A unit is on line; `mw` is its rating."""
    RAMP = "ramp"
    """A unit has added `mw` and goes on at `rate` MW a minute, which is 0 at a hold or the top."""
    OUTAGE = "outage"
    """A load of `mw` went off."""
    METER = "meter"
    """A curve began or changed segment: the `loss` jumped by `cost`, and now grows at `rate`."""
    PLAN = "plan"
    """The dispatcher took an order: at the start, or a new one after a surprise."""
    ON_DUTY = "on_duty"
    """One of the scenario's `crews` can set out."""
    STAND = "stand"
    """A crew is free after the closings of a log; `detail` is its site."""
    DRIVE_START = "drive_start"
    """A crew set out for the site of a load; `detail` is the crew."""
    DRIVE_END = "drive_end"
    """It arrived there."""
    SWITCH_START = "switch_start"
    """A breaker operation for `mw` began; `detail` is the crew."""
    SWITCH_READY = "switch_ready"
    """An operation that takes time has done so, and the breaker can close."""
    STUCK = "stuck"
    """A breaker failed to close, and work to free it began."""
    SWITCH_END = "switch_end"
    """The breaker closed, which ends the operation."""
    PICKUP = "pickup"
    """`mw` came back at a `cost`, after waiting for `detail`; `loss` and `rate` as for METER."""
    SURGE = "surge"
    """The piece just picked up draws `mw` more than its size."""
    DECAY = "decay"
    """A surge of `mw` began to decay, by the share `rate` a minute."""
    UNSERVED = "unserved"
    """`mw` stayed off and was charged; the fields are those of PICKUP."""


DONE = frozenset({Kind.PICKUP, Kind.START})
"""An action was made."""
OUTCOMES = DONE | {Kind.UNSERVED, Kind.NO_START}
"""Each action of the order ends in one of these."""


class Event(NamedTuple):
    """One thing that happened. A process of your own may log kinds of its own."""

    minute: float
    kind: str
    name: str = ""
    mw: float = 0.0
    rate: float = 0.0
    cost: float = 0.0
    loss: float = 0.0
    detail: str = ""


_new = tuple.__new__
"""Makes a named tuple in half the time that its own constructor takes."""


class Log:
    """Stamps events with the time, keeps them, and shows each to the watchers."""

    def __init__(self, env: simpy.Environment, horizon_min: float | None) -> None:
        self.events: list[Event] = []
        self.watchers: list[Callable[[Event], None]] = []
        self.brief = False
        """Whether to leave out the two events that only frame the closing of a breaker."""
        self._env = env
        self._horizon = math.inf if horizon_min is None else horizon_min

    def record(
        self,
        kind: str,
        name: str = "",
        mw: float = 0.0,
        rate: float = 0.0,
        cost: float = 0.0,
        loss: float = 0.0,
        detail: str = "",
    ) -> None:
        """Log an event at the present minute."""
        minute = self._env.now
        if minute > self._horizon:
            minute = self._horizon
        event = _new(Event, (minute, kind, name, mw, rate, cost, loss, detail))
        self.events.append(event)
        for watcher in self.watchers:
            watcher(event)
