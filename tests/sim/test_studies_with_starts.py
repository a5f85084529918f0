"""Studies in which units need cranking."""

import os

import pytest

import relight
from scenarios.studies.model import METHODS
from sim.studies.replaying import replay
from tests.blackouts import small_blackout
from tests.cases import linear

CASES = int(os.environ.get("RELIGHT_EXAMPLES", 4))
pytestmark = pytest.mark.filterwarnings("ignore::scenarios.InputWarning")


def island(**steam):
    """The hydro unit carries both loads by minute 9, so the other is not worth cranking."""
    data = linear([("a", 4, 2), ("b", 5, 1)])
    cranked = {"name": "S", "rated_mw": 30, "ramp_mw_per_min": 1, "tripped": True, "crank_mw": 2}
    data["generators"] = [
        {"name": "H", "rated_mw": 10, "ramp_mw_per_min": 1, "tripped": True},
        cranked | {"hot_start_min": 20} | steam,
    ]
    return data


def vary(target, *values, **more):
    return {"target": target, "distribution": "values", "values": values, "known": False} | more


def played(scenario, **design):
    found = replay({"scenario": scenario, "methods": METHODS, **design}, 0)
    assert not found.errors
    return found.results


def minutes(result):
    return {step.load: step.minute for step in result.order}


def test_a_unit_that_turns_out_to_be_needed_is_started():
    results = played(island(), vary=[vary("loads.b.mw", 12)])
    assert minutes(results["bnb"]) == pytest.approx({"a": 4, "start of S": 6, "b": 32})
    assert results["replan"].simulated_cost == pytest.approx(results["bnb"].simulated_cost)
    assert results["hindsight"].simulated_cost <= results["bnb"].simulated_cost


def test_a_unit_is_started_for_a_step_that_turns_out_too_large():
    data = island() | {"nominal_hz": 50, "max_rocof_hz_per_s": 4}
    for unit in data["generators"]:
        unit["inertia_s"] = 4
    results = played(data, vary=[vary("generators.H.inertia_s", 2.6)])
    assert minutes(results["bnb"]) == pytest.approx({"a": 4, "start of S": 6, "b": 26})
    assert results["replan"].simulated_cost == pytest.approx(results["hindsight"].simulated_cost)


def test_a_start_that_can_never_be_made_is_passed_over_and_counts_as_late():
    design = {"scenario": island(due_min=5), "methods": METHODS, "samples": 1}
    result = relight.study(design | {"vary": [vary("generators.S.crank_mw", 11)]}, workers=1)
    for figures in result.methods.values():
        assert figures.late == {"start of S": 1} and figures.restored_min == pytest.approx(9)


@pytest.mark.parametrize(
    "warm_up", [{}, {"hot_start_min": 0, "warm_up_table": [[0, 20], [50, 90]]}]
)
def test_a_failed_start_goes_on_drawing_until_the_unit_synchronises(warm_up):
    data = island(**warm_up)
    data["loads"][1]["mw"] = 12
    failure = {"kind": "failed_start", "target": "S", "probability": 1, "minutes": 7}
    for result in played(data, surprises=[failure]).values():
        made = minutes(result)
        assert made["b"] == pytest.approx(made["start of S"] + 20 + 7 + 20 + 6)


def test_replan_does_not_wait_for_a_unit_that_is_late():
    late = {"kind": "late_restart", "target": "S", "probability": 1, "minutes": 25}
    results = played(island(due_min=60, restart_wait_min=1), surprises=[late])
    assert minutes(results["fixed"])["a"] == pytest.approx(26)
    assert minutes(results["replan"])["a"] == pytest.approx(4)
    assert not results["replan"].late


def test_a_fault_can_trip_a_unit_that_needs_cranking():
    data = island(tripped=False, output_mw=9, due_min=30)
    data["generators"][0] |= {"tripped": False, "rated_mw": 7}
    design = {"scenario": data, "methods": METHODS, "faults": {"trip_probability": {"S": 1}}}
    result = relight.study(design, samples=1, workers=1)
    assert all(figures.late == {"start of S": 0} for figures in result.methods.values())
    assert result.methods["bnb"].restored_min > 20


def test_a_star_leaves_the_unit_that_starts_by_itself_alone():
    drawn = [vary("generators.*.crank_mw", 3), vary("generators.*.due_min", 40)]
    found = replay({"scenario": island(), "vary": drawn}, 0)
    assert found.inputs == {"generators.S.crank_mw": 3, "generators.S.due_min": 40}


@pytest.mark.parametrize("target", ["max_dip_hz", "generators.H.due_min", "generators.*.lag_s"])
def test_a_draw_without_effect_is_refused(target):
    with pytest.raises(relight.InputError, match="has no effect"):
        replay({"scenario": island(), "vary": [vary(target, 1)]}, 0)


@pytest.mark.parametrize("seed", range(CASES))
def test_hindsight_is_a_floor_and_replan_changes_nothing_without_cause(seed):
    data = small_blackout(seed) | {"horizon_min": 400}
    for part in data["loads"] + data["generators"]:
        part.pop("due_min", None)
    calm = played(data, gap=0)
    assert minutes(calm["replan"]) == minutes(calm["bnb"])
    assert all(result.consistent for result in calm.values())
    factor = {"distribution": "uniform", "low": 0.6, "high": 1.5, "relative": True, "known": False}
    targets = ["generators.*.crank_mw", "loads.*.mw", "generators.*.rated_mw"]
    targets += ["generators.*.inertia_s", "generators.*.droop"] * ("nominal_hz" in data)
    kinds = ("failed_start", "late_restart", "stuck_breaker")
    results = played(
        data,
        gap=0,
        seed=seed,
        vary=[factor | {"target": target} for target in targets],
        surprises=[{"kind": kind, "probability": 0.4, "minutes": 9} for kind in kinds],
    )
    least = results["hindsight"].simulated_cost
    assert all(result.simulated_cost >= least * (1 - 1e-6) for result in results.values())
