"""The timing rule with a secure dispatch: a piece also waits until some dispatch passes."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from copy import copy
from itertools import pairwise
from typing import Self

from restoration.model import Cranking, Scenario
from restoration.network.limits import Breach
from restoration.network.newton import Phasors
from restoration.network.secure.redispatch import Found, Redispatch
from restoration.network.secure.windows import Lowest, Window, surges_last_min
from restoration.numeric import MINUTE_RESOLUTION, MINUTE_TOLERANCE, Flags, Floats
from restoration.plans import Step, Wait
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem
from restoration.timing.rules.base import Piece
from restoration.timing.rules.crews import piece_of
from restoration.timing.supply import UnitRamps

JUST_BEFORE_MIN = 2e-6
"""A window ends this long before a unit synchronises, so that the unit is clearly not in it."""


class Fleet:
    """What the units of a scenario can do over time, and the search for their dispatch."""

    def __init__(self, problem: Problem) -> None:
        scenario = problem.scenario
        self.redispatch, self.ramps = Redispatch(scenario), UnitRamps(scenario)
        self.lowest = Lowest(scenario.generators, scenario.start_min)
        self.surging_min = surges_last_min(scenario)
        self._first_mw: Floats = self.redispatch.states.output_mw
        self._top_mw = self._first_mw + self.ramps.most_mw
        self.changes = self._changes()
        """When a unit synchronises, or changes its rate other than by reaching its top."""
        self.settled_min = max(problem.supply.minutes[-1], self.lowest.reached_min)
        """From then on no unit's range changes."""

    def with_starts(self, started: Mapping[str, float]) -> "Fleet":
        """With these units started at these minutes."""
        fleet = copy(self)
        fleet.ramps = self.ramps.with_starts(started)
        fleet.changes = fleet._changes()
        return fleet

    def _changes(self) -> list[float]:
        bends = [
            begin + minute
            for begin, corners in zip(self.ramps.begins, self.ramps.corners, strict=True)
            for (minute, _), _ in pairwise(corners)
        ]
        return sorted({*self.ramps.begins.tolist(), *bends} - {math.inf})

    def most_mw(self, minute: float) -> Floats:
        """By unit."""
        return self._first_mw + self.ramps.added_mw(minute)

    def state(self, minute: float) -> tuple[Flags, Floats, Floats, Floats, Lowest]:
        """The fields of a `Window` that begins then."""
        online, rise = self.ramps.online(minute), self.ramps.rates(minute)
        return online, self.most_mw(minute), rise, self._top_mw, self.lowest


class Memory:
    """What was found for each set of pieces. Without surges, it holds whatever their order."""

    def __init__(self, scenario: Scenario, memory_mb: float) -> None:
        assert scenario.network is not None
        elements = len(scenario.network.buses) + len(scenario.generators)
        self._most = memory_mb * 2**20 / 2 / (2000 + 200 * elements)
        self._known: dict[int, tuple[float, Found | Breach]] = {}

    def recall(self, state: int, minute: float) -> Found | Breach | None:
        """What a search from `minute` on would find, if that is known."""
        since, found = self._known.get(state, (math.inf, None))
        if isinstance(found, Found):
            is_first = found.delay > 0 or minute >= found.minute - MINUTE_RESOLUTION
            return found if is_first and minute <= found.minute + MINUTE_RESOLUTION else None
        return found if since <= minute else None

    def keep(self, state: int, minute: float, found: Found | Breach) -> None:
        """The outcome of a search from `minute` on."""
        if len(self._known) >= self._most:
            del self._known[next(iter(self._known))]
        if state not in self._known or minute < self._known[state][0]:
            self._known[state] = minute, found


class SecureClock(Clock):
    """Each dispatch starts from the one before, unless the `memory` has one."""

    def __init__(self, problem: Problem, fleet: Fleet, memory: Memory | None = None) -> None:
        self._memory = None if fleet.surging_min else memory
        self._hold_ends: list[float] = []
        self._fleet = self._first_fleet = fleet
        self.found: list[Found] = []
        """The dispatch of each piece that has closed."""
        self.obstacle = ""
        """What was in the way when a piece last found none."""
        self._known: dict[tuple[object, ...], tuple[float, Wait, Found | None]] = {}
        super().__init__(problem)

    def _afresh(self) -> Self:
        twin = type(self)(self._problem, self._first_fleet, self._memory)
        twin.found = list(self.found)
        return twin

    def close(self, piece: Piece, not_before: float = 0.0) -> Step:
        piece = self.with_crew(piece)
        found = self.look(piece, not_before)[2]
        step = super().close(piece, not_before)
        self.found += [found] if found else []
        return step

    def repeat(self, step: Step, found: Found) -> None:
        """Close a piece as another clock did after the same pieces."""
        self.record(piece_of(self._scenario, step), found.minute)
        self.found.append(found)

    def earliest(self, piece: Piece, not_before: float = 0.0) -> tuple[float, Wait]:
        return self.look(piece, not_before)[:2]

    def soonest(self, piece: Piece) -> float:
        return super().earliest(piece)[0]

    def record(self, piece: Piece, minute: float, past: bool = False) -> None:
        super().record(piece, minute, past)
        self._known = {}
        if isinstance(piece.load, Cranking):
            self._fleet = self._fleet.with_starts(self.started)
        if cold := piece.load.cold_load:
            self._hold_ends.append(minute + cold.hold_min)

    def look(self, piece: Piece, not_before: float = 0.0) -> tuple[float, Wait, Found | None]:
        """`earliest`, with the dispatch."""
        if (
            key := (piece.load.name, piece.mw, self.with_crew(piece).crew, not_before)
        ) not in self._known:
            self._known[key] = self._look(piece, not_before)
        return self._known[key]

    def _look(self, piece: Piece, not_before: float) -> tuple[float, Wait, Found | None]:
        minute, wait = super().earliest(piece, not_before)
        if minute == math.inf:
            return minute, wait, None
        state, memory = self.digest(minute)[0] + hash((piece.load.name, piece.mw)), self._memory
        if (found := memory.recall(state, minute) if memory else None) is None:
            found = self._search(piece, minute)
            if memory:
                memory.keep(state, minute, found)
        if isinstance(found, Breach):
            self.obstacle = str(found)
            return math.inf, Wait.NETWORK, None
        delay = found.minute - minute if found.minute > minute + MINUTE_RESOLUTION else 0.0
        if delay and (wait, found.point.wait) != (Wait.SURGE, Wait.GENERATION):
            wait = found.point.wait
        return found.minute, wait, found._replace(delay=delay)

    def _search(self, piece: Piece, since: float) -> Found | Breach:
        """Window by window. Waiting can bring another rule back into play."""
        minute, missed = since, list[Window]()
        obstacle = Breach("supply", "its own surge outgrows the units while it waits")
        while minute < math.inf:
            window = self._window(piece, minute)
            found = self._fleet.redispatch.earliest(window, self.found[-1] if self.found else None)
            if isinstance(found, Breach):
                missed.append(window)
                obstacle, later = found, self._next_change(minute)
                minute = super().earliest(piece, later)[0] if later < math.inf else later
                continue
            minute = super().earliest(piece, found.minute)[0]
            if minute <= found.minute + MINUTE_RESOLUTION:
                found = _brought_forward(found, missed)
                if missed and found.minute == window.begin:
                    found = found._replace(point=found.point._replace(wait=Wait.NETWORK))
                return found._replace(delay=found.minute - since)
        return obstacle

    def _next_change(self, minute: float) -> float:
        changes = self._fleet.changes
        later = [end for end in self._hold_ends if end > minute + MINUTE_TOLERANCE]
        place = bisect_right(changes, minute + MINUTE_TOLERANCE)
        return min([*later, *changes[place : place + 1]], default=math.inf)

    def _window(self, piece: Piece, begin: float) -> Window:
        states = self._fleet.redispatch.states
        until = max(min(self._next_change(begin) - JUST_BEFORE_MIN, self._problem.horizon), begin)
        surging = bool(self._hold_ends or piece.load.cold_load)

        def demand(minute: float) -> Phasors:
            return states.demand(self.question(piece, minute).demand) if surging else steady

        steady = states.demand(self.question(piece, begin).demand)
        surging_min = self._fleet.surging_min * surging
        return Window(begin, until, *self._fleet.state(begin), demand, surging_min)


def _brought_forward(found: Found, missed: list[Window]) -> Found:
    """A search can miss in one window a dispatch that it finds in the next."""
    setting, point = found.trial.setting, found.point
    for window in missed:
        minute = window.first_minute(setting.output_mw, 0.0)
        same_units = window.online.sum() == len(point.units)
        if minute < math.inf and same_units and window.draws_at(minute, point.demand_mw):
            return found._replace(
                trial=found.trial._replace(setting=setting._replace(minute=minute))
            )
    return found
