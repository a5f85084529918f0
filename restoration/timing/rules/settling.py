"""Settling: two closings are at least `settle_min` apart."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from restoration.model import Load
from restoration.numeric import Floats
from restoration.plans import Wait
from restoration.timing.rules.base import Delay, Piece


class Settling(Delay):
    key = "settle_min"
    _settled = -math.inf

    def longest_wait(self, load: Load) -> float:
        return self.scenario.settle_min

    def ready(self, piece: Piece) -> tuple[float, Wait]:
        return self._settled, Wait.SETTLING

    def for_many(self, pieces: Sequence[Piece]) -> Callable[[Floats], Floats]:
        minutes = self.scenario.settle_min
        return lambda closings: np.maximum(closings.max(axis=1) + minutes, self._settled)[:, None]

    def record(self, piece: Piece, minute: float, past: bool) -> None:
        self._settled = minute + self.scenario.settle_min
