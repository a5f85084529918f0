"""The step limit. It has no price: the bound knows it by each kind's earliest minute."""

import math

from restoration.numeric import mw_tolerance
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import Draft


def encode(draft: Draft) -> float:
    """The share of the rating."""
    fraction = draft.problem.scenario.max_step_fraction
    draft.leaves_gaps |= fraction is not None
    return math.inf if fraction is None else float(fraction)


@leaf
def refuses(step_mw: float, largest_mw: float) -> bool:
    """Whether a step must wait for another unit."""
    return step_mw > largest_mw + mw_tolerance(step_mw)
