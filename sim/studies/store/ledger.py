"""Knows which samples are done, saves them as they come, and hands them on in order."""

import math
import time
from collections import deque
from collections.abc import Iterator

from sim.studies.store.batches import Batch, joined
from sim.studies.store.folder import Folder

SAVE_SECONDS = 1.0


class Ledger:
    """Samples come from the folder or from workers, in any order. Each is passed on once.

    Those of a spoilt part count as missing. If nothing is to be run, it is read `as_it_is` where
    no sound part has taken its place.
    """

    def __init__(self, folder: Folder | None, samples: int, as_it_is: bool = False) -> None:
        self.done = 0
        """How many of the samples are finished."""
        self._folder = folder
        self._samples = samples
        parts = [part for part in folder.ranges() if part.start < samples] if folder else []
        spoilt = {part: None for part in parts if folder and folder.is_spoilt(part)}
        self._stored = deque(part for part in parts if part not in spoilt)
        self._spoilt = list(spoilt) if as_it_is else []
        self._gaps: deque[range] = deque()
        self._waiting: dict[int, Batch] = {}
        self._unsaved: list[Batch] = []
        self._saved_at = -math.inf
        self._next = 0
        reached = 0
        for part in (*self._stored, range(samples, samples)):
            if gap := range(reached, min(part.start, samples)):
                self._gaps.append(gap)
            reached = max(reached, part.stop)
        self.done = samples - sum(map(len, self._gaps))

    @property
    def unassigned(self) -> int:
        """How many samples are neither done nor being worked on."""
        return sum(map(len, self._gaps))

    def assign(self, most: int) -> range:
        """The next samples to work on."""
        gap = self._gaps.popleft()
        self.give_back(gap[most:])
        return gap[:most]

    def give_back(self, samples: range) -> None:
        """Have samples assigned again, before any others."""
        if samples:
            self._gaps.appendleft(samples)

    def add(self, batch: Batch) -> None:
        """Take finished samples."""
        self.done += batch.stop - batch.start
        self._waiting[batch.start] = batch
        if self._folder:
            self._unsaved.append(batch)

    def save(self, only_if_due: bool = False) -> None:
        """Store what is new, in as few parts as can be."""
        if not self._folder or not self._unsaved:
            return
        if only_if_due and time.monotonic() < self._saved_at + SAVE_SECONDS:
            return
        runs: list[list[Batch]] = []
        for batch in sorted(self._unsaved, key=lambda batch: batch.start):
            if runs and runs[-1][-1].stop == batch.start:
                runs[-1].append(batch)
            else:
                runs.append([batch])
        for run in runs:
            self._folder.write(joined(run))
        self._unsaved, self._saved_at = [], time.monotonic()

    def in_order(self) -> Iterator[Batch]:
        """The samples that follow on, without a gap, from those passed on before."""
        while self._next < self._samples:
            if self._next in self._waiting:
                batch = self._waiting.pop(self._next)
            elif self._folder and self._stored and self._stored[0].start <= self._next:
                part = self._stored.popleft()
                if part.stop <= self._next:
                    continue
                batch = self._folder.read(part).cut(self._next, self._samples)
            elif self._folder and (held := [part for part in self._spoilt if self._next in part]):
                stop = self._stored[0].start if self._stored else self._samples
                batch = self._folder.read(held[0]).cut(self._next, stop)
            else:
                return
            self._next = batch.stop
            yield batch
