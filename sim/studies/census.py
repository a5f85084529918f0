"""Counts how often each declared trip, surprise and value has been drawn."""

import numpy as np

from sim.studies.estimates import ENOUGH_DRAWS
from sim.studies.sampling.stream import uniforms
from sim.studies.store.batches import Batch
from sim.studies.store.manifest import Manifest

LEAST_EXPOSURE = 0.1
"""A surprise is not waited for at a load that is shed less than this share as often as another
of its entry. The last loads of a shedding order may be off once in millions of samples."""
MOST_NUMBERS = 1_000_000


class Census:
    """An occurrence is counted until it has been drawn often enough."""

    def __init__(self, manifest: Manifest) -> None:
        self._seed, self._all = manifest.seed, manifest.occurrences
        self._short = dict.fromkeys(range(len(self._all)), 0)
        self._shed = np.zeros(len(manifest.loads), int)
        self._width = max((lot[0] + 1 for each in self._all for lot in each.lots), default=0)

    def add(self, batch: Batch) -> None:
        """Take in more samples, the failed ones included."""
        step = max(1, MOST_NUMBERS // (self._width or 1))
        for start in range(batch.start, batch.stop, step):
            if self._short:
                self._count(batch.cut(start, start + step))

    def seldom(self) -> dict[str, int]:
        """What has been drawn too seldom, and how often; the rarest first."""
        most: dict[int, int] = {}
        for each in self._all:
            if each.load is not None:
                most[each.entry] = max(most.get(each.entry, 0), self._shed[each.load])
        found = {}
        for place, count in sorted(self._short.items(), key=lambda item: item[1]):
            each = self._all[place]
            if each.load is None or self._shed[each.load] > LEAST_EXPOSURE * most[each.entry]:
                found[each.name] = count
        return found

    def _count(self, batch: Batch) -> None:
        numbers = uniforms(self._seed, range(batch.start, batch.stop), self._width).T
        shed = batch.loads[:, :, 0].max(axis=1) > 0
        self._shed += shed.sum(axis=0)
        for place in list(self._short):
            each = self._all[place]
            met = [(low <= numbers[at]) & (numbers[at] < high) for at, low, high in each.lots]
            met += [batch.inputs[:, at] > 0 for at in each.inputs]
            met += [] if each.load is None else [shed[:, each.load]]
            needed = 2 if each.any_two else len(met)
            self._short[place] += int(np.count_nonzero(np.sum(met, axis=0) >= needed))
            if self._short[place] >= ENOUGH_DRAWS:
                del self._short[place]
