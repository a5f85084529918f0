"""How soon a load can be back, found by giving it ever earlier deadlines."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

from restoration.model import Scenario
from restoration.plans import Situation, Step
from restoration.solvers.all_levels import AllLevels
from restoration.solvers.given import start_with
from restoration.solvers.search import ANY_ORDER, Limits, run, watching
from restoration.timing.clock import as_made, schedule
from restoration.timing.problem import Problem
from restoration.timing.rules.deadlines import dues_of
from restoration.watch import Watch

MOST_NODES = 200_000
"""For the question whether some deadlines can be met."""
EXACT_MIN = 1e-5
"""A minute is the earliest if no order has the load back this much sooner."""

SPARE_MIN = 1e-7
"""A deadline at a minute that was found is this much later, as the clocks round differently."""

Steps = tuple[Step, ...]


class UndecidedError(Exception):
    """A search ended with neither an order nor a proof that there is none."""


class Earliest(NamedTuple):
    """The soonest that a load was found to be back, which is infinite if it never was."""

    minute: float
    steps: Steps
    """An order that does it."""
    too_early: float
    """No order has it back by then."""

    @property
    def is_proved(self) -> bool:
        """Whether no order has it back sooner."""
        return self.minute - self.too_early <= 2 * EXACT_MIN or self.too_early == math.inf


def back_at(steps: Iterable[Step], name: str) -> float:
    """When the last piece of a load closes; infinite if one does not."""
    minutes = [math.inf if s.minute is None else s.minute for s in steps if s.load == name]
    return max(minutes, default=math.inf)


def with_dues(scenario: Scenario, dues: Mapping[str, float | None]) -> Scenario:
    """The scenario with other deadlines for some loads or starts."""
    loads = [replace(o, due_min=dues[o.name]) if o.name in dues else o for o in scenario.loads]
    starts = {start.unit.name: name for name, start in scenario.crankings.items() if name in dues}
    units = [
        replace(u, due_min=dues[starts[u.name]]) if u.name in starts else u
        for u in scenario.generators
    ]
    return replace(scenario, loads=tuple(loads), generators=tuple(units))


def bisected(
    name: str,
    order_by: Callable[[float], Steps | None],
    known: Earliest,
    latest: float,
    close_min: float = EXACT_MIN,
) -> Earliest:
    """Narrow what is `known`, for as long as `order_by` can decide whether a minute can be kept.

    Every other question is whether the best minute so far can be beaten at all, as it seldom can.
    """
    halving = False
    with suppress(UndecidedError):
        while not known.minute - known.too_early <= 1.01 * close_min and known.too_early < math.inf:
            asked = (known.too_early + known.minute) / 2 if halving else known.minute - close_min
            halving = not halving and asked < math.inf
            if steps := order_by(min(asked, latest)):
                known = known._replace(minute=back_at(steps, name), steps=steps)
            else:
                known = known._replace(too_early=asked)
    return known


def order_in_time(problem: Problem, watch: Watch, node_limit: int | None = None) -> Steps | None:
    """Some order that keeps the deadlines, whatever it costs and without the network."""
    search = AllLevels(problem, limits := Limits(ANY_ORDER, None, node_limit, 1500))
    with watching(watch):
        search.start()
        watch.nodes = 0
        run([search], limits, watch)
    if watch.interrupted:
        raise KeyboardInterrupt
    if search.cost < math.inf:
        return as_made(problem, schedule(problem, search.order))
    if search.bound < math.inf:
        raise UndecidedError
    return None


def earliest(
    scenario: Scenario,
    name: str,
    steps: Sequence[Step],
    watch: Watch,
    node_limit: int | None = None,
    situation: Situation | None = None,
) -> Earliest:
    """How soon a load can be back under every rule but the network. `steps` keep those rules."""

    def order_by(minute: float) -> Steps | None:
        nonlocal steps
        if watch.reason_to_stop():
            raise UndecidedError
        problem = Problem(with_dues(scenario, {name: minute}), situation, punctual=True)
        found = order_in_time(start_with(problem, steps), watch, node_limit)
        steps = found or steps
        return found

    problem = Problem(scenario, situation)
    start = scenario.crankings.get(name)
    floor = max(problem.now, start.ready_min if start else 0.0)
    known = Earliest(back_at(steps, name), tuple(steps), floor - EXACT_MIN)
    return bisected(name, order_by, known, problem.latest)


def attainable_dues(
    scenario: Scenario, situation: Situation, start_from: Sequence[Step], watch: Watch
) -> tuple[dict[str, float | None], Steps]:
    """Deadlines that can all be met without the network, and an order that does, if any was found.

    If not all can be kept, each is if it can be, from the earliest on. Then the others move to
    their earliest minute, or when time is up, to the one that they have in the order so far.
    """
    wanted = dict(sorted(dues_of(Problem(scenario, situation).pieces).items(), key=itemgetter(1)))
    dues: dict[str, float | None] = dict.fromkeys(wanted)
    steps, limit = tuple(start_from), watch.limit

    def keeps(more: Mapping[str, float], share: float) -> bool:
        nonlocal steps
        problem = Problem(with_dues(scenario, dues | dict(more)), situation, punctual=True)
        watch.limit = watch.seconds + share * (limit - watch.seconds)
        with suppress(UndecidedError):
            if found := order_in_time(start_with(problem, steps), watch, MOST_NODES):
                steps = found
                dues.update(more)
                return True
        return False

    if keeps(wanted, 0.5) or not keeps({}, 0.5):
        return dues, steps
    missed = [n for n, due in wanted.items() if watch.seconds >= limit or not keeps({n: due}, 0.2)]
    watch.limit, minutes = limit, dict[str, float]()
    for name in missed:
        if not watch.reason_to_stop():
            eased = with_dues(scenario, dues)
            steps, minutes = earliest(eased, name, steps, watch, MOST_NODES, situation).steps, {}
        minutes = minutes or {s.load: math.inf if s.minute is None else s.minute for s in steps}
        dues[name] = (
            max(minutes[name] + SPARE_MIN, wanted[name])
            if minutes.get(name, math.inf) < math.inf
            else None
        )
    return dues, steps
