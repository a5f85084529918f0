"""What no dispatch can do: inequalities that hold for every state that passes.

Give each bus a price for MW and one for Mvar. The demand is then worth no more than the most that
the units can earn, less the least that the network must lose. That is true of any prices. A conic
program only chooses good ones, and its own rounding is charged to the inequality, so a cut holds
however well the solver did.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import clarabel
import numpy as np
from scipy.optimize import brentq
from scipy.sparse import block_array, csc_matrix, csr_array, diags_array, eye_array, vstack

from restoration.network.limits import ROUNDING_PERCENT, ROUNDING_PU
from restoration.network.secure.clock import Fleet
from restoration.network.secure.cones import Products
from restoration.network.secure.conic import solve_conic
from restoration.network.secure.trials import SLACK_MW, voltage_bands
from restoration.numeric import SYNCHRONISED_WITHIN_MIN, Floats
from restoration.timing.problem import Problem

MOST_BUSES = 400
"""A larger network takes too long for the many programs that a bound needs."""
MOST_CUTS_FOR_A_STATE = 6
IMBALANCE_PRICE = 300.0
SLACK_MVAR = 3e-4


class Cut(NamedTuple):
    """`by_load` times the MW that are back is at most `fixed` and what the units earn."""

    by_load: Floats
    by_unit: Floats
    fixed: float | Floats

    def earned(self, least_mw: Floats, most_mw: Floats) -> Floats:
        """The right side, for units within these ranges. It only grows with time."""
        best = np.maximum(self.by_unit * least_mw, self.by_unit * most_mw)
        total: Floats = self.fixed + best.sum(axis=-1)
        return total


class Period:
    """The time in which the same units are on line, with the cuts that are known for it."""

    def __init__(
        self, problem: Problem, fleet: Fleet, products: Products, begin: float, end: float
    ) -> None:
        self.begin, self.end, self._fleet = begin, end, fleet
        self.cuts: list[Cut] = []
        states, loads = fleet.redispatch.states, problem.scenario.loads
        grid, self._online = states.grid, fleet.ramps.online(begin + SYNCHRONISED_WITHIN_MIN / 2)
        self._grid, size, envelope = grid, grid.circuit.size, states.envelope(self._online)
        (low_set, high_set), (least, most) = (
            voltage_bands(grid, self._online),
            grid.reactive_range(self._online),
        )
        low = np.maximum(envelope.low_pu, np.where(most == np.inf, low_set, 0)) - ROUNDING_PU
        high = np.minimum(envelope.high_pu, np.where(least == -np.inf, high_set, np.inf))
        high, low = high + ROUNDING_PU, np.maximum(low, 0)
        blocks = list(products.limits(low, high, envelope.full_percent + ROUNDING_PERCENT))
        self._rows = csr_array(vstack([block[0] for block in blocks]))
        self._room = np.concatenate([block[1] for block in blocks])
        self._cones = [cone for block in blocks for cone in block[2]]
        self._injections, self._largest = products.injections, products.largest(high)
        steady = grid.fixed_mva - 1j * grid.circuit.on_buses(grid.fixed_mvar * self._online)
        self._steady = np.append(steady.real, steady.imag)
        self._peaks = np.array([load.cold_load.peak if load.cold_load else 1.0 for load in loads])
        buses = np.array([grid.place[load.bus or ""] for load in loads])
        shares = np.append(np.ones(len(loads)), [load.mvar / load.mw for load in loads])
        cells = np.append(buses, buses + size), np.tile(np.arange(len(loads)), 2)
        self._draws = csr_array((shares, cells), (2 * size, len(loads)))
        whole = abs(self._draws) @ (self._peaks * [load.mw for load in loads]) + abs(self._steady)
        self._scale_mw = float(whole.sum()) / size
        possible = (abs(self._injections) @ self._largest + whole)[size:]
        self._unlimited = np.append(least == -np.inf, most == np.inf)
        self._mvar = np.maximum(least, -possible), np.minimum(most, possible)

    def range_at(self, minute: float) -> tuple[Floats, Floats]:
        """The least and the most MW of each unit."""
        fleet = self._fleet
        return fleet.lowest.at(minute) * self._online, fleet.most_mw(minute) * self._online

    def first_minute(self, back_mw: Floats, since: float) -> float:
        """When the cuts allow these MW of each load, within the period; else infinite."""
        minute = max(since, self.begin)
        if not self.cuts or minute > self.end:
            return minute if minute <= self.end else math.inf
        by_load, by_unit, fixed = map(np.array, zip(*self.cuts, strict=True))
        every, worth = Cut(by_load, by_unit, fixed), by_load @ back_mw

        def spare(minute: float) -> float:
            return float((every.earned(*self.range_at(minute)) - worth).min())

        if spare(minute) >= 0:
            return minute
        if spare(last := max(min(self.end, self._fleet.settled_min), minute)) < 0:
            return math.inf
        return max(minute, float(brentq(spare, minute, last, xtol=1e-10)) - 2e-10)

    def cut(
        self, minute: float, least_mw: Floats, most_mw: Floats, values: Floats, total_mw: float
    ) -> tuple[Cut, Floats]:
        """The cut that best limits the value of the MW that are back, and those MW."""
        scale, size, count = self._scale_mw, self._grid.circuit.size, len(values)
        surging = np.flatnonzero(self._peaks > 1)
        outputs = [self._grid.circuit.on_buses(mw) for mw in self.range_at(minute)]
        low, high = (np.append(mw, mvar) for mw, mvar in zip(outputs, self._mvar, strict=True))
        buses, loads, some = (
            eye_array(2 * size),
            eye_array(count, format="csr"),
            eye_array(len(surging)),
        )
        limited = np.flatnonzero(
            ~np.concatenate(
                [
                    np.zeros(size, bool),
                    self._unlimited[:size],
                    np.zeros(size, bool),
                    self._unlimited[size:],
                ]
            )
        )
        # The columns: the products, the MW that are back, their surges, and the imbalances.
        balance = block_array([[self._injections / scale, self._draws, self._draws[:, surging]]])
        both = csr_array(block_array([[-balance, -buses], [balance, -buses]]))[limited]
        room = np.append(self._steady - low, high - self._steady)[limited] / scale
        extra = csr_array(diags_array(self._peaks - 1))[surging]
        boxes = block_array(  # type: ignore[var-annotated]
            [  # type: ignore[arg-type]
                [self._rows, None, None, None],
                [None, loads, None, None],
                [None, -loads, None, None],
                [None, np.ones((1, count)), None, None],
                [None, -extra, some, None],
                [None, None, -some, None],
                [None, None, None, -buses],
            ]
        )
        edges = np.concatenate([most_mw, -least_mw, [total_mw]]) / scale
        edges = np.append(edges, np.zeros(2 * len(surging) + 2 * size))
        price = IMBALANCE_PRICE if values.any() else 1.0
        costs = [np.zeros(len(self._largest)), -values / (values.max() or 1), 0 * surging]
        width = len(self._largest) + count + len(surging) + 2 * size
        _, found, duals = solve_conic(
            csc_matrix((width, width)),
            np.concatenate([*costs, np.full(2 * size, price)]),
            csc_matrix(vstack([both, boxes])),
            np.concatenate([room, self._room, edges]),
            [
                clarabel.NonnegativeConeT(len(room)),
                *self._cones,
                clarabel.NonnegativeConeT(len(edges)),
            ],
        )
        sides = np.zeros(4 * size)
        sides[limited] = duals[: len(limited)]
        prices = sides[2 * size :] - sides[: 2 * size]
        self.cuts.append(self._cut_at(prices, scale * duals[len(limited) :][: len(self._room)]))
        return self.cuts[-1], scale * found[len(self._largest) :][:count]

    def _cut_at(self, prices: Floats, multipliers: Floats) -> Cut:
        """An interior-point method keeps the multipliers within their cones, solved or not."""
        size = self._grid.circuit.size
        residual = self._injections.T @ prices + self._rows.T @ multipliers
        gained = float(self._room @ multipliers + abs(residual) @ self._largest)
        reactive = np.maximum(*[prices[size:] * mvar for mvar in self._mvar]).sum()
        by_load, by_unit = np.asarray(self._draws.T @ prices), prices[self._grid.unit_buses]
        rounding = 2 * SLACK_MW * abs(prices[:size]).sum() + SLACK_MVAR * abs(prices[size:]).sum()
        fixed = gained + float(reactive - prices @ self._steady + rounding)
        return Cut(np.minimum(by_load, by_load * self._peaks), by_unit, fixed)


class Relaxation:
    """The periods of a restoration. Each is set up when it is first needed."""

    def __init__(self, problem: Problem, fleet: Fleet) -> None:
        self._problem, self._fleet = problem, fleet
        self._products = Products(fleet.redispatch.states.grid)
        later = sorted({t for t in fleet.ramps.begins.tolist() if problem.now < t})
        self.begins = [problem.now, *[t - SYNCHRONISED_WITHIN_MIN for t in later]]
        self._periods: dict[int, Period] = {}

    def periods(self, since: float = 0.0) -> Iterator[Period]:
        """Those that have not ended by then."""
        for number, (begin, end) in enumerate(pairwise([*self.begins, math.inf])):
            if end >= since:
                if number not in self._periods:
                    given = self._problem, self._fleet, self._products
                    self._periods[number] = Period(*given, begin, end)
                yield self._periods[number]

    def first_minute(self, back_mw: Floats, since: float, refine: bool = False) -> float:
        """No state with these MW of each load back passes from `since` until this minute.

        With `refine`, new cuts are sought for it. Otherwise those that are known are used.
        """
        for period in self.periods(since):
            minute = period.first_minute(back_mw, since)
            for _ in range(MOST_CUTS_FOR_A_STATE * refine):
                if minute == math.inf:
                    break
                period.cut(minute, back_mw, back_mw, 0 * back_mw, float(back_mw.sum()) + 1)
                before, minute = minute, period.first_minute(back_mw, minute)
                if minute <= before:
                    period.cuts.pop()
                if minute <= before + self._fleet.redispatch.tolerance_min:
                    break
            if minute < math.inf:
                return minute
        return math.inf
