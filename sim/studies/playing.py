"""Plays each method in a sample's world."""

from collections.abc import Sequence

import restoration
from restoration import NoPlanError, Plan, Scenario, Situation
from scenarios.studies.model import Study
from sim.engine.events import Event, Kind
from sim.engine.simulation import Simulation
from sim.studies.replanning import Replanner, tasks_for
from sim.studies.worlds import World


class Player:
    """Plans as a method may, and simulates the order in the world as it truly is."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._latest: dict[str, tuple[Scenario, Plan]] = {}
        """Methods often plan for the very same scenario, and so do samples if little is known."""

    def play(self, world: World, method: str) -> tuple[Sequence[Plan], tuple[Event, ...]]:
        """The plans that were made, and what happened.

        Raises:
            NoPlanError: There is no plan, or a load is off for ever and so has no cost.
        """
        true = world.in_hindsight() if method == "hindsight" else world.true
        simulation = Simulation(true)
        simulation.failed_starts.update(world.failed_starts if true is world.true else {})
        simulation.switching.stuck.update(world.stuck if true is world.true else {})
        if method == "replan":
            adviser = Replanner(simulation, world.believed, self._plan, self._study.overdue_min)
            plans, events = adviser.plans, simulation.execute(adviser.first_order, adviser)
        else:
            seen = true if method == "hindsight" else world.believed
            plans = [self._plan(seen, None, "fixed" if method == "fixed" else "bnb")]
            events = simulation.execute(lambda: tasks_for(plans[0].steps, true))
        if true.horizon_min is None and events[-1].kind is Kind.UNSERVED:
            stranded = next(event for event in events if event.kind is Kind.UNSERVED)
            raise NoPlanError(
                f"{stranded.name!r} waits for ever for {stranded.detail}; set horizon_min in the "
                "scenario to charge load that stays off"
            )
        return plans, events

    def _plan(self, scenario: Scenario, situation: Situation | None, method: str = "bnb") -> Plan:
        study, latest = self._study, self._latest.get(method)
        if situation is None and latest and latest[0] is scenario:
            return latest[1]
        plan = restoration.plan(
            scenario,
            method,
            study.gap,
            None,
            study.node_limit,
            ignore_priority=study.ignore_priority and method != "fixed",
            situation=situation,
        )
        if plan.stopped_by == "interrupt":
            raise KeyboardInterrupt
        if situation is None:
            self._latest[method] = scenario, plan
        return plan
