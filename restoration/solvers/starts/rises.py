"""What follows from the windows of the starts: narrower windows, and how fast supply can rise.

Before a piece closes, spare power is at least its size less what supply can still rise by then.
This holds for all pieces to come at once, as a sum, so it can have a price. The end of cranking is
a jump in supply at a minute that is not known, and is relaxed into one that comes sooner: at the
first minute that it can if the window is narrow, or else on a slope up to the true one.
"""

from typing import NamedTuple

import numpy as np

from restoration.numeric import Floats, Ints, mw_tolerance
from restoration.solvers.compiled import leaf, lean_kernel
from restoration.solvers.starts.market import SAVING, Market
from restoration.solvers.starts.units import Units, output, row_at, synchronises

NARROW, LONGEST_SLOPE_MIN = 0.75, 8.0
"""A window is narrow up to this share of the slope's length."""


class Rises(NamedTuple):
    """Room for one set of windows. `narrow` fills it."""

    risen: Floats
    """By point. Supply, as relaxed, rises no faster than this, which may jump at a point."""
    rise: Floats
    """Its part in each cell that is no jump."""
    offered: Floats
    slope_steps: Floats
    """For each unit, the length of its slope, or 0 if its cranking ends at a known point."""
    synchronised: Floats
    """For each unit and point of its start, in steps."""
    sizes: Floats
    """What each kind saves up for."""
    saves_from: Ints
    """For each kind and point, the first point at which it has begun to save up."""
    first_share: Floats
    """Its mean saving in the cell before that."""
    scratch: Floats


def rises_for(market: Market, units: Units) -> Rises:
    """Empty ones."""
    kinds, points = market.costs.shape
    return Rises(
        np.zeros(points),
        np.zeros(points),
        market.offered.copy(),
        np.zeros(len(units.each)),
        np.zeros((len(units.each), points)),
        np.zeros(kinds),
        np.zeros((kinds, points), np.int64),
        np.zeros((kinds, points)),
        np.zeros((4, points)),
    )


@leaf
def synchronised_step(market: Market, units: Units, number: int, point: float) -> float:
    """When a unit that is started at a point of the grid comes on line, in steps."""
    minute = market.begin + market.step_min * min(point, len(market.supply) - 2.0)
    begins = synchronises(units, units.each[number], minute - 1e-8)
    return max((begins - market.begin) / market.step_min, 0.0)


@lean_kernel
def narrow(market: Market, units: Units, windows: Ints, rises: Rises) -> bool:
    """Narrow the windows, and fill the `rises` for them. False if one is left empty."""
    for _ in range(2):
        if not _by_links(market, windows) or not _by_power(market, units, windows, rises.scratch):
            return False
    _rise(market, units, windows, rises)
    risen = rises.risen
    for k in range(len(market.mw)):
        since, rises.sizes[k] = 0, market.draws[k, windows[0, k]]
        for point in range(windows[0, k], windows[1, k] + 1):
            floor = risen[point] - rises.sizes[k]
            while since < point and risen[since] <= floor:
                since += 1
            part = part_above(rises, since, floor)
            rises.saves_from[k, point] = since
            rises.first_share[k, point] = part * part * rises.rise[max(since - 1, 0)] / 2
    return True


@leaf
def part_above(rises: Rises, since: int, floor: float) -> float:
    """How much of the cell before the point `since` is above a `floor` that it begins under."""
    if not since:
        return 0.0
    above = rises.risen[since - 1] + rises.rise[since - 1] - floor
    return float(min(above / rises.rise[since - 1], 1.0)) if above > 0 else 0.0


@leaf
def _by_links(market: Market, windows: Ints) -> bool:
    links = market.links
    for link in range(len(links)):
        ahead, behind = links[link, 0], links[link, 1]
        windows[0, behind] = max(windows[0, behind], windows[0, ahead])
        ahead, behind = links[len(links) - 1 - link, 0], links[len(links) - 1 - link, 1]
        windows[1, ahead] = min(windows[1, ahead], max(windows[1, behind], windows[0, ahead] + 1))
    for k in range(windows.shape[1]):  # noqa: SIM110
        if windows[0, k] >= windows[1, k]:
            return False
    return True


@leaf
def _by_power(market: Market, units: Units, windows: Ints, scratch: Floats) -> bool:
    """No kind closes in a cell by whose end the units cannot take it, after those that are sure."""
    most, sure, rated, online = scratch[0], scratch[1], scratch[2], scratch[3]
    points = len(most)
    for point in range(points):
        most[point], sure[point], rated[point], online[point] = market.supply[point], 0.0, 0.0, 0.0
    for number in range(len(units.each)):
        unit = units.each[number]
        begins = synchronised_step(market, units, number, windows[0, unit.kind])
        for point in range(int(min(begins, points)), points):
            if point >= begins:
                most[point] += output(units, unit, 0.0, (point - begins) * market.step_min + 1e-8)[
                    0
                ]
                rated[point] += unit.rated
                online[point] += (1 << number) if market.best_steps.shape[1] > 1 else 0
    for k in range(len(market.mw)):
        sure[windows[1, k]] += market.mw[k] * market.counts[k]
    for point in range(1, points):
        sure[point] += sure[point - 1]
    for k in range(len(market.mw)):
        cell = windows[0, k]
        while market.mw[k] and cell < min(windows[1, k], points - 2):
            drawn = market.draws[k, cell]
            has_power = drawn + max(sure[cell], market.ahead_mw[k]) <= most[cell + 1]
            if has_power and _takes(market, units, drawn, cell, rated[cell + 1], online[cell + 1]):
                break
            cell += 1
        windows[0, k] = cell
        if cell >= windows[1, k]:
            return False
    return True


@leaf
def _takes(market: Market, units: Units, mw: float, cell: int, rated: float, online: float) -> bool:
    """Whether the units that may be on line in a cell may allow a step."""
    first = market.begin + market.step_min * cell
    last, largest = first + market.step_min + 1e-8, 0.0
    for row in range(
        row_at(units.steps.minutes, first - 1e-8), row_at(units.steps.minutes, last) + 1
    ):
        largest = max(largest, market.best_steps[row, int(online)])
    if market.step_limit < np.inf:
        rated += units.base[row_at(units.base[:, 0], last), 3]
        largest = min(largest, market.step_limit * rated)
    return mw <= largest + 2 * mw_tolerance(mw)


@leaf
def _rise(market: Market, units: Units, windows: Ints, rises: Rises) -> None:
    cells, step_min, rise = len(rises.risen) - 1, market.step_min, rises.rise
    for cell in range(cells):
        rise[cell] = market.supply[cell + 1] - market.supply[cell] + market.relief[cell]
        rises.offered[SAVING, cell], rises.risen[cell + 1] = market.offered[SAVING, cell], 0.0
    for number in range(len(units.each)):
        unit, steps = units.each[number], rises.synchronised[number]
        low, high = windows[0, unit.kind], windows[1, unit.kind]
        for point in range(low, high + 1):
            steps[point] = synchronised_step(market, units, number, point)
        first = min(steps[low], 1e9)
        last = synchronised_step(market, units, number, high + 2e-8 / step_min)
        last = np.inf if high == cells else last
        slope = max(unit.top_rate, unit.crank / LONGEST_SLOPE_MIN) * step_min
        rises.slope_steps[number] = length = unit.crank / slope
        if last - first <= NARROW * length and 1 <= first < cells - 1:
            rises.slope_steps[number] = length = slope = 0.0
            rises.risen[int(first)] += unit.crank
            for cell in range(int(first), cells):
                rises.offered[SAVING, cell] += unit.crank
        for cell in range(int(max(first - length, 0.0)), cells):
            if cell < last + unit.ramp_min / step_min:
                rise[cell] += max(unit.top_rate * step_min, slope if cell < last else 0.0)
    rises.risen[0] = 0.0
    for cell in range(cells):
        rises.risen[cell + 1] += rises.risen[cell] + rise[cell]
