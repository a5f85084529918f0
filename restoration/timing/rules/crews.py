"""Crews: an operation takes `switch_min`, and a crew does one at a time and drives between them."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Self

import numpy as np

from restoration.errors import PlanningError
from restoration.model import Load, Scenario
from restoration.numeric import MINUTE_RESOLUTION, Floats
from restoration.plans import Errand, Situation, Step, Wait
from restoration.timing.rules.base import Delay, Obstacle, Piece
from restoration.watch import paced

MOST_MISSING_TRIPS = 20
"""An error names so many."""


class Roster:
    """Where the crews stand when planning begins, and the work that is under way."""

    def __init__(
        self,
        scenario: Scenario,
        now: float,
        situation: Situation | None = None,
        largest: Mapping[str, float] | None = None,
    ) -> None:
        self._scenario, self._now, self._largest = scenario, now, largest or {}
        self.under_way: dict[tuple[str, float | None, str | None], float] = {}
        """When work that has begun ends, by load, MW and crew. Without a crew it has no MW."""
        self.site = {crew.name: crew.site for crew in scenario.crews}
        self._free = {crew.name: max(now, crew.ready_min) for crew in scenario.crews}
        if situation:
            self._take_up(situation)

    def _take_up(self, situation: Situation) -> None:
        named, told = self._scenario.action_named, {crew.name for crew in situation.crews}
        for step in situation.closed:
            load = named[step.load]
            if load.site is not None and not told.issuperset(load.crews):
                self.site[_crew_of(load, step.crew, "name it with `Step.by`")] = load.site
        for crew in situation.crews:
            if crew.name not in self._scenario.crew_named:
                raise PlanningError(f"the situation places {crew.name!r}, which is no crew")
            if not math.isfinite(crew.ready_min):
                raise PlanningError("the minutes of a situation must be finite numbers")
            self.site[crew.name], self._free[crew.name] = crew.site, max(self._now, crew.ready_min)
        for name, minute in situation.ready.items():
            if (load := named[name]).crews:
                worker = _crew_of(load, situation.assigned.get(name), "name it in `assigned`")
                self.under_way[name, self._largest.get(name), worker] = minute
            else:
                self.under_way[name, None, None] = minute
        for errand in situation.errands:
            self._send(errand)

    def _send(self, errand: Errand) -> None:
        crew, since, name, mw = errand
        is_off = name is None or name in self._largest
        if crew not in self._scenario.crew_named or not is_off:
            raise PlanningError(f"the errand of {crew!r} needs a crew, and a load that is off")
        if not math.isfinite(since):
            raise PlanningError("the minutes of a situation must be finite numbers")
        self._free[crew] = since
        if name is not None:
            load = self._scenario.load_named[name]
            ready = self.anew(load, _crew_of(load, crew, ""))
            self.under_way[name, mw or self._largest[name], crew] = ready
            self._free[crew] = max(self._now, since + self.drive_min(crew, load))
            self.site[crew] = self.site.get(crew) if load.site is None else load.site

    def free_min(self, crew: str) -> float:
        """When the crew can set out for a job that is not under way."""
        return self._free.get(crew, self._now)

    def drive_min(self, crew: str, load: Load) -> float:
        """From where the crew stands to the load's breaker."""
        try:
            return self._scenario.travel_min(origin := self.site.get(crew), load.site)
        except KeyError:
            raise PlanningError(_lacking(crew, origin, load.site)) from None

    def anew(self, load: Load, crew: str) -> float:
        """When the breaker is ready if the crew begins with it, from where it stands."""
        return self.free_min(crew) + self.drive_min(crew, load) + load.switch_min

    def first_ready(self, load: Load, mw: float, crew: str | None) -> float:
        """When a piece's breaker is ready, if its crew closes no other first."""
        if crew is None:
            usual = self._scenario.start_min + load.switch_min
            return self.under_way.get((load.name, None, None), usual)
        begun = self.under_way.get((load.name, mw, crew)) if self.under_way else None
        return self.anew(load, crew) if begun is None else begun

    def piece(self, load: Load, mw: float) -> Piece:
        """A piece with its only crew, or with the choice left open."""
        crew = load.crew
        if crew is None or isinstance(crew, str):
            return Piece(load, mw, self.first_ready(load, mw, crew), crew)
        ready = min([self.first_ready(load, mw, name) for name in crew])
        return Piece(load, mw, ready, crew[0] if len(crew) == 1 else None)

    def given_to(self, piece: Piece, crew: str) -> Piece:
        """The piece with one of its crews."""
        return Piece(piece.load, piece.mw, self.first_ready(piece.load, piece.mw, crew), crew)

    def at_its_soonest(self, piece: Piece) -> Piece:
        """The piece as a bound must take it, ready no later than in any order.

        Work that is overdue is dropped when the crew closes another piece, and may then end sooner.
        And the way to a site may be quicker by way of another job.
        """
        load, ready = piece.load, piece.ready_min
        for crew in load.crews if piece.crew is None else (piece.crew,):
            since = self._now if self.under_way else self.free_min(crew)
            start = None if self.under_way else self.site.get(crew)
            ready = min(ready, since + self.quickest_min(start, load.site) + load.switch_min)
        return piece._replace(ready_min=ready)

    @cached_property
    def sites(self) -> dict[str, int]:
        """A number for each site at which a crew can be."""
        sites = [load.site for load in self._scenario.loads if load.crew] + [*self.site.values()]
        names = dict.fromkeys(site for site in sites if site is not None)
        return {name: number for number, name in enumerate(names)}

    @cached_property
    def travel(self) -> Floats:
        """Minutes between the sites. The last row and column, number -1, are for no site."""
        sites, minutes = self.sites, np.zeros((len(self.sites) + 1,) * 2)
        minutes[:-1, :-1] = np.inf
        for (origin, end), taken in self._scenario.trips.items():
            if origin in sites and end in sites:
                minutes[sites[origin], sites[end]] = taken
        np.fill_diagonal(minutes, 0)
        return minutes

    @cached_property
    def quickest(self) -> Floats:
        """`travel`, by way of jobs at any other sites."""
        minutes, stops = self.travel.copy(), dict[int, float]()
        for load in self._scenario.loads:
            if load.crew and load.site is not None:
                site = self.sites[load.site]
                stops[site] = min(stops.get(site, np.inf), load.switch_min)
        among = minutes[:-1, :-1]
        for via, stop in paced(stops.items()):
            np.minimum(among, among[:, via, None] + stop + among[via], out=among)
        return minutes

    @cached_property
    def has_detours(self) -> bool:
        """Whether a crew can ever be ready for a piece sooner by closing another one first."""
        return bool(self.under_way or (self.quickest < self.travel)[self.travel < np.inf].any())

    def number_of(self, site: str | None) -> int:
        """A site's row in `travel`."""
        return -1 if site is None else self.sites.get(site, -1)

    def quickest_min(self, origin: str | None, end: str | None) -> float:
        """One entry of `quickest`."""
        if origin is None or end is None:
            return 0.0
        return float(self.quickest[self.sites[origin], self.sites[end]])


def _lacking(crew: str, origin: str | None, end: str | None) -> str:
    return (
        f"the travel table has no trip between {origin!r} and {end!r}, which {crew!r} may have to "
        "make; add its minutes"
    )


def _crew_of(load: Load, named: str | None, remedy: str) -> str:
    if named is None and len(load.crews) > 1:
        raise PlanningError(f"the situation does not say which crew has {load.name!r}; {remedy}")
    if named is not None and named not in load.crews:
        raise PlanningError(f"the situation gives {load.name!r} to {named!r}, not one of its crews")
    return load.crews[0] if named is None else named


def piece_of(scenario: Scenario, step: Step) -> Piece:
    """The piece that a step has closed."""
    return Piece(scenario.action_named[step.load], step.mw, step.minute or 0.0, step.crew)


class Crews(Delay):
    key = "switch_min"

    def __init__(self, scenario: Scenario, roster: Roster | None = None) -> None:
        super().__init__(scenario)
        self.roster = roster or Roster(scenario, scenario.start_min)
        self._free: dict[str, float] = {}
        self._site = dict(self.roster.site)

    @classmethod
    def is_set(cls, scenario: Scenario) -> bool:
        moves = scenario.crews or scenario.travel or scenario.sets("site")
        return scenario.sets(cls.key) or bool(moves and scenario.sets("crew"))

    def afresh(self) -> Self:
        return type(self)(self.scenario, self.roster)

    def contradictions(self) -> Iterator[Obstacle]:
        for crew, origin, end in islice(self._missing_trips(), MOST_MISSING_TRIPS):
            yield ("travel",), _lacking(crew, origin, end)

    def _missing_trips(self) -> Iterator[tuple[str, str, str]]:
        if not self.scenario.sets("site"):
            return
        roster, served = self.roster, defaultdict[str, set[int]](set)
        for load in self.scenario.loads:
            for crew in load.crews if load.site is not None else ():
                served[crew].add(roster.number_of(load.site))
        names, unknown = list(roster.sites), np.isinf(roster.travel)
        for crew, sites in served.items() if unknown.any() else ():
            ends = sorted(sites)
            origins = sorted({*sites, roster.number_of(roster.site.get(crew))})
            for row, column in np.argwhere(unknown[np.ix_(origins, ends)]).tolist():
                a, b = origins[row], ends[column]
                if unknown[a, b]:
                    unknown[a, b] = unknown[b, a] = False
                    yield crew, names[a], names[b]

    @cached_property
    def _longest_trip_min(self) -> float:
        return max([trip.minutes for trip in self.scenario.travel], default=0.0)

    def longest_wait(self, load: Load) -> float:
        return load.switch_min + (load.site is not None) * self._longest_trip_min

    def ready(self, piece: Piece) -> tuple[float, Wait]:
        if (crew := piece.crew) is None:
            if piece.load.crew is None:
                return piece.ready_min, Wait.BREAKER
            return min([self._ready_by(piece, crew) for crew in piece.load.crews]), Wait.CREW
        return self._ready_by(piece, crew) if crew in self._free else piece.ready_min, Wait.CREW

    def _ready_by(self, piece: Piece, crew: str) -> float:
        load = piece.load
        if crew not in self._free:
            return self.roster.first_ready(load, piece.mw, crew)
        travel = self.scenario.travel_min(self._site.get(crew), load.site)
        return self._free[crew] + travel + load.switch_min

    def soonest_crew(self, piece: Piece) -> str:
        """The crew that can have the breaker ready first; at a tie, the first that is listed."""
        minutes = {crew: self._ready_by(piece, crew) for crew in piece.load.crews}
        soonest = min(minutes.values()) + MINUTE_RESOLUTION
        return next(crew for crew, minute in minutes.items() if minute <= soonest)

    def for_many(self, pieces: Sequence[Piece]) -> Callable[[Floats], Floats]:
        """Only for crews that neither drive nor are chosen."""
        first = np.array([piece.ready_min for piece in pieces], float)
        switch = np.array([piece.load.switch_min for piece in pieces], float)
        names = [piece.crew for piece in pieces]
        crews = [[k for k, name in enumerate(names) if name == crew] for crew in {*names} - {None}]

        def ready(closings: Floats) -> Floats:
            free = np.full(closings.shape, -np.inf)
            for jobs in crews:
                free[:, jobs] = closings[:, jobs].max(axis=1, keepdims=True)
            return np.where(free > -np.inf, free + switch, first)

        return ready

    def record(self, piece: Piece, minute: float, past: bool) -> None:
        if piece.crew is not None and not past:  # The roster allows for past work.
            self._free[piece.crew] = minute
            if piece.load.site is not None:
                self._site[piece.crew] = piece.load.site
