"""How each deadline fared."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from restoration import Scenario, Step


class Deadline(NamedTuple):
    """A load or a start with a deadline."""

    load: str
    due_min: float
    back_min: float | None
    """When its last piece closed or the start was made; None if that never came."""
    late: bool

    @property
    def spare_min(self) -> float:
        """How long before the deadline it was back; negative if after."""
        return -math.inf if self.back_min is None else self.due_min - self.back_min


def deadlines(scenario: Scenario, steps: Sequence[Step]) -> list[Deadline]:
    """The deadlines of the loads and starts in `steps`, those with the least to spare first."""
    found = []
    for name, minute in {step.load: step.minute for step in steps}.items():
        if (load := scenario.action_named[name]).due_min is not None:
            found.append(Deadline(name, load.due_min, minute, load.is_late(minute)))
    return sorted(found, key=lambda deadline: deadline.spare_min)
