"""What the planner asks of an operating rule, and the three ways in which one can take time."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from restoration.model import Load, Scenario
from restoration.plans import Wait
from restoration.timing.supply import Supply

Obstacle = tuple[tuple[str | int, ...], str]
"""A path into the scenario, and what is wrong there with its remedy."""


class Piece(NamedTuple):
    """What one breaker operation closes."""

    load: Load
    mw: float
    ready_min: float
    """When its breaker is ready if nothing closes ahead of it."""


class OperatingRule:
    """Each clock has an instance, which follows one order. A rule overrides what concerns it."""

    key: str
    """The key that switches it on."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    @staticmethod
    def follows(loads: Iterable[Load]) -> Mapping[str, tuple[str, ...]]:
        """For each load that waits for others, their names."""
        return {}

    def contradictions(self) -> Iterable[Obstacle]:
        """Why no order at all is allowed."""
        return ()

    def shortfalls(self, supply: Supply) -> Iterable[Obstacle]:
        """Why some piece can never close on this supply."""
        return ()

    def longest_wait(self, load: Load) -> float:
        """The most by which the rule can put a piece behind the one ahead of it.

        Bounds are taken up to the minute that these add up to, so too little makes them false.
        Waits for a unit, and until a first `Delay.ready`, are allowed for already.
        """
        raise NotImplementedError

    def record(self, load: Load, mw: float, minute: float, past: bool) -> None:
        """A piece closes; or, if `past`, had closed before planning began."""


class Delay(OperatingRule):
    """Holds a piece until a minute, whatever power there is."""

    def ready(self, piece: Piece) -> tuple[float, Wait]:
        """When the rule lets the piece close next, and what it waits for until then."""
        raise NotImplementedError


class StepRule(OperatingRule):
    """Limits one step by the units that are on line."""

    wait: Wait

    def refuses(self, step_mw: float, rated_mw: float) -> bool:
        """Whether the step must wait for another unit."""
        raise NotImplementedError


class Transient(OperatingRule):
    """Adds demand for a while."""

    def concerns(self, load: Load) -> bool:
        """Whether a piece of the load would meet or make such demand."""
        raise NotImplementedError

    def extra(self, minute: float) -> tuple[float, float, float]:
        """The closed pieces' extra MW, how fast it falls, and when that fall next steepens."""
        raise NotImplementedError

    def add_draws(self, demand: dict[str, float], minute: float) -> None:
        """Add the extra MW to each load's `demand`."""
        raise NotImplementedError

    def safe_step(self, piece: Piece, minute: float, deficit: float, rise: float) -> float:
        """Minutes for which a deficit is sure to last, if spare supply grows at most at `rise`."""
        return deficit / rise
