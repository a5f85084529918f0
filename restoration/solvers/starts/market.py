"""The relaxation's data: what each kind costs at each point of time, and what is on offer then.

Time is in steps of a grid. Its last cell stands for all later minutes and for never, and has no
price. Each kind has a window of points, and takes the cheapest minute in it alone. What ties the
kinds together has prices, in rows:

- `POWER`: demand is within supply. A start pays for its cranking for good, and earns what its unit
  gives back and adds.
- `SAVING`: the same, but a piece also pays for the supply that must stand idle while it builds up
  to the piece's size. That is what whole feeders lose against ones that could close bit by bit.
- a lane for settling, and one for each pool of crews.

A link, which puts one kind ahead of another, has one price for each step between them.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from restoration.numeric import MINUTE_TOLERANCE, Floats, Ints, mw_tolerance
from restoration.solvers.starts.steps import most_within
from restoration.solvers.starts.units import Units
from restoration.solvers.timed.rules import Rules, cold_load, crews
from restoration.solvers.timed.timetable.grid import Grid
from restoration.solvers.timed.timetable.windows import links_in_order
from restoration.timing.problem import Problem
from restoration.timing.rules.base import Piece

POWER, SAVING = range(2)
EASE = 0.004
"""`Market.ease_mw`, as a share of the mean size."""
MOST_DECAYS = 6
"""If surges have more time constants, each fades as fast as the next lower of so many."""

Use = tuple[int, int, int, float]
"""(row, from, to, amount): a kind uses so much between so many steps after its closing.

The rows past the last are for surges, and their amounts are shares of the surge: they are those of
`Charges`.
"""


class Market(NamedTuple):
    """The milestones that end the levels are kinds too, after the others."""

    costs: Floats
    """By kind and point. The straight lines between them are nowhere above the true cost."""
    mw: Floats
    draws: Floats
    """By kind and point, the least that it draws if it closes within a step of there."""
    ahead_mw: Floats
    """Of the levels before each kind's."""
    counts: Floats
    unit_of: Ints
    first_use: Ints
    uses: Ints
    amounts: Floats
    offered: Floats
    """By row and cell, without the units that are still to start."""
    supply: Floats
    """Those other units' spare power at each point. Its straight lines are nowhere below it."""
    relief: Floats
    """The most by which surges can fall in each cell."""
    paces: Floats
    links: Ints
    best_steps: Floats
    """`Steps.of_sets`, each with the most of the sets within it."""
    step_limit: float
    begin: float
    step_min: float
    ease_mw: float
    """On offer too while prices are sought, since huge ones gain at points and lose between."""


def market_of(
    problem: Problem, pieces: Sequence[Piece], rules: Rules, units: Units, grid: Grid, stake: float
) -> tuple[Market, Ints]:
    """The market, and the first and last point of each kind."""
    kinds, more = rules.kinds, rules.precedence.milestones
    costs = grid.costs(problem, pieces, stake, on_points=False)
    supply = np.maximum(_majorant(units.base, grid) - problem.closed_mw, 0)
    supply += 2 * mw_tolerance(problem.supply.mw[-1] + float(kinds["mw"] @ kinds["count"]))
    offered, uses = [(supply[1:] + supply[:-1]) / 2] * 2, [list[Use]() for _ in pieces]
    windows = _windows(problem, pieces, rules, units, grid)
    for lanes, users, spans in _lanes(rules, grid):
        for k, span in zip(users, spans, strict=True):
            uses[k] += [(len(offered), *span, 1.0)] * (span[0] < span[1])
        offered += [np.full(grid.points - 1, float(lanes))]
    draws, paces = _draws(rules, grid), _paces(rules, grid)
    for own, kind in zip(uses, kinds, strict=True):
        own += _surge(rules, kind, paces, grid, len(offered)) if kind["excess"] else []
    spare = np.array(
        [
            problem.supply.stretch(minute + 1e-6)[0]
            for minute in np.maximum(grid.minutes, problem.now)
        ]
    )
    relief = cold_load.most_relief(
        rules.cold_load, kinds, grid.minutes, np.maximum(spare - problem.closed_mw, 0)
    )
    is_bound = (kinds["unit"] < 0) | (not units.are_free)
    totals = np.bincount(kinds["level"], kinds["mw"] * kinds["count"] * is_bound)
    flat = [use for own in uses for use in own]
    free = {*units.each["kind"].tolist(), len(kinds)} if units.are_free and problem.starts else ()
    links = [(a, b) for a, b, _ in links_in_order(rules) if a not in free]
    steps = units.steps
    return Market(
        np.pad(np.pad(costs, ((0, 0), (0, 1)), "edge"), ((0, more), (0, 0))),
        np.pad(kinds["mw"], (0, more)),
        np.pad(np.pad(draws, ((0, 0), (0, 1)), "edge"), ((0, more), (0, 0))),
        np.pad((totals.cumsum() - totals)[kinds["level"]], (0, more)),
        np.append(kinds["count"], [1.0] * more).astype(float),
        np.pad(kinds["unit"], (0, more), constant_values=-1),
        np.cumsum([0, *map(len, uses), *[0] * more]),
        np.array([use[:3] for use in flat], np.int64).reshape(-1, 3),
        np.array([use[3] for use in flat], float),
        np.pad(offered, ((0, 0), (0, 1))),
        np.append(supply, supply[-1]),
        np.append(relief[1:], 0.0) * grid.step_min,
        paces,
        np.array(links, np.int64).reshape(-1, 2),
        most_within(steps.of_sets) if steps.exact else np.full((len(steps.minutes), 1), np.inf),
        rules.step_limit,
        grid.begin,
        grid.step_min,
        EASE * float(kinds["mw"].mean()),
    ), windows


def _majorant(knots: Floats, grid: Grid) -> Floats:
    """Supply at the points, raised where it bends or jumps in the cell that follows."""
    minutes, mw, rates, _ = knots.T
    last = minutes.searchsorted(grid.minutes + 2 * MINUTE_TOLERANCE, "right") - 1
    into = np.maximum(grid.minutes + 2 * MINUTE_TOLERANCE - minutes[last], 0)
    exact: Floats = mw[last] + rates[last] * into
    raised = exact.copy()
    for place, level in zip((minutes - grid.begin) / grid.step_min, mw, strict=True):
        if 0 < place < grid.points - 1 and (share := place % 1):
            right = exact[int(place) + 1]
            raised[int(place)] = max(
                raised[int(place)], right - max(right - level, 0) / (1 - share)
            )
    return np.maximum.accumulate(raised)


def _windows(
    problem: Problem, pieces: Sequence[Piece], rules: Rules, units: Units, grid: Grid
) -> Ints:
    kinds = rules.kinds
    soonest = np.minimum.reduceat(rules.crews.jobs["soonest"], kinds["first_job"])
    soonest[units.each["kind"]] = units.each["ready"]
    windows = np.zeros((2, len(pieces) + rules.precedence.milestones), np.int64)
    windows[1] = grid.points
    for k, (minute, due) in enumerate(zip(soonest.tolist(), kinds["due"].tolist(), strict=True)):
        windows[0, k] = grid.point_before(minute - 1e-6)
        if due + 1e-6 < grid.minutes[-1]:
            windows[1, k] = max(grid.point_after(due + 1e-6), 1)
    return windows


def _lanes(rules: Rules, grid: Grid) -> list[tuple[int, list[int], list[tuple[int, int]]]]:
    """How many it serves at a time, the kinds that use it, and between which steps."""
    kinds, found = rules.kinds, []
    if steps := grid.steps_in(rules.spacing):
        found.append((1, list(range(len(kinds))), [(0, steps)] * len(kinds)))
    pools = crews.pool_of_kinds(rules.crews, kinds)
    for pool, size in enumerate(np.bincount(rules.crews.pools).tolist()):
        users = np.flatnonzero(pools == pool).tolist()
        spans = [(-grid.steps_in(kinds["work"][k]), 0) for k in users]
        found += [(size, users, spans)] * any(first for first, _ in spans)
    return found


def _draws(rules: Rules, grid: Grid) -> Floats:
    kinds = rules.kinds[:, None]
    off = np.maximum(grid.minutes - grid.step_min - kinds["tripped"], 0)
    builds = kinds["build"] > 0
    built = np.where(builds, -np.expm1(-off / np.where(builds, kinds["build"], 1)), 1)
    draws: Floats = kinds["mw"] * (1 + kinds["excess"] * built)
    return draws


def _paces(rules: Rules, grid: Grid) -> Floats:
    """The shares by which surges fade in a step, the slowest first."""
    paces: Floats = np.unique(grid.step_min / rules.cold_load.decays)
    if len(paces) > MOST_DECAYS:
        return np.quantile(paces, np.linspace(0, 1, MOST_DECAYS + 1)[1:], method="higher")
    return paces


def _surge(rules: Rules, kind: Any, paces: Floats, grid: Grid, row: int) -> list[Use]:
    hold = grid.steps_in(kind["hold"])
    number = int(paces.searchsorted(grid.step_min / rules.cold_load.decays[kind["decay"]]))
    if (pace := paces[number]) > 5:
        return [(row, 0, hold, 1.0)]
    bent = 1 + pace**2 / 8 * math.exp(pace)  # A chord is above the decay by no more.
    return [(row, 0, hold, 1.0), (row + 2 + number, hold, grid.points, 1 / bent)]
