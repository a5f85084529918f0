"""Puts a dispatch to the AC power flow, and finds the first minute at which units can give it."""

import math
from typing import NamedTuple

import numpy as np

from restoration.network.dispatch import Dispatch
from restoration.network.flow import SLACK_MVAR, Flow, Grid, NoFlowError
from restoration.network.limits import ROUNDING_PERCENT, ROUNDING_PU
from restoration.network.newton import Phasors
from restoration.network.secure.windows import Window
from restoration.network.states import States
from restoration.numeric import Flags, Floats, Ints

SLACK_MW = 1e-5
"""An output that is this near to a unit's range is put on its edge."""
PERCENT_PER_PU = 1000
"""0.001 p.u. outside a voltage limit counts as much as 1 % of overload."""
CORNER_PU = 1e-4
LATER_MIN = 10.0 ** np.arange(-4, 4)


class Setting(NamedTuple):
    """What the units are told. The flow adds whatever balances it."""

    minute: float
    output_mw: Floats
    """By unit."""
    set_pu: Floats
    """By bus; 0 where no unit holds the voltage."""


class Trial(NamedTuple):
    """A setting with its flow."""

    setting: Setting
    flow: Flow
    demand_mva: Phasors
    excess: float
    """By how much it misses all its limits together, in per cent or the like; 0 if it passes."""

    @property
    def minute(self) -> float:
        """When the pickup would be."""
        return self.setting.minute


def voltage_bands(grid: Grid, online: Flags) -> tuple[Floats, Floats]:
    """By bus, the set points that all its units allow; if there are none, those of the first."""
    holding, band = online & (grid.set_pu > 0), grid.circuit.network.voltage_band_pu
    first = grid.set_points(online)
    highest, lowest = first.copy(), first.copy()
    np.maximum.at(highest, grid.unit_buses[holding], grid.set_pu[holding])
    np.minimum.at(lowest, grid.unit_buses[holding], grid.set_pu[holding])
    agree, held = highest - lowest <= 2 * band, first > 0
    low, high = np.where(agree, highest, first) - band, np.where(agree, lowest, first) + band
    return np.maximum(low, 0.01) * held, high * held


class Trials:
    """The limits of one window, and the flows of settings within it."""

    def __init__(self, states: States, window: Window) -> None:
        self.grid, self.window = states.grid, window
        self.envelope = states.envelope(window.online)
        self.band = voltage_bands(self.grid, window.online)
        self.reactive = self.grid.reactive_range(window.online)
        demand = window.demand(window.begin)
        self.unit_mw = max(float(abs(demand).sum()) / max(window.online.sum(), 1), 1e-6)
        """The size of a usual unit, which moves and shortfalls are measured by."""
        self.flows = 0

    def run(self, setting: Setting, guess: Phasors | None, side: Ints | None) -> Trial | None:
        """The flow of a setting, at the first minute that it allows. None if there is no flow."""
        window, (minute, output, set_pu) = self.window, setting
        for turn in range(4):
            demand = window.demand(minute)
            if (found := self._flow(Setting(minute, output, set_pu), demand, guess, side)) is None:
                return None
            flow = found
            first = window.first_minute(flow.output_mw, SLACK_MW)
            if first == math.inf:
                break
            if window.draws_at(first, float(demand.real.sum())):
                minute = first
            if first <= minute or turn == 3:
                break
            minute = min(first + (first - minute) * turn, window.end)
            output, guess, side = flow.output_mw, flow.voltage, flow.side
        output = np.clip(flow.output_mw, *window.range_at(minute))
        short = abs(output - flow.output_mw)
        excess = 100 * short.sum() / self.unit_mw * (short.max() > SLACK_MW)
        return Trial(
            Setting(float(minute), output, set_pu), flow, demand, float(excess) + self._excess(flow)
        )

    def cornered(self, trial: Trial) -> Ints:
        """As `Flow.side`, the buses at the edge of their band whose Mvar have just run out too.

        From there a voltage may leave the band, which no small change of a set point shows.
        """
        (low, high), (least, most) = self.band, self.reactive
        size, mvar, near = abs(trial.flow.voltage), trial.flow.holding_mvar, 1e-3 * self.unit_mw
        sagging = (size >= low) & (size <= low + CORNER_PU) & (mvar >= most - near)
        rising = (size <= high) & (size >= high - CORNER_PU) & (mvar <= least + near)
        return np.asarray((high > 0) * (1 * sagging - 1 * rising), np.int64)

    def _flow(
        self, setting: Setting, demand: Phasors, guess: Phasors | None, side: Ints | None
    ) -> Flow | None:
        """Within the reactive limits, or failing that without them, to see which way to go."""
        sharing, online = self._sharing(setting), self.window.online
        for limited in (True, False):
            self.flows += 1
            try:
                return self.grid.solve(
                    demand, sharing, online, guess, limited, setting.set_pu, side
                )
            except NoFlowError:
                side = None
        return None

    def _sharing(self, setting: Setting) -> Dispatch:
        """Units share by their room at the minute, and beyond that by what waiting would add."""
        window = self.window
        least, most = window.range_at(setting.minute)
        base = np.clip(setting.output_mw, least, most)
        later = np.append(setting.minute + LATER_MIN, window.end)
        tops = [most, *[window.range_at(m)[1] for m in np.unique(np.minimum(later, window.end))]]
        size = (np.maximum(window.top_mw, 0) + 1e-9) * window.online
        down = base - least + 1e-9 * size
        return Dispatch(base, list(np.diff([base, *tops], axis=0)), down, size)

    def _excess(self, flow: Flow) -> float:
        """Half the rounding that a check allows is left to the check."""
        envelope, size, (least, most) = self.envelope, abs(flow.voltage), self.reactive
        over = flow.loading_percent - envelope.full_percent
        off = np.maximum(size - envelope.high_pu, envelope.low_pu - size)
        mvar = np.maximum(flow.holding_mvar - most, least - flow.holding_mvar) * (self.band[1] > 0)
        return float(
            over[over > ROUNDING_PERCENT / 2].sum()
            + PERCENT_PER_PU * off[off > ROUNDING_PU / 2].sum()
            + 100 * mvar[mvar > 2 * SLACK_MVAR].sum() / self.unit_mw
        )
