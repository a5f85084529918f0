"""Says, from the log, which rules kept a piece from closing at the minute that was asked."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from restoration import Scenario, Step, Wait
from restoration.numeric import Floats
from sim import series
from sim.engine.events import Event, Kind

KIND_OF_WAIT = {
    Wait.GENERATION: "supply",
    Wait.SURGE: "supply",
    Wait.CREW: "switch",
    Wait.BREAKER: "switch",
    Wait.SETTLING: "settle",
    Wait.STEP_LIMIT: "step",
}


class Inquiry:
    """The state of the system at the minutes that a plan asked for."""

    def __init__(
        self, scenario: Scenario, events: Sequence[Event], steps: Sequence[Step], asked: Floats
    ) -> None:
        """`asked` has the minute for each step, already put off by the tolerance."""
        self._scenario, self._steps, self._asked = scenario, steps, asked
        self._supply = series.supply_at(events, asked)
        self._rated = series.total_at(events, Kind.SYNCHRONISE, asked)
        self._ahead = np.cumsum([0.0, *[step.mw for step in steps]])
        self._surges = series.demand_at(events, asked) - series.total_at(events, Kind.PICKUP, asked)
        ready: dict[str, list[float]] = {}
        for event in events:
            if event.kind == Kind.SWITCH_READY:
                ready.setdefault(event.name, []).append(event.minute)
        seen: Counter[str] = Counter()
        self._ready = []
        for step in steps:
            minutes = ready.get(step.load, [])
            self._ready.append(minutes[seen[step.load]] if seen[step.load] < len(minutes) else None)
            seen[step.load] += 1

    def causes(self, place: int) -> list[tuple[str, str]]:
        """(kind, what was available) for each rule that fails for the step at `place`."""
        return list(self._broken(place)) or [self._knock_on(place)]

    def _broken(self, place: int) -> Iterator[tuple[str, str]]:
        scenario, step, minute = self._scenario, self._steps[place], float(self._asked[place])
        load = scenario.load_named[step.load]
        if minute < scenario.start_min:
            yield "supply", f"nothing is picked up before the start at {scenario.start_min:g}"
            return
        if scenario.horizon_min is not None and minute > scenario.horizon_min + 0.02:
            yield "supply", f"that is past the horizon at {scenario.horizon_min:g}"
            return
        own = load.demand_mw(step.mw, minute)
        needed, supply = self._ahead[place] + self._surges[place] + own, self._supply[place]
        if needed > supply + 1e-9:
            yield "supply", f"it needs {needed:,.2f} MW in all and the units give {supply:,.2f} MW"
        if scenario.max_step_fraction is not None:
            limit = scenario.max_step_fraction * self._rated[place]
            if own > limit + 1e-9:
                yield "step", f"it draws {own:,.2f} MW at once and the limit is {limit:,.2f} MW"
        ready = self._ready[place]
        if load.switch_min and (ready is None or ready > minute):
            who = "its breaker" if load.crew is None else f"crew {load.crew}"
            when = "the horizon" if ready is None else f"minute {ready:,.2f}"
            yield "switch", f"{who} takes {load.switch_min:g} min and is not ready before {when}"
        before = self._steps[place - 1].minute if place else None
        if before is not None and before <= minute < before + scenario.settle_min:
            yield (
                "settle",
                f"{self._steps[place - 1].load} closed at {before:,.2f} and the system needs "
                f"{scenario.settle_min:g} min to settle",
            )

    def _knock_on(self, place: int) -> tuple[str, str]:
        """The piece ahead is in the way: blame whatever held that one up."""
        first = place
        while first and self._steps[first].waited_for in (Wait.NOTHING, Wait.EARLIER_PIECE):
            first -= 1
        kind = KIND_OF_WAIT.get(self._steps[first].waited_for, "settle")
        ahead = self._steps[place - 1] if place else None
        if ahead is None or (ahead.minute is not None and ahead.minute <= self._asked[place]):
            return kind, f"it has to wait for {self._steps[first].waited_for}"
        when = "is unserved" if ahead.minute is None else f"closes at {ahead.minute:,.2f}"
        return kind, f"{ahead.load} is ahead of it and {when}"
