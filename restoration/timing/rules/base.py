"""What the planner asks of an operating rule, and the three ways in which one can take time.

A clock follows one order. The hooks `for_many` serve the enumeration of a few pieces, which times
thousands of partial orders at once. Its `closings` have a row for each of them, with the minute at
which each piece has closed, or minus infinity.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

from restoration.model import Load, Scenario
from restoration.numeric import Floats, Ints, mw_tolerance
from restoration.plans import Wait
from restoration.timing.supply import Supply

Obstacle = tuple[tuple[str | int, ...], str]
"""A path into the scenario, and what is wrong there with its remedy."""

Extra = tuple[float, float, float, float, float, float]
"""MW on top of the normal demand: the piece's own at its full height, and what that still lacks;
the closed pieces' that stand, those that fade, how fast they do, and when that next steepens."""
NO_EXTRA: Extra = 0.0, 0.0, 0.0, 0.0, 0.0, float("inf")
Extras = Callable[[Ints, Ints, Floats], tuple[Floats, ...]]
"""An `Extra` of arrays, for some partial orders, each with its next piece and a minute."""


class Piece(NamedTuple):
    """What one breaker operation closes, or a unit's start."""

    load: Load
    mw: float
    ready_min: float
    """When its breaker is ready if nothing closes ahead of it."""
    crew: str | None = None
    """Who works the breaker. Of a choice of crews that is left open, the soonest does."""


class OperatingRule:
    """Each clock has an instance, which follows one order. A rule overrides what concerns it."""

    key: str
    """The key that switches it on."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    @classmethod
    def is_set(cls, scenario: Scenario) -> bool:
        """Whether the scenario switches the rule on."""
        return scenario.sets(cls.key)

    def afresh(self) -> Self:
        """An instance for another clock."""
        return type(self)(self.scenario)

    @staticmethod
    def follows(loads: Iterable[Load]) -> Mapping[str, tuple[str, ...]]:
        """For each load that waits for others, their names."""
        return {}

    def contradictions(self) -> Iterable[Obstacle]:
        """Why no order at all is allowed."""
        return ()

    def shortfalls(self, supply: Supply, largest: Mapping[str, float]) -> Iterable[Obstacle]:
        """Why a piece can never close on this supply, given the `largest` left of each load."""
        return ()

    def longest_wait(self, load: Load) -> float:
        """The most by which the rule can put a piece behind the one ahead of it.

        Bounds are taken up to the minute that these add up to, so too little makes them false.
        Waits for a unit, and until a first `Delay.ready`, are allowed for already.
        """
        raise NotImplementedError

    def record(self, piece: Piece, minute: float, past: bool) -> None:
        """A piece closes; or, if `past`, had closed before planning began."""


class Delay(OperatingRule):
    """Holds a piece until a minute, whatever power there is."""

    def ready(self, piece: Piece) -> tuple[float, Wait]:
        """When the rule lets the piece close next, and what it waits for until then."""
        raise NotImplementedError

    def for_many(self, pieces: Sequence[Piece]) -> Callable[[Floats], Floats]:
        """From `closings` to when each piece (columns) is ready."""
        raise NotImplementedError


class StepRule(OperatingRule):
    """Limits one step by the units that are on line."""

    wait: Wait

    def largest_mw(self, supply: Supply, knot: int) -> float:
        """The largest step from a knot of the supply to the next."""
        raise NotImplementedError

    def most_mw(self, supply: Supply) -> float:
        """The largest step of any set of units that can be on line."""
        return self.largest_mw(supply, -1)


def is_too_large(step_mw: Any, largest_mw: Any) -> Any:
    """Whether a step must wait for another unit. It takes floats, or arrays."""
    return step_mw > largest_mw + mw_tolerance(step_mw)


class Transient(OperatingRule):
    """Adds demand for a while. The clocks take one such rule."""

    def concerns(self, load: Load) -> bool:
        """Whether a piece of the load would meet or make such demand."""
        raise NotImplementedError

    def extra(self, piece: Piece, minute: float) -> Extra:
        """The demand if the piece closes next, at `minute`."""
        raise NotImplementedError

    def for_many(self, pieces: Sequence[Piece]) -> Callable[[Floats], Extras]:
        """From `closings` to their `extra`."""
        raise NotImplementedError

    def add_draws(self, demand: dict[str, float], minute: float) -> None:
        """Add the extra MW to each load's `demand`."""
        raise NotImplementedError

    def safe_step(self, piece: Piece, unbuilt: float, deficit: float, rise: float) -> float:
        """Minutes for which a deficit is sure to last, if spare supply grows at most at `rise`."""
        return deficit / rise

    def safe_steps(
        self, pieces: Sequence[Piece], which: Ints, unbuilt: Floats, deficit: Floats, rise: Floats
    ) -> Floats:
        """`safe_step` for arrays."""
        return deficit / rise
