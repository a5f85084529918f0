"""How far each reading of a flow, and each bus's control, may go in the next step."""

import numpy as np

from restoration.network.flow import Flow
from restoration.network.newton import Phasors
from restoration.network.secure.trials import PERCENT_PER_PU, Trials
from restoration.numeric import Flags, Floats

MARGIN_PERCENT = 1e-4
"""How far inside its limit a reading is aimed; one that is outside, also a share of its excess."""
OVERSHOOT, MOST_OVERSHOOT_PERCENT = 0.02, 0.05


class Margins:
    """The limits on the readings of `Sensitivities`, each times its `weight`: in per cent or so."""

    def __init__(
        self, trials: Trials, flow: Flow, held: Flags, let_go: Flags, readings: Phasors
    ) -> None:
        envelope, (low_set, high_set), (least, most) = trials.envelope, trials.band, trials.reactive
        size, full = abs(flow.voltage), np.tile(envelope.full_percent, 2)
        in_band = (size >= low_set) & (size <= high_set) & ~let_go
        self.can_return = (flow.side != 0) & in_band & (most > least)
        """The buses at a reactive limit that a set point within the band would take off it."""
        low_pu = np.maximum(envelope.low_pu, low_set * self.can_return)
        high_pu = np.minimum(envelope.high_pu, np.where(self.can_return, high_set, np.inf))
        span = np.where(self.can_return, most - least, 0.0)
        self.controls = (
            np.where(held, np.clip(low_pu, *trials.band) - size, np.where(flow.side > 0, -span, 0)),
            np.where(held, np.clip(high_pu, *trials.band) - size, np.where(flow.side < 0, span, 0)),
        )
        """By bus, how far its set point, or else its Mvar, may fall and rise."""
        by_bounds = held & (np.maximum(low_pu, low_set) <= np.minimum(high_pu, high_set))
        lows = full - np.inf, np.where(by_bounds, -np.inf, low_pu), np.where(held, least, -np.inf)
        highs = np.where(by_bounds, np.inf, high_pu), np.where(held, most, np.inf)
        of_buses = np.repeat([PERCENT_PER_PU, 100 / trials.unit_mw], len(size))
        self.weight = np.append(100 / np.concatenate(trials.grid.ratings), of_buses)
        self._ends, low = len(full), np.append(lows[0], np.append(*lows[1:]) * of_buses)
        high, now = np.append(full, np.append(*highs) * of_buses), self._weighed(readings)
        self.low, self.high = now - _aim(now - low), now + _aim(high - now)
        is_real = np.concatenate([full > 0, ~self.can_return, np.zeros(len(size), bool)])
        self._is_real = is_real | (now < self.low) | (now > self.high)
        """The other limits only mark where a bus changes between holding its voltage and not."""

    def beyond(self, readings: Phasors) -> tuple[Floats, Floats]:
        """How far each reading is above its upper limit, and below its lower."""
        weighed = self._weighed(readings)
        return weighed - self.high, self.low - weighed

    def excess(self, beyond: Floats) -> float:
        """As a `Trial` counts it: a branch by its worse end."""
        real = np.maximum(beyond - 2 * MARGIN_PERCENT, 0) * self._is_real
        ends = real[: self._ends].reshape(2, -1)
        return float(ends.max(axis=0).sum() + real[self._ends :].sum())

    def _weighed(self, readings: Phasors) -> Floats:
        sizes = np.append(abs(readings[: self._ends]), readings[self._ends :].real)
        return np.asarray(sizes * self.weight, float)


def _aim(room: Floats) -> Floats:
    """How far a reading may go towards a limit that is `room` away, or must come back from it."""
    overshoot = np.maximum(OVERSHOOT * np.minimum(room, 0), -MOST_OVERSHOOT_PERCENT)
    inside = np.maximum(room - MARGIN_PERCENT, 0.0)
    return np.where(room >= -1e-5, inside, room - MARGIN_PERCENT + overshoot)
