"""What is kept of consecutive samples."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from restoration.numeric import Flags, Floats

FIGURES = ("cost", "unserved_mwh", "restored_min", "unserved_mw", "plans", "unproved")
"""What is measured of each method in each sample."""
FAN_SAMPLES = 1000
"""The loss over time is kept of the samples before this one."""
FAN_POINTS = 41

OF_DEADLINES = ("late", "given_up")
"""The arrays that a stored part has only if the study has deadlines."""
ARRAYS = ("inputs", "out_of_range", "figures", "loads", "losses", *OF_DEADLINES)


@dataclass(frozen=True)
class Batch:
    """Samples from `start` on. Every array has a row for each; what failed is NaN."""

    start: int
    inputs: Floats
    """By sample and input."""
    out_of_range: Flags
    """By sample and input."""
    figures: Floats
    """By sample, method and `FIGURES`."""
    loads: Floats
    """By sample, method, (outage minutes, cost) and load."""
    losses: Floats
    """By sample, method, and even steps from the fault to `restored_min`; up to `FAN_SAMPLES`."""
    late: Flags
    """By sample, method and deadline: whether it was missed."""
    given_up: Flags
    """By sample, method and deadline: whether a plan was made without it."""
    errors: dict[int, str] = field(default_factory=dict)
    """Why samples failed, by index."""

    @property
    def stop(self) -> int:
        """The index after the last."""
        return self.start + len(self.figures)

    def cut(self, start: int, stop: int) -> "Batch":
        """Those of the samples that lie in a range."""
        rows = slice(start - self.start, stop - self.start)
        errors = {index: why for index, why in self.errors.items() if start <= index < stop}
        return Batch(start, **{name: getattr(self, name)[rows] for name in ARRAYS}, errors=errors)


def joined(batches: Sequence[Batch]) -> Batch:
    """One batch of several that follow each other."""
    arrays = {name: np.concatenate([getattr(b, name) for b in batches]) for name in ARRAYS}
    errors = {index: why for batch in batches for index, why in batch.errors.items()}
    return Batch(batches[0].start, **arrays, errors=errors)
