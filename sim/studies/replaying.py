"""One sample again, in full."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import restoration
from restoration import NoPlanError, Plan, RelightError, Scenario
from scenarios.loading import Source
from scenarios.studies.loading import read_study
from scenarios.studies.model import Study
from scenarios.studies.schema import MOST_SAMPLES
from sim.checking.verdict import judge
from sim.engine.events import OUTCOMES, Event, Kind
from sim.engine.tasks import Entry
from sim.results.money import amount
from sim.results.run import Result
from sim.studies.methods.playing import Player
from sim.studies.sampling.sampler import Sampler
from sim.studies.workers.interrupts import interruptible


class Replay(NamedTuple):
    """One sample of a study."""

    sample: int
    seed: int
    inputs: dict[str, float]
    """What was drawn."""
    results: dict[str, Result]
    """By method; empty if the fault left no load off."""
    errors: dict[str, str]
    """The cause, for each method that has no result."""

    def to_dict(self) -> dict[str, Any]:
        """The sample as plain data, as `relight study --replay N --json` prints it."""
        methods = {method: result.to_dict() for method, result in self.results.items()}
        return {
            "sample": self.sample,
            "seed": self.seed,
            "inputs": self.inputs,
            "methods": methods,
            "errors": self.errors,
        }


def replay(source: Source, sample: int, *, seed: int | None = None) -> Replay:
    """Run one sample of a study, counted from 0, and keep every event of every method."""
    return replay_sample(read_study(source, seed=seed), sample)


def replay_sample(design: Study, sample: int) -> Replay:
    """`replay`, for a study that has been read."""
    if not 0 <= sample < MOST_SAMPLES:
        raise RelightError(f"there is no sample {sample}; they are counted from 0")
    sampler, player = Sampler(design), Player(design)
    drawn = sampler.draw(sample)
    inputs = dict(zip(sampler.inputs, drawn.inputs, strict=True))
    found = Replay(sample, design.seed, inputs, {}, {})
    description = "One sample of a study. The summary.json one folder up lists what was drawn."
    scenario = replace(drawn.true, name=f"{design.name}, sample {sample}", description=description)
    for method in design.methods if scenario.loads else ():
        try:
            with interruptible():
                plans, events = player.play(drawn, method)
        except RelightError as error:
            found.errors[method] = str(error)
        else:
            plan = plans[0] if plans else _baseline_plan(drawn.believed, method)
            found.results[method] = _result(scenario, plan, events)
    return found


def _baseline_plan(believed: Scenario, method: str) -> Plan | None:
    """What a baseline was expected to give; None if it worked against expectation."""
    try:
        return restoration.plan(believed, method, time_limit=None)
    except NoPlanError:
        return None


def _result(scenario: Scenario, plan: Plan | None, events: tuple[Event, ...]) -> Result:
    """The run beside its first plan. A surprise is no violation, but a missed deadline is."""
    ran = judge(scenario, None, list(_entries(scenario, events)), events)
    if plan is None:
        return ran
    change = ran.simulated_cost - plan.cost
    if not ran.late and not math.isclose(ran.simulated_cost, plan.cost, rel_tol=1e-6, abs_tol=1e-6):
        extra = f"{amount(abs(change), scenario.currency)} {'more' if change > 0 else 'less'}"
        verdict = f"Surprises made it cost {extra} than was planned at the start."
        ran = replace(ran, consistent=False, verdict=verdict)
    return replace(ran, plan=plan, planned_cost=plan.cost)


def _entries(scenario: Scenario, events: tuple[Event, ...]) -> Iterator[Entry]:
    """The order that was carried out in the end."""
    closing: tuple[str, ...] = ()
    for event in events:
        if event.kind == Kind.SWITCH_END:
            closing = (event.detail,)
        elif event.kind in OUTCOMES:
            load = scenario.action_named[event.name]
            yield Entry(load, (event.mw,), None, (), closing if len(load.crews) > 1 else load.crews)
            closing = ()
