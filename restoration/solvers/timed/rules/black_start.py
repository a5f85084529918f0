"""Black start. A start is a kind without a cost; the search in `solvers.starts` does the rest."""

import math

from restoration.model import Cranking
from restoration.solvers.timed.draft import Draft

COLUMNS = {"unit": int}
"""The number of the unit that a kind starts, or -1."""
SINCE, SUPPLY, RATE, UNTIL, LARGEST, WANTED, SYNCHRONISES = range(7)
"""Its part of a state: a stretch of supply with its largest step; how many actions are left for
which a start is worth making; then when each unit synchronises, or infinity."""


def encode(draft: Draft) -> int:
    """Where its part of a state begins. It has none if there is no cranking."""
    problem, at = draft.problem, len(draft.state)
    draft.kinds["unit"] = -1
    if problem.has_cranking:
        starts = [k for k, piece in enumerate(draft.pieces) if isinstance(piece.load, Cranking)]
        draft.kinds["unit"][starts] = range(len(starts))
        draft.state += [0.0] * SYNCHRONISES + [math.inf] * len(starts)
    return at
