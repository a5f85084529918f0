"""The timing rule, compiled. `restoration.timing` is its slow twin and explains the steps."""

import math

import numpy as np

from restoration.numeric import MINUTE_TOLERANCE, MW_FLOOR, MW_SHARE, Floats
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.rules import COST, CREWS, HOLDS, LEVEL, NOW, SETTLED, Rules
from restoration.timing import SETTLED_MW


@leaf
def first_hold(rules: Rules) -> int:
    """Where in a state the surges that are at their height begin."""
    return CREWS + rules.crews + len(rules.decays)


@leaf
def ready_minute(rules: Rules, state: Floats, k: int) -> float:
    """When the breaker and the settling time allow kind `k` to close."""
    kind = rules.kinds[k]
    ready = kind.ready
    if kind.crew >= 0 and state[CREWS + kind.crew] >= 0:
        ready = state[CREWS + kind.crew] + kind.switch
    return float(max(ready, state[SETTLED]))


@leaf
def extra_mw(rules: Rules, k: int, minute: float) -> float:
    """The surge of kind `k` if it closes at `minute`."""
    kind = rules.kinds[k]
    built = 1 - math.exp((kind.tripped - minute) / kind.build) if kind.build else 1.0
    return float(kind.mw * kind.excess * built)


@leaf
def surge_of(rules: Rules, state: Floats, decay: int, minute: float) -> tuple[float, float, float]:
    """For one time constant: the surge at its height, the decaying one, and a hold's next end."""
    held, next_end = 0.0, np.inf
    fading = state[CREWS + rules.crews + decay]
    if fading and minute > state[NOW]:
        fading *= math.exp((state[NOW] - minute) / rules.decays[decay])
    for hold in range(int(state[HOLDS])):
        at = first_hold(rules) + 3 * hold
        if state[at + 2] == decay:
            if state[at] > minute:
                held, next_end = held + state[at + 1], min(next_end, state[at])
            else:
                fading += state[at + 1] * math.exp((state[at] - minute) / rules.decays[decay])
    return held, fading, next_end


@leaf
def closing_minute(rules: Rules, state: Floats, k: int) -> float:
    """When kind `k` closes if it goes next; infinite if it is unserved."""
    kind, knots = rules.kinds[k], rules.knots
    minute, needed = ready_minute(rules, state, k), state[LEVEL] + kind.mw
    slack = MW_FLOOR + MW_SHARE * needed
    knot, high = 0, len(knots)
    while high - knot > 1:
        middle = (knot + high) // 2
        if knots[middle, 0] <= minute or knots[middle, 1] < needed - slack:
            knot = middle
        else:
            high = middle
    minute, chasing = max(minute, knots[knot, 0]), False
    while minute <= rules.horizon + MINUTE_TOLERANCE and minute < np.inf:
        while knot + 1 < len(knots) and knots[knot + 1, 0] <= minute:
            knot += 1
        change = knots[knot + 1, 0] if knot + 1 < len(knots) else np.inf
        rate, extra = knots[knot, 2], extra_mw(rules, k, minute)
        own = kind.mw + extra
        if own > rules.step_fraction * knots[knot, 3] + MW_FLOOR + MW_SHARE * own:
            minute, chasing = change, False
            continue
        spare = knots[knot, 1] + rate * (minute - knots[knot, 0]) - needed - extra
        deficit, rise, limit = -spare, rate, change
        for decay in range(len(rules.decays)):
            held, fading, hold_end = surge_of(rules, state, decay, minute)
            deficit += held + fading
            rise += fading / rules.decays[decay]
            limit = min(limit, hold_end)
        if deficit <= (SETTLED_MW * (needed + extra) if chasing else slack):
            return min(minute, rules.horizon)
        if rate == 0 and spare <= slack:
            minute, chasing = change, False
            continue
        step = deficit / rise
        if kind.build and rise:
            growth = (kind.mw * kind.excess - extra) / kind.build
            window = deficit / (rise - growth) if growth < 0.99 * rise else 100 * step
            least_growth = growth * math.exp(-window / kind.build)
            step = min(window, deficit / (rise - least_growth)) if least_growth < rise else window
        if minute + step == minute:
            return min(minute, rules.horizon)
        chasing = minute + step < limit
        minute = min(minute + step, limit)
    return np.inf


@leaf
def cost_at(rules: Rules, k: int, minute: float) -> float:
    """What kind `k` costs if it closes at `minute`."""
    kind = rules.kinds[k]
    if minute == np.inf:
        return float(kind.at_horizon if rules.horizon < np.inf else np.inf)
    duration, at, segments = minute - kind.tripped, kind.first_segment, rules.segments
    while at + 1 < kind.end_segment and segments[at + 1, 0] <= duration:
        at += 1
    return float(segments[at, 1] + duration * (segments[at, 2] + duration * segments[at, 3]))


@leaf
def close(rules: Rules, state: Floats, k: int, minute: float, new: Floats) -> None:
    """Write into `new` the state after kind `k` has closed at `minute`."""
    kind, first = rules.kinds[k], first_hold(rules)
    new[NOW], new[SETTLED], new[LEVEL] = minute, minute + rules.settle, state[LEVEL] + kind.mw
    new[COST] = state[COST] + cost_at(rules, k, minute)
    for at in range(CREWS, CREWS + rules.crews):
        new[at] = state[at]
    if kind.crew >= 0:
        new[CREWS + kind.crew] = minute
    end = first
    if minute < np.inf:
        for decay in range(len(rules.decays)):
            new[CREWS + rules.crews + decay] = surge_of(rules, state, decay, minute)[1]
        for at in range(first, first + 3 * int(state[HOLDS]), 3):
            if state[at] > minute:
                new[end], new[end + 1], new[end + 2] = state[at], state[at + 1], state[at + 2]
                end += 3
        if kind.excess:
            new[end], new[end + 1] = minute + kind.hold, extra_mw(rules, k, minute)
            new[end + 2] = kind.decay
            end += 3
    new[HOLDS] = (end - first) // 3
