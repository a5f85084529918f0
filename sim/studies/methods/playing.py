"""Plays each method in one sample."""

from collections.abc import Sequence
from functools import partial

import restoration
from restoration import NoPlanError, Plan, Scenario, Situation
from restoration.solvers.fixed import fixed_order, sorted_loads
from restoration.timing.clock import as_made, schedule
from restoration.timing.problem import Problem
from scenarios.studies.model import Study
from sim.engine.events import Event, Kind
from sim.engine.simulation import Simulation
from sim.engine.tasks import Task
from sim.studies.methods.deadlines import with_fewer_deadlines
from sim.studies.methods.replanning import Replanner, tasks_for
from sim.studies.methods.standby import Standby
from sim.studies.sampling.sampler import Draw


class Player:
    """Plans as a method may, and simulates the order in the sample as it truly is."""

    def __init__(self, study: Study, brief: bool = False) -> None:
        self._study, self._brief = study, brief
        self._latest: tuple[Scenario, Plan] | None = None
        """Methods often plan for the very same scenario, and so do samples if little is known."""
        self._fixed: tuple[object, float | None, list[Task]] = None, None, []
        """The fixed order, with the loads and the block that it was made of."""

    def play(self, drawn: Draw, method: str) -> tuple[Sequence[Plan], tuple[Event, ...]]:
        """The plans that were searched for, of which a baseline needs none, and the events.

        Raises:
            NoPlanError: There is no plan, or a load is off for ever and so has no cost.
        """
        true = drawn.in_hindsight() if method == "hindsight" else drawn.true
        simulation = Simulation(true)
        if true is drawn.true:
            simulation.failed_starts.update(drawn.failed_starts)
            simulation.switching.stuck.update(drawn.stuck)
        if method == "replan":
            adviser = Replanner(simulation, drawn.believed, self._plan, self._study.overdue_min)
            plans, events = adviser.plans, simulation.execute(adviser.first_order, adviser.review)
        else:
            plans, tasks = self._order(
                true if method == "hindsight" else drawn.believed, true, method
            )
            simulation.log.brief = self._brief
            is_foreseen = method == "hindsight" or drawn.is_as_believed
            standby = Standby(simulation).review if true.crankings and not is_foreseen else None
            events = simulation.execute(lambda: tasks, standby)
        if true.horizon_min is None and last_pickup(events).kind is Kind.UNSERVED:
            stranded = next(event for event in events if event.kind is Kind.UNSERVED)
            raise NoPlanError(
                f"{stranded.name!r} waits for ever for {stranded.detail}; set horizon_min in the "
                "scenario to charge load that stays off"
            )
        return plans, events

    def _order(self, seen: Scenario, true: Scenario, method: str) -> tuple[list[Plan], list[Task]]:
        if method == "fixed":
            return [], self._in_fixed_order(seen, true)
        if method == "ranked":
            return [], tasks_for(
                _finished(restoration.plan(seen, method, time_limit=None)).order, true
            )
        plan = self._plan(seen, None)
        if seen is true:
            loads = true.action_named
            return [plan], [Task(loads[s.load], s.mw, 0.0, s.crew) for s in plan.order]
        return [plan], tasks_for(plan.order, true)

    def _in_fixed_order(self, seen: Scenario, true: Scenario) -> list[Task]:
        if not seen.crankings and self._fixed[0] is true.loads and self._fixed[1] == true.block_mw:
            return self._fixed[2]
        if seen.crankings or any(len(load.crews) > 1 for load in true.loads):
            problem = Problem(seen)  # Starts and crews are chosen by what is known.
            return tasks_for(as_made(problem, schedule(problem, fixed_order(problem))), true)
        tasks = [
            Task(load, mw, 0.0, load.crews[0] if load.crew else None)
            for load in sorted_loads(true.loads)
            for mw in true.piece_sizes(load)
        ]
        self._fixed = true.loads, true.block_mw, tasks
        return tasks

    def _plan(self, scenario: Scenario, situation: Situation | None) -> Plan:
        latest = self._latest
        if situation is None and latest and latest[0] is scenario:
            return latest[1]
        try:
            plan = self._search(scenario, situation)
        except NoPlanError:
            fewer = with_fewer_deadlines(partial(self._search, situation=situation), scenario)
            if fewer is None:
                raise
            plan = fewer
        if situation is None:
            self._latest = scenario, plan
        return plan

    def _search(self, scenario: Scenario, situation: Situation | None) -> Plan:
        study = self._study
        plan = restoration.plan(
            scenario,
            gap=study.gap,
            time_limit=None,
            node_limit=study.node_limit,
            ignore_priority=study.ignore_priority,
            situation=situation,
        )
        return _finished(plan)


def last_pickup(events: Sequence[Event]) -> Event:
    """The event by which the last piece is back or lost. A start may come later."""
    return next(it for it in reversed(events) if it.kind is Kind.PICKUP or it.kind is Kind.UNSERVED)


def _finished(plan: Plan) -> Plan:
    if plan.stopped_by == "interrupt":
        raise KeyboardInterrupt
    return plan
