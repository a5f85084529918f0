"""All orders within some windows, depth first on the compiled clock.

A partial order is dropped when what its actions pay above their least takes the windows' bound to
the cutoff, or when an earlier one with the same actions was at least as well off. That one's best
end may lie outside these windows, and is then found in others.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from restoration.numeric import COST_ROUNDING, MINUTE_RESOLUTION, Floats, Ints
from restoration.solvers.compiled import leaf, lean_kernel
from restoration.solvers.starts.clock import act
from restoration.solvers.starts.market import Market
from restoration.solvers.starts.units import Units
from restoration.solvers.timed.draft import COST, EARLIEST, NOW
from restoration.solvers.timed.rules import Rules, crews, kind_of, length, may_go, no_later
from restoration.solvers.timed.rules.black_start import SYNCHRONISES, WANTED

DEPTH, KEY, PICKUPS, FOUND, TRIED = range(5)
WAYS = 4
"""So many partial orders share a place in the table of those that were seen."""
EDGE = 1e-6
"""An action that is within this share of a step of its window is in it."""


class Walk(NamedTuple):
    """Where the search stands, so that it can go on."""

    figures: Ints
    """`FOUND` is the number of actions in `best`."""
    cutoff: Floats
    path: Ints
    best: Ints
    left: NDArray[np.int32]
    states: Floats
    extras: Floats
    """What the actions of the path pay above their least."""
    from_here: Floats
    """The least of that for each cell (rows) and all later ones."""
    least_costs: Floats
    """The same for the cost alone."""
    codes: Ints
    keys: Ints
    seen: Floats
    sooner_is_better: bool
    gap: float


def walk_for(
    rules: Rules, market: Market, start: Floats, slots: int, sooner_is_better: bool, gap: float
) -> Walk:
    """`slots` is a power of two. A better order must save the share `gap` to matter."""
    count, kinds = int(rules.kinds["count"].sum()), len(rules.kinds)
    least = np.minimum.accumulate(market.costs[:kinds, ::-1], axis=1)[:, ::-1]
    return Walk(
        np.zeros(5, np.int64),
        np.zeros(1),
        np.zeros(count + 1, np.int64),
        np.zeros(count, np.int64),
        np.zeros(kinds, np.int32),
        np.tile(start, (count + 1, 1)),
        np.zeros(count + 1),
        np.zeros(least.T.shape),
        least.T.copy(),
        np.random.default_rng(0).integers(1 << 62, size=kinds) // count,
        np.zeros(slots, np.int64),
        np.zeros((slots, len(start))),
        sooner_is_better,
        gap,
    )


@lean_kernel
def begin(rules: Rules, windows: Ints, extra: Floats, walk: Walk, key: int) -> None:
    """`extra` is what each kind pays in each cell. A new `key` makes it forget what it has seen."""
    for at in range(len(walk.figures)):
        walk.figures[at] = 0
    walk.figures[KEY], walk.path[0] = key, -1
    for k in range(len(walk.left)):
        walk.left[k], least = rules.kinds[k].count, np.inf
        for cell in range(len(walk.from_here) - 1, -1, -1):
            if windows[0, k] <= cell < windows[1, k] or cell == windows[1, k]:
                least = min(least, extra[k, min(cell, windows[1, k] - 1)])
            walk.from_here[cell, k] = least


@lean_kernel
def advance(
    rules: Rules,
    units: Units,
    market: Market,
    windows: Ints,
    extra: Floats,
    walk: Walk,
    room: float,
    tries: int,
) -> bool:
    """Time so many actions. True once all orders that pay up to `room` extra are tried."""
    figures, path, left, jobs = walk.figures, walk.path, walk.left, len(rules.crews.jobs)
    cells = len(market.supply) - 1
    tries += figures[TRIED]
    while figures[TRIED] < tries:
        depth = figures[DEPTH]
        state, new = walk.states[depth], walk.states[min(depth + 1, len(path) - 1)]
        job = path[depth] + 1 if path[depth] < 0 or state[NOW] < np.inf else jobs
        place = figures[PICKUPS] + len(units.each) if units.are_free else depth
        while job < jobs and not may_go(rules, left, kind_of(rules, job), place):
            job += 1
        if job == jobs:
            if not depth:
                return True
            figures[DEPTH] -= 1
            _count(rules, walk, path[depth - 1], 1)
            continue
        path[depth], k = job, kind_of(rules, job)
        figures[TRIED] += 1
        if crews.has_twin(rules.crews, job, state):
            continue
        point = min(
            (act(rules, units, state, job, new) - market.begin) / market.step_min, cells - 1.0
        )
        new[COST] += state[COST]
        if not windows[0, k] - EDGE <= point <= windows[1, k] + EDGE:
            continue
        paid = extra[k, min(max(int(point), windows[0, k]), windows[1, k] - 1)]
        walk.extras[depth + 1] = walk.extras[depth] + paid
        _count(rules, walk, job, -1)
        if not new[rules.black_start + WANTED]:
            _finish(walk, new[COST], depth + 1)
        elif _has_hope(market, walk, depth + 1, room) and not _was_outdone(rules, units, walk, new):
            figures[DEPTH], path[depth + 1] = depth + 1, -1
            continue
        _count(rules, walk, job, 1)
    return False


@leaf
def _count(rules: Rules, walk: Walk, job: int, more: int) -> None:
    k = kind_of(rules, job)
    walk.left[k] += more
    walk.figures[KEY] -= more * walk.codes[k]
    walk.figures[PICKUPS] -= more * (rules.kinds[k].unit < 0)


@leaf
def _finish(walk: Walk, cost: float, count: int) -> None:
    if cost < walk.cutoff[0]:
        walk.cutoff[0], walk.figures[FOUND] = cost - walk.gap * abs(cost), count
        for place in range(count):
            walk.best[place] = walk.path[place]


@leaf
def _has_hope(market: Market, walk: Walk, depth: int, room: float) -> bool:
    cost, paid = walk.states[depth, COST], walk.extras[depth]
    point = (walk.states[depth, EARLIEST] - market.begin) / market.step_min - EDGE
    cell = int(min(max(point, 0.0), len(market.supply) - 2.0))
    for k in range(len(walk.left)):
        if walk.left[k]:
            paid += walk.left[k] * walk.from_here[cell, k]
            cost += walk.left[k] * walk.least_costs[cell, k]
    return bool(paid <= room and cost < walk.cutoff[0])


@leaf
def _was_outdone(rules: Rules, units: Units, walk: Walk, state: Floats) -> bool:
    """If it was not, it takes a place in the table."""
    key, slots = walk.figures[KEY], len(walk.keys)
    first = (key >> 8) & (slots - WAYS)
    free = first + int(abs(state[COST]) * 1e3 % WAYS) % WAYS
    for slot in range(first, first + WAYS):
        if walk.keys[slot] != key:
            free = slot
        elif _is_no_worse(rules, units, walk, walk.seen[slot], state):
            return True
    for slot in range(first, first + WAYS):
        if walk.keys[slot] == key and _is_no_worse(rules, units, walk, state, walk.seen[slot]):
            free = slot
    walk.keys[free] = key
    for at in range(length(rules, state)):
        walk.seen[free, at] = state[at]
    return False


@leaf
def _is_no_worse(rules: Rules, units: Units, walk: Walk, a: Floats, b: Floats) -> bool:
    """A state that is sooner must also be cheaper by all that waiting could save the rest."""
    saved, first = (
        b[COST] - a[COST] + 0.01 * COST_ROUNDING * abs(b[COST]),
        rules.black_start + SYNCHRONISES,
    )
    if saved < 0 or not no_later(rules, a, b):
        return False
    unit_is_sooner = False
    for number in range(len(units.each)):
        ours, theirs = a[first + number], b[first + number]
        if ours != theirs and max(ours, theirs) + units.each[number].ramp_min > a[EARLIEST]:
            if ours > theirs + MINUTE_RESOLUTION:
                return False
            unit_is_sooner |= ours < theirs - MINUTE_RESOLUTION
    for k in range(len(walk.left)):
        saved -= walk.left[k] * rules.kinds[k].fall
    if walk.sooner_is_better and saved >= 0:
        return True
    return not unit_is_sooner and no_later(rules, b, a)
