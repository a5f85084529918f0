"""Cold load pickup: a piece comes back with a surge, which holds and then decays."""

import math
from bisect import insort
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from restoration.model import ColdLoad, Load, Scenario
from restoration.numeric import Floats, Ints
from restoration.sums import Decays, RunningSum
from restoration.timing.rules.base import Extra, Extras, Piece, Transient

Surge = tuple[float, float, float, str]
"""(end of the hold, extra MW, decay minutes, load)."""

_NONE = ColdLoad(1.0, 0.0, 1.0)


class _Tally:
    """The surges at some minute, by when the first `ended` of the holds have ended."""

    __slots__ = ("ended", "fading", "held", "minute")

    def __init__(self, held: RunningSum, fading: Decays, minute: float, ended: int) -> None:
        self.held, self.fading, self.minute, self.ended = held, fading, minute, ended

    def advance(self, holds: list[Surge], minute: float) -> None:
        while self.ended < len(holds) and holds[self.ended][0] <= minute:
            self.minute, extra, decay, _ = holds[self.ended]
            self.held.add(-extra)
            self.fading.add(extra, self.minute, decay)
            self.ended += 1


class ColdLoadPickup(Transient):
    key = "cold_load"

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self._surges: list[Surge] = []
        """By the end of the hold, from `_closed.ended` on."""
        self._closed = self._ahead = _Tally(RunningSum(), Decays(), -math.inf, 0)
        """As at the last closing, and as at the last minute that was asked about."""

    @cached_property
    def _gone_min(self) -> float:
        colds = [load.cold_load for load in self.scenario.loads if load.cold_load]
        return max(cold.hold_min + 60 * cold.decay_min for cold in colds)

    def longest_wait(self, load: Load) -> float:
        return self._gone_min

    def record(self, piece: Piece, minute: float, past: bool) -> None:
        load, mw = piece.load, piece.mw
        tally = self._ahead if self._ahead.minute <= minute else self._closed
        tally.advance(self._surges, minute)
        self._closed = self._ahead = tally
        if (cold := load.cold_load) and (x := cold.excess(minute - load.tripped_at_min)) > 0:
            surge = minute + cold.hold_min, mw * x, cold.decay_min, load.name
            insort(self._surges, surge, tally.ended)
            tally.held.add(mw * x)

    def concerns(self, load: Load) -> bool:
        return bool(self._surges or load.cold_load)

    def extra(self, piece: Piece, minute: float) -> Extra:
        surges, load, mw = self._surges, piece.load, piece.mw
        tally = self._ahead if self._ahead.minute <= minute else self._closed
        if tally.ended < len(surges) and surges[tally.ended][0] <= minute:
            if tally is self._closed:
                tally = _Tally(tally.held.copy(), tally.fading.copy(), minute, tally.ended)
            tally.advance(surges, minute)
            self._ahead = tally
        peak = unbuilt = 0.0
        if cold := load.cold_load:
            peak, unbuilt = mw * (cold.peak - 1), mw * cold.unbuilt(minute - load.tripped_at_min)
        fading, relief = tally.fading.at(minute)
        next_end = surges[tally.ended][0] if tally.ended < len(surges) else math.inf
        return peak, unbuilt, tally.held.value, fading, relief, next_end

    def for_many(self, pieces: Sequence[Piece]) -> Callable[[Floats], Extras]:
        colds = [piece.load.cold_load or _NONE for piece in pieces]
        peak = np.array([p.mw * (c.peak - 1) for p, c in zip(pieces, colds, strict=True)], float)
        off = np.array([piece.load.tripped_at_min for piece in pieces], float)
        hold, decay, build = np.array(
            [(c.hold_min, c.decay_min, c.build_min or 0) for c in colds]
        ).T
        growing, pace = peak * (build > 0), -1 / np.where(build > 0, build, 1.0)
        own = np.flatnonzero(peak)
        past = np.array([surge[:3] for surge in self._surges], float).reshape(-1, 3).T[:, :, None]
        rates = 1 / np.append(decay[own], past[2])[:, None]

        def after(closings: Floats) -> Extras:
            closed = closings.T[own]
            built = -np.expm1(np.maximum(closed - off[own, None], 0) * pace[own, None])
            ends, extras = np.empty((2, len(rates), len(closings)))
            ends[: len(own)], ends[len(own) :] = closed + hold[own, None], past[0]
            extras[: len(own)] = peak[own, None] * np.where(build[own, None] > 0, built, 1.0)
            extras[len(own) :] = past[1]
            extras *= ends > -np.inf

            def extra(orders: Ints, which: Ints, minutes: Floats) -> tuple[Floats, ...]:
                end, mw = ends.take(orders, axis=1), extras.take(orders, axis=1)
                holding = end > minutes
                held = mw * holding
                faded = np.exp(np.maximum(-abs(end - minutes) * rates, -200)) * (mw - held)
                return (
                    peak[which],
                    growing[which] * np.exp((minutes - off[which]) * pace[which]),
                    held.sum(axis=0),
                    faded.sum(axis=0),
                    (faded * rates).sum(axis=0),
                    np.where(holding, end, np.inf).min(axis=0, initial=np.inf),
                )

            return extra

        return after

    def add_draws(self, demand: dict[str, float], minute: float) -> None:
        for hold_end, extra, decay, name in self._surges:
            demand[name] += extra * math.exp(-max(0.0, minute - hold_end) / decay)

    def safe_step(self, piece: Piece, unbuilt: float, deficit: float, rise: float) -> float:
        """Waiting makes the piece's own surge grow, so the deficit lasts longer."""
        build = (piece.load.cold_load or _NONE).build_min or math.inf
        growth = unbuilt / build
        window = deficit / max(rise - growth, 0.01 * rise)
        least_growth = growth * math.exp(-window / build)
        return min(window, deficit / (rise - least_growth)) if least_growth < rise else window

    def safe_steps(
        self, pieces: Sequence[Piece], which: Ints, unbuilt: Floats, deficit: Floats, rise: Floats
    ) -> Floats:
        build = np.array([(p.load.cold_load or _NONE).build_min or np.inf for p in pieces])[which]
        growth = unbuilt / build
        window = deficit / np.maximum(rise - growth, 0.01 * rise)
        steps: Floats = np.fmin(
            window, deficit / np.maximum(rise - growth * np.exp(-window / build), 0)
        )
        return steps
