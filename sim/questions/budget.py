"""Many searches on one question: their one time limit, and the best plan among them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import restoration
from restoration import Plan, PlanningError, Row, Scenario, Step
from restoration.watch import Watch


class Budget:
    """Plans with the same options again and again. Compiling does not count, as in one search."""

    def __init__(self, seconds: float | None, options: dict[str, Any]) -> None:
        if seconds is not None and not seconds >= 0:
            raise PlanningError(f"the time limit must be 0 or more, not {seconds}")
        if options.get("method", "bnb") != "bnb":
            raise PlanningError("a price or a saving needs a bound, which only the method bnb has")
        self.watch, self.options = Watch(seconds), options

    @property
    def left(self) -> float:
        """Seconds; none after Ctrl-C."""
        return 0.0 if self.watch.interrupted else max(self.watch.limit - self.watch.seconds, 0.0)

    def plan(self, scenario: Scenario, seconds: float, **more: Any) -> Plan:
        """A search of up to `seconds`."""
        more["time_limit"], began = min(seconds, self.left), self.watch.seconds
        found = restoration.plan(scenario, **self.options | more)
        self.watch.leave_out(max(self.watch.seconds - began - found.seconds, 0.0))
        self.watch.interrupted |= found.stopped_by == "interrupt"
        return found


def fitted(scenario: Scenario, order: Sequence[Step | Row]) -> list[Step | Row]:
    """A whole order, for a scenario in which other units may need cranking.

    The starts that it lacks go last, where they are not made. Else an order that leaves every unit
    off would be taken for a list of loads, and get them first.
    """
    named = {step.load for step in order}
    lacking = [Row(name) for name in scenario.crankings if name not in named]
    return [*[step for step in order if step.load in scenario.action_named], *lacking]


def bettered(best: Plan, cheaper: Plan) -> Plan:
    """An order that another search came upon, with what the search for the `best` had proved."""
    assert best.bound is not None
    bound = min(best.bound, cheaper.cost)
    gap = (cheaper.cost - bound) / (abs(cheaper.cost) or 1.0)
    search = {key: getattr(best, key) for key in ("status", "stopped_by", "nodes", "seconds")}
    return replace(cheaper, bound=bound, gap=gap, **search)
