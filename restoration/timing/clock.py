"""The timing rule: each piece closes at the first minute at which every rule holds."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Self

from restoration.model import START_OF, Cranking
from restoration.numeric import (
    MINUTE_RESOLUTION,
    MINUTE_TOLERANCE,
    SYNCHRONISED_WITHIN_MIN,
    level_room,
    mw_tolerance,
)
from restoration.plans import Closing, Step, Wait
from restoration.timing.problem import Problem
from restoration.timing.rules.base import NO_EXTRA, Delay, Piece, StepRule, Transient, is_too_large
from restoration.timing.rules.black_start import is_optional
from restoration.timing.rules.crews import Crews, piece_of
from restoration.watch import paced


class Clock:
    """Closes pieces one after another, and says when and at what cost."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._scenario = problem.scenario
        self._supply = problem.supply
        self.rules = rules = [rule.afresh() for rule in problem.rules]
        self._crews = next((rule for rule in rules if isinstance(rule, Crews)), None)
        self._delays = [rule for rule in rules if isinstance(rule, Delay)]
        self._step_rules = [rule for rule in rules if isinstance(rule, StepRule)]
        self._transient = next((rule for rule in rules if isinstance(rule, Transient)), None)
        self._level, self._now = 0.0, problem.now
        self._closed: dict[str, float] = {}
        self._closed_digest = 0
        self._cranked_mw = 0.0
        """The part of the level that is for starts."""
        self._cut_off = False
        self.started: dict[str, float] = {}
        """When each unit was started. It is replaced, and never changed."""
        self._history: list[tuple[Piece, float]] = []
        self._wanted = len(problem.pieces)
        """How many actions are left for which a start is worth making."""
        if self._scenario.crankings:
            self._supply = problem.supply_after(self.started)
            self._wanted -= sum(is_optional(problem.pieces[index]) for index in problem.starts)
        for step in problem.closed:
            self.record(piece_of(self._scenario, step), step.minute or 0.0, past=True)

    def fork(self) -> Self:
        """A clock that goes on from here by itself. Only for a scenario with cranking."""
        twin = self._afresh()
        for piece, minute in self._history:
            twin.record(piece, minute)
        twin._cut_off = self._cut_off
        return twin

    def _afresh(self) -> Self:
        return type(self)(self._problem)

    def close(self, piece: Piece, not_before: float = 0.0) -> Step:
        """Close the next piece. Its cost is infinite if that makes the order one not allowed."""
        load, mw, _, crew = piece
        if crew is None and load.crew:
            crew = (piece := self.with_crew(piece)).crew
        horizon = self._problem.horizon
        minute, wait = self.earliest(piece, not_before)
        if minute == math.inf:
            self._cut_off = True
            cost = math.inf if load.cost else 0.0
            cost = self._scenario.loss(load, mw, horizon) if horizon < math.inf else cost
            step = Step(load.name, mw, None, wait, cost)
        else:
            self.record(piece, minute)
            step = Step(load.name, mw, minute, wait, self._scenario.loss(load, mw, minute))
        if self._problem.punctual and load.is_late(step.minute):
            step = step._replace(cost=math.inf)
        if crew is not None:
            step.crew = crew
        return step

    def with_crew(self, piece: Piece) -> Piece:
        """The piece with the crew that is soonest, if its choice is open."""
        if piece.crew is not None or not piece.load.crew:
            return piece
        crew = self._crews.soonest_crew(piece) if self._crews else piece.load.crews[0]
        return self._problem.roster.given_to(piece, crew)

    def earliest(self, piece: Piece, not_before: float = 0.0) -> tuple[float, Wait]:
        """When the piece could close next (infinite if unserved), and what it would wait for."""
        if self._cut_off or (not self._wanted and is_optional(piece)):
            return math.inf, Wait.EARLIER_PIECE
        load, mw, _, _ = piece
        minute, wait = self.ready(piece)
        if not_before > minute:
            minute, wait = not_before, Wait.SCHEDULE
        horizon = self._problem.horizon
        if minute <= horizon + MINUTE_TOLERANCE:
            if self._step_rules or (self._transient and self._transient.concerns(load)):
                minute, wait = self._first_with_power(piece, minute, wait)
            elif (powered := self._supply.minute_of(self._level + mw)) > minute:
                minute, wait = powered, Wait.GENERATION
        if minute > horizon:
            minute = horizon if minute <= horizon + MINUTE_TOLERANCE else math.inf
        return minute, wait

    def soonest(self, piece: Piece) -> float:
        """A minute before which the piece cannot close next, and which is quick to find."""
        return self.earliest(piece)[0]

    def ready(self, piece: Piece) -> tuple[float, Wait]:
        """`earliest`, if there were power for everything and no horizon."""
        minute, wait = self._now, Wait.NOTHING
        for rule in self._delays:
            ready, reason = rule.ready(piece)
            if ready > minute:
                minute, wait = ready, reason
        return minute, wait

    def question(self, piece: Piece, minute: float) -> Closing:
        """What a rule is asked about closing `piece` next, at `minute`."""
        load, mw, _, _ = piece
        demand = dict(self._closed)
        if self._transient:
            self._transient.add_draws(demand, minute)
        demand[load.name] = demand.get(load.name, 0.0) + load.demand_mw(mw, minute)
        closing = Closing(load.name, mw, minute, dict(self._closed), demand)
        if self.started:
            closing.started = self.started
            for unit, begin in zip(self._scenario.generators, self._supply.begins, strict=True):
                if unit.name in self.started and minute < begin - SYNCHRONISED_WITHIN_MIN:
                    demand[START_OF + unit.name] = unit.crank_mw
        return closing

    def digest(self, minute: float) -> tuple[int, int]:
        """Stands for what is back and what it draws at `minute`, in whatever order it closed."""
        extra = defaultdict[str, float](float)
        if self._transient:
            self._transient.add_draws(extra, minute)
        shares = [(name, round(mw / self._closed[name], 10)) for name, mw in extra.items()]
        return self._closed_digest, hash(frozenset(shares))

    def record(self, piece: Piece, minute: float, past: bool = False) -> None:
        """A piece closes at a known minute; or, if `past`, did before planning began."""
        load, mw, _, _ = piece
        self._level += mw
        self._now = minute if minute > self._problem.now else self._problem.now
        if isinstance(load, Cranking):
            self._cranked_mw += mw
            self.started = self.started | {load.unit.name: minute}
            self._supply = self._problem.supply_after(self.started)
            self._closed_digest += hash((load.name, round(minute, 9)))
        else:
            self._closed[load.name] = self._closed.get(load.name, 0.0) + mw
            self._closed_digest += hash((load.name, mw))
        if self._scenario.crankings and not past:
            self._history.append((piece, minute))
            self._wanted -= not is_optional(piece)
        for rule in self.rules:
            rule.record(piece, minute, past)

    def _refusal(self, step_mw: float, knot: int) -> Wait | None:
        for rule in self._step_rules:
            if is_too_large(step_mw, rule.largest_mw(self._supply, knot)):
                return rule.wait
        return None

    def _first_with_power(self, piece: Piece, minute: float, wait: Wait) -> tuple[float, Wait]:
        """The first minute from `minute` at which both the step rules and supply allow it.

        Waiting can make the piece's own demand grow, so the margin can fall as well as rise.
        The minutes that work do not depend on `minute`, so being ready sooner is never worse.
        Between two changes, supply less the extra demand is concave, so steps along its tangent
        never pass the first minute that works.
        """
        mw = piece.mw
        needed, last = self._level + mw, self._problem.horizon + MINUTE_TOLERANCE
        slack = mw_tolerance(needed - self._cranked_mw)
        if minute + MINUTE_RESOLUTION < (powered := self._supply.minute_of(needed)) < last:
            minute, wait = powered, Wait.GENERATION
        while minute <= last and minute < math.inf:
            supply, rate, knot, change = self._supply.stretch(minute)
            if self._problem.yields_to_units and change <= minute + MINUTE_TOLERANCE:
                minute = change
                continue
            extra = self._transient.extra(piece, minute) if self._transient else NO_EXTRA
            peak, unbuilt, held, fading, relief, steepens = extra
            if refusal := self._refusal(mw + peak - unbuilt, knot):
                minute, wait = change, refusal
                continue
            room = supply - needed - peak - held
            room = (room if rate else level_room(room, slack)) + unbuilt
            if fading <= room:
                break
            step = math.inf
            if rate or room > 0:
                step = (fading - room) / (rate + relief)
                if self._transient and unbuilt:
                    step = self._transient.safe_step(piece, unbuilt, fading - room, rate + relief)
            target, limit = minute + step, min(change, steepens)
            if target <= minute + MINUTE_RESOLUTION and target < limit:
                break
            if wait not in (Wait.GENERATION, Wait.SURGE):
                spare = supply - needed - peak + unbuilt
                wait = Wait.SURGE if spare >= -slack else Wait.GENERATION
            minute = min(target, limit)
        return minute, wait


def schedule(problem: Problem, order: Sequence[int]) -> tuple[Step, ...]:
    """The steps of an order."""
    clock = Clock(problem)
    return tuple([clock.close(problem.piece(job)) for job in paced(order)])


def as_made(problem: Problem, steps: tuple[Step, ...]) -> tuple[Step, ...]:
    """The steps without the starts that are not made, have no deadline, and hold nothing up."""
    unmade = {problem.pieces[k].load.name for k in problem.starts if is_optional(problem.pieces[k])}
    if not unmade:
        return steps
    return tuple([s for s in steps if s.load not in unmade or s.waited_for != Wait.EARLIER_PIECE])


def questions(problem: Problem, steps: Iterable[Step]) -> Iterator[Closing]:
    """What a rule is asked about each step that closes."""
    clock = Clock(problem)
    for step in steps:
        if step.minute is not None:
            piece = piece_of(problem.scenario, step)
            yield clock.question(piece, step.minute)
            clock.record(piece, step.minute)


def total_cost(steps: Iterable[Step]) -> float:
    """The cost of a plan."""
    return math.fsum([step.cost for step in steps])
