"""What `levers` gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from restoration import Plan, Scenario
from sim.results.tables import columns

KINDS = (
    *("restart", "ramp", "crew", "remote", "level", "deadline", "branch"),
    *("self-start", "cranking", "warm-up", "frequency"),
)
SAVES, UNCLEAR, NOTHING, DEARER = "saves", "within the gaps", "saves nothing", "costs more"
NO_PLAN, NOT_REACHED = "no plan", "not reached"
VERDICTS = SAVES, UNCLEAR, NOTHING, DEARER, NO_PLAN, NOT_REACHED
"""In the order of the ranking."""


class StepSizes(NamedTuple):
    """How far each kind of lever goes."""

    sooner_min: float = 10.0
    """A tripped unit's restart begins so much sooner, or a cranked unit's warm-up ends so."""
    faster: float = 0.25
    """A ramp rises by this share faster."""
    remote_min: float = 1.0
    """A breaker under remote control takes no longer than this."""
    stronger: float = 0.25
    """A branch's rating is higher by this share."""
    lighter: float = 0.25
    """A unit's cranking power is less by this share."""
    looser: float = 0.25
    """A limit on frequency is wider by this share."""


class Lever(NamedTuple):
    """One improvement, and what planning again with it gave."""

    kind: str
    """One of `KINDS`."""
    name: str
    """Of the unit, crew, load, start, level, branch or limit."""
    label: str
    changes: Mapping[str, Any]
    """What it is, as `--set` and `load` take it."""
    verdict: str = NOT_REACHED
    """"saves" or "costs more" only if that is proved. Else "saves nothing" (to within the gap asked
    for), "within the gaps", "no plan" or "not reached"."""
    saving: float | None = None
    """The difference between the two best plans if its sign is proved, and otherwise 0."""
    at_least: float | None = None
    """The bound without the lever, less the cost with it."""
    at_most: float | None = None
    """The cost without the lever, less the bound with it."""
    cost: float | None = None
    bound: float | None = None


@dataclass(frozen=True)
class Ranking:
    """What each improvement would save by itself. Savings do not add up."""

    scenario: Scenario = field(repr=False)
    plan: Plan = field(repr=False)
    """The best plan without any lever."""
    levers: tuple[Lever, ...]
    """The largest proved saving first, and last those that were not reached."""
    sizes: StepSizes
    stopped_by: str
    """"done", "time limit" or "interrupt"."""
    seconds: float

    def of(self, *verdicts: str) -> list[Lever]:
        """The levers with any of these verdicts."""
        return [lever for lever in self.levers if lever.verdict in verdicts]

    def table(self) -> dict[str, list[Any]]:
        """Columns for `pandas.DataFrame`."""
        return columns(Lever._fields, self.levers)

    def to_dict(self) -> dict[str, Any]:
        """The ranking as plain data, as `relight levers --json` prints it."""
        return {
            "scenario": self.scenario.name,
            "currency": self.scenario.currency,
            **{key: getattr(self.plan, key) for key in ("cost", "status", "bound", "gap")},
            "sizes": self.sizes._asdict(),
            "levers": [lever._asdict() for lever in self.levers],
            "not_reached": [lever.label for lever in self.of(NOT_REACHED)],
            "stopped_by": self.stopped_by,
            "seconds": self.seconds,
        }
