"""The methods of a study and its estimates, against theory and against the oracle."""

import math
from copy import deepcopy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sim
from sim import Kind
from sim.studies import estimates
from tests.cases import linear, random_case, random_rules
from tests.oracle import Oracle

seeds = st.integers(0, 10**6)
METHODS = ["bnb", "fixed", "replan", "hindsight"]


def uniform(low, high):
    return {"distribution": "uniform", "low": low, "high": high}


def run(scenario, samples, **keys):
    return sim.study({"scenario": scenario, "samples": samples, **keys}, workers=1)


# 10 MW at 3 a minute come back at minute 10 / ramp: the cost is 300 / ramp.
SOLVABLE = {
    "scenario": linear([("a", 10, 3)]),
    "methods": ["fixed"],
    "vary": [{"target": "generators.G.ramp_mw_per_min", **uniform(1, 2)}],
}
MEAN = 300 * math.log(2)


def test_a_closed_form_comes_out_within_its_interval():
    result = sim.study(SOLVABLE | {"methods": ["bnb"]}, samples=3000, workers=1)
    found = result.methods["bnb"]
    assert found.ci95[0] < MEAN < found.ci95[1]
    assert found.stderr == pytest.approx(math.sqrt((300**2 / 2 - MEAN**2) / 3000), rel=0.05)
    assert abs(found.p95 - 300 / 1.05) < 3 * found.p95_stderr < 5
    assert abs(found.cvar95 - 300 * math.log(1.05) / 0.05) < 3 * found.cvar95_stderr < 5
    assert found.restored_min == pytest.approx(found.mean / 30)
    assert found.unserved_mwh == pytest.approx(found.restored_min / 6)
    assert result.loads[0][2:] == pytest.approx(
        (found.restored_min, found.restored_min_stderr, found.mean, found.stderr)
    )
    assert result.drivers == {"generators.G.ramp_mw_per_min": pytest.approx(-1)}
    assert result.losses("bnb", np.array([2.0])) == pytest.approx(60)


def test_the_interval_covers_the_truth_19_times_in_20():
    found = [sim.study(SOLVABLE, samples=30, seed=seed, workers=1) for seed in range(600)]
    covered = sum(low < MEAN < high for low, high in (r.methods["fixed"].ci95 for r in found))
    assert 0.925 < covered / len(found) < 0.975


def test_a_paired_difference_has_the_interval_of_a_paired_t_test():
    result = sim.study("nara-1-study", samples=60, workers=1)
    (difference,) = result.differences
    twin = stats.ttest_rel(result.values("bnb"), result.values("fixed")).confidence_interval()
    assert difference[:2] == ("bnb", "fixed")
    assert difference.ci95 == pytest.approx(tuple(twin))
    assert difference.stderr < result.methods["bnb"].stderr / 5


def test_tail_and_rank_estimates():
    values = np.random.default_rng(1).permutation(np.arange(1.0, 51))
    assert estimates.cvar95(values).value == pytest.approx((50 + 49 + 48 / 2) / 2.5)
    tied = (values // 7) ** 2 % 11
    twin = stats.spearmanr(values, tied).statistic
    assert estimates.rank_correlation(values, tied) == pytest.approx(twin)


def test_one_sample_has_no_error_to_report(cli):
    ran = cli("study", SOLVABLE, "--samples", 1, "--json", "--no-plots")
    assert (ran.status, ran.data["methods"]["fixed"]["ci95"]) == (0, None)


def every_surprise(data):
    sizes = {
        "late_restart": {"minutes": uniform(1, 40)},
        "slow_ramp": {"factor": uniform(0.3, 0.9)},
        "failed_start": {"minutes": uniform(0, 15), "most_failures": 2},
        "stuck_breaker": {"minutes": uniform(1, 40)},
    }
    if any("cold_load" in load for load in data["loads"]):
        sizes["larger_surge"] = {"factor": uniform(1, 1.5)}
    return [{"kind": kind, "probability": 0.3, **size} for kind, size in sizes.items()]


@given(seed=seeds)
def test_hindsight_is_the_cheapest_in_every_sample(seed):
    data = random_case(seed, 4, random_rules(seed), falling=False)
    data.setdefault("horizon_min", 2000)
    hidden = {"target": "generators.*.restart_wait_min", **uniform(0, 40), "known": False}
    result = run(data, 4, seed=seed, methods=METHODS, vary=[hidden], surprises=every_surprise(data))
    assert not result.failures
    assert not result.methods["hindsight"].unproved
    for method in METHODS:
        assert np.all(result.values("hindsight") * (1 - 1e-4) <= result.values(method) + 1e-6)


@given(seed=seeds)
def test_without_surprises_replan_is_bnb(seed):
    data = random_case(seed, 5, random_rules(seed))
    known = {"target": "generators.*.restart_wait_min", **uniform(0, 40)}
    result = run(data, 3, seed=seed, methods=["bnb", "replan"], vary=[known])
    assert result.values("replan").tolist() == result.values("bnb").tolist()
    assert result.methods["replan"].plans == 3


@given(seed=seeds)
def test_a_hidden_draw_reaches_the_simulation_and_not_the_planner(seed):
    data = random_case(seed, 3, set(random_rules(seed)) - {"blocks"}) | {"horizon_min": 900}
    hidden = {"target": "generators.G1.restart_wait_min", **uniform(0, 90), "known": False}
    study = {"scenario": data, "seed": seed, "methods": METHODS, "vary": [hidden], "gap": 0}
    sample, truth = sim.replay(study, 0), deepcopy(data)
    truth["generators"][1]["restart_wait_min"] = sample.inputs[hidden["target"]]
    orders = {name: [step[:2] for step in ran.steps] for name, ran in sample.results.items()}
    believed, true = Oracle(data), Oracle(truth)
    assert believed.cost(orders["bnb"]) == pytest.approx(believed.brute_force(), rel=1e-6)
    assert true.cost(orders["hindsight"]) == pytest.approx(true.brute_force(), rel=1e-6)
    for method in ("bnb", "fixed", "hindsight"):
        cost = sample.results[method].simulated_cost
        assert cost == pytest.approx(true.cost(orders[method]), rel=1e-6)


def restarting(loads, **top):
    """A unit that cools for 10 minutes, warms up for 5, and then adds 1 MW a minute."""
    data = linear(loads, **top)
    data["generators"][0] |= {"tripped": True, "restart_wait_min": 10, "hot_start_min": 5}
    return data


def surprised(data, sample=0, **surprise):
    study = {"scenario": data, "methods": METHODS, "surprises": [{"probability": 1, **surprise}]}
    return sim.replay(study, sample).results


@pytest.mark.parametrize(
    ("surprise", "minute"),
    [
        ({"kind": "late_restart", "minutes": 7, "probability": 0}, 15 + 15),
        ({"kind": "late_restart", "minutes": 7}, 15 + 7 + 15),
        ({"kind": "slow_ramp", "factor": 0.5}, 15 + 30),
        ({"kind": "failed_start", "minutes": 3, "most_failures": 2}, 15 + 2 * (3 + 5) + 15),
        ({"kind": "larger_surge", "factor": 3}, 15 + 25),
        ({"kind": "stuck_breaker", "minutes": 4}, 15 + 15 + 4),
    ],
)
def test_each_surprise_delays_the_pickup_as_stated(surprise, minute):
    cold = {"cold_load": {"peak": 1.5, "hold_min": 5, "decay_min": 5}}
    results = surprised(restarting([("a", 10, 1, cold)]), **surprise)
    minutes = {method: result.steps[0].minute for method, result in results.items()}
    freed_beforehand = {"hindsight": 30} if surprise["kind"] == "stuck_breaker" else {}
    assert minutes == pytest.approx(dict.fromkeys(METHODS, minute) | freed_beforehand)


def test_replan_goes_round_a_stuck_breaker():
    data = linear([("a", 5, 2), ("b", 5, 1)])
    results = surprised(data, kind="stuck_breaker", target="a", minutes=60)
    steps = {name: [(s.load, s.minute) for s in ran.steps] for name, ran in results.items()}
    assert steps["bnb"] == [("a", 65), ("b", 65)]
    assert steps["replan"] == [("b", 5), ("a", 65)]
    assert steps["hindsight"] == [("b", 5), ("a", 60)]


def test_no_block_of_a_load_gets_past_its_stuck_breaker():
    data = linear([("a", 3, 1, {"switch_min": 8}), ("b", 2, 9, {"switch_min": 20})], block_mw=2)
    data["costs"]["b"]["segments"] = [{"from_min": 0}]
    for result in surprised(data, kind="stuck_breaker", target="a", minutes=30).values():
        ready = [e.minute for e in result.events if (e.kind, e.name) == (Kind.SWITCH_READY, "a")]
        assert ready.count(8) <= 1
        assert [step.minute for step in result.steps if step.load == "a"] == [38, 38]


def test_replan_changes_the_order_when_a_late_restart_brings_a_jump_in_reach():
    data = restarting([("a", 10, 2), ("b", 10, 1)])
    data["costs"]["b"]["segments"].append({"from_min": 40, "a": 1000, "b": 1})
    results = surprised(data, kind="late_restart", minutes=10)
    costs = {method: result.simulated_cost for method, result in results.items()}
    assert costs["bnb"] == pytest.approx(10 * (2 * 35 + 1000 + 45))
    assert costs["replan"] == costs["hindsight"] == pytest.approx(10 * (35 + 2 * 45))


@given(seed=seeds, kind=st.sampled_from(["late_restart", "stuck_breaker", "failed_start"]))
def test_replan_cannot_tell_two_worlds_apart_before_they_differ(seed, kind):
    data = random_case(seed, 4, random_rules(seed)) | {"horizon_min": 900}
    target = "L1" if kind == "stuck_breaker" else "G1"
    short, long = (
        surprised(data, kind=kind, target=target, minutes=minutes)["replan"].events
        for minutes in (25, 70)
    )
    parting = next((a for a, b in zip(short, long, strict=False) if a != b), None)
    assert parting is None or parting.name == target
    assert parting is None or parting.kind in (Kind.WARM_UP, Kind.SWITCH_READY)


def test_plans_that_stop_at_the_node_limit_are_counted(cli):
    study = {"scenario": "nara-1", "samples": 3, "node_limit": 0}
    ran = cli("study", study, "--json", "--no-plots", "--workers", 1)
    assert [ran.data["methods"][method]["unproved"] for method in ("bnb", "fixed")] == [3, 0]
    assert "3 of 3 plans stopped at the node limit" in ran.err
