"""Deadlines. They have no price: the bound knows them by each kind's last minute."""

import math
from typing import Any

from restoration.numeric import MINUTE_TOLERANCE
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import Draft

COLUMNS = {"due": float}
LATE = 1e40
"""A late piece costs this for each minute and one more, so that a local search can mend it."""
MOST_LATE_MIN = 1e3


def encode(draft: Draft) -> bool:
    """Whether there are any."""
    dues = [piece.load.due_min if draft.problem.punctual else None for piece in draft.pieces]
    draft.kinds["due"] = [math.inf if due is None else due for due in dues]
    draft.kinds["at_horizon"][draft.kinds["due"] < math.inf] = math.inf
    return draft.problem.punctual


@leaf
def is_late(kind: Any, minute: float) -> bool:
    """Whether the kind misses its deadline if it closes at `minute`."""
    return bool(minute > kind.due + MINUTE_TOLERANCE)


@leaf
def penalty(kind: Any, minute: float) -> float:
    """What stands for the cost of a kind that is late."""
    return float(LATE * (1 + min(minute - kind.due, MOST_LATE_MIN)))
