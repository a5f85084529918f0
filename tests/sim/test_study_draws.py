"""What a study draws, against SciPy and against enumeration."""

import math
from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

import scenarios
import sim
from scenarios.studies.loading import read_study
from scenarios.studies.targets import Draft, targets
from sim.studies.sampling.sampler import Sampler
from tests.cases import RULES, linear, random_case

ONE = linear([("a", 10, 1)])
RAMP = "generators.G.ramp_mw_per_min"


def worlds(count, **study):
    sampler = Sampler(read_study(study))
    return [sampler.draw(index) for index in range(count)]


def draws(count, target="costs.a.segments.1.a", **entry):
    found = worlds(count, scenario=ONE, vary=[{"target": target, **entry}])
    return np.array([world.inputs[0] for world in found])


def assert_frequencies(seen, chances):
    assert set(seen) == set(chances)
    total, scale = sum(seen.values()), sum(chances.values())
    expected = [total * chance / scale for chance in chances.values()]
    assert stats.chisquare([seen[key] for key in chances], expected).pvalue > 1e-3


@pytest.mark.parametrize(
    ("entry", "twin"),
    [
        ({"distribution": "uniform", "low": 3, "high": 11}, stats.uniform(3, 8)),
        ({"distribution": "normal", "mean": 5, "sd": 2}, stats.norm(5, 2)),
        (
            {"distribution": "lognormal", "mean": math.exp(2.125), "sd": 4.46217},
            stats.lognorm(0.5, scale=math.exp(2)),
        ),
        ({"distribution": "triangular", "low": 2, "mode": 4, "high": 10}, stats.triang(0.25, 2, 8)),
        ({"distribution": "weibull", "shape": 1.5, "scale": 30}, stats.weibull_min(1.5, scale=30)),
    ],
)
def test_distributions_are_scipys(entry, twin):
    study = read_study({"scenario": ONE, "vary": [{"target": RAMP, **entry}]})
    ours = study.variations[0].quantity.distribution
    shares = [1e-9, 0.01, 0.2, 0.5, 0.9, 1 - 1e-9]
    assert [ours.quantile(share) for share in shares] == pytest.approx(twin.ppf(shares), rel=1e-4)
    assert [ours.share_to(x) for x in twin.ppf(shares)] == pytest.approx(shares, abs=1e-4)
    assert stats.kstest(draws(1500, **entry), twin.cdf).pvalue > 1e-3


def test_a_list_of_values_is_drawn_by_its_weights():
    seen = draws(1500, distribution="values", values=[7, 1, 4, 9], weights=[1, 6, 3, 0])
    assert_frequencies(Counter(seen.tolist()), {7: 1, 1: 6, 4: 3})


def test_a_star_draws_each_independently_and_a_name_takes_precedence():
    uniform = {"distribution": "uniform", "low": 1, "high": 2}
    vary = [{"target": "loads.c.mw", **uniform, "relative": True}]
    vary.append({"target": "loads.*.mw", **uniform})
    found = worlds(600, scenario=linear([(name, 10, 1) for name in "abc"]), vary=vary)
    a, b, c = np.array([[load.mw for load in world.true.loads] for world in found]).T
    assert abs(stats.pearsonr(a, b).statistic) < 0.12
    assert abs(stats.pearsonr(a[1:], a[:-1]).statistic) < 0.12
    assert (a.max(), c.min(), c.max()) == pytest.approx((2, 10, 20), rel=0.01)


def test_every_number_can_be_set_to_either_end_of_its_range():
    scenario = scenarios.load(random_case(5, 3, RULES))
    every = list(targets(scenario))
    assert {"horizon_min", "loads.L0.switch_min", "costs.c0.scale"} <= set(map(str, every))
    for target in every:
        low, high = target.limits(Draft(scenario))
        for value in (max(low, -3), min(high, max(low, 0) + 3)):
            draft = Draft(scenario)
            target.write(draft, value)
            if target.field != ("scale",):
                assert target.read(Draft(draft.scenario())) == pytest.approx(value), target


NEGATIVE = {"target": "loads.a.switch_min", "distribution": "normal", "mean": 1, "sd": 2}


def test_a_draw_out_of_range_is_drawn_again_within_it():
    assert stats.kstest(draws(1500, **NEGATIVE), stats.truncnorm(-0.5, np.inf, 1, 2).cdf)[1] > 1e-3
    narrowed = draws(1500, **NEGATIVE, low=2, high=3)
    assert stats.kstest(narrowed, stats.truncnorm(0.5, 1, 1, 2).cdf).pvalue > 1e-3


@pytest.mark.parametrize("rule", ["redraw", "clip", "fail"])
def test_no_draw_is_out_of_range_silently(cli, rule):
    raw = draws(100, **NEGATIVE | {"target": "costs.a.segments.1.a"})
    outside = np.flatnonzero(raw < 0).tolist()
    vary = [NEGATIVE | {"out_of_range": rule}]
    study = {"scenario": ONE, "samples": 100, "methods": ["fixed"], "vary": vary}
    ran = cli("study", study, "--json", "--no-plots", "--workers", 1, "--out", "o")
    used = sim.open_study("o").table("samples")["loads.a.switch_min"]
    assert outside and used[raw >= 0].tolist() == raw[raw >= 0].tolist()
    if rule == "fail":
        assert [failure["sample"] for failure in ran.data["failures"]] == outside
    else:
        counted = {"input": "loads.a.switch_min", "samples": len(outside), "rule": rule}
        assert ran.data["out_of_range"] == [counted]
        assert np.all(used[outside] == 0 if rule == "clip" else used[outside] > 0)
    assert "outside" in ran.err


CHANCES = {"A": 0.2, "B": 0.3, "C": 0.6, "D": 0.15}


def healthy(**top):
    loads = [("x", 20, 1, {"rank": 1}), ("y", 30, 1, {"rank": 3}), ("z", 50, 1, {"rank": 2})]
    units = [
        {"name": name, "rated_mw": 40, "output_mw": mw, "ramp_mw_per_min": 1, "hot_start_min": 9}
        for name, mw in zip(CHANCES, (34, 26, 25, 15), strict=True)
    ]
    return linear(loads, generators=units, **top)


def trips(**faults):
    found = worlds(2500, scenario=healthy(), faults=faults)
    return Counter("".join(u.name for u in w.true.generators if u.tripped) for w in found)


def enumerated(keep):
    chances = {}
    for marks in product((True, False), repeat=4):
        names = "".join(name for name, mark in zip(CHANCES, marks, strict=True) if mark)
        if keep(names):
            chances[names] = math.prod(p if n in names else 1 - p for n, p in CHANCES.items())
    return chances


@pytest.mark.parametrize(
    ("more", "keep"),
    [
        ({}, lambda names: True),
        ({"at_least_one": True}, bool),
        ({"trip_count": 2}, lambda names: len(names) == 2),
    ],
)
def test_units_trip_with_their_chances_given_the_condition(more, keep):
    assert_frequencies(trips(trip_probability=CHANCES, **more), enumerated(keep))


def test_n_minus_k_makes_every_set_equally_likely():
    pairs = ["".join(pair) for pair in combinations(CHANCES, 2)]
    assert_frequencies(trips(trip_count=2), dict.fromkeys(pairs, 1))


def test_groups_trip_together():
    groups = [{"units": ["A", "B"]}, {"units": ["C", "D"], "probability": 0.2}]
    seen = trips(trip_probability={"A": 0.4}, groups=groups)
    assert_frequencies(seen, {"": 0.6 * 0.8, "AB": 0.4 * 0.8, "CD": 0.6 * 0.2, "ABCD": 0.4 * 0.2})


@pytest.mark.parametrize(
    ("top", "faults", "shed"),
    [
        ({}, {}, {"y": 30, "z": 50}),
        ({"block_mw": 10}, {}, {"y": 30, "z": 10}),
        ({}, {"shed_exactly": True}, {"y": 30, "z": 4}),
        ({}, {"shed_order": ["x", "y", "z"]}, {"x": 20, "y": 30}),
    ],
)
def test_load_is_shed_to_match_the_lost_output(top, faults, shed):
    (world,) = worlds(1, scenario=healthy(**top), faults={"trip_probability": {"A": 1}, **faults})
    assert {load.name: load.mw for load in world.true.loads} == pytest.approx(shed)
    still_given = sum(unit.output_mw for unit in world.true.generators)
    assert still_given == pytest.approx(100 - sum(shed.values()))


def test_random_shedding_favours_no_load():
    faults = {"trip_probability": {"D": 1}, "shed_order": "random"}
    found = worlds(900, scenario=healthy(), faults=faults)
    assert_frequencies(Counter(w.true.loads[0].name for w in found), dict.fromkeys("xyz", 1))


def test_a_sample_without_a_trip_costs_nothing():
    study = {"scenario": healthy(), "samples": 40, "faults": {"trip_probability": {"A": 0.5}}}
    table = sim.study(study, workers=1).table("samples")
    assert 0 < table["tripped.A"].sum() < 40
    assert np.array_equal(table["bnb.cost"] > 0, table["tripped.A"] == 1)


def test_a_surprise_strikes_with_its_probability_and_starts_can_fail_in_a_row():
    failing = {"kind": "failed_start", "probability": 0.4, "minutes": 5, "most_failures": 2}
    found = worlds(1500, scenario="two-feeders", surprises=[failing])
    seen = Counter(len(world.failed_starts.get("steam", ())) for world in found)
    assert_frequencies(seen, {0: 0.6, 1: 0.4 * 0.6, 2: 0.4 * 0.4})


def test_a_study_says_that_it_leaves_the_network_out():
    data = linear([("a", 10, 1, {"bus": "2"})])
    data["generators"][0] |= {"bus": "1", "voltage_pu": 1.0}
    line = {"from_bus": "1", "to_bus": "2", "x_pu": 0.01, "rating_mva": 1}
    data["network"] = {"buses": [{"name": "1"}, {"name": "2"}], "branches": [line]}
    with pytest.warns(scenarios.InputWarning, match="leaves the network out"):
        result = sim.study({"scenario": data, "samples": 2}, workers=1)
    assert result.methods["bnb"].mean == pytest.approx(100)
    assert "Line loadings and voltages are not checked." in result.about.assumptions


def varying(**entry):
    usual = {"target": "loads.mill.mw", "distribution": "uniform", "low": 1, "high": 2}
    return {"vary": [usual | entry]}


@pytest.mark.parametrize(
    ("keys", "place", "cause"),
    [
        ({"scenario": "two-feeder"}, "scenario", "'two-feeders'"),
        ({"sample": 5}, "sample", "'samples'"),
        ({"samples": 0}, "samples", "at least 1"),
        ({"methods": ["bnb", "replam"]}, "methods[2]", "'replan'"),
        (varying(target="loads.mil.mw"), "vary[1].target", "'loads.mill.mw'"),
        (varying(distribution="normal"), "vary[1]", "mean is missing"),
        (varying(low=3), "vary[1]", "low (3) is above high (2)"),
        (varying(low=-2, high=-1), "vary[1]", "every draw is outside the range"),
        ({"faults": {"trip_count": 1}}, "faults", "needs a healthy system"),
        (
            {"scenario": healthy(), "faults": {"trip_count": 5}},
            "faults.trip_count",
            "5 units cannot be drawn",
        ),
        (
            {"surprises": [{"kind": "larger_surge", "probability": 1, "factor": 2}]},
            "surprises[1].target",
            "that has a cold_load",
        ),
        (
            {"surprises": [{"kind": "slow_ramp", "probability": 20, "factor": 0.5}]},
            "surprises[1].probability",
            "at most 1",
        ),
    ],
)
def test_a_bad_study_is_refused_with_file_place_and_cause(cli, tmp_path, keys, place, cause):
    failed = cli("study", {"scenario": "two-feeders"} | keys)
    assert (failed.status, failed.out) == (2, "")
    assert failed.err.startswith(f"error: case.json: {place}: ") and cause in failed.err
    assert not (tmp_path / "outputs").exists()
