"""Says, from the log, which rules kept a piece from closing at the minute that was asked."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from restoration import Generator, Scenario, Step, Wait
from restoration.network.limits import Breach
from restoration.numeric import Floats, mw_tolerance
from scenarios.reading import some
from sim.engine.events import Event, Kind
from sim.engine.phrases import verbs
from sim.engine.rules import RULES, rules_of
from sim.engine.rules.base import Asked
from sim.engine.rules.reserve import cover_of
from sim.results import series

KIND_OF_WAIT = {wait: rule.kind for rule in RULES for wait in rule.waits}
KIND_OF_WAIT |= {Wait.GENERATION: "supply", Wait.SURGE: "supply", Wait.NETWORK: "loading"}

Obstacles = Callable[[int, float], Breach | None]
"""What in the network kept the piece at some place from closing by a minute."""


class Inquiry:
    """The state of the system at the minutes that a plan asked for."""

    def __init__(
        self,
        scenario: Scenario,
        events: Sequence[Event],
        steps: Sequence[Step],
        asked: Floats,
        obstacles: Obstacles | None,
        units: Mapping[str, Generator],
    ) -> None:
        """`asked` has the minute for each action, already put off by the tolerance."""
        self._scenario, self._steps, self._asked = scenario, steps, asked
        self._obstacles = obstacles
        self._supply = series.supply_at(events, asked)
        self._rated = series.total_at(events, Kind.SYNCHRONISE, asked)
        starts = scenario.crankings
        self._ahead = np.cumsum([0.0, *[step.mw * (step.load not in starts) for step in steps]])
        self._starts = [(k, starts[s.load]) for k, s in enumerate(steps) if s.load in starts]
        self._units = units
        self._joined = {e.name: e.minute for e in events if e.kind == Kind.SYNCHRONISE}
        self._surges = series.demand_at(events, asked) - series.total_at(events, Kind.PICKUP, asked)
        self._rules = sorted(rules_of(scenario), key=lambda rule: not rule.on_power)
        self._minutes: dict[tuple[str, str, str], list[float]] = {}
        for event in events:
            self._minutes.setdefault((event.kind, event.name, event.detail), []).append(
                event.minute
            )
        seen, self._nth = Counter[tuple[str, str | None]](), list[int]()
        for step in steps:
            self._nth.append(seen[step.load, step.crew])
            seen[step.load, step.crew] += 1

    def causes(self, place: int) -> list[tuple[str, str]]:
        """(kind, what was available) for each rule that fails for the step at `place`."""
        return list(self._broken(place)) or self._no_dispatch(place) or [self._knock_on(place)]

    def _no_dispatch(self, place: int) -> list[tuple[str, str]]:
        breach = self._obstacles and self._obstacles(place, float(self._asked[place]))
        return (
            [(breach.kind, f"no dispatch was found for then: at best {breach}")] if breach else []
        )

    def _broken(self, place: int) -> Iterator[tuple[str, str]]:
        scenario, step, minute = self._scenario, self._steps[place], float(self._asked[place])
        load = scenario.action_named[step.load]
        if minute < scenario.start_min:
            done = "started" if load.name in scenario.crankings else "picked up"
            yield "supply", f"nothing is {done} before the start at {scenario.start_min:g}"
            return
        if scenario.horizon_min is not None and minute > scenario.horizon_min + 0.02:
            yield "supply", f"that is past the horizon at {scenario.horizon_min:g}"
            return
        own = load.demand_mw(step.mw, minute)
        needed, supply = self._ahead[place] + self._surges[place] + own, self._supply[place]
        cranked = [
            start
            for at, start in self._starts
            if at < place and self._joined.get(start.unit.name, math.inf) > minute
        ]
        needed += (cranking := math.fsum(start.mw for start in cranked))
        cover = cover_of(scenario)
        if scenario.generators and needed > supply / cover + mw_tolerance(needed):
            needs = f"{needed:,.2f} MW in all"
            if cranked:
                names = some([start.unit.name for start in cranked])
                needs += f" ({cranking:,.2f} MW of it to crank {names})"
            if cover > 1:
                needs += (
                    f", or {needed * cover:,.2f} MW with the reserve of {100 * cover - 100:g} %,"
                )
            lack = f"it needs {needs} and the units give {supply:,.2f} MW"
            yield "supply", lack + self._yet_to_come(place, minute)

        def logged(kind: Kind) -> float | None:
            minutes = self._minutes.get((kind, load.name, step.crew or ""), [])
            return minutes[nth] if (nth := self._nth[place]) < len(minutes) else None

        rated = self._rated[place] if scenario.generators else math.inf
        joined = [name for name, since in self._joined.items() if since <= minute]
        online = [self._units[name] for name in joined if name in self._units]
        asked = Asked(scenario, load, minute, own, rated, self._steps, place, logged, online)
        yield from ((rule.kind, cause) for rule in self._rules if (cause := rule.broken(asked)))

    def _yet_to_come(self, place: int, minute: float) -> str:
        """A clause on the part of the need that nothing draws yet."""
        first = place
        while first and (made := self._steps[first - 1].minute) is not None and made > minute:
            first -= 1
        if first == place:
            return ""
        later = self._steps[first:place]
        names = some(list(dict.fromkeys(step.load for step in later)))
        return (
            f" (of that need, {math.fsum(step.mw for step in later):,.2f} MW is not drawn yet, but "
            f"is ahead of it in the order: {names})"
        )

    def _knock_on(self, place: int) -> tuple[str, str]:
        """The piece ahead is in the way: blame whatever held that one up."""
        first = place
        while first and self._steps[first].waited_for in (Wait.NOTHING, Wait.EARLIER_PIECE):
            first -= 1
        kind = KIND_OF_WAIT.get(self._steps[first].waited_for, "settle")
        if first < place and (held := self._no_dispatch(first)):
            kind = held[0][0]
        ahead = self._steps[place - 1] if place else None
        if ahead is None or (ahead.minute is not None and ahead.minute <= self._asked[place]):
            return kind, f"it has to wait for {self._steps[first].waited_for}"
        does = verbs(self._scenario.action_named[ahead.load])
        when = does.is_unserved if ahead.minute is None else f"{does.closes} at {ahead.minute:,.2f}"
        return kind, f"{ahead.load} is ahead of it and {when}"
