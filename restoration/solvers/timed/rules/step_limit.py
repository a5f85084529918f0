"""The step limit. It has no price: the bound knows it by each kind's earliest minute."""

import math

from restoration.numeric import MW_FLOOR, MW_SHARE
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import Draft


def encode(draft: Draft) -> float:
    """The share of the rating."""
    fraction = draft.problem.scenario.max_step_fraction
    draft.leaves_gaps |= fraction is not None
    return float(fraction or math.inf)


@leaf
def refuses(fraction: float, step_mw: float, rated_mw: float) -> bool:
    """Whether a step must wait for another unit."""
    return step_mw > fraction * rated_mw + MW_FLOOR + MW_SHARE * step_mw
