"""Where an order does nothing for long, because the start at its head cannot be made yet."""

from typing import NamedTuple

from restoration import Wait
from sim.engine.events import Kind
from sim.results.run import Result

_AT_WORK = Wait.NOTHING, Wait.SETTLING, Wait.SCHEDULE, Wait.LOGGED


class Idle(NamedTuple):
    """A wait of more than `patience_min` for one start, while the units had power to give."""

    unit: str
    since_min: float
    until_min: float
    waited_for: Wait


def idle_for_starts(result: Result) -> list[Idle]:
    """Each such wait that has a pickup behind it, in order."""
    scenario, found = result.scenario, list[Idle]()
    if not result.starts:
        return found
    ramps = (e.minute for e in result.events if e.kind == Kind.RAMP and (e.mw or e.rate))
    since = max(next(ramps, 0.0), result.past.now if result.past else scenario.start_min)
    order = result.order
    last = max((k for k, step in enumerate(order) if step.load in scenario.load_named), default=0)
    for name, _, minute, wait, _ in order[:last]:
        if minute is None:
            break
        is_long = minute - since > scenario.patience_min and wait not in _AT_WORK
        if is_long and (start := scenario.crankings.get(name)):
            found.append(Idle(start.unit.name, since, minute, wait))
        since = max(since, minute)
    return found
