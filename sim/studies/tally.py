"""Sums samples up in the order of their indices, and says when there are enough."""

from dataclasses import replace

import numpy as np

from sim.studies.census import Census
from sim.studies.estimates import SAMPLES_PER_SKEWNESS, Moments, reach
from sim.studies.store.batches import Batch, joined
from sim.studies.store.manifest import Manifest

CHECK_EVERY = 100
"""Precision is looked at only at multiples of this, so that a study always stops at one place."""


class Tally:
    """Keeps each sample's inputs and figures, and of its loads only the sums."""

    def __init__(self, manifest: Manifest, until_error: float | None = None) -> None:
        self.count = 0
        self.precise = False
        """Whether every mean cost is known to within `until_error`. No more samples are taken."""
        self.loads = Moments((len(manifest.methods), 2, len(manifest.loads)))
        self._costs = Moments((len(manifest.methods),), powers=3)
        self._census = Census(manifest)
        self._methods, self._until_error = len(manifest.methods), until_error
        self._kept: list[Batch] = []

    def add(self, batch: Batch) -> None:
        """Take in the samples that come next."""
        while self.count < batch.stop and not self.precise:
            check = self.count - self.count % CHECK_EVERY + CHECK_EVERY
            part = batch.cut(self.count, check if self._until_error else batch.stop)
            good = ~np.isnan(part.figures[:, :, 0]).any(axis=1)
            self.loads.add(part.loads[good])
            self._costs.add(part.figures[good, :, 0])
            self._census.add(part)
            self._kept.append(replace(part, loads=np.empty((len(part.figures), 0))))
            self.count = part.stop
            if self._until_error and self.count == check:
                error = self.error()
                # Costs that have never differed may still do so, in up to 3 of that many samples.
                narrow = (error or 3 / self.count) <= self._until_error
                self.precise = narrow and not self.skewed() and not self.seldom()

    def error(self) -> float:
        """The widest 95 % interval's reach to one side, as a share of its mean."""
        widest = 0.0
        for place in range(self._methods):
            value, stderr = self._costs.at(place)
            if not value or stderr is None:
                return np.inf
            widest = max(widest, reach(self._costs.count) * stderr / abs(value))
        return widest

    def seldom(self) -> dict[str, int]:
        """What the study declares and has drawn too seldom for its intervals to hold."""
        return self._census.seldom()

    def skewed(self) -> bool:
        """Whether too few samples carry a mean cost for its interval to hold."""
        worst = max(abs(self._costs.skewness(place)) for place in range(self._methods))
        return self._costs.count < SAMPLES_PER_SKEWNESS * worst**2

    def samples(self) -> Batch:
        """All the samples, without their loads."""
        self._kept = [joined(self._kept)]
        return self._kept[0]
