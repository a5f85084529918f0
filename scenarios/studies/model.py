"""A study as immutable data."""

from dataclasses import dataclass, field

from restoration import Scenario
from scenarios.studies.distributions import Quantity
from scenarios.studies.targets import Draft, Target

METHODS = ("bnb", "fixed", "ranked", "replan", "hindsight")


@dataclass(frozen=True)
class Variation:
    """One number of the scenario that is drawn."""

    target: Target
    quantity: Quantity
    known: bool = True
    relative: bool = False

    def limits(self, draft: Draft) -> tuple[float, float, float]:
        """The least and greatest draw that the scenario can take, and what a draw multiplies."""
        low, high = self.target.limits(draft)
        if not self.relative:
            return low, high, 1.0
        unit = self.target.read(draft) or 1.0
        return min(low / unit, high / unit), max(low / unit, high / unit), unit


@dataclass(frozen=True)
class Surprise:
    """One thing that may go wrong with one unit or load."""

    kind: str
    name: str
    probability: float
    size: Quantity
    most_failures: int = 1


@dataclass(frozen=True)
class Group:
    """Units that trip together: by a common cause, or without a probability, always."""

    units: tuple[str, ...]
    probability: float | None = None


@dataclass(frozen=True)
class Faults:
    """How a healthy system comes to be one with units tripped and loads off."""

    probabilities: tuple[float, ...]
    """For each generator, in the scenario's order."""
    shed_order: tuple[str, ...] | None
    """None stands for a new random order in each sample."""
    trip_count: int | None = None
    groups: tuple[Group, ...] = ()
    at_least_one: bool = False
    shed_exactly: bool = False


@dataclass(frozen=True)
class Study:
    """A scenario, what is uncertain about it, and the methods to compare."""

    name: str
    description: str
    samples: int
    scenario: Scenario
    seed: int
    methods: tuple[str, ...]
    gap: float
    node_limit: int
    ignore_priority: bool
    overdue_min: float
    faults: Faults | None = None
    variations: tuple[Variation, ...] = ()
    surprises: tuple[Surprise, ...] = ()
    changes: tuple[str, ...] = field(default=(), compare=False)
    """How the scenario differs from its file, in words."""
