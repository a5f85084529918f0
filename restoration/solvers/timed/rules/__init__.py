"""The operating rules in the compiled search, one to a file, and the kernels that list them.

Each file has `encode`, and may have `COLUMNS` for the table of kinds, and `charge`. Numba cannot
loop over modules, so the kernels here and in `clock` name each rule that has a say.
"""

from collections import namedtuple
from typing import NamedTuple

import numpy as np

from restoration.numeric import MINUTE_RESOLUTION, Floats
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import EARLIEST, NOW, Kinds
from restoration.solvers.timed.price_tables import Counts
from restoration.solvers.timed.rules import (
    black_start,
    cold_load,
    crews,
    deadlines,
    frequency,
    precedence,
    reserve,
    settling,
    step_limit,
)

RULES = (
    settling,
    crews,
    precedence,
    step_limit,
    frequency,
    deadlines,
    reserve,
    black_start,
    cold_load,
)
"""They encode in this order, and `cold_load` stays last. The order also fixes the rounding of sums,
and with that the plan at a node limit."""
NAMED = {rule.__name__.rpartition(".")[2]: rule for rule in RULES}
Rows = namedtuple("Rows", list(NAMED))  # type: ignore[misc]
"""The first row of each rule's price tables."""


class Rules(NamedTuple):
    """The problem as plain arrays. What each rule has encoded stands under the rule's name."""

    kinds: Kinds
    parts: Floats
    """Rows of (first segment, end, weight). A kind's cost is the sum of some of these curves."""
    segments: Floats
    """Rows of (from duration, value there, slope there, c)."""
    knots: Floats
    """Rows of (minute, supply, its rate, largest step)."""
    horizon: float
    timed: bool
    spacing: float
    leaves_gaps: bool
    settling: float
    crews: crews.Crews
    precedence: precedence.Links
    step_limit: float
    frequency: bool
    deadlines: bool
    reserve: float
    black_start: int
    cold_load: cold_load.Surges


@leaf
def kind_of(rules: Rules, job: int) -> int:
    """The kind that a job closes."""
    return int(rules.crews.jobs[job].kind)


@leaf
def may_go(rules: Rules, left: Counts, k: int, place: int) -> bool:
    """Whether the levels and the rules let kind `k` take this place."""
    kind = rules.kinds[k]
    if not left[k] or place < kind.first_place:
        return False
    return precedence.allows(rules.precedence, kind, left)


@leaf
def needs(rules: Rules, k: int, other: int) -> bool:
    """Whether kind `k` must follow the `other`."""
    return precedence.needs(rules.precedence, rules.kinds[k], other)


@leaf
def length(rules: Rules, state: Floats) -> int:
    """How much of a state is in use."""
    return cold_load.end_of(rules.cold_load, state)


@leaf
def forget(rules: Rules, left: Counts, state: Floats, scratch: Floats) -> None:
    """Drop from a state what cannot matter to the pieces that are left."""
    crews.forget(rules.crews, rules.kinds, left, state, scratch)


@leaf
def no_later(rules: Rules, a: Floats, b: Floats) -> bool:
    """Whether every remaining piece can close after `a` no later than after `b`."""
    if a[EARLIEST] > b[EARLIEST] + MINUTE_RESOLUTION:
        return False
    return crews.no_later(rules.crews, a, b) and cold_load.no_later(rules.cold_load, a, b)


@leaf
def lag(rules: Rules, new: Floats, old: Floats) -> tuple[float, float]:
    """The least and the most by which `new` is behind `old`. Surges make the most unknown."""
    behind = 0.0 if new[NOW] == old[NOW] else new[NOW] - old[NOW]
    most = np.inf if len(rules.cold_load.decays) else behind
    return crews.lag(rules.crews, new, old, behind, most)
