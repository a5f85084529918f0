"""Black start. A start is a kind without a cost; the search in `solvers.starts` does the rest."""

import math

from restoration.model import Cranking
from restoration.solvers.timed.draft import Draft
from restoration.timing.rules.black_start import is_optional

COLUMNS = {"unit": int}
"""The number of the unit that a kind starts, or -1."""
SINCE, SUPPLY, RATE, UNTIL, LARGEST, WANTED, CRANKED, SYNCHRONISES = range(8)
"""Its part of a state: a stretch of supply with its largest step; how many actions are left for
which a start is worth making; the MW of the starts so far; then when each unit synchronises."""


def encode(draft: Draft) -> int:
    """Where its part of a state begins. It has none if there is no cranking."""
    problem, at = draft.problem, len(draft.state)
    draft.kinds["unit"] = -1
    if problem.has_cranking:
        starts = [k for k, piece in enumerate(draft.pieces) if isinstance(piece.load, Cranking)]
        draft.kinds["unit"][starts] = range(len(starts))
        draft.state += [0.0] * SYNCHRONISES + [math.inf] * len(starts)
        made = [step.mw for step in problem.closed if step.load in problem.scenario.crankings]
        draft.state[at + CRANKED] = math.fsum(made)
        draft.state[at + WANTED] = sum(not is_optional(piece) for piece in problem.pieces)
    return at
