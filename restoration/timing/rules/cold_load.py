"""Cold load pickup: a piece comes back with a surge, which holds and then decays."""

import math
from functools import cached_property

from restoration.model import Load, Scenario
from restoration.timing.rules.base import Piece, Transient


class ColdLoadPickup(Transient):
    key = "cold_load"

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._surges: list[tuple[float, float, float, str]] = []
        """(end of the hold, extra MW, decay minutes, load)."""

    @cached_property
    def _gone_min(self) -> float:
        colds = [load.cold_load for load in self.scenario.loads if load.cold_load]
        return max(cold.hold_min + 60 * cold.decay_min for cold in colds)

    def longest_wait(self, load: Load) -> float:
        return self._gone_min

    def record(self, load: Load, mw: float, minute: float, past: bool) -> None:
        if (cold := load.cold_load) and (extra := load.demand_mw(mw, minute) - mw) > 0:
            self._surges.append((minute + cold.hold_min, extra, cold.decay_min, load.name))

    def concerns(self, load: Load) -> bool:
        return bool(self._surges or load.cold_load)

    def extra(self, minute: float) -> tuple[float, float, float]:
        total = relief = 0.0
        next_end = math.inf
        for hold_end, extra, decay, _ in self._surges:
            if hold_end > minute:
                total += extra
                next_end = min(next_end, hold_end)
            else:
                left = extra * math.exp((hold_end - minute) / decay)
                total += left
                relief += left / decay
        return total, relief, next_end

    def add_draws(self, demand: dict[str, float], minute: float) -> None:
        for hold_end, extra, decay, name in self._surges:
            demand[name] += extra * math.exp(-max(0.0, minute - hold_end) / decay)

    def safe_step(self, piece: Piece, minute: float, deficit: float, rise: float) -> float:
        """Waiting makes the piece's own surge grow, so the deficit lasts longer."""
        load, mw, _ = piece
        step, cold = deficit / rise, load.cold_load
        if cold is None or not cold.build_min:
            return step
        growth = (mw * cold.peak - load.demand_mw(mw, minute)) / cold.build_min
        window = deficit / (rise - growth) if growth < 0.99 * rise else 100 * step
        least_growth = growth * math.exp(-window / cold.build_min)
        return min(window, deficit / (rise - least_growth)) if least_growth < rise else window
