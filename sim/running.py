"""The entry points to the planner and the simulator."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from typing import Any

import restoration
from restoration import Plan, Row, Scenario
from restoration.network.plans import NetworkPlan
from restoration.solvers.given import rows_of
from scenarios.loading import Source, as_scenario
from scenarios.reading import recording
from scenarios.tables.hints import Hints
from sim.checking.given import read_given
from sim.checking.orders import entry_of, resolve
from sim.checking.verdict import judge
from sim.engine.simulation import Simulation
from sim.engine.tasks import Entry, Past, Task
from sim.results.run import Result


@wraps(restoration.plan, assigned=["__doc__"])
def plan(scenario: Scenario | Source, *arguments: Any, **options: Any) -> Plan:
    return restoration.plan(as_scenario(scenario), *arguments, **options)


def run(
    scenario: Scenario | Source,
    plan: Plan | Sequence[Row] | str | os.PathLike[str] | None = None,
    *,
    extensions: Iterable[Callable[[Simulation], object]] = (),
    ignore_priority: bool = False,
    **options: Any,
) -> Result:
    """Simulate a restoration from the fault to the last action, then compare it with its plan.

    If the scenario has a network, an AC power flow is solved for the state after each action.
    With a secure dispatch a piece waits until the units can give the plan's own, which is then
    verified. For a plan without one, the simulator looks for one.

    Args:
        scenario: A scenario, a bundled name, a path, or a dict in the file's schema.
        plan: With None, the dispatcher calls the planner at `start_min`. Of a `Plan` the
            simulation gets only the order and the crews. Rows, or the path of a plan file, are
            instructions: a row waits for the minute that it asks for. `Row("start of G1")` starts
            a unit that needs cranking.
        extensions: Each is called with the `Simulation` before it starts, to add processes and
            watchers.
        ignore_priority: Plan and check as if all loads were on one level.
        options: Passed on to `plan`.

    Raises:
        InputError: The scenario is not valid, or lacks a load or a size that the plan names.
    """
    if plan is not None and options:
        raise TypeError(f"{', '.join(options)} only applies when run() makes the plan")
    if isinstance(plan, str | os.PathLike):
        source = (
            scenario if isinstance(scenario, str | os.PathLike | Mapping) else as_scenario(scenario)
        )
        with recording():
            scenario, _, plan, _ = read_given(source, {}, Hints(), plan)
    scenario = as_scenario(scenario)
    if plan is not None:
        entries = resolve(scenario, rows_of(plan), ignore_priority)
        return play(
            scenario, lambda: (plan if isinstance(plan, Plan) else None, entries), extensions
        )

    def planned() -> tuple[Plan, list[Entry]]:
        made = restoration.plan(scenario, ignore_priority=ignore_priority, **options)
        return made, [entry_of(scenario, step) for step in made.order]

    return play(scenario, planned, extensions)


def play(
    scenario: Scenario,
    decide: Callable[[], tuple[Plan | None, list[Entry]]],
    extensions: Iterable[Callable[[Simulation], object]] = (),
    past: Past | None = None,
) -> Result:
    """Simulate the entries that the dispatcher decides on, which begin with those of the `past`."""
    made: Plan | None = None
    entries: list[Entry] = []

    def get_order() -> list[Task]:
        nonlocal made, entries
        made, entries = decide()
        if secure and isinstance(made, NetworkPlan):
            secure.planned = made.dispatch
        return [
            Task(entry.load, mw, 0.0 if made else entry.minute or 0.0, crew)
            for entry in entries[len(past.closings) if past else 0 :]
            for mw, crew in entry.pieces()
        ]

    simulation = Simulation(scenario)
    secure = simulation.secure_dispatch
    for extension in extensions:
        extension(simulation)
    events = simulation.execute(get_order, past=past)
    obstacles = secure.obstacle if secure else None
    result = judge(scenario, made, entries, events, obstacles, past, simulation.units)
    if scenario.network is None:
        return result
    from sim.checking.power_flows import with_network

    return with_network(result, secure)


def follow(scenario: Scenario, plan: Plan, past: Past | None = None) -> Result:
    """Simulate a plan that is known to fit the scenario."""
    entries = [entry_of(scenario, step) for step in plan.order]
    return play(scenario, lambda: (plan, entries), past=past)
