"""The problem as plain arrays, for the kernels."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration.curves import Curve, Segment
from restoration.model import Scenario
from restoration.numeric import MINUTE_TOLERANCE, Floats, Ints
from restoration.problem import Piece, Problem

# A state is a vector: these fields, the minute at which each crew last closed (-1 for never), the
# decaying surge at NOW for each time constant, and (end, extra MW, time constant's number) for
# each of the HOLDS surges that are still at their height. NOW is infinite once load is unserved.
NOW, SETTLED, LEVEL, COST, HOLDS, CREWS = range(6)

_REALS = "mw ready switch tripped excess hold build fall at_horizon"
_WHOLES = "count crew decay first_place end_place first_segment end_segment first_after end_after"
KIND = np.dtype([(n, "f8") for n in _REALS.split()] + [(n, "i8") for n in _WHOLES.split()])
"""`fall` is the most that waiting can save; the places are those of the kind's priority level."""


class Rules(NamedTuple):
    """Everything that the timing rule needs."""

    kinds: NDArray[Any]
    segments: Floats
    """Rows of (from duration, a, b, c) for whole pieces."""
    knots: Floats
    """Rows of (minute, supply, its rate, synchronised rating)."""
    after: Ints
    decays: Floats
    crews: int
    horizon: float
    settle: float
    step_fraction: float
    timed: bool


def encode(
    problem: Problem, kinds: Sequence[Sequence[int]], base_mw: float
) -> tuple[Rules, Floats]:
    """The rules for some kinds of pieces, and the state from which they start."""
    scenario = problem.scenario
    pieces = [problem.pieces[kind[0]] for kind in kinds]
    crews = _numbered([piece.load.crew for piece in pieces])
    decays = _numbered([load.cold_load and load.cold_load.decay_min for load in scenario.loads])
    table = np.zeros(len(pieces), KIND)
    table["count"] = [len(kind) for kind in kinds]
    latest = latest_minute(problem)
    kinds_of: dict[str, list[int]] = {}
    for number, piece in enumerate(pieces):
        kinds_of.setdefault(piece.load.name, []).append(number)
    segments: list[Segment] = []
    after: list[int] = []
    for row, piece in zip(table, pieces, strict=True):
        load, cold, curve = piece.load, piece.load.cold_load, _whole_curve(scenario, piece)
        row["mw"], row["ready"], row["switch"] = piece.mw, piece.ready_min, load.switch_min
        row["tripped"], row["crew"] = load.tripped_at_min, crews.get(load.crew, -1)
        if cold:
            row["excess"], row["hold"] = cold.peak - 1, cold.hold_min
            row["build"], row["decay"] = cold.build_min or 0.0, decays[cold.decay_min]
        if problem.timed:
            off = load.tripped_at_min
            row["fall"] = curve.largest_fall(min(problem.now, latest) - off, latest - off)
        if problem.horizon < math.inf:
            row["at_horizon"] = curve(problem.horizon - load.tripped_at_min)
        row["first_segment"], row["first_after"] = len(segments), len(after)
        segments += curve.segments
        after += [kind for name in load.after for kind in kinds_of.get(name, ())]
        row["end_segment"], row["end_after"] = len(segments), len(after)
    level = np.unique([piece.load.priority for piece in pieces], return_inverse=True)[1]
    places = np.array([0, *accumulate(np.bincount(level, table["count"]))])
    table["first_place"], table["end_place"] = places[level], places[level + 1]
    supply = problem.supply
    rules = Rules(
        table,
        np.array(segments, dtype=float) - [MINUTE_TOLERANCE, 0, 0, 0],
        np.array([(minute, *supply.stretch(minute)[:3]) for minute in supply.minutes], dtype=float),
        np.array(after, dtype=np.int64),
        np.array(list(decays), dtype=float),
        len(crews),
        float(problem.horizon),
        float(scenario.settle_min),
        float(scenario.max_step_fraction or math.inf),
        problem.timed,
    )
    return rules, _first_state(problem, rules, base_mw, decays)


def latest_minute(problem: Problem) -> float:
    """A minute by which every piece of every order is charged, if it is charged at all."""
    scenario = problem.scenario
    latest = max(problem.supply.minutes[-1], problem.now, *[p.ready_min for p in problem.pieces])
    colds = [load.cold_load for load in scenario.loads if load.cold_load]
    surge_gone = max((cold.hold_min + 60 * cold.decay_min for cold in colds), default=0.0)
    for piece in problem.pieces:
        latest += max(piece.load.switch_min, scenario.settle_min, surge_gone)
    return latest if scenario.horizon_min is None else scenario.horizon_min


def _numbered(values: Sequence[Any]) -> dict[Any, int]:
    distinct = dict.fromkeys(value for value in values if value is not None)
    return {value: number for number, value in enumerate(distinct)}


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


def _first_state(problem: Problem, rules: Rules, base_mw: float, decays: dict[Any, int]) -> Floats:
    now, settled = problem.now, problem.now
    decaying, holding = np.zeros(len(decays)), []
    for name, mw, minute, *_ in problem.closed:
        load, closed_at = problem.scenario.load_named[name], minute or 0.0
        settled = max(settled, closed_at + rules.settle)
        if cold := load.cold_load:
            extra, end = load.demand_mw(mw, closed_at) - mw, closed_at + cold.hold_min
            if end > now:
                holding += [end, extra, decays[cold.decay_min]]
            else:
                decaying[decays[cold.decay_min]] += extra * math.exp((end - now) / cold.decay_min)
    room = int(rules.kinds["count"][rules.kinds["excess"] > 0].sum())
    if rules.settle:
        room = min(room, int(rules.kinds["hold"].max() / rules.settle) + 2)
    fields = [now, settled, base_mw, 0.0, len(holding) // 3]
    return np.concatenate(
        [fields, np.full(rules.crews, -1.0), decaying, holding, np.zeros(3 * room)]
    )
