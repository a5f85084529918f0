"""Proofs at the edges: exact balances, ties, penalties, tiny costs and overdue work."""

import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import restoration
import scenarios
import sim
from restoration import Row, Situation, Step
from restoration.numeric import MINUTE_TOLERANCE
from restoration.solvers import enumeration
from restoration.solvers.levels import slots
from restoration.sums import Decays, Ramps, RunningSum
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem
from tests import hunt
from tests.cases import linear, random_case, shared
from tests.edge_cases import allowed_order, edge_case, load_quietly
from tests.oracle import Oracle

FAULTS = Path(__file__).parent / "faults"
seeds = st.integers(0, 10**6)


def test_a_minutes_last_digit_on_a_steep_line_is_no_contradiction_and_a_jump_is():
    data = linear([("a", 3, 0)])
    for late, holds in ({"a": -(3 - 2e-9) * 1e12, "b": 1e12}, True), ({"a": 9}, False):
        begins = 3 - 2e-9 if holds else 3 + MINUTE_TOLERANCE - 1e-12
        data["costs"]["a"] = {"segments": [{"from_min": 0}, late | {"from_min": begins}]}
        plan = restoration.plan(scenario := scenarios.load(data))
        assert sim.run(scenario, replace(plan, cost=plan.cost - 1)).consistent is holds


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_a_round_of_the_hunt(first):
    assert {s: found for s in range(first, first + 100) if (found := list(hunt.faults(s)))} == {}


def test_the_hunt_finds_a_bound_that_trusts_overdue_work(monkeypatch):
    monkeypatch.setattr(
        "restoration.timing.rules.crews.Roster.at_its_soonest", lambda _, piece: piece
    )
    monkeypatch.setattr(hunt, "PATHS", {"narrow sweeps": hunt.PATHS["narrow sweeps"]})
    busy = (s for s in range(6300, 9000) if (now := edge_case(s).situation) and now.ready)
    assert any(any(hunt.faults(seed)) for seed in busy)


@pytest.mark.parametrize("path", ["as it is", *hunt.PATHS])
@pytest.mark.parametrize("name", ["exact-balance-no-plan", "exact-balance-sim-differs"])
def test_on_an_exact_balance_a_surge_ends_alike_in_every_clock(name, path):
    scenario = scenarios.load(FAULTS / f"{name}.toml")
    with hunt.lowered(path):
        result = sim.run(scenario, gap=0)
    assert (result.plan.status, result.consistent) == ("optimal", True)
    assert result.simulated_cost == pytest.approx(result.planned_cost, rel=1e-12)
    if "no-plan" in name:
        given = sim.run(scenario, [Row(load) for load in ("homes", "pump", "mill", "shops")])
        assert given.consistent and result.planned_cost <= given.simulated_cost


@given(seed=seeds)
def test_being_ready_sooner_never_closes_a_piece_later(seed):
    problem = Problem(load_quietly(edge_case(seed).data))
    clock = Clock(problem)
    for index in allowed_order(problem, random.Random(seed)):
        piece = problem.pieces[index]
        minutes = [clock.earliest(piece, float(ready))[0] for ready in np.arange(0, 600, 2.5)]
        assert np.round(minutes, 9).tolist() == pytest.approx(sorted(minutes), abs=1e-9)
        clock.close(piece)


@pytest.mark.parametrize("path", ["as it is", *hunt.PATHS])
def test_overdue_work_is_dropped_when_the_crew_closes_another_piece(path):
    job = {"crew": "k", "switch_min": 1}
    loads = [("C", 2, 1, {"switch_min": 30}), ("A", 1, 1, job), ("B", 10, 1, job)]
    scenario = scenarios.load(linear(loads, ramp=30, rated=30))
    with hunt.lowered(path):
        plan = restoration.plan(scenario, situation=Situation(5, ready={"B": 60}))
    assert (plan.status, plan.cost) == ("optimal", 136)


def test_a_like_block_of_the_same_load_is_no_way_round_overdue_work():
    scenario = scenarios.load(linear([("B", 2, 1, {"crew": "k", "switch_min": 1})], block_mw=1))
    plan = restoration.plan(scenario, situation=Situation(5, ready={"B": 60}))
    assert [step.minute for step in plan.steps] == [60, 61]


def test_a_load_that_is_back_is_not_held_against_the_step_limit():
    scenario = replace(scenarios.load(linear([("a", 9, 1), ("b", 1, 1)])), max_step_fraction=0.005)
    plan = restoration.plan(scenario, situation=Situation(9, (Step("a", 9, 9),)))
    assert plan.steps[0][:3] == ("b", 1, 10)


@pytest.mark.parametrize(
    ("situation", "cause"),
    [
        (Situation(1, ready={"mil": 4}), "no load; did you mean 'mill'"),
        (Situation(math.nan), "finite"),
    ],
)
def test_a_situation_that_makes_no_sense_is_refused(situation, cause):
    with pytest.raises(restoration.PlanningError, match=cause):
        restoration.plan(scenarios.load(linear([("mill", 1, 1)])), situation=situation)


def test_a_penalty_in_the_first_order_does_not_drown_the_costs():
    scenario = scenarios.load(FAULTS / "big-penalty.json")
    known = sim.run(scenario, FAULTS / "big-penalty.csv").simulated_cost
    plan = restoration.plan(scenario, gap=0)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(5598.794, abs=1e-3))
    assert plan.bound <= known + 1e-6


@pytest.mark.parametrize("method", ["bnb", "lp", "little"])
def test_nor_does_one_among_blocks(method):
    plan = restoration.plan(scenarios.load(FAULTS / "big-penalty-lp.json"), method, gap=0)
    assert (plan.status, plan.stopped_by) == ("optimal", "done")
    assert plan.cost == pytest.approx(1599.502, abs=1e-3)


@pytest.mark.parametrize(("seed", "decimals"), [(0, 0), (1, 1), (2, 7)])
@pytest.mark.parametrize("penalty", [1e9, 1e15])
def test_fourteen_feeders_with_deadlines_as_penalties(seed, decimals, penalty):
    data, rng = random_case(seed, 14, decimals=decimals), random.Random(seed)
    for load in rng.sample(data["loads"], 3):
        late = {"from_min": rng.uniform(25, 60), "a": penalty * rng.uniform(0.3, 1)}
        data["costs"][load["name"]] = {"segments": [{"from_min": 0}, late]}
        load["cost"] = load["name"]
    plan, least = restoration.plan(scenarios.load(data), gap=0), Oracle(data).subset_table()
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(least, rel=1e-8, abs=1e-6))


def test_a_steep_line_costs_nothing_on_the_minute_that_it_starts():
    data = linear([("a", 0.1, 0), ("b", 0.2, 0), ("c", 1, 1)], ramp=0.01)
    data["costs"]["b"] = {"minutes": [30, 31], "per_mw": [5, 1e15]}
    result = sim.run(scenarios.load(data), method="fixed")
    assert result.consistent
    assert result.simulated_cost == result.events[-1].loss == pytest.approx(0.2 * 5 + 130)


def test_the_meter_keeps_its_digits_when_a_penalty_comes_and_goes():
    data = linear([("a", 20, 0)])
    window = [{"from_min": 5, "a": 1e15}, {"from_min": 6, "a": 0.123}]
    data["costs"]["a"] = {"segments": [{"from_min": 0, "b": 0.01}, *window]}
    result = sim.run(scenarios.load(data))
    assert result.simulated_cost == result.events[-1].loss == pytest.approx(20 * 0.123)


def test_tiny_loads_wait_for_their_power_and_their_tiny_costs_count(monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_PIECES", 0)
    loads = [("a", 2e-9, 1e-3, {"switch_min": 9}), ("b", 1e-9, 1e-4)]
    plan = restoration.plan(scenarios.load(linear(loads, ramp=1e-9, rated=3e-9)), gap=0)
    assert [step[::2][:2] for step in plan.steps] == [("b", pytest.approx(1)), ("a", 9)]


def test_the_gap_is_met_in_all_where_the_costs_of_levels_cancel():
    data = random_case(5, 32, falling=False)
    for number, load in enumerate(data["loads"]):
        load["priority"] = 1 + number % 2
    whole = restoration.plan(scenarios.load(data), gap=0).cost
    data["costs"]["paid"] = {"segments": [{"from_min": 0, "a": -0.99 * whole / 1e-3}]}
    data["loads"].append({"name": "paid", "mw": 1e-3, "cost": "paid", "priority": 3})
    plan = restoration.plan(scenarios.load(data), gap=0.02)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(0.01 * whole, rel=0.03))


def test_a_bound_that_the_clock_contradicts_is_not_believed(monkeypatch):
    def overpriced(self, which, minutes):
        return np.full(len(which), 1e6)

    monkeypatch.setattr("restoration.timing.many_clocks.ManyClocks.costs", overpriced)
    monkeypatch.setattr("restoration.solvers.all_levels.total_cost", lambda _: 9e6)
    data = linear([("a", 1, 1), ("b", 2, 5), ("c", 3, 2)], settle_min=1)
    plan = restoration.plan(scenarios.load(data))
    assert (plan.status, plan.stopped_by, plan.bound) == ("feasible", "precision limit", 0)


@given(seed=seeds)
def test_runs_of_slots_come_to_the_assignments_optimum(seed):
    data = random_case(seed, 6, ["paper"])
    scenario = scenarios.load(data | {"block_mw": data["block_mw"] / 20})
    least = restoration.plan(scenario).cost
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(slots, "ASSIGNMENT_PIECES", 0)
        patch.setattr(slots, "_first_runs", lambda _: 3)
        plan = restoration.plan(scenario)
    assert (plan.cost, plan.bound) == pytest.approx((least, least), rel=1e-10)


def test_a_rule_that_passes_keeps_the_reason_why_the_search_ended():
    scenario = scenarios.load(random_case(3, 45, falling=False))
    plan = restoration.plan(scenario, gap=0, memory_mb=0.5, rule=lambda _: True)
    assert (plan.status, plan.stopped_by) == ("feasible", "memory limit")


def test_fifty_thousand_blocks():
    plan = restoration.plan(scenarios.load(shared("faults/proofs/b50000.json")), time_limit=None)
    assert plan.status == "optimal" and plan.cost <= 141.25e6


@given(seed=seeds)
def test_the_running_sums_equal_the_sums_of_their_terms(seed):
    rng, ramps, decays, held = random.Random(seed), Ramps(), Decays(), RunningSum()
    lines, fading = {}, []
    for minute in range(120):
        unit, amount = rng.randrange(9), 10 ** rng.uniform(-3, 9)
        lines[unit] = minute, rng.random(), rng.choice([0, rng.random(), -rng.random()])
        ramps.bend(unit, *lines[unit])
        fading.append((amount, minute - rng.random(), rng.choice([5, rng.uniform(0.1, 30)])))
        decays.add(*fading[-1])
        held.add(amount)
    assert ramps.mw == pytest.approx(sum(mw + r * (119 - t) for t, mw, r in lines.values()))
    left = [(mw * math.exp((since - 125) / decay), decay) for mw, since, decay in fading]
    sums = sum(mw for mw, _ in left), sum(mw / decay for mw, decay in left)
    assert decays.at(125) == pytest.approx(sums, rel=1e-12)
    for amount, *_ in fading[1:]:
        held.add(-amount)
    assert held.value == pytest.approx(fading[0][0], rel=1e-12)
