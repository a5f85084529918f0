"""The next setting to try: a convex program about the last flow.

Its variables are each unit's MW, one control at each bus that has units to hold its voltage, and
the minute. That control is the set point, or the Mvar if the units are at a reactive limit. Flows
and voltages are linear in these, a rating is a circle, and the losses are quadratic. Only the
limits that a solution has run into are in the program.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from restoration.network.newton import Phasors
from restoration.network.secure.least_moves import Program, least_moves
from restoration.network.secure.margins import MARGIN_PERCENT, Margins
from restoration.network.secure.sensitivities import Sensitivities
from restoration.network.secure.trials import Setting, Trial, Trials
from restoration.numeric import Floats, Ints

USUAL_MOVE_PU = 0.05
"""It counts as much as the whole output of a usual unit."""
EXCESS_PRICE = 1e3
MOST_ROUNDS, MOST_NEW_ROWS = 8, 40
NEAR_PERCENT = 5
"""A limit that mattered before stays in the program while its reading is this near."""
MOST_CURVED = 100
"""With more variables the losses are taken as linear, since their curvature is dense."""
SURGE_STEP_MIN = 60.0


class Proposal(NamedTuple):
    """A setting, with what the model expects of it."""

    setting: Setting
    excess: float
    minute: float


class Model:
    """Made once for a trial, and solved for any reach and any price of time."""

    def __init__(self, trials: Trials, trial: Trial, watched: Ints, lets_go: bool) -> None:
        """`watched` are the readings that mattered last time.

        If it `lets_go`, the buses that are cornered count as being at their reactive limits.
        """
        grid, window, let_go = trials.grid, trials.window, trials.cornered(trial) * lets_go
        flow = trial.flow._replace(side=np.where(let_go, let_go, trial.flow.side))
        self._trials, self._trial = trials, trial._replace(flow=flow)
        self._size, self._ends = grid.circuit.size, 2 * len(flow.loading_percent)
        self._held = (trial.setting.set_pu > 0) & (flow.side == 0)
        self._slopes = Sensitivities(grid, flow, self._held, window.online)
        self._margins = Margins(trials, flow, self._held, let_go != 0, self._slopes.readings)
        least, most = window.range_at(window.end)
        self._units = np.flatnonzero(most > least)
        self._buses = np.flatnonzero(self._held | self._margins.can_return)
        self._places = np.append(grid.unit_buses[self._units], self._size + self._buses)
        by_bus = np.where(self._held[self._buses], USUAL_MOVE_PU, trials.unit_mw)
        self._scale = np.append(np.full(len(self._units), trials.unit_mw), by_bus)
        drift = np.zeros(self._size, complex)
        if window.surging_min:
            drift = (window.demand(trial.minute + 1e-5) - trial.demand_mva) / 1e-5
        self._by_minute = -np.append(drift.real, drift.imag * ~self._held)
        self._own_drift = np.append(np.zeros(self._ends + self._size), drift.imag)
        unmet = grid.circuit.on_buses(flow.output_mw - trial.setting.output_mw)
        self._unmet = np.append(unmet, np.zeros(self._size))
        over, under = self._margins.beyond(self._slopes.readings)
        self._over, self._under = over > -NEAR_PERCENT, under > -NEAR_PERCENT
        """For each reading, whether its upper and its lower limit are in play."""
        is_near = self._over | self._under
        self.watched = np.union1d(watched[is_near[watched]], _worst(np.maximum(over, under)))
        self._rows = self._rows_of(self.watched)
        balance = 100 / trials.unit_mw * self._slopes.of_balance()
        self._balance = np.append(balance[self._places] * self._scale, balance @ self._by_minute)
        self._imbalance = float(balance @ self._unmet)

    def propose(self, reach: float, minute_price: float = 0.0) -> Proposal | None:
        """The least moves, and the soonest minute if that has a price. None if the solver fails.

        `reach` is the share of a usual move that a control may make.
        """
        for _ in range(MOST_ROUNDS):
            program = self._program(reach)
            if (found := self._optimum(program, minute_price)) is None:
                return None
            step, delay = found
            change = np.bincount(self._places, step[:-1] * self._scale, 2 * self._size)
            moved = self._slopes.moved_by(change + step[-1] * self._by_minute - self._unmet)
            readings = self._slopes.readings + moved + step[-1] * self._own_drift
            over, under = self._margins.beyond(readings)
            beyond = np.maximum(over, under)
            excess = self._margins.excess(beyond)
            excess += max(abs(float(self._balance @ step) - self._imbalance) - 1e-6, 0)
            is_obeyed = np.where(over > under, self._over, self._under)[self.watched]
            beyond[self.watched[is_obeyed]] = 0
            if not len(broken := _worst(beyond - MARGIN_PERCENT / 2)):
                break
            self._over[broken] |= over[broken] > 0
            self._under[broken] |= under[broken] > 0
            fresh = broken[~np.isin(broken, self.watched)]
            self.watched = np.append(self.watched, fresh)
            self._rows = np.vstack([self._rows, self._rows_of(fresh)])
        setting = self._setting(step, readings[self._ends :][: self._size].real)
        return Proposal(setting, excess, setting.minute + delay)

    def _rows_of(self, readings: Ints) -> Phasors:
        """With a last column for where each reading is once the units keep to their ranges."""
        slopes = self._slopes.of(readings)
        columns = (
            slopes[:, self._places] * self._scale,
            slopes @ self._by_minute + self._own_drift[readings],
            self._slopes.readings[readings] - slopes @ self._unmet,
        )
        return np.asarray(np.column_stack(columns) * self._margins.weight[readings, None], complex)

    def _program(self, reach: float) -> Program:
        margins, is_end = self._margins, self.watched < self._ends
        ends, others = self._rows[is_end], self._rows[~is_end].real
        rows, readings = np.vstack([others, -others]), self.watched[~is_end]
        edges = np.append(margins.high[readings], -margins.low[readings])
        matters = np.append(self._over[readings], self._under[readings])
        rows, edges = rows[matters], edges[matters]
        return Program(
            *self._bounds(reach),
            self._balance,
            self._imbalance,
            rows[:, :-1],
            edges - rows[:, -1],
            ends[:, :-1],
            ends[:, -1],
            margins.high[self.watched[is_end]],
            self._ramps,
        )

    def _bounds(self, reach: float) -> tuple[Floats, Floats]:
        trials, (minute, output, _) = self._trials, self._trial.setting
        window, units, (down, up) = trials.window, self._units, self._margins.controls
        least, most = window.range_at(window.end)
        low = np.append((least - output)[units], down[self._buses]) / self._scale
        high = np.append((most - output)[units], up[self._buses]) / self._scale
        sizes = np.maximum(4 * most[units] / trials.unit_mw, 1)
        far = reach * np.append(sizes, np.full(len(self._buses), 2.0))
        soon = reach * SURGE_STEP_MIN if window.surging_min else np.inf
        return (
            np.append(np.clip(-far, low, high), max(window.begin - minute, -soon)),
            np.append(np.clip(far, low, high), min(window.end - minute, 10 * soon)),
        )

    @cached_property
    def _ramps(self) -> tuple[Ints, Floats, Floats, Floats]:
        """For each unit whose range is still widening, above or below."""
        window, (minute, output, _) = self._trials.window, self._trial.setting
        (least, most), (bottom, top) = window.range_at(window.begin), window.range_at(window.end)
        units, unit_mw = self._units, self._trials.unit_mw
        ups, downs = np.flatnonzero((top > most)[units]), np.flatnonzero((bottom < least)[units])
        rates = np.append(window.rise[units[ups]], window.lowest.fall[units[downs]]) / unit_mw
        edges = np.append((most - output)[units[ups]], (output - least)[units[downs]]) / unit_mw
        signs = np.repeat([1.0, -1.0], [len(ups), len(downs)])
        return np.append(ups, downs), signs, rates, edges + rates * (minute - window.begin)

    @cached_property
    def _curvature(self) -> Floats:
        """Of the losses, in the units of the balance."""
        if len(self._places) > MOST_CURVED:
            return np.zeros((0, 0))
        scale = 100 / self._trials.unit_mw * np.outer(self._scale, self._scale)
        return np.asarray(self._slopes.loss_curvature(self._places) * scale, float)

    def _optimum(self, program: Program, minute_price: float) -> tuple[Floats, float] | None:
        """The step, and the minutes that the curvature of the losses adds to it."""
        prices, hard = np.ones(len(program.low)), np.zeros(0)
        supply_rate = 100 * program.ramped[2][program.ramped[1] > 0].sum() + abs(self._balance[-1])
        if not minute_price:  # Then it counts as much as the moves that it would allow.
            prices[-1] = 1e-3 + program.ramped[2].sum() + abs(self._balance[-1]) / 100
        price = max(minute_price / (supply_rate + 1e-3), 0.01)
        for _ in range(2):  # What a loss costs is known only once the program is solved.
            found = least_moves(program, prices, minute_price, price * self._curvature, hard)
            if found is None or not self._curvature.size:
                break
            step, dual = found[0][:-1], max(found[1], 0.01)
            added = dual * float(step @ self._curvature @ step) / 2 / (minute_price or np.inf)
            if not minute_price or 0.5 < dual / price < 2 or found[0][-1] <= program.low[-1] + 1e-7:
                return found[0], added
            price = dual
        if found is not None:
            return found[0], 0.0
        prices[-1] = 1e-3
        misses = EXCESS_PRICE * np.append(10.0, np.ones(len(program.room) + len(program.radii)))
        found = least_moves(program, prices, 0.0, EXCESS_PRICE * self._curvature, misses)
        return found and (found[0], 0.0)

    def _setting(self, step: Floats, size: Floats) -> Setting:
        trials, (minute, output, set_pu) = self._trials, self._trial.setting
        output, side, count = output.copy(), self._trial.flow.side, len(self._units)
        output[self._units] += step[:count] * trials.unit_mw
        stays = side * np.maximum(side * set_pu, side * size + 1e-4)
        is_moved = np.bincount(self._buses, abs(step[count:-1]), self._size) > 1e-7
        wanted = np.where(is_moved, size, np.where(side == 0, set_pu, stays))
        minute = min(max(minute + float(step[-1]), trials.window.begin), trials.window.end)
        return Setting(minute, output, np.clip(wanted, *trials.band))


def _worst(beyond: Floats) -> Ints:
    outside = np.flatnonzero(beyond > 0)
    return outside[np.argsort(-beyond[outside], kind="stable")[:MOST_NEW_ROWS]]
