"""A log's past as the planner takes it, and a plan of the rest as one of the whole event."""

import math
from dataclasses import replace
from typing import Any

import restoration
from restoration import Errand, Plan, Scenario, Situation, Step, Wait
from restoration.network.plans import NetworkPlan
from restoration.network.secure.points import UNLOGGED
from restoration.plans import split
from restoration.timing.rules.crews import Crews
from sim.engine.tasks import Past


def situation_of(scenario: Scenario, past: Past) -> Situation:
    """What is back or started, where the crews stand, and what they have been at."""
    closed = tuple(
        Step(load.name, mw, minute, Wait.LOGGED, scenario.loss(load, mw, minute)).by(crew)
        for load, mw, minute, crew in past.closings
    )
    if not Crews.is_set(scenario):
        return Situation(past.now, closed)
    since = {crew.name: max(crew.ready_min, scenario.start_min) for crew in past.crews}
    errands = [Errand(name, minute) for name, minute in since.items() if minute < past.now]
    if past.under_way is not None:
        errands = [
            Errand(crew, since[crew], load.name, mw) for load, mw, _, crew in past.under_way if crew
        ]
    return Situation(past.now, closed, crews=past.crews, errands=tuple(errands))


def plan_on(scenario: Scenario, past: Past | None, **options: Any) -> Plan:
    """`restoration.plan` for the rest. Its steps, cost and bound are those from the fault on."""
    if past is None:
        return restoration.plan(scenario, **options)
    situation = situation_of(scenario, past)
    rest = restoration.plan(scenario, situation=situation, **options)
    spent = math.fsum([step.cost for step in situation.closed])
    steps, starts = split(scenario, situation.closed + rest.order)
    whole = replace(rest, steps=steps, starts=starts, cost=spent + rest.cost)
    if rest.bound is not None:
        share = abs(rest.cost / whole.cost) if rest.cost and whole.cost else 1.0
        whole = replace(whole, bound=spent + rest.bound, gap=(rest.gap or 0.0) * share)
    if isinstance(whole, NetworkPlan) and scenario.is_secure:
        return replace(whole, dispatch=(UNLOGGED,) * len(situation.closed) + whole.dispatch)
    return whole
