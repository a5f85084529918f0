import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import restoration
import scenarios
import sim
from restoration import Row
from restoration.timing.clock import schedule
from restoration.timing.problem import Problem
from sim import Kind
from sim.results import series
from tests.cases import linear, random_case, random_rules
from tests.oracle import Oracle

seeds = st.integers(0, 10**6)


def some_order(oracle, seed):
    rng, left, order = random.Random(seed), list(oracle.pieces), []
    while left:
        order.append(rng.choice([piece for piece in left if oracle.may_go(piece[0], left)]))
        left.remove(order[-1])
    return order


@given(seed=seeds, method=st.sampled_from(restoration.METHODS))
def test_the_simulated_cost_equals_the_planned_cost(seed, method):
    result = sim.run(scenarios.load(random_case(seed, 4, ["paper", "levels"])), method=method)
    assert result.consistent
    assert result.simulated_cost == pytest.approx(result.planned_cost, rel=1e-9)


@given(seed=seeds)
def test_simulator_timing_rule_and_oracle_agree_under_any_mix_of_rules(seed):
    data = random_case(seed, 7, random_rules(seed))
    oracle, scenario = Oracle(data), scenarios.load(data)
    order = some_order(oracle, seed)
    result = sim.run(scenario, [Row(*piece) for piece in order])
    expected = oracle.play(order)
    minutes = [math.inf if step.minute is None else step.minute for step in result.steps]
    assert minutes == pytest.approx([minute for *_, minute in expected], abs=1e-6)
    assert result.simulated_cost == pytest.approx(oracle.cost(order), rel=1e-7)
    assert result.simulated_cost == pytest.approx(result.planned_cost, rel=1e-9)
    assert result.consistent
    grid = np.linspace(0.01, result.events[-1].minute, 23)[:-1]
    off = {load["name"]: load["tripped_at_min"] for load in data["loads"]}
    loss = [
        sum(oracle.loss(n, mw, min(t, closed)) for n, mw, closed in expected if t >= off[n])
        for t in grid
    ]
    demand = [sum(oracle.demand(*piece, t) for piece in expected if piece[2] <= t) for t in grid]
    assert series.loss_at(result.events, grid) == pytest.approx(loss, rel=1e-6, abs=1e-5)
    assert series.demand_at(result.events, grid) == pytest.approx(demand, abs=1e-6)
    assert series.supply_at(result.events, grid) == pytest.approx(oracle.supply(grid), abs=1e-6)


@given(seed=seeds)
def test_planner_and_simulator_give_the_same_reasons(seed):
    scenario = scenarios.load(random_case(seed, 7, random_rules(seed)))
    plan = restoration.plan(scenario, "fixed")
    waits = [step.waited_for for step in plan.steps if step.minute is not None]
    assert [step.waited_for for step in sim.run(scenario, plan).steps][: len(waits)] == waits


COLD = {"cold_load": {"peak": 2, "hold_min": 30, "decay_min": 10}}


@pytest.mark.parametrize(
    ("first", "second", "top", "wait", "minute"),
    [
        ({}, {}, {}, "generation", 20),
        ({}, {"switch_min": 33}, {}, "breaker", 33),
        ({"crew": "A"}, {"crew": "A", "switch_min": 33}, {}, "crew", 43),
        ({}, {}, {"settle_min": 15}, "settling", 25),
        (COLD, {}, {}, "surge", 30),
        ({"switch_min": 50}, {}, {}, "nothing", 50),
    ],
)
def test_each_step_says_what_it_waited_for(first, second, top, wait, minute):
    scenario = scenarios.load(linear([("a", 10, 1, first), ("b", 10, 1, second)], **top))
    simulated = sim.run(scenario, [Row("a"), Row("b")]).steps[1]
    for step in (simulated, schedule(Problem(scenario), [0, 1])[1]):
        assert (step.waited_for, step.minute) == (wait, pytest.approx(minute))


def test_a_unit_goes_through_its_states():
    events = [e for e in sim.run(scenarios.load("nara-1")).events if e.name == "G14"]
    online = 38 + 360 * (1 - math.exp(-9.82e-4 * 38)) + 10
    assert [e.kind for e in events] == ["trip", "warm_up", "synchronise", "ramp", "ramp"]
    assert [e.minute for e in events] == pytest.approx([0, 38, online, online, online + 95.5 / 5])


def test_a_crew_works_on_one_breaker_at_a_time():
    job = {"crew": "A", "switch_min": 4}
    result = sim.run(scenarios.load(linear([("a", 10, 1, job), ("b", 1, 1, job)])), method="fixed")
    log = [(e.kind[7:], e.name, e.minute) for e in result.events if e.kind.startswith("switch")]
    assert log[:3] == [("start", "a", 0), ("ready", "a", 4), ("end", "a", 10)]
    assert log[3:] == [("start", "b", 10), ("ready", "b", 14), ("end", "b", 14)]


def test_a_piece_due_exactly_at_the_horizon_and_at_a_jump_is_served_at_the_later_price():
    data = linear([("a", 0.4, 0)], ramp=0.1, block_mw=0.1, horizon_min=3)
    data["costs"]["a"] = {"segments": [{"from_min": 0, "a": 10}, {"from_min": 3, "a": 70}]}
    result = sim.run(scenarios.load(data))
    assert [step.minute for step in result.steps] == pytest.approx([1, 2, 3, None])
    assert (result.consistent, result.simulated_cost) == (True, pytest.approx(16))
    assert result.unserved_mwh == pytest.approx(0.1 * 9 / 60)


@pytest.mark.parametrize(
    ("unit", "change", "first_late"),
    [("G20", {"ramp_mw_per_min": 0.5}, "L6"), ("G14", {"restart_wait_min": 60}, "L5")],
)
def test_a_plan_replayed_on_a_slower_system_is_inconsistent(unit, change, first_late):
    scenario = scenarios.load("nara-1")
    plan = restoration.plan(scenario)
    units = tuple(replace(g, **change) if g.name == unit else g for g in scenario.generators)
    result = sim.run(replace(scenario, generators=units), plan)
    delays = [ran.minute - step.minute for ran, step in zip(result.steps, plan.steps, strict=True)]
    assert not result.consistent
    assert result.violations[0][:2] == ("supply", first_late)
    assert f"{next(d for d in delays if d > 1e-3):.2f} min late" in result.verdict
    assert f"{result.simulated_cost - plan.cost:.3f}" in result.verdict


def test_the_simulator_does_not_take_the_plans_word():
    scenario = scenarios.load("nara-1")
    plan = restoration.plan(scenario)
    slow = tuple(step._replace(minute=step.minute + 5) for step in plan.steps)
    for false in (replace(plan, cost=plan.cost + 1), replace(plan, steps=slow)):
        result = sim.run(scenario, false)
        assert (result.consistent, result.simulated_cost) == (False, pytest.approx(plan.cost))


@pytest.mark.parametrize("delays", [[30], [29, 1, 0, 0]])
def test_supply_that_comes_at_the_very_horizon_counts_whenever_it_was_scheduled(delays):
    def battery(simulation):
        def discharge():
            for delay in delays:
                yield simulation.env.timeout(delay)
            simulation.bus.feed("battery", 50)

        simulation.env.process(discharge())

    scenario = scenarios.load(linear([("a", 40, 2), ("b", 40, 1)], horizon_min=30))
    result = sim.run(scenario, method="fixed", extensions=[battery])
    assert [step[:3] for step in result.steps] == [("a", 40, 30), ("b", 40, 30)]


def test_a_process_of_ones_own_can_add_supply_and_watch():
    pickups = []

    def battery(simulation):
        def discharge():
            yield simulation.env.timeout(2)
            simulation.bus.feed("battery", 5)

        simulation.env.process(discharge())
        simulation.watch(lambda e: e.kind == Kind.PICKUP and pickups.append(e.minute))

    result = sim.run(scenarios.load(linear([("a", 10, 1)])), extensions=[battery])
    assert (pickups, result.consistent) == ([5], False)
