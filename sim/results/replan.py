"""What `replan` gives back."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from restoration import Action, Step
from restoration.numeric import MINUTE_TOLERANCE
from restoration.plans import split
from sim.engine.tasks import Past
from sim.engine.units import synchronised_min
from sim.results.appraisal import Saving, saved
from sim.results.deadlines import deadlines
from sim.results.jobs import Job, jobs
from sim.results.run import Result, plain


class Stand(NamedTuple):
    """A crew as the log leaves it."""

    crew: str
    site: str | None
    free_min: float
    at_work_on: str | None
    """The load that it is taken to have set out for before now."""
    next_job: Job | None
    begun_by_min: float | None
    """It must have set out for its next job by then, if that is before now."""


class Started(NamedTuple):
    """A unit whose start is in the log."""

    unit: str
    started_min: float
    synchronises_min: float
    """By the log if it says, or else by the model."""


@dataclass(frozen=True)
class Replan(Result):
    """A `Result` for the whole event: a log's closings, and then the rest as planned from now."""

    past: Past = field(default=Past(0.0, (), ()), repr=False)
    notes: tuple[str, ...] = ()
    """Where the log and the model disagree, and what had to be assumed."""
    old: Result | None = field(default=None, repr=False)
    """How it goes on with the old order, if one was named and can bring all load back."""
    keeps_old_order: bool = False
    """Whether the new order is the old one, with the same crews."""

    @property
    def now(self) -> float:
        """The minute from which the rest is planned."""
        return self.past.now

    @property
    def done(self) -> tuple[Step, ...]:
        """The log's closings and starts, as in `order`."""
        return self.order[: len(self.past.closings)]

    @property
    def next_steps(self) -> tuple[Step, ...]:
        """The pickups that are still to do."""
        return split(self.scenario, self.next_order)[0]

    @property
    def next_order(self) -> tuple[Step, ...]:
        """All that is still to do, as in `order`."""
        return self.order[len(self.past.closings) :]

    @property
    def next_actions(self) -> tuple[Action, ...]:
        """The same, as actions."""
        return self.actions[len(self.past.closings) :]

    @property
    def started(self) -> list[Started]:
        """The units that were started before now."""
        found = []
        for name, _, minute, *_ in self.done:
            if (start := self.scenario.crankings.get(name)) and minute is not None:
                found.append(Started(start.unit.name, minute, synchronised_min(start, minute)))
        return found

    @property
    def gain(self) -> Saving | None:
        """The `amount` and the `share` saved over carrying on with the old order."""
        return saved(self.simulated_cost, self.old.simulated_cost) if self.old else None

    @property
    def stands(self) -> list[Stand]:
        """Each crew's place, and what it does next."""
        work, done, found = jobs(self.scenario, self.events), len(self.past.closings), []
        for crew in self.past.crews:
            later = [job for job in work[crew.name] if job.step is None or job.step > done]
            begun = next((j.load for j in later if j.leave_min < self.now - MINUTE_TOLERANCE), None)
            job, latest = next((job for job in later if job.step), None), math.inf
            if job and job.load == begun and job.close_min and job.ready_min:
                latest = job.leave_min + job.close_min - job.ready_min
            free = max(crew.ready_min, self.scenario.start_min)
            by = latest if latest < self.now - MINUTE_TOLERANCE else None
            found.append(Stand(crew.name, crew.site, free, begun, job, by))
        return found

    @property
    def arrivals(self) -> dict[int, float]:
        """When each crew gets to its next breaker, by that step's place counted from 1."""
        nexts = [stand.next_job for stand in self.stands]
        return {j.step: j.arrive_min for j in nexts if j and j.step and j.arrive_min is not None}

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, to which `relight replan --json` adds its `Appraisal`."""
        crews = [
            {**stand._asdict(), "next_job": stand.next_job and stand.next_job._asdict()}
            for stand in self.stands
        ]
        late = [it.load for it in deadlines(self.scenario, self.order) if it.late]
        return super().to_dict() | {
            "late": list(dict.fromkeys([*late, *self.late])),
            "now": self.now,
            "done": len(self.done),
            "next": [plain(action) for action in self.next_actions],
            "started": [unit._asdict() for unit in self.started],
            "crews": crews,
            "notes": list(self.notes),
            "old_cost": self.old.simulated_cost if self.old else None,
            "old_holds": self.old.consistent if self.old else None,
            "gain": self.gain.amount if self.gain else None,
        }
