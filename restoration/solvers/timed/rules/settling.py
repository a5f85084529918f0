"""Settling: one lane, which each closing takes for `settle_min`."""

import numpy as np

from restoration.numeric import Floats
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import Draft
from restoration.solvers.timed.price_tables import Block, Bounds, Lanes, Scale, price_at


def encode(draft: Draft) -> float:
    """The minutes."""
    minutes = float(draft.problem.scenario.settle_min)
    draft.spacing = max(draft.spacing, minutes)
    return minutes


@leaf
def refund(minutes: float, bounds: Bounds, row: int, first: float) -> float:
    """The price of the lane that is left when the next piece can close at `first`."""
    return float(bounds.tables[row, -1] - price_at(bounds, row, first - minutes))


class Prices(Lanes):
    def __init__(self, scale: Scale, minutes: float) -> None:
        super().__init__(scale, minutes)
        self.use(1, np.zeros(len(self.kinds), np.int64), np.full(len(self.kinds), minutes))

    def blocks(self, running: Floats) -> list[Block]:
        return super().blocks(running) if self.rule else []
