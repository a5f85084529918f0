"""What runs samples, and the simplest such engine: this process."""

import time
from typing import Protocol

from scenarios.studies.model import Study
from sim.studies.store.batches import Batch
from sim.studies.workers.recording import Recorder

Done = tuple[Batch, float]
"""Samples, and the seconds that they took."""


class WorkerLostError(Exception):
    """A worker went away with its samples."""


class Engine(Protocol):
    """Any error but a `RelightError` means that the work under way is lost."""

    def slots(self) -> int:
        """How many ranges of samples to have under way."""

    def submit(self, samples: range) -> None:
        """Begin on some samples."""

    def collect(self, seconds: float) -> Done | None:
        """One range that has finished, if any does within that time."""

    def recover(self) -> None:
        """Drop what is under way, and get ready for more."""

    def close(self) -> None:
        """Drop what is under way, and leave nothing running."""


def timed(recorder: Recorder, samples: range) -> Done:
    """Run some samples."""
    began = time.perf_counter()
    return recorder.record(samples.start, samples.stop), time.perf_counter() - began


class InProcess:
    """Runs samples here, which needs no start and lets a debugger in."""

    def __init__(self, study: Study) -> None:
        self._recorder = Recorder(study)
        self._samples = range(0)

    def slots(self) -> int:
        return 1

    def submit(self, samples: range) -> None:
        self._samples = samples

    def collect(self, seconds: float) -> Done:
        return timed(self._recorder, self._samples)

    def recover(self) -> None:
        pass

    def close(self) -> None:
        pass
