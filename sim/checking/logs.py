"""Takes a log's rows as facts, and says where the model would not have allowed them."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from operator import itemgetter

from restoration import Crew, Load, Row, Scenario, Wait
from restoration.errors import suggestion
from restoration.model import START_OF
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem
from restoration.timing.rules import follows
from restoration.timing.rules.base import Piece
from scenarios import Fault, InputError
from scenarios.clock import slack_min
from scenarios.errors import refusal
from scenarios.names import Names
from scenarios.reading import some
from scenarios.tables.contents.logs import FAILED, SoFar
from sim.checking.crews import clock_for, missing_trips
from sim.checking.orders import entries_of
from sim.checking.verdict import WRITTEN_TOLERANCE_MIN, when
from sim.engine.phrases import verbs
from sim.engine.tasks import Entry, Past, Task

CLOCK_MIN = 1.0
"""A clock that shows no seconds may be out by this much, and so may a search for a dispatch."""

_STILL_OFF = "Taken as still off, as the log has no time for it: {}."
_LATE_UNIT = "--set a longer hot_start_min or warm_up_table for a unit that synchronises late"
_UNTIL = {
    Wait.GENERATION: "the units can carry it",
    Wait.SURGE: "the surges before it leave room",
    Wait.CREW: "its crew can be ready",
    Wait.BREAKER: "its breaker can be ready",
    Wait.SETTLING: "the system has settled",
    Wait.STEP_LIMIT: "the step limit allows it",
    Wait.FREQUENCY: "the limits on frequency allow it",
    Wait.RESTART: "the unit can restart",
    Wait.NETWORK: "a dispatch passes",
}


class Logbook:
    """The facts up to `now`, with `notes` on all that was assumed or is surprising."""

    def __init__(
        self,
        scenario: Scenario,
        rows: Sequence[Row],
        now: float,
        so_far: SoFar,
        ignore_priority: bool = False,
    ) -> None:
        self.notes: list[str] = []
        self._scenario, self._levels = scenario, not ignore_priority
        self._crews = Names(scenario.crew_named)
        rows = self._done(rows, now, so_far.until is not None)
        self._now = max([now, *[row.minute or 0.0 for row in rows]])
        self._closings: list[Task] = []
        self._slight: dict[str, None] = {}
        self._guessed: dict[str, str] = {}
        entries = entries_of(scenario, rows, ())[0]
        self._refuse_nonsense(rows, entries)
        self._relive(rows, entries)
        self.notes += self._summaries(rows, entries)
        self._setbacks = [it for it in so_far.setbacks if (it.minute or 0.0) <= self._now]
        self.notes += self._of_setbacks()

    def past(self, crews_at: Mapping[str, str]) -> Past:
        """Each crew stands where it last worked a breaker, unless `crews_at` has it elsewhere."""
        scenario = self._scenario
        crews = dict(scenario.crew_named)
        visits = [(minute, load, name) for load, _, minute, name in self._closings]
        for minute, load, name in sorted([*visits, *self._attempts()], key=itemgetter(0)):
            if name is not None:
                site = crews[name].site if load.site is None else load.site
                crews[name] = Crew(name, site, max(minute, crews[name].ready_min))
        sites = Names(site for trip in scenario.travel for site in (trip.from_site, trip.to_site))
        for written, place in crews_at.items():
            name, site = self._crews.find(written), sites.find(place)
            if name is None:
                cause = f"there is no crew {written!r}{suggestion(written, self._crews)}"
                raise refusal("", cause, "--crew-at")
            if site is None and place:
                cause = f"the travel table has no site {place!r}{suggestion(place, sites)}"
                raise refusal("", cause, "--crew-at")
            ready = max(self._now, crews[name].ready_min)
            crews[name] = replace(crews[name], site=site or crews[name].site, ready_min=ready)
        return Past(self._now, tuple(self._closings), tuple(crews.values()))

    def _attempts(self) -> Iterator[tuple[float, Load, str | None]]:
        """A closing that failed shows where its crew was, too."""
        for kind, name, minute, crew in self._setbacks:
            if kind == FAILED and minute and (load := self._scenario.load_named.get(name)):
                named = [it for it in load.crews if it == crew or len(load.crews) == 1]
                yield from ((minute, load, it) for it in named)

    def _of_setbacks(self) -> Iterator[str]:
        """What the log says of loads that are still off, and of units, which no plan heeds."""
        scenario, back = self._scenario, {task.load.name for task in self._closings}
        last = {it.name: it for it in self._setbacks if it.name not in back}
        if untimed := [name for name, it in last.items() if it.minute is None]:
            yield _STILL_OFF.format(some(untimed))
        units = Names(unit.name for unit in scenario.generators)
        for kind, name, minute, _ in last.values():
            if minute is None or minute <= scenario.start_min:
                continue
            event = f"{name} {'failed to close' if kind == FAILED else 'opened'}"
            event += f" at minute {when(scenario, minute)}"
            if name in scenario.crankings:
                failed = f"The {name} failed at minute {when(scenario, minute)}"
                yield f"{failed}. The unit is planned as sound, and as not yet started."
            elif name in scenario.load_named:
                yield f"{event}. It is planned as sound; if not, --set a longer switch_min for it."
            elif START_OF + (units.find(name) or "") in back:
                yield f"{event}. The plan does not heed that; {_LATE_UNIT}."
            elif units.find(name):
                yield f"{event}. The plan does not heed that; --set a later restart for the unit."

    def _done(self, rows: Sequence[Row], now: float, ignore_later: bool) -> list[Row]:
        """The rows that have happened, by their minutes."""
        last = max([k for k, row in enumerate(rows) if row.minute is not None], default=len(rows))
        if blank := [row.load for row in rows[last + 1 :]]:
            self.notes.append(_STILL_OFF.format(some(blank)))
        slack = slack_min(self._scenario.fault_at)
        keyed, minute = [], 0.0
        for row in rows[: last + 1]:
            keyed.append((minute := minute if row.minute is None else row.minute, row))
        keyed.sort(key=lambda pair: pair[0])
        later = [(minute, row) for minute, row in keyed if minute >= now + slack]
        if later and not ignore_later:
            (minute, row), scenario = later[0], self._scenario
            more = f", and so do {len(later) - 1:,} more" * (len(later) > 1)
            closes = "is made" if row.load in scenario.crankings else "closes"
            cause = (
                f"{row.load} {closes} at minute {when(scenario, minute)}, which is after --now, "
                f"minute {when(scenario, now)}{more}; give a later --now, or --ignore-later"
            )
            raise refusal("", cause, row.place)
        if later:
            self.notes.append(f"Left out, as later than now: {some([r.load for _, r in later])}.")
        return [row for _, row in keyed[: len(keyed) - len(later)]]

    def _refuse_nonsense(self, rows: Sequence[Row], entries: Sequence[Entry]) -> None:
        scenario, faults = self._scenario, missing_trips(self._scenario)
        for row, (load, _, minute, *_) in zip(rows, entries, strict=True):
            closes = f"{load.name} {verbs(load).closes} at minute {when(scenario, minute or 0.0)}"
            if minute is not None and minute < load.tripped_at_min:
                cause = f"{closes}, but only went off at {when(scenario, load.tripped_at_min)}"
                faults.append(Fault("", row.place, cause))
            elif minute and scenario.horizon_min is not None and minute > scenario.horizon_min:
                cause = f"{closes}, after the horizon; give a later one with --set horizon_min=..."
                faults.append(Fault("", row.place, cause))
        if faults:
            raise InputError(faults)

    def _relive(self, rows: Sequence[Row], entries: Sequence[Entry]) -> None:
        """Each closing is held against the timing rule, given the facts before it."""
        problem = Problem(self._before_the_news(entries))
        clock, by = clock_for(problem), [min(self._now, problem.horizon)]
        for entry in reversed(entries):
            by.append(by[-1] if entry.minute is None else entry.minute)
        for row, entry, latest in zip(rows, entries, reversed(by[1:]), strict=True):
            load, stranger = entry.load, entry.fault and self._crews.find(row.crew or "")
            for piece in problem.cut(load, entry.sizes):
                try:
                    if entry.crews:
                        piece = problem.roster.given_to(piece, entry.crews[0])
                    piece = clock.with_crew(piece)
                    minute = self._minute(clock, piece, entry.minute, latest)
                except KeyError as trip:
                    cause = "the travel table has no trip between {!r} and {!r}".format(
                        *trip.args[0]
                    )
                    raise refusal("", cause, row.place) from None
                if stranger:
                    piece = piece._replace(crew=stranger)
                elif not (entry.crews or entry.fault) and len(load.crews) > 1:
                    self._guessed[load.name] = piece.crew or ""
                clock.record(piece, minute)
                self._closings.append(Task(load, piece.mw, minute, piece.crew))
            fate = "the log stands" if stranger else f"it is taken as {self._closings[-1].crew}"
            self.notes += [f"{cause}; {fate}." for _, cause in entry.fault]

    def _before_the_news(self, entries: Sequence[Entry]) -> Scenario:
        """A crew that has worked before its `ready_min` was on duty, and is out until then."""
        scenario, last = self._scenario, dict[str, Entry]()
        for entry in entries:
            crews = entry.crews or entry.load.crews
            if entry.minute is not None and len(set(crews)) == 1:
                last[crews[0]] = entry
        crews_then = []
        for crew in scenario.crews:
            done = last.get(crew.name)
            if done and (minute := done.minute or 0.0) < crew.ready_min:
                self.notes.append(
                    f"{crew.name} closed {done.load.name} at minute {when(scenario, minute)}, and "
                    f"is taken to be out from then until minute {when(scenario, crew.ready_min)}."
                )
                crew = replace(crew, ready_min=0.0)
            crews_then.append(crew)
        return replace(scenario, crews=tuple(crews_then))

    def _minute(self, clock: Clock, piece: Piece, logged: float | None, latest: float) -> float:
        scenario, load = self._scenario, piece.load
        allowed, wait = clock.earliest(piece, logged or 0.0)
        if logged is None:
            before = self._closings[-1].not_before if self._closings else 0.0
            logged = max(min(allowed, latest), before, load.tripped_at_min)
        early = allowed - logged
        if early >= CLOCK_MIN:
            fate = f"it waits for ever for {wait}"
            if early < math.inf:
                until = _UNTIL.get(wait, "the restoration begins")
                fate = f"{until} only at minute {when(scenario, allowed)}"
            done = f"{load.name} {verbs(load).closed} at minute {when(scenario, logged)}"
            note = f"{done}, but by the model {fate}."
            self.notes += [note] * (note not in self.notes[-1:])
        elif early > WRITTEN_TOLERANCE_MIN and wait != Wait.NETWORK:
            self._slight[load.name] = None
        return logged

    def _summaries(self, rows: Sequence[Row], entries: Sequence[Entry]) -> Iterator[str]:
        if self._slight:
            yield f"Closed under a minute sooner than the model allows: {some([*self._slight])}."
        if untimed := [row.load for row in rows if row.minute is None]:
            yield f"Taken as closed as early as it could, for want of a time: {some(untimed)}."
        if guessed := [f"{crew} for {name}" for name, crew in self._guessed.items()]:
            yield f"For want of a crew in the log, the soonest is taken: {some(guessed)}."
        yield from self._out_of_turn(entries)
        horizon = self._scenario.horizon_min
        if horizon is not None and self._now > horizon:
            yield "The horizon has passed, so nothing more closes; --set horizon_min moves it."

    def _out_of_turn(self, entries: Sequence[Entry]) -> Iterator[str]:
        scenario = self._scenario
        ahead = follows(scenario.loads)
        left = Counter({load.name: len(scenario.piece_sizes(load)) for load in scenario.loads})
        waiting, early = sorted(scenario.loads, key=lambda load: -load.priority), {}
        for load, sizes, *_ in entries:
            if load.name in scenario.crankings:
                continue
            while not left[waiting[-1].name]:
                waiting.pop()
            if needed := [name for name in ahead.get(load.name, ()) if left[name]]:
                early[load.name] = f"{some(needed)}, which it needs"
            elif self._levels and (first := waiting[-1]).priority < load.priority:
                early[load.name] = f"{first.name}, whose level comes first"
            left[load.name] -= len(sizes)
        for name, passed in early.items():
            yield f"{name} closed before {passed}."
