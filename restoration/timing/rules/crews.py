"""Breaker time: an operation takes `switch_min`, and a crew does one at a time."""

from restoration.model import Load, Scenario
from restoration.plans import Situation, Wait
from restoration.timing.rules.base import Delay, Piece


def ready_minutes(
    scenario: Scenario, load: Load, now: float, situation: Situation | None
) -> tuple[float, float]:
    """`Piece.ready_min` of the load's next piece, and of its later ones."""
    usual = (scenario.start_min if load.crew is None else now) + load.switch_min
    first = situation.ready.get(load.name, usual) if situation else usual
    return first, first if load.crew is None else usual


class Crews(Delay):
    key = "switch_min"

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._free: dict[str, float] = {}

    def longest_wait(self, load: Load) -> float:
        return load.switch_min

    def ready(self, piece: Piece) -> tuple[float, Wait]:
        load, _, minute = piece
        if load.crew in self._free:
            minute = self._free[load.crew] + load.switch_min
        return minute, Wait.BREAKER if load.crew is None else Wait.CREW

    def record(self, load: Load, mw: float, minute: float, past: bool) -> None:
        if load.crew is not None and not past:  # `Piece.ready_min` allows for past work.
            self._free[load.crew] = minute
