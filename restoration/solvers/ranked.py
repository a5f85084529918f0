"""The ranked list: a careful operator keeps to the fixed order, but not at any wait."""

import heapq
import math
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator

from restoration.model import Load
from restoration.numeric import MINUTE_TOLERANCE, mw_tolerance
from restoration.plans import Step
from restoration.solvers.fixed import listed_starts, pickup_order
from restoration.solvers.minima import Minima
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem
from restoration.timing.rules.base import Piece
from restoration.watch import SHORT_LOOP, keep_time

_PLAIN = Load("", 0.0, ())
"""No rule concerns it, so nothing that draws as much can close sooner."""


def ranked_steps(
    problem: Problem, time_is_up: Callable[[], bool], clock: Clock | None = None
) -> Iterator[tuple[Step, bool]]:
    """Each step, and whether there was time to choose it. If not, the fixed order goes on."""
    made, left_off = listed_starts(problem, clock)
    clock, sheet = clock or Clock(problem), _List(problem)
    for index in made:
        yield clock.close(problem.pieces[index]), True
    operator = _Operator(sheet, clock, problem)
    long, in_time = len(problem.pieces) > SHORT_LOOP, True
    for turn in range(sum(sheet.left)):
        if long and not turn % 8:
            keep_time()
            in_time = not time_is_up()
        if not in_time or (place := operator.choose()) is None:
            break
        step = clock.close(sheet.pieces[place])
        operator.strike(place, step.minute or 0.0)
        yield step, True
    for piece, count in zip(sheet.pieces, sheet.left, strict=True):
        for _ in range(count):
            yield clock.close(piece), in_time
    for index in left_off:
        yield clock.close(problem.pieces[index]), in_time


class _List:
    """The fixed order, with a place for each run of equal pieces, and which are candidates."""

    def __init__(self, problem: Problem) -> None:
        runs = problem.group(pickup_order(problem), lambda piece: (piece.load.name, piece.mw))
        self.pieces = [problem.pieces[run[0]] for run in runs]
        self.left = [len(run) for run in runs]
        self.head = 0
        """The first place with pieces left, which is always a candidate."""
        self._level_end = 0
        self._of_crews: dict[str, list[int]] = defaultdict(list)
        """The allowed places of each crew, as a heap."""
        self._alone: dict[int, list[int]] = defaultdict(list)
        """A place without a crew has a queue of its own."""
        self._blockers = [0] * len(runs)
        self._followers: dict[int, list[int]] = defaultdict(list)
        places = defaultdict(list)
        for place, piece in enumerate(self.pieces if problem.follows else ()):
            places[piece.load.name].append(place)
            for name in problem.follows.get(piece.load.name, ()):
                for ahead in places[name]:
                    self._followers[ahead].append(place)
                    self._blockers[place] += 1

    def is_candidate(self, place: int) -> bool:
        """Whether a place that is allowed has pieces left, and is the first of one of its crews."""
        return any(queue and queue[0] == place for queue in self._queues_of(place))

    def firsts(self) -> list[int]:
        """The candidate of each crew."""
        return [place for queue in self._of_crews.values() for place in queue[:1]]

    def strike(self, place: int) -> list[int]:
        """Take a piece of a candidate off. Returns the places that may have become candidates."""
        self.left[place] -= 1
        queues, freed = self._queues_of(place), []
        if not self.left[place]:
            for queue in queues:
                while queue and not self.left[queue[0]]:
                    heapq.heappop(queue)
            for follower in self._followers.get(place, ()):
                self._blockers[follower] -= 1
                if follower < self._level_end:
                    freed += self._allow(follower)
            while self.head < len(self.left) and not self.left[self.head]:
                self.head += 1
        return freed + self.open_level() + [first for queue in queues for first in queue[:1]]

    def open_level(self) -> list[int]:
        """If the level is done, allow the next one, and return its places that wait for none."""
        pieces, freed = self.pieces, []
        if self.head == self._level_end < len(pieces):
            level = pieces[self.head].load.priority
            while self._level_end < len(pieces) and pieces[self._level_end].load.priority == level:
                freed += self._allow(self._level_end)
                self._level_end += 1
        return freed

    def _allow(self, place: int) -> list[int]:
        if self._blockers[place]:
            return []
        for queue in self._queues_of(place):
            heapq.heappush(queue, place)
        return [place]

    def _queues_of(self, place: int) -> list[list[int]]:
        crews = self.pieces[place].load.crews
        return [self._of_crews[crew] for crew in crews] or [self._alone[place]]


class _Operator:
    """Finds the first candidate that is within patience of the soonest, and times only a few.

    Unless a crew has moved, no closing lets another candidate close sooner than it could before. So
    one whose breaker is late rests until its minute is near. The others are kept by their demand,
    and if the least of a stretch of the list cannot close in time, none of that stretch is timed.
    """

    def __init__(self, sheet: _List, clock: Clock, problem: Problem) -> None:
        self._sheet, self._clock, self._now = sheet, clock, problem.now
        self._crews_move = problem.has_routes
        self._patience = problem.scenario.patience_min + MINUTE_TOLERANCE
        self._slack_mw = 4 * mw_tolerance(problem.supply.mw[-1])
        """The clock rounds what is left for surges, so the demand of one is taken as less."""
        self._demands = Minima(len(sheet.pieces))
        self._resting: list[tuple[float, int]] = []
        self._new = set(sheet.open_level())
        self._minutes: dict[int, float] = {}

    def choose(self) -> int | None:
        """The place to close next, or None if no candidate can close."""
        self._minutes = {}
        if self._closes_by(self._sheet.head, self._now + self._patience):
            return self._sheet.head
        soonest = self._soon()
        while (place := self._first_by(soonest + self._patience)) is not None:
            rival = self._first_by(self._minute(place) - self._patience)
            if rival is None or self._minute(rival) >= soonest:
                break
            soonest = self._minute(rival)
        return place

    def strike(self, place: int, minute: float) -> None:
        """A piece of the place has closed."""
        self._now = minute
        self._demands.set(place, math.inf)
        self._new.update(self._sheet.strike(place))
        self._new.update(self._sheet.firsts() if self._crews_move else ())

    def _ready(self, place: int) -> float:
        return self._clock.ready(self._sheet.pieces[place])[0]

    def _minute(self, place: int) -> float:
        if place not in self._minutes:
            self._minutes[place] = self._clock.earliest(self._sheet.pieces[place])[0]
        return self._minutes[place]

    def _closes_by(self, place: int, latest: float) -> bool:
        return self._ready(place) <= latest and self._minute(place) <= latest

    def _wake(self, place: int) -> None:
        """Keep a place by the least that it will draw, if it is still a candidate."""
        load, mw, _, _ = self._sheet.pieces[place]
        demand = max(mw, load.demand_mw(mw, self._now) - self._slack_mw)
        self._demands.set(place, demand if self._sheet.is_candidate(place) else math.inf)

    def _soon(self) -> float:
        """The minute of a candidate that is likely the soonest. Wakes all within patience of it."""
        sheet, resting = self._sheet, self._resting
        for place in filter(sheet.is_candidate, self._new):
            self._demands.set(place, math.inf)
            heapq.heappush(resting, (self._ready(place), place))
        self._new.clear()
        while resting and resting[0][0] <= self._now:
            self._wake(heapq.heappop(resting)[1])
        while (least := self._demands.least()) is not None and not sheet.is_candidate(least):
            self._demands.set(least, math.inf)
        soonest = math.inf if least is None else self._minute(least)
        while resting and resting[0][0] <= soonest + self._patience:
            since, place = heapq.heappop(resting)
            self._wake(place)
            if since < soonest and sheet.is_candidate(place):
                soonest = min(soonest, self._minute(place))
        return soonest

    def _first_by(self, latest: float) -> int | None:
        """The first candidate that is awake, and can close by that minute."""
        if (latest := min(latest, sys.float_info.max)) < self._now:
            return None

        def may_fit(mw: float) -> bool:
            return self._clock.soonest(Piece(_PLAIN, mw, 0.0)) <= latest

        for place in self._demands.passing(may_fit):
            if self._sheet.is_candidate(place) and self._closes_by(place, latest):
                return place
            self._wake(place)
        return None
