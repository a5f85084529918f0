"""Settling: one lane, which each closing takes for `settle_min`."""

import numpy as np

from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import Draft, Kinds
from restoration.solvers.timed.price_tables import Bounds, price_at
from restoration.solvers.timed.timetable.charges import Charges


def encode(draft: Draft) -> float:
    """The minutes."""
    minutes = float(draft.problem.scenario.settle_min)
    draft.spacing = max(draft.spacing, minutes)
    return minutes


@leaf
def refund(minutes: float, bounds: Bounds, row: int, first: float) -> float:
    """The price of the lane that is left when the next piece can close at `first`."""
    return price_at(bounds, row, first - minutes) if minutes else 0.0


def charge(minutes: float, kinds: Kinds, charges: Charges) -> None:
    """Every kind uses the lane."""
    if minutes:
        charges.add_lane(np.arange(len(kinds)), np.full(len(kinds), minutes), np.array([-np.inf]))
