"""Cold load pickup. A surge pays the price of power for as long as it lasts.

Its part of a state comes last, as its length varies. It has the number of surges at their height,
the decaying surge at NOW for each time constant, and then (end, extra MW, time constant's number)
for each of the former.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from restoration.numeric import COST_ROUNDING, Floats
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import EARLIEST, NOW, Draft, Kinds
from restoration.solvers.timed.price_tables import Bounds, price_at
from restoration.solvers.timed.timetable.charges import Charges
from restoration.watch import paced

COLUMNS = {"excess": float, "hold": float, "build": float, "decay": int}
MOST_DECAYS = 200
"""A surge with any further time constant is priced only while it holds."""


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
        load, closed_at = problem.named[name], minute or 0.0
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
def paid(
    surges: Surges, bounds: Bounds, row: int, state: Floats, minute: float, ahead: float
) -> tuple[float, float]:
    """The closed pieces' surges at `minute`, and their price from then on, as if `ahead` older."""
    mw, total, price = 0.0, 0.0, price_at(bounds, row, minute)
    for decay in range(len(surges.decays)):
        fading = state[surges.at + 1 + decay]
        if fading:
            fading *= math.exp((state[NOW] - minute - ahead) / surges.decays[decay])
            mw, total = mw + fading, total + fading * _faded(surges, bounds, row, decay, minute)
    for hold in range(int(state[surges.at])):
        at = surges.holds + 3 * hold
        extra, decay, fades = state[at + 1], int(state[at + 2]), state[at] - ahead
        if fades < minute:
            extra, fades = extra * math.exp((fades - minute) / surges.decays[decay]), minute
        held = price - price_at(bounds, row, fades)
        mw, total = mw + extra, total + extra * (held + _faded(surges, bounds, row, decay, fades))
    return float(mw), float(total)


@leaf
def _faded(surges: Surges, bounds: Bounds, row: int, decay: int, minute: float) -> float:
    """The price of a MW that fades from `minute` on. Each time constant's table follows `row`."""
    at = (minute - bounds.begin) / bounds.step_min
    if at >= bounds.tables.shape[1] - 1 or decay >= MOST_DECAYS:
        return 0.0
    step, pace = int(at), bounds.step_min / surges.decays[decay]
    gone = -math.expm1((at - step - 1) * pace)
    within = (bounds.tables[row, step] - bounds.tables[row, step + 1]) * gone / pace
    return float(within + (1 - gone) * bounds.tables[row + 1 + decay, step + 1])


def add_charges(surges: Surges, kinds: Kinds, charges: Charges, row: int, ahead: float) -> Floats:
    """A surge pays for power while it holds, and less and less as it fades; as if `ahead` older.

    Returns the least surge of each kind that closes within a step of each point.
    """
    grid = charges.grid
    paces = grid.step_min / surges.decays[:MOST_DECAYS]
    fading = [charges.add_table(row, pace) for pace in paces.tolist()]
    extras = np.zeros((len(kinds), grid.points))
    for k in paced(np.flatnonzero(kinds["excess"]).tolist()):
        kind = kinds[k]
        decay, hold = kind["decay"], grid.steps_in(kind["hold"] - ahead)
        extras[k] = kind["mw"] * kind["excess"]
        extras[k] *= math.exp(min(kind["hold"] - ahead, 0) / surges.decays[decay])
        if kind["build"]:
            off = np.maximum(grid.minutes - grid.step_min - kind["tripped"], 0)
            extras[k] *= -np.expm1(-off / kind["build"])
        extra = charges.add_factor(extras[k])
        charges.add(k, row, 0, 1.0, extra)
        charges.add(k, row, hold, -1.0, extra)
        if decay < MOST_DECAYS and (pace := paces[decay]) < 5:
            bent = 1 + pace**2 / 8 * math.exp(pace)  # A chord is above the decay by no more.
            charges.add(k, fading[decay], hold, 1 / bent, extra)
    return extras


def of_the_past(surges: Surges, state: Floats, minutes: Floats) -> tuple[Floats, Floats]:
    """The MW of the surges of a state at some later minutes, and the most that they fall by."""
    mw, fall = np.zeros((2, len(minutes)))
    holds = state[surges.holds : end_of(surges, state)].reshape(-1, 3).tolist()
    holds += [[state[NOW], state[surges.at + 1 + n], n] for n in range(len(surges.decays))]
    for end, extra, decay in paced([hold for hold in holds if hold[1]]):
        left = extra * np.exp(np.minimum(end - minutes, 0) / surges.decays[int(decay)])
        mw, fall = mw + left, fall + left / surges.decays[int(decay)]
    return mw, fall


def most_relief(surges: Surges, kinds: Kinds, minutes: Floats, spare_mw: Floats) -> Floats:
    """The most MW a minute by which the kinds' surges can be falling, up to each minute.

    Those that fade have closed a hold ago, and had to fit into what there was to spare by then.
    """
    cold = kinds[kinds["excess"] > 0]
    if not len(cold):
        return np.zeros(len(minutes))
    drawn = cold["count"] * cold["mw"] * (1 + cold["excess"])
    relief = cold["count"] * cold["mw"] * cold["excess"] / surges.decays[cold["decay"]]
    order = np.argsort(-relief / drawn, kind="stable")
    ago = minutes.searchsorted(minutes - cold["hold"].min())
    room = np.where(minutes - cold["hold"].min() < minutes[0], 0, spare_mw[ago])
    drawn, relief = (np.append(0, each[order].cumsum()) for each in (drawn, relief))
    most: Floats = np.interp(room, drawn, relief)
    return most
