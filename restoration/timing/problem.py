"""A scenario as the planners see it: the pieces that remain, and where things stand."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from restoration.curves import Curve
from restoration.errors import PlanningError, suggestion
from restoration.model import Cranking, Load, Scenario
from restoration.numeric import Floats, mw_tolerance
from restoration.plans import Situation, Step
from restoration.timing.rules import follows, rules_of
from restoration.timing.rules.base import Delay, Piece, StepRule, Transient
from restoration.timing.rules.black_start import without_old_starts
from restoration.timing.rules.crews import Crews, Roster
from restoration.timing.rules.deadlines import Deadlines
from restoration.timing.supply import Supply
from restoration.watch import paced

REMEMBERED_KNOTS = 100_000


class Problem:
    """The pieces to order.

    An order is a list of indices into `pieces`. One that also chooses a piece's crew has a higher
    number in its place, a job: see `jobs_of`. The last pieces are the `starts`. One that comes
    after every pickup and every start with a deadline is not made.
    """

    def __init__(
        self, scenario: Scenario, situation: Situation | None = None, punctual: bool = False
    ) -> None:
        """If `punctual`, a piece that misses its deadline has an infinite cost."""
        self.named = scenario.action_named
        """All that an order may name, though it may be done."""
        self.closed: tuple[Step, ...] = ()
        if situation:
            scenario, self.closed = without_old_starts(scenario, situation)
            situation = replace(situation, closed=self.closed)
        self.scenario = scenario
        self.horizon = math.inf if scenario.horizon_min is None else scenario.horizon_min
        self.closed_mw = math.fsum(step.mw for step in self.closed)
        loads = (*scenario.loads, *scenario.crankings.values())
        left = {load.name: scenario.piece_sizes(load) for load in loads}
        for step in self.closed:
            _strike(left.get(step.load, []), step)
        self.largest = {name: sizes[0] for name, sizes in left.items() if sizes}
        """The largest piece of each load that is not wholly back."""
        self.now = max(scenario.start_min, _present(situation, left) if situation else 0.0)
        made = [(scenario.crankings.get(step.load), step.minute or 0.0) for step in self.closed]
        self.started = {start.unit.name: minute for start, minute in made if start}
        """When each unit was started that is being cranked now."""
        self.supply = Supply(scenario, self.started, self.now)
        """With starts still to be made, the most that they can give."""
        self._supplies: dict[tuple[tuple[str, float], ...], Supply] = {}
        self.starts_first = False
        """Whether the starts are a level of their own, and not free of levels."""
        self._least: dict[tuple[str, float], float] = {}
        self.rules, self.situation = rules_of(scenario), situation
        self.punctual = punctual and any(isinstance(rule, Deadlines) for rule in self.rules)
        self.is_delayed = any(isinstance(r, Delay | StepRule | Transient) for r in self.rules)
        """Whether a closing time depends on more than the MW closed before it."""
        self.yields_to_units = bool(scenario.max_dip_hz)
        """Whether a unit that synchronises at an action's very minute must be let in first, as it
        may lower the largest step. Otherwise rounding would decide."""
        self.roster = Roster(scenario, self.now, situation, self.largest)
        others = [rule for rule in self.rules if not isinstance(rule, Crews)]
        crewed = len(others) < len(self.rules)
        if crewed := crewed or bool(self.roster.under_way or (situation and situation.crews)):
            self.rules = [Crews(scenario, self.roster), *others]
        self.follows = follows(scenario.loads) if self.rules else {}
        self.pieces = [p for load in loads for p in self.cut(load, left[load.name])]
        if situation:
            self.is_delayed |= any(piece.ready_min > self.now for piece in self.pieces)
        self.has_choice = crewed and any(p.load.crew and p.crew is None for p in self.pieces)
        """Whether it matters which crew takes a piece."""
        self.has_routes = self.has_choice or (crewed and len(self.roster.sites) > 1)
        """Whether crews are chosen, or drive."""
        self.is_delayed |= self.has_choice
        self.timed = self.is_delayed or self.punctual
        """Whether a search must follow the minutes, and not only the MW."""
        self.first_order: list[int] = []
        """An allowed order for the searches to begin with, if one is known."""
        self.listed: tuple[list[int], list[int]] | None = None
        """The starts that a list makes and leaves out, once they are known."""

    def cut(self, load: Load, sizes: Sequence[float]) -> list[Piece]:
        """The load's next pieces."""
        if len(sizes) == 1:
            return [self.roster.piece(load, sizes[0])]
        alike = {mw: self.roster.piece(load, mw) for mw in set(sizes)}
        return [alike[mw] for mw in sizes]

    def part(self, indices: Iterable[int], dues: Mapping[str, float]) -> "Problem":
        """Some of the pieces, as if the others were not there, and with only these deadlines."""
        part = copy(self)
        vars(part).pop("latest", None)
        vars(part).pop("starts", None)
        part.first_order, part.listed = [], None
        pieces = [self.pieces[index] for index in indices]
        loads = {p.load.name: p.load for p in pieces}
        loads = {name: replace(load, due_min=dues.get(name)) for name, load in loads.items()}
        part.pieces = [piece._replace(load=loads[piece.load.name]) for piece in pieces]
        return part

    @cached_property
    def starts(self) -> list[int]:
        """The pieces that are starts."""
        pieces = self.pieces if self.scenario.crankings else ()
        return [index for index, piece in enumerate(pieces) if isinstance(piece.load, Cranking)]

    @property
    def has_cranking(self) -> bool:
        """Whether a unit can still be started, or is being cranked."""
        return bool(self.starts or self.started)

    def supply_after(self, started: Mapping[str, float]) -> Supply:
        """With these starts, and no others."""
        if (key := tuple(started.items())) not in self._supplies:
            if len(self._supplies) * len(self.supply.minutes) > REMEMBERED_KNOTS:
                self._supplies.clear()
            self._supplies[key] = Supply(self.scenario, started, math.inf)
        return self._supplies[key]

    def is_free(self, load: Load) -> bool:
        """Whether it may stand anywhere among the levels."""
        return isinstance(load, Cranking) and not self.starts_first

    @property
    def has_detours(self) -> bool:
        """Whether one more pickup can ever let a later piece close sooner.

        It may bring a crew nearer, or put off a unit with which the frequency is worse off.
        """
        return self.roster.has_detours or bool(self.starts and self.scenario.max_dip_hz)

    @cached_property
    def knots(self) -> Floats:
        """`Supply.knots`, with the largest step in place of the rating."""
        supply, knots = self.supply, self.supply.knots.copy()
        knots[3] = np.inf
        for rule in self.rules:
            if isinstance(rule, StepRule):
                steps = [rule.largest_mw(supply, knot) for knot in paced(range(knots.shape[1]))]
                knots[3] = np.minimum(knots[3], steps)
        return knots

    def jobs_of(self, index: int) -> range:
        """The ways to close a piece: the index itself, or a number for each crew of a choice."""
        count, piece = len(self.pieces), self.pieces[index]
        if not self.has_choice or piece.crew is not None or not piece.load.crew:
            return range(index, index + 1)
        return range(index + count, index + count * (len(piece.load.crews) + 1), count)

    def jobs_from(self, order: Iterable[int], indices: Sequence[int]) -> list[int]:
        """The jobs of an order for a problem that has only the pieces at those `indices`."""
        jobs = [divmod(job, len(indices)) for job in order]
        return [indices[index] + choice * len(self.pieces) for choice, index in jobs]

    def index_of(self, job: int) -> int:
        """The piece of a job."""
        return job % len(self.pieces)

    def piece(self, job: int) -> Piece:
        """The piece of a job, with its crew."""
        choice, index = divmod(job, len(self.pieces))
        piece = self.pieces[index]
        return self.roster.given_to(piece, piece.load.crews[choice - 1]) if choice else piece

    @cached_property
    def latest(self) -> float:
        """A minute by which every piece of every order is charged, if it is charged at all."""
        if self.horizon < math.inf:
            return self.horizon
        delays = [rule for rule in self.rules if isinstance(rule, Delay)]
        ready = [rule.ready(piece)[0] for rule in delays for piece in self.pieces]
        ready += [self.roster.free_min(crew) for crew in self.roster.site]
        ready += self.roster.under_way.values() if self.has_choice else []
        latest = max(self.supply.minutes[-1], self.now, *ready)
        for piece in self.pieces if self.rules else ():
            waits = [rule.longest_wait(piece.load) for rule in self.rules]
            latest += sum(waits) if isinstance(piece.load, Cranking) else max(waits)
        return latest

    def least_loss(self, piece: Piece) -> float:
        """What a piece costs at its best, wherever it stands in the order."""
        load, total = piece.load, 0.0
        for name, share in load.cost:
            if (key := (name, load.tripped_at_min)) not in self._least:
                span = np.array([min(self.now, self.horizon), self.latest]) - load.tripped_at_min
                self._least[key] = float(self.scenario.costs[name].least_between(span)[0])
            total += share * self._least[key]
        return piece.mw * total

    def least_loss_from(self, piece: Piece, minute: float, latest: float | None = None) -> float:
        """The least cost of a piece that closes then or later, and by the `latest` minute."""
        load, scenario = piece.load, self.scenario
        if self.punctual and load.is_late(minute):
            return math.inf
        if (minute := min(minute, self.horizon)) == math.inf:
            return math.inf if load.cost else 0.0
        if all(scenario.costs[name].rises for name, _ in load.cost):
            return scenario.loss(load, piece.mw, minute)
        edges = np.array([minute, max(minute, self.latest if latest is None else latest)])
        return float(self.least_costs([piece], edges)[0, 0])

    def charged_minutes(self, levels: Floats) -> Floats:
        """When a piece is charged that brings the closed MW to `levels`, by supply alone."""
        minutes = self.supply.minutes_of(levels)
        return np.minimum(np.maximum(minutes, self.now), self.horizon)

    def costs(self, pieces: Sequence[Piece], minutes: Floats) -> Floats:
        """The cost of each piece (rows) at each minute (columns)."""
        return self._mix(pieces, minutes, len(minutes), Curve.at)

    def least_costs(self, pieces: Sequence[Piece], edges: Floats) -> Floats:
        """A lower bound on the cost of each piece between each two neighbouring minutes."""
        return self._mix(pieces, edges, len(edges) - 1, Curve.least_between)

    def least_slopes(self, pieces: Sequence[Piece], edges: Floats) -> Floats:
        """How fast each cost rises at the least from its `least_costs`, per minute."""
        return self._mix(pieces, edges, len(edges) - 1, Curve.least_slopes)

    def _mix(
        self,
        pieces: Sequence[Piece],
        minutes: Floats,
        width: int,
        evaluate: Callable[[Curve, Floats], Floats],
    ) -> Floats:
        users: dict[tuple[str, float], list[tuple[int, float]]] = {}
        for row, (load, mw, *_) in enumerate(pieces):
            for name, share in load.cost:
                users.setdefault((name, load.tripped_at_min), []).append((row, mw * share))
        table = np.zeros((len(pieces), width))
        for (name, tripped_at), rows in paced(users.items()):
            values = evaluate(self.scenario.costs[name], minutes - tripped_at)
            for row, weight in paced(rows):
                table[row] += weight * values
        return table

    def group(self, indices: Iterable[int], key: Callable[[Piece], Hashable]) -> list[list[int]]:
        """The pieces that share a key, in the order of their first appearance."""
        groups: dict[Hashable, list[int]] = {}
        for index in indices:
            groups.setdefault(key(self.pieces[index]), []).append(index)
        return list(groups.values())


def deal(kinds: Sequence[Sequence[int]], sequence: Iterable[int]) -> list[int]:
    """Turn a sequence of kinds of identical pieces into an order of the pieces themselves."""
    members = [iter(kind) for kind in kinds]
    return [next(members[kind]) for kind in sequence]


def _strike(sizes: list[float], step: Step) -> None:
    """Blocks come first, and a smaller piece last."""
    for place in (-2, -1)[-len(sizes) :] if sizes and step.minute is not None else ():
        if abs(sizes[place] - step.mw) <= mw_tolerance(sizes[place]):
            del sizes[place]
            return
    raise PlanningError(f"{step.mw:g} MW of {step.load!r} is not a piece that can have closed")


def _present(situation: Situation, loads: Collection[str]) -> float:
    """The minute from which a situation is planned: no piece closes before those that have."""
    if unknown := [name for name in situation.ready if name not in loads]:
        hint = suggestion(unknown[0], loads)
        raise PlanningError(f"the situation has work on {unknown[0]!r}, which is no load{hint}")
    minutes = [situation.minute, *[step.minute or 0.0 for step in situation.closed]]
    if not all(map(math.isfinite, [*minutes, *situation.ready.values()])):
        raise PlanningError("the minutes of a situation must be finite numbers")
    return max(minutes)
