"""The timing rule, compiled. `timing.clock` is its slow twin and explains the steps."""

from typing import Any

import numpy as np

from restoration.numeric import (
    MINUTE_RESOLUTION,
    MINUTE_TOLERANCE,
    Floats,
    level_room,
    mw_tolerance,
)
from restoration.solvers.compiled import leaf
from restoration.solvers.timed.draft import COST, EARLIEST, LEVEL, NOW
from restoration.solvers.timed.rules import Rules, cold_load, crews, deadlines, kind_of, step_limit

Stretch = tuple[float, float, float, float]
"""Supply beyond the normal demand with the next piece, its rate, the largest step, their end."""

leaf(mw_tolerance)
leaf(level_room)


@leaf
def ready_minute(rules: Rules, state: Floats, job: int, next_up: bool) -> float:
    """When the rules allow a job to close, power aside: next, or else at any later place."""
    kind = rules.kinds[kind_of(rules, job)]
    return float(max(crews.ready(rules.crews, kind, job, state, next_up), state[EARLIEST]))


@leaf
def closing_minute(rules: Rules, state: Floats, job: int) -> float:
    """When a job closes if it goes next; infinite if it is unserved."""
    kind, knots = rules.kinds[kind_of(rules, job)], rules.knots
    minute, needed = ready_minute(rules, state, job, True), state[LEVEL] + kind.mw
    slack = mw_tolerance(needed)
    knot, high = 0, len(knots)
    while high - knot > 1:
        middle = (knot + high) // 2
        if knots[middle, 0] <= minute or knots[middle, 1] < needed - slack:
            knot = middle
        else:
            high = middle
    minute = max(minute, knots[knot, 0])
    while minute <= rules.horizon + MINUTE_TOLERANCE and minute < np.inf:
        while knot + 1 < len(knots) and knots[knot + 1, 0] <= minute:
            knot += 1
        change, rate = knots[knot + 1, 0] if knot + 1 < len(knots) else np.inf, knots[knot, 2]
        spare = knots[knot, 1] + rate * (minute - knots[knot, 0]) - needed
        later = next_try(rules, state, kind, minute, (spare, rate, knots[knot, 3], change), slack)
        if later == minute:
            return min(minute, rules.horizon)
        minute = later
    return np.inf


@leaf
def next_try(
    rules: Rules, state: Floats, kind: Any, minute: float, stretch: Stretch, slack: float
) -> float:
    """`minute` if the kind has power then, or else a later one before which it has none."""
    spare, rate, largest, change = stretch
    peak, unbuilt = kind.mw * kind.excess, cold_load.unbuilt_mw(kind, minute)
    if step_limit.refuses(kind.mw + peak - unbuilt, largest):
        return change
    if rules.frequency and change <= minute + MINUTE_TOLERANCE:
        return change
    held, fading, relief, steepens = cold_load.burden(rules.cold_load, state, minute)
    room = spare - peak - held
    room = (room if rate else level_room(room, slack)) + unbuilt
    if fading <= room:
        return minute
    target, limit = np.inf, min(change, steepens)
    if rate or room > 0:
        target = minute + cold_load.safe_step(kind, unbuilt, fading - room, rate + relief)
    return minute if target <= minute + MINUTE_RESOLUTION and target < limit else min(target, limit)


@leaf
def cost_at(rules: Rules, k: int, minute: float) -> float:
    """What kind `k` costs if it closes at `minute`."""
    kind, segments, cost = rules.kinds[k], rules.segments, 0.0
    if deadlines.is_late(kind, minute):
        return deadlines.penalty(kind, minute)
    if minute == np.inf:
        return float(kind.at_horizon if rules.horizon < np.inf else np.inf)
    duration = minute - kind.tripped
    for part in range(kind.first_part, kind.end_part):
        at, end = int(rules.parts[part, 0]), int(rules.parts[part, 1])
        while end - at > 1:
            middle = (at + end) // 2
            if segments[middle, 0] - MINUTE_TOLERANCE <= duration:
                at = middle
            else:
                end = middle
        past = duration - segments[at, 0]
        past = past if past > MINUTE_TOLERANCE else 0.0
        value = segments[at, 1] + past * (segments[at, 2] + past * segments[at, 3])
        cost += rules.parts[part, 2] * value
    return float(cost)


@leaf
def close(rules: Rules, state: Floats, job: int, minute: float, new: Floats) -> None:
    """Write into `new` the state after a job has closed at `minute`."""
    k = kind_of(rules, job)
    kind = rules.kinds[k]
    new[NOW], new[EARLIEST], new[LEVEL] = minute, minute + rules.spacing, state[LEVEL] + kind.mw
    new[COST] = state[COST] + cost_at(rules, k, minute)
    crews.close(rules.crews, kind, job, state, minute, new)
    cold_load.close(rules.cold_load, kind, state, minute, new)
