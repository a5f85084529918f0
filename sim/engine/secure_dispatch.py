"""Secure dispatch: a piece waits until the units can give a dispatch that passes.

A plan's own dispatch is waited for as it stands, and verified after the run. For a piece without
one, a dispatch is looked for, as if the units and the surges went on as they are going now.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from restoration import Scenario, Wait
from restoration.network.limits import Breach
from restoration.network.newton import Phasors
from restoration.network.secure.points import UNLOGGED, OperatingPoint
from restoration.network.secure.redispatch import Found, Redispatch
from restoration.network.secure.windows import Lowest, Window, surges_last_min
from restoration.numeric import MINUTE_TOLERANCE
from restoration.stages import announce
from sim.engine.bus import Bus
from sim.engine.rules.base import Check
from sim.engine.tasks import Hold, Task
from sim.engine.telemetry import Telemetry

ROUNDING_MW = 1e-9
PUNCTUAL_MIN = 0.002
"""How closely the first minute is sought for a row that asks for one."""


class _Holdup(NamedTuple):
    """A piece found no dispatch from one minute until another."""

    since: float
    until: float
    obstacle: Callable[[], Found | Breach]
    """Searches again at the minute that was asked for alone, to name what was in the way."""


class _Look(NamedTuple):
    task: Task
    window: Window
    surges: int
    outcome: Found | Breach


class SecureDispatch(Check):
    on_power = after_supply = True

    def __init__(self, scenario: Scenario, bus: Bus) -> None:
        super().__init__(scenario, bus)
        self.redispatch, self._telemetry = Redispatch(scenario), Telemetry(scenario)
        bus.log.watchers.append(self._telemetry.hear)
        units, self._first_mw = scenario.generators, self.redispatch.states.output_mw
        self._place = {unit.name: index for index, unit in enumerate(units)}
        self._top_mw = self._first_mw + np.array([unit.headroom_mw for unit in units])
        self._lowest, self._surging_min = (
            Lowest(units, scenario.start_min),
            surges_last_min(scenario),
        )
        self._last: Found | None = None
        self._look: _Look | None = None
        self._holdups: dict[int, list[_Holdup]] = {}
        self.planned: Sequence[OperatingPoint] = ()
        """The plan's own dispatch for each place in the order."""
        self.points: list[OperatingPoint] = []
        """The dispatch after each action."""
        self.spoiled: dict[int, str] = {}
        """Why the plan's own dispatch for that place was given up."""

    def obstacle(self, place: int, minute: float) -> Breach | None:
        """What kept the piece at that place from closing by a minute, if it was the network."""
        looks = self._holdups.get(place, [])
        if not looks or not looks[0].since <= minute < looks[-1].until:
            return None
        found = [look for look in looks if look.since <= minute][-1].obstacle()
        return found if isinstance(found, Breach) else Breach("loading", "it only just fails")

    def held_since(self, place: int) -> float | None:
        """When the piece at that place first lacked only a dispatch, if it did."""
        return next((look.since for look in self._holdups.get(place, ())), None)

    def holds(self, task: Task, now: float) -> Hold | None:
        window, place = self._window(task, now), len(self.points)
        if place < len(self.planned) and place not in self.spoiled:
            minute, fault = self._minute_of(self.planned[place], window)
            if not fault:
                self._note(task, window, minute)
                return _hold(self.planned[place].wait, minute, now)
            self.spoiled[place] = fault
        found = self._found(task, window)
        minute = found.minute if isinstance(found, Found) else math.inf
        self._note(task, window, minute, None if isinstance(found, Found) else found)
        return _hold(found.point.wait if isinstance(found, Found) else Wait.NETWORK, minute, now)

    def closed(self, task: Task, now: float) -> None:
        if self._look and isinstance(self._look.outcome, Found):
            self._last = self._look.outcome
            self.points.append(self._last.point)
        else:
            self.points.append(self.planned[len(self.points)])
        self._look = None

    def recall(self, task: Task, now: float) -> None:
        self.points.append(UNLOGGED)

    def _note(self, task: Task, window: Window, until: float, miss: Breach | None = None) -> None:
        if until > window.begin + MINUTE_TOLERANCE:
            asked = window.only(min(max(task.not_before, window.begin), until, window.end))
            again = partial(self.redispatch.earliest, asked, self._last)
            looks = self._holdups.setdefault(len(self.points), [])
            looks.append(_Holdup(window.begin, until, again if miss is None else lambda: miss))

    def _window(self, task: Task, now: float) -> Window:
        telemetry, states, load = self._telemetry, self.redispatch.states, task.load
        surging = bool(telemetry.surges or load.cold_load)

        def at(minute: float) -> Phasors:
            drawn = telemetry.drawn_mw(minute)
            drawn[load.name] = drawn.get(load.name, 0.0) + load.demand_mw(task.mw, minute)
            return states.demand(drawn)

        horizon, present = self.scenario.horizon_min, at(now)
        return Window(
            now,
            math.inf if horizon is None else max(horizon, now),
            telemetry.online.copy(),
            self._first_mw + telemetry.ramped_mw(now),
            telemetry.rates,
            self._top_mw,
            self._lowest,
            at if surging else lambda _: present,
            self._surging_min * surging,
        )

    def _minute_of(self, point: OperatingPoint, window: Window) -> tuple[float, str]:
        """When the units can give a dispatch and the loads draw it; or why they never will."""
        if unknown := [name for name in point.units if name not in self._place]:
            return math.inf, f"there is no unit {unknown[0]!r}"
        listed, output = np.zeros(len(self._place), bool), np.zeros(len(self._place))
        places = [self._place[name] for name in point.units]
        listed[places], output[places] = True, point.mw
        names = list(self._place)
        if (window.online & ~listed).any():
            return math.inf, f"it leaves out {names[(window.online & ~listed).argmax()]}"
        minute = (
            math.inf
            if (listed != window.online).any()
            else window.first_minute(output, ROUNDING_MW)
        )
        if minute == math.inf:
            least, most = window.range_at(window.end)
            unit = int(np.maximum(output - most, least - output).argmax())
            fault = f"{names[unit]} cannot give {output[unit]:,.6g} MW"
        else:
            minute = _minute_of_demand(window, minute, point.demand_mw)
            fault = f"the demand is never the {point.demand_mw:,.6g} MW that it is for"
        return minute, fault * (minute == math.inf and not self.bus.pending)

    def _found(self, task: Task, window: Window) -> Found | Breach:
        if (look := self._look) is None or look.task != task or not self._stands(look, window):
            noun = "action" if self.scenario.crankings else "pickup"
            announce(f"finding a dispatch for {noun} {len(self.points) + 1:,}")
            tolerance = PUNCTUAL_MIN if task.not_before else math.inf
            outcome = self.redispatch.earliest(window, self._last, tolerance)
            self._look = look = _Look(task, window, self._telemetry.surges, outcome)
        return look.outcome

    def _stands(self, look: _Look, window: Window) -> bool:
        """Whether all has gone, and is still going, as the last search took it to."""
        then, now = look.window, window.begin
        due = look.outcome.minute if isinstance(look.outcome, Found) else math.inf
        if now > due + MINUTE_TOLERANCE or (then.online != window.online).any():
            return False
        moments = (now,) if due <= now + MINUTE_TOLERANCE else (now, now + 1)
        return look.surges == self._telemetry.surges and all(
            np.allclose(then.range_at(t)[1], window.range_at(t)[1], 1e-12, ROUNDING_MW)
            for t in moments
        )


def _hold(wait: Wait, minute: float, now: float) -> Hold | None:
    return (wait, minute) if minute > now + MINUTE_TOLERANCE else None


def _minute_of_demand(window: Window, since: float, mw: float) -> float:
    """The first minute from `since` at which the surges make the whole demand that much."""
    if window.draws_at(since, mw):
        return since

    def beyond(minute: float) -> float:
        return float(window.demand(minute).real.sum()) - mw

    side = beyond(since)
    for before, minute in pairwise(
        since + window.surging_min * np.append(0, np.geomspace(1e-6, 1))
    ):
        if side * beyond(minute) <= 0:
            return float(brentq(beyond, before, minute, xtol=1e-12))
    return math.inf
