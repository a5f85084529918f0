"""The order that is being followed: what it says of the crews, and how it would go on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from restoration import Row, Scenario, Step
from restoration.solvers.given import nearest_allowed, order_like
from restoration.timing.clock import as_made, schedule
from restoration.timing.problem import Problem
from scenarios.errors import refusal
from scenarios.names import Names
from scenarios.reading import some
from sim.checking.orders import entry_of, mark_levels
from sim.checking.situations import situation_of
from sim.engine.tasks import Past, Task
from sim.results.run import Result
from sim.running import play


def with_its_crews(log: Sequence[Row], old: Sequence[Row]) -> list[Row]:
    """Where the log names no crew, the one that the old order gave the load to."""
    crews: dict[str, set[str | None]] = {}
    for row in old:
        crews.setdefault(row.load, set()).add(row.crew)
    only = {name: own.pop() for name, own in crews.items() if len(own) == 1}
    names = Names(only)
    return [row if row.crew else row.by(only.get(names.find(row.load) or "")) for row in log]


def carried_on(
    scenario: Scenario, past: Past, old: Sequence[Row], is_under_way: bool
) -> tuple[Past, tuple[Step, ...]]:
    """The past with its crews at their next jobs in the old order, and the rest of that order."""
    problem = Problem(scenario, situation_of(scenario, past))
    steps = schedule(problem, nearest_allowed(problem, order_like(problem, old), levels=False))
    steps = as_made(problem, steps)
    if not is_under_way:
        return past, steps
    named = {row.load for row in old}
    nexts = {step.crew: step for step in reversed(steps)}
    arrivals = {(row.load, row.crew): row.on_site_min for row in old if row.on_site_min}
    crews, tasks = [], []
    for crew in past.crews:
        if (step := nexts.get(crew.name)) and step.load in named:
            load = scenario.load_named[step.load]
            drive = problem.roster.drive_min(crew.name, load)
            sets_out = min(arrivals.get((load.name, crew.name), 0.0) - drive, past.now)
            crew = replace(crew, ready_min=max(crew.ready_min, sets_out))
            if max(crew.ready_min, scenario.start_min) < past.now:
                tasks.append(Task(load, step.mw, 0.0, crew.name))
        crews.append(crew)
    return past._replace(crews=tuple(crews), under_way=tuple(tasks)), steps


def omissions(scenario: Scenario, old: Sequence[Row], rest: Sequence[Step]) -> Iterator[str]:
    """Notes on the loads that are off and the starts that are made, though not in the old order.

    Raises:
        InputError: It has none of them.
    """
    off, named = dict.fromkeys(step.load for step in rest), {row.load for row in old}
    starts = [name for name in off if name in scenario.crankings]
    if starts and named.isdisjoint(scenario.crankings):
        yield "The old order names no start, so it is taken to start the units first."
    elif due := [name for name in starts if name not in named]:
        yield f"The old order ends with the starts that it lacks and that are due: {some(due)}."
    if left_out := [name for name in off if name not in named and name not in starts]:
        if len(left_out) == len(off) - len(starts):
            raise refusal("", "it has none of the loads that are still off", "--old")
        yield f"The old order ends, by fixed priority, with what it lacks: {some(left_out)}."


def simulated(scenario: Scenario, past: Past, rest: Sequence[Step], levels: bool) -> Result | None:
    """The old order as it would go, with each piece as early as it can; None if it strands one."""
    done = [entry_of(scenario, step) for step in situation_of(scenario, past).closed]
    entries = [entry_of(scenario, step)._replace(minute=None) for step in rest]
    entries = done + (list(mark_levels(entries)) if levels else entries)
    result = play(scenario, lambda: (None, entries), past=past)
    strands = result.steps[-1].minute is None and scenario.horizon_min is None
    return None if strands else result
