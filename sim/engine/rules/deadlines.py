"""Deadlines: they hold nobody back, so they are looked at once the run is over."""

from collections.abc import Callable, Iterator, Sequence

from restoration import Scenario, Step
from sim.engine.phrases import verbs
from sim.engine.rules.base import Check


class Deadlines(Check):
    key, kind = "due_min", "due"

    @classmethod
    def is_set(cls, scenario: Scenario) -> bool:
        return any(load.due_min is not None for load in scenario.action_named.values())

    @staticmethod
    def missed(
        scenario: Scenario, steps: Sequence[Step], when: Callable[[float], str]
    ) -> Iterator[tuple[Step, str]]:
        lasts = {step.load: step for step in steps}
        lasts |= {n: Step(n, it.mw, None) for n, it in scenario.crankings.items() if n not in lasts}
        for name, last in lasts.items():
            load, minute = scenario.action_named[name], last.minute
            if (due := load.due_min) is None or not load.is_late(minute):
                continue
            fate = verbs(load).stays_unserved
            if minute is not None:
                delay = f"{minute - due:,.2f}" if minute - due >= 0.005 else f"{minute - due:.1g}"
                fate = f"{verbs(load).is_back} at minute {when(minute)}, {delay} min late"
            yield last, f"{name} is due by minute {when(due)}, but {fate}"
