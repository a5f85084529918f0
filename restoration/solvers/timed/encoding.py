"""Turns a problem into plain arrays, for the kernels."""

import math
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from restoration.curves import Curve, Segment
from restoration.model import Scenario
from restoration.numeric import MINUTE_TOLERANCE, Floats
from restoration.solvers.timed.draft import EARLIEST, Draft
from restoration.solvers.timed.rules import NAMED, RULES, Rules
from restoration.timing.problem import Problem
from restoration.timing.rules.base import Piece

KIND = np.dtype(
    [(name, "f8") for name in ("mw", "ready", "tripped", "fall", "at_horizon")]
    + [
        (name, "i8")
        for name in ("count", "first_place", "end_place", "first_segment", "end_segment")
    ]
    + [column for rule in RULES for column in getattr(rule, "COLUMNS", {}).items()]
)
"""`fall` is the most that waiting can save; the places are those of the kind's priority level."""


def encode(
    problem: Problem, kinds: Sequence[Sequence[int]], base_mw: float
) -> tuple[Rules, Floats]:
    """The rules for some kinds of pieces, and the state from which they start."""
    pieces = [problem.pieces[kind[0]] for kind in kinds]
    table = np.zeros(len(pieces), KIND)
    table["count"] = [len(kind) for kind in kinds]
    segments: list[Segment] = []
    for row, piece in zip(table, pieces, strict=True):
        off, curve = piece.load.tripped_at_min, _whole_curve(problem.scenario, piece)
        row["mw"], row["ready"], row["tripped"] = piece.mw, piece.ready_min, off
        if problem.timed:
            first = min(problem.now, problem.latest)
            row["fall"] = curve.largest_fall(first - off, problem.latest - off)
        if problem.horizon < math.inf:
            row["at_horizon"] = curve(problem.horizon - off)
        row["first_segment"], row["end_segment"] = (
            len(segments),
            len(segments) + len(curve.segments),
        )
        segments += curve.segments
    level = np.unique([piece.load.priority for piece in pieces], return_inverse=True)[1]
    places = np.array([0, *accumulate(np.bincount(level, table["count"]))])
    table["first_place"], table["end_place"] = places[level], places[level + 1]
    draft, supply = Draft(problem, pieces, table, [problem.now, 0.0, base_mw, 0.0]), problem.supply
    encoded = {name: rule.encode(draft) for name, rule in NAMED.items()}
    spaced = [(step.minute or 0.0) + draft.spacing for step in problem.closed]
    draft.state[EARLIEST] = max([problem.now, *spaced])
    return Rules(
        table,
        np.array(segments, dtype=float) - [MINUTE_TOLERANCE, 0, 0, 0],
        np.array([(minute, *supply.stretch(minute)[:3]) for minute in supply.minutes], dtype=float),
        float(problem.horizon),
        problem.timed,
        draft.spacing,
        draft.leaves_gaps,
        **encoded,
    ), np.array(draft.state, dtype=float)


def _whole_curve(scenario: Scenario, piece: Piece) -> Curve:
    """One curve for the piece: the weighted sum of its load's curves, times its MW."""
    parts = [(scenario.costs[name], share * piece.mw) for name, share in piece.load.cost]
    segments = []
    for begin in sorted({segment.from_min for curve, _ in parts for segment in curve.segments}):
        a = b = c = 0.0
        for curve, weight in parts:
            part = next(s for s in reversed(curve.segments) if s.from_min <= begin)
            a, b, c = a + weight * part.a, b + weight * part.b, c + weight * part.c
        segments.append(Segment(begin, a, b, c))
    return Curve(tuple(segments))
