import math
import os
import pickle
import signal
from dataclasses import FrozenInstanceError

import pytest
from hypothesis import given
from hypothesis import strategies as st

import restoration
import scenarios
from scenarios.bundled.paper import RESULTS
from tests.cases import linear, random_case, shared
from tests.oracle import Oracle

READING = [
    *(3688.597, 3707.359, 3708.700, 3790.895, 3501.057, 3521.160, 3521.160, 3604.898),
    *(2797.391, 2797.391, 2797.391, 2797.391, 244.028, 244.028, 257.917, 257.917),
]


@pytest.mark.parametrize(("printed", "cost"), list(zip(RESULTS, READING, strict=True)))
def test_the_papers_costs(printed, cost):
    scenario = scenarios.load(printed.scenario)
    for method in ["fixed"] if printed.method == "fixed" else ["bnb", "lp", "little"]:
        plan = restoration.plan(scenario, method, gap=0, node_limit=5000)
        if method == "little" and printed[:2] == (1, "all at once"):
            assert (plan.status, plan.stopped_by) == ("feasible", "node limit")
            assert plan.bound <= cost <= plan.cost + 1e-3
        else:
            assert plan.cost == pytest.approx(cost, abs=1e-3)
            assert plan.status == ("feasible" if method == "fixed" else "optimal")


@pytest.mark.parametrize("method", ["bnb", "lp"])
def test_a_thousand_blocks(method):
    plan = restoration.plan(scenarios.load(shared("examples/blocks-1000.json")), method)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(2944689.438, abs=1e-3))


@pytest.mark.parametrize("method", ["bnb", "lp"])
def test_many_blocks_on_straight_curves_go_steepest_first(method):
    data = linear([(f"L{k}", 8, k + 1) for k in range(120)], block_mw=1)
    expected = sum(slot * (120 - (slot - 1) // 8) for slot in range(1, 961))
    assert restoration.plan(scenarios.load(data), method).cost == pytest.approx(expected)


@given(seed=st.integers(0, 10**6), count=st.integers(1, 5), levels=st.booleans())
def test_every_exact_method_equals_the_table_of_all_sets(seed, count, levels):
    data = random_case(seed, count, ["paper", "levels"] if levels else ["paper"])
    oracle, scenario = Oracle(data), scenarios.load(data)
    least = oracle.subset_table()
    for method in ("bnb", "little", "lp"):
        plan = restoration.plan(scenario, method, gap=0)
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(least, rel=1e-8, abs=1e-7))
        assert oracle.allowed([step[:2] for step in plan.steps])
    for limit in (0, 1, 3, 10):
        plan = restoration.plan(scenario, "little", gap=0, node_limit=limit)
        assert plan.nodes <= limit
        assert plan.bound - 1e-6 <= least <= plan.cost + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_the_table_of_all_sets_equals_brute_force(seed):
    oracle = Oracle(random_case(seed, 3, ["paper", "levels"]))
    assert oracle.subset_table() == pytest.approx(oracle.brute_force(), rel=1e-9)


def test_fixed_goes_by_priority_then_rank_then_file_order():
    keys = [{"priority": 2, "rank": 1}, {}, {"rank": 7}, {"rank": 3}, {"rank": 7}]
    data = linear([(name, 1, 1, more) for name, more in zip("abcde", keys, strict=True)])
    plan = restoration.plan(scenarios.load(data), "fixed")
    assert [step.load for step in plan.steps] == list("dceba")
    assert (plan.bound, plan.gap) == (None, None)


def test_ignoring_priority_gives_the_free_optimum():
    plan = restoration.plan(scenarios.load("nara-1-3level"), ignore_priority=True)
    assert plan.cost == pytest.approx(3688.597, abs=1e-3)


def test_sums_of_mw_do_not_suffer_from_rounding():
    scenario = scenarios.load(linear([("a", 0.3, 1)], ramp=0.1, rated=0.3, block_mw=0.1))
    assert [step.minute for step in restoration.plan(scenario).steps] == pytest.approx([1, 2, 3])


def test_a_duration_next_to_a_boundary_belongs_to_the_later_segment():
    curve = restoration.Curve((restoration.Segment(0, 1), restoration.Segment(60, 5)))
    assert [curve(d) for d in (60 - 1e-8, 60 - 5e-10, 60)] == [1, 5, 5]


@pytest.mark.parametrize("method", ["little", "lp"])
def test_the_papers_methods_refuse_other_models(method):
    with pytest.raises(restoration.PlanningError, match=r"paper's model only.*whole feeders"):
        restoration.plan(scenarios.load("two-feeders"), method)


@pytest.mark.parametrize(
    "options", [{"method": "bb"}, {"gap": -1}, {"gap": math.nan}, {"time_limit": -1}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(restoration.PlanningError):
        restoration.plan(scenarios.load("nara-4"), **options)


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_returns_the_best_order_so_far():
    plan = restoration.plan(
        scenarios.load("nara-1"),
        "little",
        progress=lambda _: signal.raise_signal(signal.SIGINT),
    )
    assert (plan.status, plan.stopped_by, len(plan.steps)) == ("feasible", "interrupt", 28)
    assert plan.bound < 3688.597 < plan.cost + 1e-3


def test_scenarios_are_immutable_and_can_be_sent_to_workers():
    scenario = scenarios.load("nara-1")
    with pytest.raises(FrozenInstanceError):
        scenario.loads[0].mw = 1
    with pytest.raises(TypeError):
        scenario.costs["load5"] = None
    copy = pickle.loads(pickle.dumps(scenario))
    assert (copy, hash(copy)) == (scenario, hash(scenario))
