"""Cold load pickup, priced by demand: at every minute what is back, surges included, fits supply.

Its part of a state comes last, as its length varies. It has the number of surges at their height,
the decaying surge at NOW for each time constant, and then (end, extra MW, time constant's number)
for each of the former.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from restoration.numeric import Floats
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import EARLIEST, LEVEL, NOW, SAME, Draft
from restoration.solvers.timed.price_tables import Axis, Block, Bounds, Price, Scale, Term, price_at

COLUMNS = {"excess": float, "hold": float, "build": float, "decay": int}
SUPPLY, FIRST_DECAY = 1, 2
"""Rows after that of the price on demand."""


class Surges(NamedTuple):
    """The time constants, and where the state's part and its list of holds begin."""

    decays: Floats
    at: int
    holds: int


def encode(draft: Draft) -> Surges:
    """The kinds' surges, and those of the pieces that closed before now."""
    problem, kinds = draft.problem, draft.kinds
    colds = [load.cold_load for load in problem.scenario.loads if load.cold_load]
    number = {decay: n for n, decay in enumerate(dict.fromkeys(cold.decay_min for cold in colds))}
    for row, piece in zip(kinds, draft.pieces, strict=True):
        if cold := piece.load.cold_load:
            row["excess"], row["hold"] = cold.peak - 1, cold.hold_min
            row["build"], row["decay"] = cold.build_min or 0.0, number[cold.decay_min]
    decaying, holding = [0.0] * len(number), []
    for name, mw, minute, *_ in problem.closed:
        load, closed_at = problem.scenario.load_named[name], minute or 0.0
        if cold := load.cold_load:
            extra, end = load.demand_mw(mw, closed_at) - mw, closed_at + cold.hold_min
            if end > problem.now:
                holding += [end, extra, number[cold.decay_min]]
            else:
                left = math.exp((end - problem.now) / cold.decay_min)
                decaying[number[cold.decay_min]] += extra * left
    room, at = int(kinds["count"][kinds["excess"] > 0].sum()), len(draft.state)
    if draft.spacing:
        room = min(room, int(kinds["hold"].max() / draft.spacing) + 2)
    draft.state += [len(holding) // 3, *decaying, *holding, *[0.0] * (3 * room)]
    return Surges(np.array(list(number), float), at, at + 1 + len(number))


@leaf
def end_of(surges: Surges, state: Floats) -> int:
    """Where the part that is in use ends."""
    return surges.holds + 3 * int(state[surges.at])


@leaf
def extra_mw(kind: Any, minute: float) -> float:
    """The kind's own surge if it closes at `minute`."""
    built = 1 - math.exp((kind.tripped - minute) / kind.build) if kind.build else 1.0
    return float(kind.mw * kind.excess * built)


@leaf
def _surge(surges: Surges, state: Floats, decay: int, minute: float) -> tuple[float, float, float]:
    """For one time constant: the surge at its height, the decaying one, and a hold's next end."""
    held, next_end, fading = 0.0, np.inf, state[surges.at + 1 + decay]
    if fading and minute > state[NOW]:
        fading *= math.exp((state[NOW] - minute) / surges.decays[decay])
    for hold in range(int(state[surges.at])):
        at = surges.holds + 3 * hold
        if state[at + 2] == decay:
            if state[at] > minute:
                held, next_end = held + state[at + 1], min(next_end, state[at])
            else:
                fading += state[at + 1] * math.exp((state[at] - minute) / surges.decays[decay])
    return held, fading, next_end


@leaf
def burden(
    surges: Surges, state: Floats, minute: float, deficit: float, rise: float, limit: float
) -> tuple[float, float, float]:
    """Add the closed pieces' surges to a deficit, to how fast it falls, and to its next change."""
    for decay in range(len(surges.decays)):
        held, fading, hold_end = _surge(surges, state, decay, minute)
        deficit += held + fading
        rise += fading / surges.decays[decay]
        limit = min(limit, hold_end)
    return deficit, rise, limit


@leaf
def safe_step(kind: Any, extra: float, deficit: float, rise: float) -> float:
    """Minutes for which a deficit is sure to last, as the kind's own surge grows from `extra`."""
    step = deficit / rise
    if not (kind.build and rise):
        return step
    growth = (kind.mw * kind.excess - extra) / kind.build
    window = deficit / (rise - growth) if growth < 0.99 * rise else 100 * step
    least_growth = growth * math.exp(-window / kind.build)
    return float(min(window, deficit / (rise - least_growth)) if least_growth < rise else window)


@leaf
def close(surges: Surges, kind: Any, state: Floats, minute: float, new: Floats) -> None:
    """The surges' part of the state after a closing."""
    end = surges.holds
    if minute < np.inf:
        for decay in range(len(surges.decays)):
            new[surges.at + 1 + decay] = _surge(surges, state, decay, minute)[1]
        for at in range(surges.holds, end_of(surges, state), 3):
            if state[at] > minute:
                new[end], new[end + 1], new[end + 2] = state[at], state[at + 1], state[at + 2]
                end += 3
        if kind.excess:
            new[end], new[end + 1] = minute + kind.hold, extra_mw(kind, minute)
            new[end + 2] = kind.decay
            end += 3
    new[surges.at] = (end - surges.holds) // 3


@leaf
def no_later(surges: Surges, a: Floats, b: Floats) -> bool:
    """Whether the surges after `a` never exceed those after `b`, once a piece can close."""
    if not _no_larger(surges, a, b, b[EARLIEST]):
        return False
    for state in (a, b):  # Between the ends of holds, a difference of surges is monotone.
        for at in range(surges.holds, end_of(surges, state), 3):
            if state[at] > b[EARLIEST] and not _no_larger(surges, a, b, state[at]):
                return False
    return True


@leaf
def _no_larger(surges: Surges, a: Floats, b: Floats, minute: float) -> bool:
    for decay in range(len(surges.decays)):
        ours, theirs = _surge(surges, a, decay, minute), _surge(surges, b, decay, minute)
        if ours[0] + ours[1] > theirs[0] + theirs[1] + SAME:
            return False
    return True


@leaf
def refund(surges: Surges, bounds: Bounds, row: int, state: Floats, minute: float) -> float:
    """At least the price of the supply, from `minute` on, that the closed pieces leave over."""
    if not len(surges.decays) or minute >= bounds.begin + bounds.span:
        return 0.0
    knots = len(bounds.supply) - 1
    below = min(int((minute - bounds.begin) / bounds.span * knots), knots - 1)
    ahead = price_at(bounds, row, minute)
    spare = bounds.tables[row + SUPPLY, below] - ahead * state[LEVEL]
    spare -= (bounds.tables[row, below] - ahead) * bounds.supply[below]
    for decay in range(len(surges.decays)):
        fading = state[surges.at + 1 + decay]
        fading *= np.exp((state[NOW] - minute) / surges.decays[decay])
        spare -= fading * price_at(bounds, row + FIRST_DECAY + decay, minute)
    for at in range(surges.holds, end_of(surges, state), 3):
        decay, fades = int(state[at + 2]), max(state[at], minute)
        extra = state[at + 1] * np.exp((state[at] - fades) / surges.decays[decay])
        held = ahead - price_at(bounds, row, fades)
        spare -= extra * (held + price_at(bounds, row + FIRST_DECAY + decay, fades))
    return float(spare)


class Prices(Price):
    on_demand = True

    def __init__(self, scale: Scale, surges: Surges) -> None:
        super().__init__(scale, surges)
        self.rows = FIRST_DECAY + len(surges.decays)

    def shifts(self, k: int) -> Iterable[float]:
        return [-self.kinds[k]["hold"]]

    def terms(self, k: int, axis: Axis, filled: tuple[Floats, Floats]) -> list[Term]:
        if not len(self.rule.decays):
            return []
        return [Term(self.row, self.kinds[k]["mw"], self.scale.position(axis.minutes))]

    def growing_terms(self, k: int, axis: Axis) -> list[tuple[Floats, list[Term]]]:
        kind, row, position = self.kinds[k], self.row, self.scale.position
        if not kind["excess"]:
            return []
        extra = np.full(len(axis.minutes), kind["mw"] * kind["excess"])
        if kind["build"]:
            extra *= -np.expm1((kind["tripped"] - axis.minutes) / kind["build"])
        at, fades = position(axis.minutes), position(axis.minutes + kind["hold"])
        decay = row + FIRST_DECAY + kind["decay"]
        return [(extra, [Term(row, 1.0, at), Term(row, -1.0, fades), Term(decay, 1.0, fades)])]

    def blocks(self, running: Floats) -> list[Block]:
        if not len(self.rule.decays):
            return []
        scale, edges, supply = self.scale, self.scale.knot_minutes, self.scale.problem.supply
        ahead = float(self.kinds["count"].sum()) / scale.total_mw * (1 - running)
        minutes = np.union1d(edges, supply.minutes)
        mw = np.interp(minutes, supply.minutes, supply.mw)
        energy = np.append(0, (np.diff(minutes) * (mw[1:] + mw[:-1]) / 2).cumsum())
        bases = [ahead, ahead * (np.diff(energy[minutes.searchsorted(edges)]) / np.diff(edges))]
        away, width = np.maximum(edges[:-1] - edges[:, None], 0), scale.span / scale.knots
        for decay in self.rule.decays:
            mean = -math.expm1(-width / decay) * decay / width
            bases.append(ahead * np.exp(-away / decay) * mean)
        return [(row, self.row, basis) for row, basis in enumerate(bases, self.row)]

    def stock(self, capacity: Floats) -> None:
        capacity[self.row + SUPPLY, 0], capacity[self.row, 0] = 1, -self.scale.base_mw

    def tighten(self, tables: Floats) -> None:
        steepest, width = -np.diff(tables[self.row]).min(), self.scale.span / self.scale.knots
        for row, decay in enumerate(self.rule.decays, self.row + FIRST_DECAY):
            tables[row] -= steepest * min(0.5, width / (8 * decay))
