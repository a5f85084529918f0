"""Settling: two closings are at least `settle_min` apart."""

import math

from restoration.model import Load
from restoration.plans import Wait
from restoration.timing.rules.base import Delay, Piece


class Settling(Delay):
    key = "settle_min"
    _settled = -math.inf

    def longest_wait(self, load: Load) -> float:
        return self.scenario.settle_min

    def ready(self, piece: Piece) -> tuple[float, Wait]:
        return self._settled, Wait.SETTLING

    def record(self, load: Load, mw: float, minute: float, past: bool) -> None:
        self._settled = minute + self.scenario.settle_min
