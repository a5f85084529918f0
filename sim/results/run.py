"""What a simulation gives back."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

from restoration import Action, Plan, Scenario, Step
from restoration.network.secure.points import UnitOutput, outputs_in
from restoration.plans import Start, actions_of, merged
from sim.engine.events import Event
from sim.engine.tasks import Past
from sim.results import tables
from sim.results.deadlines import Deadline, deadlines
from sim.results.dips import Dip
from sim.results.flows import NetworkRecord, Reading, Redispatched
from sim.results.jobs import Job, jobs
from sim.results.units import UnitTimes, unit_times


class Violation(NamedTuple):
    """A way in which a plan does not hold."""

    kind: str
    """supply, missing, priority, after, switch, settle, step, frequency, due, voltage, loading or
    diverged."""
    load: str
    """A load, or "start of" a unit."""
    minute: float | None
    """The minute that the plan asked for, or else the one at which the piece closed."""
    message: str


def plain(action: Action) -> dict[str, Any]:
    """An action as data that JSON can hold: an infinite dip is None."""
    return action.to_dict() | ({"dip_hz": None} if action.dip_hz == math.inf else {})


@dataclass(frozen=True)
class Result:
    """A plan as it really went, beside what was expected of it."""

    scenario: Scenario = field(repr=False)
    plan: Plan | None = field(repr=False)
    """None if the plan was a list of rows."""
    consistent: bool
    """No rule was broken, and times and cost came out as planned."""
    planned_cost: float
    simulated_cost: float
    unserved_mwh: float
    """The energy not supplied, from each trip to its pickup or to the horizon."""
    verdict: str
    """The comparison with the plan, in words."""
    violations: tuple[Violation, ...]
    steps: tuple[Step, ...] = field(repr=False)
    """The pieces as executed."""
    events: tuple[Event, ...] = field(repr=False)
    network: NetworkRecord | None = field(default=None, repr=False)
    """The power flows, if the scenario has a network."""
    past: Past | None = field(default=None, repr=False)
    """If it goes on from a log: `now`, and the `closings` with which its order begins."""
    starts: tuple[Start, ...] = field(default=(), kw_only=True, repr=False)
    """The starts as executed. A unit that needs cranking and is not among them stayed off."""
    dips: tuple[Dip, ...] = field(default=(), kw_only=True, repr=False)
    """With `nominal_hz`, the frequency at each action that was made."""

    @property
    def order(self) -> tuple[Step, ...]:
        """The steps, with each start in its place as a step of the load "start of" its unit."""
        return merged(self.steps, self.starts) if self.starts else self.steps

    @property
    def units(self) -> list[UnitTimes]:
        """When each unit was started, synchronised and reached its full output."""
        return unit_times(self.scenario, self.events)

    @property
    def actions(self) -> tuple[Action, ...]:
        """The whole order as executed, with the crew and the `dip_hz` of each action."""
        actions = actions_of(self.steps, self.starts)
        for action, dip in zip(actions, self.dips, strict=False):
            action.dip_hz = math.inf if dip.dip_hz is None else dip.dip_hz
        return actions

    @property
    def late(self) -> tuple[str, ...]:
        """The loads and starts that missed their deadline."""
        return tuple(violation.load for violation in self.violations if violation.kind == "due")

    @property
    def stranded_mw(self) -> float:
        """The load that stays off with no horizon to end its cost, which is then too low."""
        if self.scenario.horizon_min is not None:
            return 0.0
        return math.fsum([step.mw for step in self.steps if step.minute is None])

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, to which `relight run --json` adds its `Appraisal`."""
        summary: dict[str, Any] = {
            "scenario": self.scenario.name,
            "currency": self.scenario.currency,
            "consistent": self.consistent,
            "verdict": self.verdict,
            "planned_cost": self.planned_cost,
            "simulated_cost": self.simulated_cost,
            "unserved_mwh": self.unserved_mwh,
        }
        if self.plan is not None:
            search = ("method", "status", "bound", "gap", "nodes", "seconds", "stopped_by")
            summary |= {name: getattr(self.plan, name) for name in search}
        summary["steps"] = [step.to_dict() for step in self.steps]
        summary["actions"] = [plain(action) for action in self.actions]
        summary["starts"] = [start.to_dict() for start in self.starts]
        if self.scenario.crankings:
            summary["units"] = [unit._asdict() for unit in self.units]
        if self.dips:
            summary["dips"] = [dip._asdict() for dip in self.dips]
        summary["late"] = list(self.late)
        summary["violations"] = [violation._asdict() for violation in self.violations]
        if self.network is not None:
            summary["network"] = self.network.to_dict()
        return summary

    def table(self, name: str = "steps") -> dict[str, list[Any]]:
        """Columns for `pandas.DataFrame`: steps, loads, sectors, violations, events or loss.

        There are also actions, units, crews and deadlines; with `nominal_hz`, dips; with a network,
        network; and with a secure dispatch, dispatch and redispatch.
        """
        scenario, events = self.scenario, self.events
        made: dict[str, tuple[Sequence[str], Callable[[], Sequence[Sequence[Any]]]]] = {
            "steps": (tables.Switching._fields, lambda: tables.switching(self.steps)),
            "loads": (tables.LoadTotal._fields, lambda: tables.load_totals(scenario, events)),
            "sectors": (tables.SectorTotal._fields, lambda: tables.sector_totals(scenario, events)),
            "violations": (Violation._fields, lambda: self.violations),
            "events": (Event._fields, lambda: events),
            "loss": (("minute", "loss"), lambda: tables.loss_rows(events)),
            "actions": (Action._fields, lambda: self.actions),
            "crews": (Job._fields, lambda: [*chain(*jobs(scenario, events).values())]),
            "deadlines": (Deadline._fields, lambda: deadlines(scenario, self.order)),
            "units": (UnitTimes._fields, lambda: self.units),
        }
        if scenario.nominal_hz:
            made["dips"] = Dip._fields, lambda: self.dips
            made["actions"] = (
                (*Action._fields, "dip_hz"),
                lambda: [(*action, plain(action).get("dip_hz")) for action in self.actions],
            )
        if record := self.network:
            made["network"] = Reading._fields, lambda: record.readings
        if record and record.is_secure:
            made["dispatch"] = UnitOutput._fields, lambda: outputs_in(record.dispatch)
            made["redispatch"] = Redispatched._fields, lambda: record.redispatch
        header, rows = tables.pick(made, name)
        return tables.columns(header, rows())

    def _repr_html_(self) -> str:
        from sim.report.pages import runs

        return runs.excerpt(self)
