"""Runs samples, and keeps their figures. This is all that a worker does."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from restoration import Plan, RelightError
from restoration.numeric import Floats
from scenarios.studies.model import Study
from sim.engine.events import DONE, OUTCOMES, Event, Kind
from sim.results import series
from sim.studies.methods.playing import Player, last_pickup
from sim.studies.sampling.sampler import Draw, Sampler
from sim.studies.store.batches import FAN_POINTS, FAN_SAMPLES, FIGURES, Batch
from sim.studies.store.manifest import loads_with_deadlines
from sim.studies.workers.interrupts import interruptible

_STEPS = np.linspace(0, 1, FAN_POINTS)


class MachineError(Exception):
    """A sample could not be run, for a cause that may not be there on another try."""


class Recorder:
    """What a sample gives depends on the study and its index, and on nothing that ran before."""

    def __init__(self, study: Study) -> None:
        self._methods = study.methods
        self._sampler, self._player = Sampler(study), Player(study, brief=True)
        self._columns = {load.name: place for place, load in enumerate(study.scenario.loads)}
        self._deadlines = loads_with_deadlines(study)

    def record(self, start: int, stop: int) -> Batch:
        """Run a range of samples. One that fails is kept with its cause.

        Raises:
            MachineError: For any error but a `RelightError`. A damaged cache or a lack of memory
                can show as any exception at all, so none is taken for the sample's fault.
        """
        count, methods, inputs = stop - start, len(self._methods), len(self._sampler.inputs)
        batch = Batch(
            start,
            np.full((count, inputs), np.nan),
            np.zeros((count, inputs), bool),
            np.full((count, methods, len(FIGURES)), np.nan),
            np.zeros((count, methods, 2, len(self._columns))),
            np.zeros((max(0, min(stop, FAN_SAMPLES) - start), methods, FAN_POINTS)),
            np.zeros((count, methods, len(self._deadlines)), bool),
            np.zeros((count, methods, len(self._deadlines)), bool),
        )
        with interruptible():
            for row in range(count):
                try:
                    causes = self._sample(batch, row)
                except Exception as error:
                    raise MachineError(f"{described(error)}, in sample {start + row}") from error
                if causes:
                    batch.errors[start + row] = "; ".join(
                        f"{', '.join(who)}: {cause}" for cause, who in causes.items()
                    )
        return batch

    def _sample(self, batch: Batch, row: int) -> dict[str, list[str]]:
        """Fill a row. Returns what went wrong, each cause with the methods that it befell."""
        try:
            drawn = self._sampler.draw(batch.start + row)
        except RelightError as error:
            return {described(error): ["drawing"]}
        batch.inputs[row] = drawn.inputs
        for place in drawn.out_of_range:
            batch.out_of_range[row, place] = True
        if not drawn.true.loads:
            batch.figures[row] = 0.0
            return {}
        causes: dict[str, list[str]] = {}
        for place, method in enumerate(self._methods):
            try:
                plans, events = self._player.play(drawn, method)
            except RelightError as error:
                causes.setdefault(described(error), []).append(method)
                continue
            figures, batch.loads[row, place] = self._measure(drawn, plans, events)
            batch.figures[row, place] = figures
            if row < len(batch.losses):
                batch.losses[row, place] = _losses(events)
            if self._deadlines:
                late, given_up = _late(drawn, events), {name for p in plans for name in p.late}
                batch.late[row, place] = [name in late for name in self._deadlines]
                batch.given_up[row, place] = [name in given_up for name in self._deadlines]
        return causes

    def _measure(self, drawn: Draw, plans: Sequence[Plan], events: Sequence[Event]) -> Any:
        """The `FIGURES`, and each load's outage and cost."""
        loads, columns = drawn.true.load_named, self._columns
        outages, costs = [0.0] * len(columns), [0.0] * len(columns)
        total = mw_minutes = unserved_mw = 0.0
        pickup, unserved = Kind.PICKUP, Kind.UNSERVED
        for minute, kind, name, mw, _, cost, _, _ in events:
            if kind is pickup or kind is unserved:
                outages[columns[name]] = outage = minute - loads[name].tripped_at_min
                costs[columns[name]] += cost
                total += cost
                mw_minutes += mw * outage
                unserved_mw += mw if kind is unserved else 0.0
        unproved = sum(plan.status != "optimal" for plan in plans)
        figures = (
            total,
            mw_minutes / 60,
            last_pickup(events).minute,
            unserved_mw,
            len(plans),
            unproved,
        )
        return figures, (outages, costs)


def _late(drawn: Draw, events: Sequence[Event]) -> set[str]:
    """The loads and the starts that missed their deadline."""
    lasts = {e.name: e.minute if e.kind in DONE else None for e in events if e.kind in OUTCOMES}
    return {name for name, it in drawn.true.action_named.items() if it.is_late(lasts.get(name))}


def _losses(events: Sequence[Event]) -> Floats:
    return series.loss_at(events, last_pickup(events).minute * _STEPS)


def described(error: Exception) -> str:
    """An error in one line, with its class unless it is one of ours."""
    text = " ".join(str(error).split())
    ours = isinstance(error, RelightError) or type(error).__module__.startswith("sim.")
    return text if ours else ": ".join(filter(None, [type(error).__name__, text[:300]]))
