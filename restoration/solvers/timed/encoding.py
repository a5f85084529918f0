"""Turns a problem into plain arrays, for the kernels."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cache
from itertools import accumulate

import numpy as np

from restoration.curves import Curve
from restoration.numeric import Floats
from restoration.solvers.timed.draft import EARLIEST, Draft
from restoration.solvers.timed.rules import NAMED, RULES, Rules
from restoration.timing.problem import Problem
from restoration.timing.rules.base import Piece
from restoration.watch import keep_time, paced

_FLOATS = "mw", "ready", "tripped", "fall", "at_horizon"
_INTEGERS = "count", "first_place", "end_place", "first_part", "end_part"
_OF_RULES = [column for rule in RULES for column in getattr(rule, "COLUMNS", {}).items()]
KIND = np.dtype(
    (np.record, [(n, "f8") for n in _FLOATS] + [(n, "i8") for n in _INTEGERS] + _OF_RULES)
)
"""`fall` is the most that waiting can save; the places are those of the kind's priority level."""

MOST_MERGED = 32
"""A kind's curves with up to this many segments become one. Longer ones are shared among kinds."""

Stretch = tuple[float, float, float, float]


def encode(
    problem: Problem, kinds: Sequence[Sequence[int]], base_mw: float
) -> tuple[Rules, Floats]:
    """The rules for some kinds of pieces, and the state from which they start."""
    pieces = [problem.pieces[kind[0]] for kind in kinds]
    table = np.zeros(len(pieces), KIND)
    table["count"] = [len(kind) for kind in kinds]
    table["mw"], table["ready"] = [p.mw for p in pieces], [p.ready_min for p in pieces]
    table["tripped"] = [piece.load.tripped_at_min for piece in pieces]
    if problem.timed:
        table["fall"] = _falls(problem, pieces)
    if problem.horizon < math.inf:
        table["at_horizon"] = problem.costs(pieces, np.array([problem.horizon]))[:, 0]
    ends, parts, segments = _curves(problem, pieces)
    table["first_part"], table["end_part"] = ends[:-1], ends[1:]
    level = np.unique([piece.load.priority for piece in pieces], return_inverse=True)[1]
    places = np.array([0, *accumulate(np.bincount(level, table["count"]))])
    table["first_place"], table["end_place"] = places[level], places[level + 1]
    draft = Draft(problem, pieces, table, [problem.now, 0.0, base_mw, 0.0])
    keep_time()
    encoded = {name: rule.encode(draft) for name, rule in NAMED.items()}
    spaced = [(step.minute or 0.0) + draft.spacing for step in problem.closed]
    draft.state[EARLIEST] = max([problem.now, *spaced])
    return Rules(
        table,
        np.array(parts, dtype=float).reshape(-1, 3),
        np.array(segments, dtype=float).reshape(-1, 4),
        problem.knots.T.copy(),
        float(problem.horizon),
        problem.timed,
        draft.spacing,
        draft.leaves_gaps,
        **encoded,
    ), np.array(draft.state, dtype=float)


def _falls(problem: Problem, pieces: list[Piece]) -> list[float]:
    @cache
    def fall(name: str, off: float) -> float:
        first, curve = min(problem.now, problem.latest), problem.scenario.costs[name]
        return curve.largest_fall(first - off, problem.latest - off)

    return [
        mw * sum([share * fall(name, load.tripped_at_min) for name, share in load.cost])
        for load, mw, _, _ in paced(pieces)
    ]


def _curves(
    problem: Problem, pieces: list[Piece]
) -> tuple[list[int], list[tuple[int, int, float]], list[Stretch]]:
    """Where each piece's parts end, the parts, and their segments."""
    costs, ends, parts, segments = problem.scenario.costs, [0], [], list[Stretch]()

    @cache
    def stored(shares: tuple[tuple[str, float], ...]) -> tuple[int, int]:
        first = len(segments)
        segments.extend(_merged([(costs[name], share) for name, share in shares]))
        return first, len(segments)

    for load, mw, _, _ in paced(pieces):
        short = tuple([part for part in load.cost if len(costs[part[0]].segments) <= MOST_MERGED])
        parts += [(*stored(short), mw)] if short else []
        parts += [(*stored(((n, 1.0),)), mw * s) for n, s in load.cost if (n, s) not in short]
        ends.append(len(parts))
    return ends, parts, segments


def _merged(curves: list[tuple[Curve, float]]) -> list[Stretch]:
    """The stretches of a weighted sum of curves."""
    found = []
    for begin in sorted({stretch[0] for curve, _ in curves for stretch in curve.stretches}):
        total = slopes = bends = 0.0
        for curve, weight in curves:
            at = bisect_right(curve.stretches, (begin, math.inf)) - 1
            since, value, slope, c = curve.stretches[at]
            past = begin - since
            total += weight * (value + past * (slope + c * past))
            slopes, bends = slopes + weight * (slope + 2 * c * past), bends + weight * c
        found.append((begin, total, slopes, bends))
    return found
