"""Cold load pickup, priced by demand: at every minute what is back, surges included, fits supply.

Its part of a state comes last, as its length varies. It has the number of surges at their height,
the decaying surge at NOW for each time constant, and then (end, extra MW, time constant's number)
for each of the former.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from restoration.numeric import COST_ROUNDING, Floats
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import EARLIEST, LEVEL, NOW, Draft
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
            extra, end = (
                mw * cold.excess(closed_at - load.tripped_at_min),
                closed_at + cold.hold_min,
            )
            if end > problem.now:
                holding += [end, extra, number[cold.decay_min]]
            else:
                left = math.exp((end - problem.now) / cold.decay_min)
                decaying[number[cold.decay_min]] += extra * left
    room, at = int(kinds["count"][kinds["excess"] > 0].sum()), len(draft.state)
    if draft.spacing:
        room = min(room, int(min(kinds["hold"].max() / draft.spacing, room)) + 2)
    draft.state += [len(holding) // 3, *decaying, *holding, *[0.0] * (3 * room)]
    return Surges(np.array(list(number), float), at, at + 1 + len(number))


@leaf
def end_of(surges: Surges, state: Floats) -> int:
    """Where the part that is in use ends."""
    return surges.holds + 3 * int(state[surges.at])


@leaf
def unbuilt_mw(kind: Any, minute: float) -> float:
    """What the kind's own surge lacks of its full height if it closes at `minute`."""
    if not kind.build:
        return 0.0
    return float(kind.mw * kind.excess * math.exp((kind.tripped - minute) / kind.build))


@leaf
def burden(surges: Surges, state: Floats, minute: float) -> tuple[float, float, float, float]:
    """The closed pieces' surges that stand, those that fade, how fast, and a hold's next end."""
    held, fading, relief, next_end = 0.0, 0.0, 0.0, np.inf
    for decay in range(len(surges.decays)):
        left = state[surges.at + 1 + decay]
        if left:
            left *= math.exp((state[NOW] - minute) / surges.decays[decay])
            fading += left
            relief += left / surges.decays[decay]
    for hold in range(int(state[surges.at])):
        at = surges.holds + 3 * hold
        if state[at] > minute:
            held += state[at + 1]
            next_end = state[at] if state[at] < next_end else next_end
        else:
            decay_min = surges.decays[int(state[at + 2])]
            left = state[at + 1] * math.exp((state[at] - minute) / decay_min)
            fading += left
            relief += left / decay_min
    return held, fading, relief, next_end


@leaf
def safe_step(kind: Any, unbuilt: float, deficit: float, rise: float) -> float:
    """Minutes for which a deficit is sure to last, as the kind's own surge grows."""
    if not unbuilt:
        return deficit / rise
    growth = unbuilt / kind.build
    window = deficit / max(rise - growth, 0.01 * rise)
    least_growth = growth * math.exp(-window / kind.build)
    return float(min(window, deficit / (rise - least_growth)) if least_growth < rise else window)


@leaf
def close(surges: Surges, kind: Any, state: Floats, minute: float, new: Floats) -> None:
    """The surges' part of the state after a closing."""
    end = surges.holds
    if minute < np.inf:
        for decay in range(len(surges.decays)):
            left = state[surges.at + 1 + decay]
            if left:
                left *= math.exp((state[NOW] - minute) / surges.decays[decay])
            new[surges.at + 1 + decay] = left
        for hold in range(int(state[surges.at])):
            at = surges.holds + 3 * hold
            if state[at] > minute:
                new[end], new[end + 1], new[end + 2] = state[at], state[at + 1], state[at + 2]
                end += 3
            else:
                decay = int(state[at + 2])
                share = math.exp((state[at] - minute) / surges.decays[decay])
                new[surges.at + 1 + decay] += state[at + 1] * share
        if kind.excess:
            built = -math.expm1((kind.tripped - minute) / kind.build) if kind.build else 1.0
            new[end], new[end + 1] = minute + kind.hold, kind.mw * kind.excess * built
            new[end + 2] = kind.decay
            end += 3
    new[surges.at] = (end - surges.holds) // 3


@leaf
def no_later(surges: Surges, a: Floats, b: Floats) -> bool:
    """Whether the surges after `a` never exceed those after `b`, once a piece can close.

    Between the ends of holds, the difference of the surges with one time constant is monotone.
    """
    first = int(a[surges.at])
    for hold in range(-1, first + int(b[surges.at])):
        minute = b[EARLIEST]
        if hold >= 0:
            at = surges.holds + 3 * hold
            minute = a[at] if hold < first else b[at - 3 * first]
        if hold < 0 or minute > b[EARLIEST]:
            for decay in range(len(surges.decays)):
                theirs = _surge(surges, b, decay, minute)
                if _surge(surges, a, decay, minute) > theirs + COST_ROUNDING * theirs:
                    return False
    return True


@leaf
def _surge(surges: Surges, state: Floats, decay: int, minute: float) -> float:
    """The surges with one time constant."""
    total = state[surges.at + 1 + decay]
    if total and minute > state[NOW]:
        total *= math.exp((state[NOW] - minute) / surges.decays[decay])
    for hold in range(int(state[surges.at])):
        at = surges.holds + 3 * hold
        if state[at + 2] == decay:
            past = state[at] - minute
            total += state[at + 1] * (math.exp(past / surges.decays[decay]) if past < 0 else 1.0)
    return float(total)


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
        fading *= math.exp((state[NOW] - minute) / surges.decays[decay])
        spare -= fading * price_at(bounds, row + FIRST_DECAY + decay, minute)
    for hold in range(int(state[surges.at])):
        at = surges.holds + 3 * hold
        decay, fades = int(state[at + 2]), max(state[at], minute)
        extra = state[at + 1] * math.exp((state[at] - fades) / surges.decays[decay])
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
