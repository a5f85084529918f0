"""Breaker time: an operation takes `switch_min`, and a crew does one at a time."""

from collections.abc import Callable, Sequence

import numpy as np

from restoration.model import Load, Scenario
from restoration.numeric import Floats
from restoration.plans import Situation, Wait
from restoration.timing.rules.base import Delay, Piece


def ready_minutes(
    scenario: Scenario, load: Load, now: float, situation: Situation | None
) -> tuple[float, float]:
    """`Piece.ready_min` of the load's next piece and those like it, and of a smaller last one."""
    usual = (scenario.start_min if load.crew is None else now) + load.switch_min
    first = situation.ready.get(load.name, usual) if situation else usual
    return first, first if load.crew is None else usual


def at_its_soonest(piece: Piece, now: float) -> Piece:
    """The piece as a bound must take it, ready no later than in any order.

    Work that is overdue is dropped when the crew closes another piece, and may then end sooner.
    """
    anew = now + piece.load.switch_min
    overdue = piece.load.crew is not None and anew < piece.ready_min
    return piece._replace(ready_min=anew) if overdue else piece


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

    def for_many(self, pieces: Sequence[Piece]) -> Callable[[Floats], Floats]:
        first = np.array([piece.ready_min for piece in pieces], float)
        switch = np.array([piece.load.switch_min for piece in pieces], float)
        names = [piece.load.crew for piece in pieces]
        crews = [[k for k, name in enumerate(names) if name == crew] for crew in {*names} - {None}]

        def ready(closings: Floats) -> Floats:
            free = np.full(closings.shape, -np.inf)
            for jobs in crews:
                free[:, jobs] = closings[:, jobs].max(axis=1, keepdims=True)
            return np.where(free > -np.inf, free + switch, first)

        return ready

    def record(self, load: Load, mw: float, minute: float, past: bool) -> None:
        if load.crew is not None and not past:  # `Piece.ready_min` allows for past work.
            self._free[load.crew] = minute
