"""What goes into the planners beside a scenario, and what comes out."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from enum import StrEnum
from html import escape
from types import MappingProxyType
from typing import Any, NamedTuple, Self, TypeVar

from restoration.model import START_OF, Crew, Scenario

T = TypeVar("T")

_NOTEBOOK_ROWS = 40
OUT_OF_REACH = "deadlines"
"""`stopped_by` of a replan that had to put deadlines off. Its bound is for the later ones."""


class Wait(StrEnum):
    """The last thing that a piece waited for."""

    NOTHING = "nothing"
    GENERATION = "generation"
    SURGE = "surge"
    """Supply was there, but the surges of pieces already closed had taken it."""
    CREW = "crew"
    BREAKER = "breaker"
    SETTLING = "settling"
    STEP_LIMIT = "step limit"
    FREQUENCY = "frequency"
    """The units on line could not take the step within the limit on the dip, or on its slope."""
    RESTART = "restart wait"
    """A unit's `restart_wait_min`, before which it cannot be started."""
    NETWORK = "network"
    """Supply was there, but no dispatch was found that kept the network within its limits."""
    SCHEDULE = "schedule"
    """The minute that a given plan asked for."""
    EARLIER_PIECE = "earlier piece"
    """It is unserved because a piece ahead of it is."""
    LOGGED = "logged"
    """A log says that it closed then, and not why."""


class _Crewed:
    """A crew beside a tuple's fields and not among them, so that it unpacks as it always has."""

    crew: str | None = None
    """The crew that works the breaker, if there is one and it is known."""

    def by(self, crew: str | None) -> Self:
        """The same, with this crew."""
        worked = copy(self)
        worked.crew = crew
        return worked


class _Step(NamedTuple):
    load: str
    mw: float
    minute: float | None
    waited_for: Wait = Wait.NOTHING
    cost: float = 0.0


class Step(_Crewed, _Step):
    """One piece of a plan. `minute` is None if the piece is unserved."""

    def to_dict(self) -> dict[str, Any]:
        """The step as plain data."""
        return {**self._asdict(), "waited_for": self.waited_for.value}


class Start(NamedTuple):
    """The start of a unit that needs cranking. `minute` is None if it could not be made."""

    unit: str
    mw: float
    minute: float | None
    waited_for: Wait = Wait.NOTHING
    pickups_ahead: int = 0
    """How many of the steps come before it."""

    def to_dict(self) -> dict[str, Any]:
        """The start as plain data."""
        return {**self._asdict(), "waited_for": self.waited_for.value}


class _Action(NamedTuple):
    kind: str
    name: str
    mw: float
    minute: float | None
    crew: str | None = None


class Action(_Action):
    """One thing that is done: a "pickup" of the load `name`, or the "start" of that unit."""

    dip_hz: float | None = None
    """How far it pulled the frequency down, in a simulation with `nominal_hz`."""

    def to_step(self) -> Step:
        """The action as it stands in `Plan.order`, without its wait and its cost."""
        name = START_OF + self.name if self.kind == "start" else self.name
        return Step(name, self.mw, self.minute).by(self.crew)

    def to_dict(self) -> dict[str, Any]:
        """The action as plain data."""
        return self._asdict() | ({} if self.dip_hz is None else {"dip_hz": self.dip_hz})


def split(scenario: Scenario, order: Iterable[Step]) -> tuple[tuple[Step, ...], tuple[Start, ...]]:
    """The pickups and the starts of a whole order."""
    if not scenario.crankings:
        return tuple(order), ()
    steps, starts = list[Step](), list[Start]()
    for step in order:
        if start := scenario.crankings.get(step.load):
            starts.append(Start(start.unit.name, *step[1:4], len(steps)))
        else:
            steps.append(step)
    return tuple(steps), tuple(starts)


def merged(steps: Iterable[Step], starts: Sequence[Start]) -> tuple[Step, ...]:
    """The whole order, of which `split` made these."""
    return _among([*steps], starts, lambda start: Step(START_OF + start.unit, *start[1:4]))


def actions_of(steps: Iterable[Step], starts: Sequence[Start] = ()) -> tuple[Action, ...]:
    """The whole order as actions."""
    pickups = [Action("pickup", *step[:3], step.crew) for step in steps]
    return _among(pickups, starts, lambda start: Action("start", *start[:3]))


def _among(pickups: list[T], starts: Sequence[Start], item: Callable[[Start], T]) -> tuple[T, ...]:
    for earlier, start in enumerate(starts):
        pickups.insert(start.pickups_ahead + earlier, item(start))
    return tuple(pickups)


class _Row(NamedTuple):
    load: str
    mw: float | None = None
    """None stands for all that is left of the load."""
    minute: float | None = None
    """None stands for as early as possible."""
    place: str = ""
    """Where the row came from, for messages."""


class Row(_Crewed, _Row):
    """One line of a plan that somebody wrote down. `Row(...).by(crew)` names its crew."""

    on_site_min: float | None = None
    """When its crew gets to the breaker, if that was settled when the plan was made."""


@dataclass(frozen=True)
class Plan:
    """An order of actions with its times, its cost, and what is proved about it."""

    status: str
    """"optimal" if no allowed order is cheaper by more than the gap asked for, else "feasible"."""
    cost: float
    bound: float | None
    """No allowed order costs less. None for "fixed" and "ranked", which prove nothing."""
    gap: float | None
    nodes: int
    seconds: float
    steps: tuple[Step, ...] = field(repr=False)
    method: str = "bnb"
    stopped_by: str = "done"
    """"done", "interrupt", or a limit: "time limit", "node limit", "memory limit", "precision
    limit", or "relaxation limit" if all was tried and a network's relaxation proves no more."""
    late: tuple[str, ...] = field(default=(), kw_only=True, repr=False)
    """The loads and starts that miss their deadline, in "fixed", "ranked" or a `replan`."""
    starts: tuple[Start, ...] = field(default=(), kw_only=True, repr=False)
    """The starts of units that need cranking. A unit that is not among them stays off."""
    starts_first: bool = field(default=False, kw_only=True, repr=False)
    """Whether its status and bound are only for the orders that start all units first."""

    @property
    def order(self) -> tuple[Step, ...]:
        """The steps, with each start in its place as a step of the load "start of" its unit."""
        return merged(self.steps, self.starts)

    @property
    def actions(self) -> tuple[Action, ...]:
        """The whole order, with the crew of each action."""
        return actions_of(self.steps, self.starts)

    def to_dict(self) -> dict[str, Any]:
        """The plan as plain data, as `relight plan --json` prints it."""
        steps, actions = [s.to_dict() for s in self.steps], [a.to_dict() for a in self.actions]
        lists = {"late": list(self.late), "starts": [start.to_dict() for start in self.starts]}
        return {**vars(self), "steps": steps, "actions": actions, **lists}

    def table(self) -> dict[str, list[Any]]:
        """The steps as columns by name, for `pandas.DataFrame`."""
        rows = [step.to_dict() for step in self.steps]
        return {name: [row[name] for row in rows] for name in Step._fields}

    def _repr_html_(self) -> str:
        lines = [("load", "MW", "minute", "waited for", "cost")]
        for load, mw, minute, wait, cost in self.order[:_NOTEBOOK_ROWS]:
            closes = "unserved" if minute is None else f"{minute:,.2f}"
            lines.append((escape(load), f"{mw:g}", closes, wait, f"{cost:,.3f}"))
        head, *body = ["</td><td>".join(line) for line in lines]
        rows = "".join(f"<tr><td>{line}</td></tr>" for line in body)
        among = " among the orders that start all units first" * self.starts_first
        more = len(self.order) - len(body)
        return (
            f"<p><b>Cost {self.cost:,.3f}</b>, {self.status} by {self.method}{among}</p>"
            f'<table class="tex2jax_ignore mathjax_ignore"><thead><tr><td>{head}</td></tr></thead>'
            f"<tbody>{rows}</tbody></table>" + f"<p>and {more:,} more steps</p>" * bool(more)
        )


class Progress(NamedTuple):
    """The state of a running search."""

    best: float
    bound: float
    gap: float
    nodes: int
    seconds: float
    compiling: bool = False
    """Numba is compiling a kernel, which happens once for each installation."""


class _Closing(NamedTuple):
    load: str
    mw: float
    minute: float
    """When the timing rule would close it."""
    closed: Mapping[str, float]
    """MW of each load that is back already, without this piece. Loads with none are absent."""
    demand: Mapping[str, float]
    """What each load would draw just after the closing, with this piece and all surges. A unit
    that is being cranked is among them, as "start of" its name."""


class Closing(_Closing):
    """The question that a rule is asked: may this piece close next?

    It holds nothing about the order in which the earlier pieces closed. That lets the search
    merge orders that reach the same state and still prove its result.
    """

    started: Mapping[str, float] = MappingProxyType({})
    """The minute at which each cranked unit was started. It stands beside the tuple's fields."""


Rule = Callable[[Closing], bool]
"""A condition of your own: a function that says whether a `Closing` is allowed."""


class Errand(NamedTuple):
    """What a crew has been at since it was last free: driving to a breaker, then switching."""

    crew: str
    since_min: float
    load: str | None = None
    """None stands for whichever piece it closes next. Otherwise the work is lost if it closes
    another first, and it sets out for that from where this one is."""
    mw: float | None = None
    """The size of that piece. None stands for the load's largest."""


@dataclass(frozen=True)
class Situation:
    """A restoration that is under way, from which the remaining pieces are to be planned."""

    minute: float
    closed: tuple[Step, ...] = ()
    """The pieces that are back and the starts that were made, in order, as in `Plan.order`.

    They may be given as actions too. A unit whose start is not among them is still off.
    """
    ready: Mapping[str, float] = field(default_factory=dict)
    """For loads whose breaker operation has begun, the minute at which it is expected to end.

    For a load with a crew this is its next piece, and the work is lost if the crew closes
    another piece first; the crew's other operations begin at `minute`. For a load without one it
    is all its pieces, which by default began at `start_min`.
    """
    assigned: Mapping[str, str] = field(default_factory=dict)
    """For the loads in `ready` that have a choice of crews, the crew that is at work."""
    crews: tuple[Crew, ...] = ()
    """Where crews stand or are driving to, and when they can leave from there. By default each is
    at the site of its last piece in `closed`, and free at `minute`."""
    errands: tuple[Errand, ...] = ()
    """The crews that set out from there before `minute`."""

    def __post_init__(self) -> None:
        given: Sequence[Step | Action] = self.closed
        if any(isinstance(it, Action) for it in given):
            steps = [it.to_step() if isinstance(it, Action) else it for it in given]
            object.__setattr__(self, "closed", tuple(steps))
