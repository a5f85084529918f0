"""An interval is given, and a study stops, only when what is rare has been drawn."""

import json
import shutil
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import sim
from sim.studies import estimates
from sim.studies.estimates import ENOUGH_DRAWS
from tests.sim.closed_forms import CASES, DOWN, FULL, WAIT, by_formula, late, study, unit
from tests.sim.studying import QUICK, STORED

RARE = CASES["a late restart in 1 %"]
THREE = [unit(name, 30, **FULL) for name in "ABC"]
STUCK = {"kind": "stuck_breaker", "probability": 0.1, "minutes": 5}


@pytest.mark.parametrize("name", CASES)
def test_a_formula_gives_what_the_simulation_does(name):
    played = sim.study(CASES[name].study, samples=400, seed=1, workers=1)
    twin = by_formula(CASES[name], 1, samples=400)
    assert twin.values("fixed") == pytest.approx(played.values("fixed"))
    assert (twin.seldom_drawn, twin.skewed) == (played.seldom_drawn, played.skewed)


def test_the_interval_after_until_error_covers_the_true_mean():
    covered = []
    for case, seed in product(CASES.values(), range(6)):
        low, high = by_formula(case, seed, 0.5).methods["fixed"].ci95
        covered.append(low < case.mean < high)
    assert np.mean(covered) >= 0.9


def test_until_error_waits_for_a_rare_surprise_and_says_if_it_cannot(cli):
    early = cli("study", RARE.study, *QUICK, "--seed", 1, "--until-error", "1%", "--samples", 100)
    assert early.data["seldom_drawn"] == {"a late_restart of A": 0}
    for text in (early.err, Path("o/report.html").read_text("utf-8")):
        assert "Drawn too seldom in 100 samples: a late_restart of A (0 times)" in text
    assert sim.open_study("o").to_dict() == early.data
    states = []
    ended = sim.study(RARE.study, seed=1, until_error=0.3, workers=1, progress=states.append)
    struck = ended.table("samples")["late_restart.A"] > 0
    assert struck[:-100].sum() < ENOUGH_DRAWS <= struck.sum() and not ended.seldom_drawn
    assert ended.methods["fixed"].ci95[0] < 46_000 < ended.methods["fixed"].ci95[1]
    assert states[0].seldom == ("a late_restart of A", 0) and states[-1].seldom is None


def listed(values, **more):
    return {"distribution": "values", "values": values, **more}


@pytest.mark.parametrize(
    ("keys", "awaited"),
    [
        (study(DOWN, surprises=late(0, 5)), []),
        (study(DOWN, surprises=late(1, 5)), []),
        (
            study(DOWN, surprises=late(1, listed([5, 5, 9, 70], high=9))),
            ["a late_restart of A with a size of 5", "a late_restart of A with a size of 9"],
        ),
        (
            study(DOWN, vary=[{"target": WAIT, **listed([*range(40), 900])}]),
            [f"a value of {WAIT} of 900"],
        ),
        (
            study(THREE, 3, faults={"trip_probability": {"A": 0.1}}, surprises=late(0.1, 5)),
            ["a trip of A", "a late_restart of A"],
        ),
        (study(THREE, 3, faults={"trip_probability": {"A": 1, "*": 0.1}, "trip_count": 1}), []),
        (
            study(
                THREE, 3, faults={"trip_probability": {"A": 0.9}, "groups": [{"units": ["A", "B"]}]}
            ),
            ["a trip of A", "no trip of A", "a trip of B"],
        ),
        (
            study(THREE, 3, faults={"groups": [{"units": ["A", "B"], "probability": 0.1}]}),
            ["a trip of A", "a trip of B", "the common trip of A, B"],
        ),
        (
            study(THREE, 3, faults={"trip_probability": {"A": 1}}, surprises=[STUCK]),
            ["a stuck_breaker of L2"],
        ),
    ],
)
def test_all_that_can_be_drawn_is_waited_for_and_nothing_else(keys, awaited):
    assert set(sim.study(keys, samples=10, workers=1).seldom_drawn) == set(awaited)
    assert not sim.study(keys, samples=5000, until_error=0.5, workers=1).seldom_drawn


def test_the_top_of_a_long_tail_is_waited_for_unless_it_is_cut_off():
    long = {"target": WAIT, "distribution": "lognormal", "mean": 30, "sd": 60}
    (name,) = sim.study(study(DOWN, vary=[long]), samples=200, workers=1).seldom_drawn
    assert name.startswith(f"a value of {WAIT} above")
    assert not sim.study(study(DOWN, vary=[long | {"high": 90}]), samples=5, workers=1).seldom_drawn


def test_until_error_goes_on_while_a_few_samples_carry_the_mean():
    ramp = {"target": "generators.A.ramp_mw_per_min", "distribution": "uniform", "low": 0.02}
    ended = sim.study(study(DOWN, vary=[ramp | {"high": 2}]), until_error=0.5, workers=1)
    assert not ended.about.occurrences and not ended.skewed
    assert ended.samples >= 25 * stats.skew(ended.values("fixed")) ** 2 > 300


def test_skewness_is_scipys_however_the_rows_come():
    rows = 1e6 + np.random.default_rng(1).lognormal(size=(500, 1))
    moments = estimates.Moments((1,), powers=3)
    for part in np.split(rows, [1, 77]):
        moments.add(part)
    assert moments.skewness(0) == pytest.approx(stats.skew(rows[:, 0]))


@pytest.mark.parametrize(
    ("estimate", "true"), [(estimates.p95, np.log(20)), (estimates.cvar95, np.log(20) + 1)]
)
def test_a_standard_error_of_the_tail_is_given_only_where_it_holds(estimate, true):
    rng, given = np.random.default_rng(1), []
    for count in (30, 100, 200, 400, 1000):
        found = [estimate(values) for values in rng.exponential(size=(600, count))]
        if found[0].stderr is not None:
            given.append(count)
            assert np.mean([abs(x - true) < 1.96 * error for x, error in found]) >= 0.89
    assert given


def test_cvar95_has_no_standard_error_while_a_rare_event_is_missing_from_its_tail():
    assert by_formula(RARE, 1, samples=1000).methods["fixed"].cvar95_stderr is None
    summary = by_formula(RARE, 1, samples=5000).methods["fixed"]
    assert abs(summary.cvar95 - 160_768) < 2 * summary.cvar95_stderr


def test_at_least_one_names_the_mean_given_a_trip_beside_the_plain_one(cli):
    faults = {"trip_probability": 0.01, "at_least_one": True}
    keys = {"scenario": "nara-system", "methods": ["fixed"], "samples": 300, "faults": faults}
    shown = cli("study", keys, "--workers", 1, "--no-plots", "--out", "o").out
    data, result = json.loads(Path("o/summary.json").read_text()), sim.open_study("o")
    fixed = data["methods"]["fixed"]
    assert data["trip_chance"] == result.trip_chance == pytest.approx(1 - 0.99**9)
    assert fixed["mean_given_trip"] == fixed["mean"] == pytest.approx(1513, rel=0.1)
    assert fixed["plain_ci95"][0] < 132 < fixed["plain_ci95"][1]
    assert fixed["plain_mean"] == pytest.approx(0.0865 * fixed["mean"], rel=1e-3)
    for text in (shown, Path("o/report.html").read_text("utf-8"), result._repr_html_()):
        assert "Mean given a trip" in text and "on average given a trip" in text
        assert f"chance of a trip is 0.0865, so the plain mean is {fixed['plain_mean']:.1f}" in text
    assert "given a trip" in repr(result)


@pytest.mark.parametrize(
    ("faults", "chance"),
    [
        ({"groups": [{"units": ["A", "B"], "probability": 0.5}]}, 1 - 0.5 * 0.9**3),
        ({"at_least_one": False}, None),
        ({"trip_count": 1}, None),
    ],
)
def test_the_chance_of_a_trip_is_given_where_samples_without_one_are_left_out(faults, chance):
    keys = study(THREE, 3, faults={"trip_probability": 0.1, "at_least_one": True} | faults)
    result = sim.study(keys, samples=2, workers=1)
    assert result.trip_chance == pytest.approx(chance)
    assert (result.methods["fixed"].plain_mean is None) == (chance is None)


def test_an_earlier_releases_folder_learns_the_chance_of_a_trip_when_it_is_resumed(tmp_path):
    folder = shutil.copytree(STORED / "study-1", tmp_path / "o")
    resumed = sim.study(STORED / "study-1.toml", workers=1, out=folder, plots=False)
    assert resumed.trip_chance == pytest.approx(1 - 0.4 * 0.7)
    assert sim.open_study(folder).to_dict() == resumed.to_dict()
