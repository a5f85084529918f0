"""A true lower bound on each partial order, from any prices."""

import numpy as np

from restoration.numeric import Floats
from restoration.solvers.compiled import leaf, lean_kernel
from restoration.solvers.timed.clock import ready_minute
from restoration.solvers.timed.draft import COST, EARLIEST, LEVEL
from restoration.solvers.timed.price_tables import POWER, Bounds, Counts, look_up
from restoration.solvers.timed.rules import Rules, crews, deadlines, precedence, settling
from restoration.solvers.timed.timetable import power

MANY_KINDS = 2500


def scratch_for(rules: Rules) -> Floats:
    """Room for `bound_of` to work in."""
    return np.empty((3, 2 * len(rules.kinds) + rules.crews.number))


def with_root(rules: Rules, bounds: Bounds, start: Floats) -> Bounds:
    """The bounds with that on all orders. For few kinds, one call is not worth compiling."""
    left = rules.kinds["count"].astype(np.int32)
    bound = bound_of if len(rules.crews.jobs) < MANY_KINDS else _compiled_bound
    return bounds._replace(root=float(bound(rules, bounds, start, left, scratch_for(rules))))


@leaf
def point_of(rules: Rules, bounds: Bounds, minute: float, level: float) -> float:
    """Where on the axis a piece can first close at `minute` or later, with `level` MW closed."""
    steps = len(bounds.first_point) - 1
    at = bounds.first_point[min(int((level - bounds.base_mw) * (steps / bounds.total_mw)), steps)]
    if rules.timed:
        at = max(at, min((minute - bounds.begin) / bounds.step_min, len(bounds.from_here) - 1.0))
    return float(at)


@leaf
def between(values: Floats, at: float) -> float:
    """What a kind pays between two points."""
    below = int(at)
    if at == below:
        return float(values[below])
    return float(values[below] + (at - below) * (values[below + 1] - values[below]))


@leaf
def bound_of(rules: Rules, bounds: Bounds, state: Floats, left: Counts, scratch: Floats) -> float:
    """A lower bound on every order that goes on from `state`.

    Each piece that is left takes its cheapest minute alone. Then the price of all that they can
    still use is taken off.
    """
    ready, off, free = scratch[0], scratch[1], scratch[2]
    total, first, level = state[COST] - bounds.doubt, np.inf, len(left)
    for crew in range(rules.crews.number):
        free[crew] = np.inf
    for k in range(len(left)):
        kind, off[k], minute = rules.kinds[k], 0.0, np.inf
        if not left[k]:
            continue
        for job in range(kind.first_job, kind.end_job):
            own, crew = ready_minute(rules, state, job, False), rules.crews.jobs[job].crew
            minute = min(minute, own)
            if crew >= 0:
                free[crew] = min(free[crew], own - kind.work)
        if deadlines.is_late(kind, minute):
            return np.inf
        at = point_of(rules, bounds, minute, state[LEVEL] + kind.mw)
        total += left[k] * between(bounds.from_here[:, k], at)
        ready[k], off[k] = minute, left[k] / kind.count
        first, level = min(first, minute), min(level, kind.level)
    for milestone in range(rules.precedence.milestones):
        k = len(left) + milestone
        ready[k], off[k] = first, milestone >= level
        if off[k]:
            total += between(bounds.from_here[:, k], point_of(rules, bounds, first, state[LEVEL]))
    rows, used = bounds.rows, (state[LEVEL] - bounds.base_mw) / bounds.total_mw
    links = rules.precedence
    total -= precedence.refund(links, bounds, rows.precedence, off, ready, used, rules.timed)
    if not rules.timed:
        return float(total - look_up(bounds, POWER, used))
    total -= power.refund(rules.cold_load, bounds, state, max(first, state[EARLIEST]))
    total -= settling.refund(rules.settling, bounds, rows.settling, first)
    return float(total - crews.refund(rules.crews, bounds, rows.crews, free))


@lean_kernel
def _compiled_bound(
    rules: Rules, bounds: Bounds, state: Floats, left: Counts, scratch: Floats
) -> float:
    return bound_of(rules, bounds, state, left, scratch)
