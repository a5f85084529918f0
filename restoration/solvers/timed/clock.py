"""The timing rule, compiled. `timing.clock` is its slow twin and explains the steps."""

import numpy as np

from restoration.numeric import MINUTE_TOLERANCE, MW_FLOOR, MW_SHARE, Floats
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import COST, EARLIEST, LEVEL, NOW
from restoration.solvers.timed.rules import Rules, cold_load, crews, step_limit
from restoration.timing.clock import SETTLED_MW


@leaf
def ready_minute(rules: Rules, state: Floats, k: int) -> float:
    """When the rules allow kind `k` to close, power aside."""
    return float(max(crews.ready(rules.crews, rules.kinds[k], state), state[EARLIEST]))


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
        rate, extra = knots[knot, 2], cold_load.extra_mw(kind, minute)
        if step_limit.refuses(rules.step_limit, kind.mw + extra, knots[knot, 3]):
            minute, chasing = change, False
            continue
        spare = knots[knot, 1] + rate * (minute - knots[knot, 0]) - needed - extra
        deficit, rise, limit = cold_load.burden(
            rules.cold_load, state, minute, -spare, rate, change
        )
        if deficit <= (SETTLED_MW * (needed + extra) if chasing else slack):
            return min(minute, rules.horizon)
        if rate == 0 and spare <= slack:
            minute, chasing = change, False
            continue
        step = cold_load.safe_step(kind, extra, deficit, rise)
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
    kind = rules.kinds[k]
    new[NOW], new[EARLIEST], new[LEVEL] = minute, minute + rules.spacing, state[LEVEL] + kind.mw
    new[COST] = state[COST] + cost_at(rules, k, minute)
    crews.close(rules.crews, kind, state, minute, new)
    cold_load.close(rules.cold_load, kind, state, minute, new)
