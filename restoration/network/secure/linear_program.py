"""The next setting to try: a linear program about the last flow.

Its columns are each unit's MW, one control at each bus that has units to hold its voltage, and the
minute. That control is the set point, or the Mvar if the units are at a reactive limit. Its rows
are the balance, the ramps, and those limits of the network that a solution has run into.
"""

from typing import NamedTuple

import numpy as np

from restoration.network.secure.least_moves import Rows, least_moves
from restoration.network.secure.sensitivities import Sensitivities
from restoration.network.secure.trials import PERCENT_PER_PU, Setting, Trial, Trials
from restoration.numeric import Floats, Ints
from restoration.watch import keep_time

MARGIN_PERCENT = 5e-4
"""How far inside its limit a reading is aimed; one that is outside, also a share of its excess."""
OVERSHOOT, MOST_OVERSHOOT_PERCENT = 0.02, 0.05
USUAL_MOVE_PU = 0.05
"""It counts as much as the whole output of a usual unit."""
EXCESS_PRICE = 1e3
MOST_ROUNDS, MOST_NEW_ROWS = 8, 40
SURGE_STEP_MIN = 60.0


class Proposal(NamedTuple):
    """A setting, and the `Trial.excess` that the linear model expects of it."""

    setting: Setting
    excess: float


class LinearProgram:
    """Made once for a trial, and solved for any reach and any price of time."""

    def __init__(self, trials: Trials, trial: Trial, watched: Ints) -> None:
        """`watched` are the readings that mattered last time."""
        self._trials, self._trial = trials, trial
        grid, window, flow = trials.grid, trials.window, trial.flow
        self._size, self._first_bus = grid.circuit.size, 2 * len(flow.loading_percent)
        self._held = (trial.setting.set_pu > 0) & (flow.side == 0)
        self.slopes = Sensitivities(grid, flow, self._held, window.online)
        least, most = window.range_at(window.end)
        self.units = np.flatnonzero(most > least)
        self.buses = np.flatnonzero(trial.setting.set_pu > 0)
        self._places = np.append(grid.unit_buses[self.units], self._size + self.buses)
        by_bus = np.where(self._held[self.buses], USUAL_MOVE_PU, trials.unit_mw)
        self._scale = np.append(np.full(len(self.units), trials.unit_mw), by_bus)
        drift = np.zeros(self._size, complex)
        if window.surging_min:
            drift = (window.demand(trial.minute + 1e-5) - trial.demand_mva) / 1e-5
        self._by_minute = -np.append(drift.real, drift.imag * ~self._held)
        self._own_drift = np.append(np.zeros(self._first_bus + self._size), drift.imag)
        self._low, self._high, self._weight, self._is_real = self._room()
        nearness = np.minimum(self._high, -self._low) * self._weight
        self.watched = np.union1d(watched[nearness[watched] < 5], self._worst(-nearness))
        self._rows = self._rows_of(self.watched)
        self._ramps = self._ramp_rows()
        balance = self.slopes.of_balance()
        self._balance = self._columns(balance[None, :])[0] / trials.unit_mw
        unmet = flow.output_mw - trial.setting.output_mw
        self._unmet = np.append(grid.circuit.on_buses(unmet), np.zeros(self._size))
        self._imbalance = float(balance @ self._unmet) / trials.unit_mw

    def solve(self, reach: float, minute_price: float | None) -> Proposal | None:
        """The least moves, and the soonest minute if that has a price. None if the solver fails.

        `reach` is the share of a usual move that a control may make.
        """
        for _ in range(MOST_ROUNDS):
            keep_time()
            found = self._optimum(reach, minute_price, False) or self._optimum(reach, None, True)
            if found is None:
                return None
            step, short = found
            change = np.bincount(self._places, step[:-1] * self._scale, 2 * self._size)
            moved = self.slopes.after(change + step[-1] * self._by_minute - self._unmet)
            moved += step[-1] * self._own_drift
            beyond = np.maximum(moved - self._high, self._low - moved) * self._weight
            excess = short + float(np.maximum(beyond - 2 * MARGIN_PERCENT, 0) @ self._is_real)
            beyond[self.watched] = 0
            if not len(fresh := self._worst(beyond - MARGIN_PERCENT / 2)):
                break
            self.watched = np.append(self.watched, fresh)
            self._rows = np.vstack([self._rows, self._rows_of(fresh)])
        return Proposal(self._setting(step, moved), excess)

    def _worst(self, beyond: Floats) -> Ints:
        outside = np.flatnonzero(beyond > 0)
        return outside[np.argsort(-beyond[outside], kind="stable")[:MOST_NEW_ROWS]]

    def _room(self) -> tuple[Floats, Floats, Floats, Floats]:
        """How far each reading may fall and rise, its weight, and whether it is a true limit.

        The others only mark where a bus changes between holding its voltage and not.
        """
        trials, side, held = self._trials, self._trial.flow.side, self._held
        envelope, (low_set, high_set), (least, most) = trials.envelope, trials.band, trials.reactive
        size, full = abs(self._trial.flow.voltage), np.tile(envelope.full_percent, 2)
        in_band = (side != 0) & (size >= low_set) & (size <= high_set)
        low_pu = np.where(in_band, np.maximum(envelope.low_pu, low_set), envelope.low_pu)
        high_pu = np.where(in_band, np.minimum(envelope.high_pu, high_set), envelope.high_pu)
        by_bounds = held & (np.maximum(low_pu, low_set) <= np.minimum(high_pu, high_set))
        lows = full - np.inf, np.where(by_bounds, -np.inf, low_pu), np.where(held, least, -np.inf)
        highs = full, np.where(by_bounds, np.inf, high_pu), np.where(held, most, np.inf)
        counts = len(full), self._size, self._size
        weight = np.repeat([1.0, PERCENT_PER_PU, 100 / trials.unit_mw], counts)
        readings = self.slopes.readings
        fall = _aim((readings - np.concatenate(lows)) * weight) / weight
        rise = _aim((np.concatenate(highs) - readings) * weight) / weight
        beyond = (fall < 0) | (rise < 0)
        is_real = np.concatenate([full > 0, ~in_band, np.zeros(self._size, bool)]) | beyond
        return -fall, rise, weight, is_real.astype(float)

    def _columns(self, rows: Floats) -> Floats:
        return np.column_stack([rows[:, self._places] * self._scale, rows @ self._by_minute])

    def _rows_of(self, readings: Ints) -> Floats:
        """With a last column for where each reading is once the units keep to their ranges."""
        slopes = self.slopes.of(readings)
        rows = self._columns(slopes)
        rows[:, -1] += self._own_drift[readings]
        unmet = self._trial.flow.output_mw - self._trial.setting.output_mw
        at_start = -slopes[:, self._trials.grid.unit_buses] @ unmet
        return np.column_stack([rows, at_start]) * self._weight[readings, None]

    def _bounds(self, reach: float) -> tuple[Floats, Floats]:
        trials, (minute, output, _), flow = self._trials, self._trial.setting, self._trial.flow
        window, envelope, size = trials.window, trials.envelope, abs(flow.voltage)
        least, most = window.range_at(window.end)
        (low_set, high_set), (least_mvar, most_mvar) = trials.band, trials.reactive
        low_pu, high_pu = (np.clip(pu, *trials.band) for pu in (envelope.low_pu, envelope.high_pu))
        span = np.where((size >= low_set) & (size <= high_set), most_mvar - least_mvar, 0.0)
        down = np.where(self._held, low_pu - size, np.where(flow.side > 0, -span, 0.0))
        up = np.where(self._held, high_pu - size, np.where(flow.side < 0, span, 0.0))
        low = np.append((least - output)[self.units], down[self.buses]) / self._scale
        high = np.append((most - output)[self.units], up[self.buses]) / self._scale
        sizes = np.maximum(4 * most[self.units] / trials.unit_mw, 1)
        far = reach * np.append(sizes, np.ones(len(self.buses)))
        soon = reach * SURGE_STEP_MIN if window.surging_min else np.inf
        low = np.append(np.clip(-far, low, high), max(window.begin - minute, -soon))
        high = np.append(np.clip(far, low[:-1], high), min(window.end - minute, 10 * soon))
        return low, high

    def _ramp_rows(self) -> Rows:
        """One for each unit whose range is still widening, above or below."""
        window, (minute, output, _) = self._trials.window, self._trial.setting
        (least, most), (bottom, top) = window.range_at(window.begin), window.range_at(window.end)
        units, unit_mw = self.units, self._trials.unit_mw
        ups, downs = np.flatnonzero((top > most)[units]), np.flatnonzero((bottom < least)[units])
        columns = np.append(ups, downs)
        rates = np.append(window.rise[units[ups]], -window.lowest.fall[units[downs]]) / unit_mw
        edges = np.append(most[units[ups]], least[units[downs]]) - output[units[columns]]
        edges, rows = edges / unit_mw + rates * (minute - window.begin), np.arange(len(columns))
        return Rows(
            np.append(np.ones(len(rows)), -rates),
            np.tile(rows, 2),
            np.append(columns, np.full(len(rows), len(self._scale))),
            np.where(rates > 0, -np.inf, edges),
            np.where(rates > 0, edges, np.inf),
        )

    def _optimum(
        self, reach: float, minute_price: float | None, elastic: bool
    ) -> tuple[Floats, float] | None:
        """The step, and how far it leaves the balance open. If `elastic`, limits may be missed."""
        watched, weight, balance = self.watched, self._weight[self.watched], 100 * self._imbalance
        dense = np.vstack([100 * self._balance, self._rows[:, :-1]])
        cells = np.nonzero(abs(dense) > 1e-8)
        low, high = (
            np.append(balance, room[watched] * weight - self._rows[:, -1])
            for room in (self._low, self._high)
        )
        up, down = np.ones((2, dense.shape[1]))
        per_minute = 1e-3 + abs(self._ramps.entries[len(self._ramps.low) :]).sum()
        up[-1] = down[-1] = per_minute + abs(self._balance[-1])
        if minute_price:
            up[-1], down[-1] = minute_price, -minute_price
        misses = EXCESS_PRICE * np.append(10.0, 0.5 + 0.5 * self._is_real[watched])
        rows = Rows(dense[cells], *cells, low, high).above(self._ramps)
        step = least_moves(up, down, *self._bounds(reach), rows, misses[: len(dense) * elastic])
        return None if step is None else (step, abs(float(dense[0] @ step) - balance))

    def _setting(self, step: Floats, moved: Floats) -> Setting:
        trials, (minute, output, set_pu) = self._trials, self._trial.setting
        output, side, count = output.copy(), self._trial.flow.side, len(self.units)
        output[self.units] += step[:count] * trials.unit_mw
        size = (self.slopes.readings + moved)[self._first_bus :][: self._size]
        stays = side * np.maximum(side * set_pu, side * size + 1e-4)
        is_moved = np.bincount(self.buses, abs(step[count:-1]), self._size) > 1e-9
        wanted = np.where(is_moved, size, np.where(side == 0, set_pu, stays))
        minute = min(max(minute + float(step[-1]), trials.window.begin), trials.window.end)
        return Setting(minute, output, np.clip(wanted, *trials.band))


def _aim(room: Floats) -> Floats:
    """How far a reading may go towards a limit that is `room` away, or must come back from it."""
    overshoot = np.maximum(OVERSHOOT * np.minimum(room, 0), -MOST_OVERSHOOT_PERCENT)
    inside = np.maximum(room - MARGIN_PERCENT, 0.0)
    return np.where(room >= -1e-5, inside, room - MARGIN_PERCENT + overshoot)
