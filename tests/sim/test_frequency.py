import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

import scenarios
import sim
from restoration import ColdLoad, Generator, Row, Wait
from sim.engine.response import dip_per_mw
from tests.cases import linear


def unit(inertia_s, name="G", **keys):
    return Generator(name, 100, 100, **{"inertia_s": inertia_s, "droop": 0.05, **keys})


HYDRO = unit(3.5, "hydro", lead_s=5, lag_s=38, governor_s=0.2, water_s=1)
STEAM = unit(3, "steam", lead_s=2.1, lag_s=7, governor_s=0.3)
GAS = unit(4, "gas", lag_s=0.4, governor_s=0.1)


@pytest.mark.parametrize(
    ("units", "hz"),
    [([HYDRO], 0.246520), ([STEAM], 0.082814), ([GAS], 0.043875), ([HYDRO, STEAM, GAS], 0.024786)],
)
def test_the_models_table(units, hz):
    assert 60 * dip_per_mw(units) == pytest.approx(hz, abs=5e-7)


@pytest.mark.parametrize(
    ("inertia_s", "lag_s"), [(4, 8), (4, 0.2), (1e-4, 1e4), (1e5, 1e6), (1e-7, 1e-6)]
)
def test_one_lag_swings_as_its_closed_form(inertia_s, lag_s):
    mass, gain = 200 * inertia_s, 2000
    decay, natural = 0.5 / lag_s, math.sqrt(gain / (mass * lag_s))
    swing = math.sqrt(natural**2 - decay**2)
    peak_s = math.atan2(swing, -decay) / swing
    dip = (1 + natural * lag_s * math.exp(-decay * peak_s)) / gain
    assert dip_per_mw([unit(inertia_s, lag_s=lag_s)]) == pytest.approx(dip, rel=1e-8)
    stiff = unit(inertia_s, lag_s=lag_s, governor_s=1e-12 * min(inertia_s, lag_s))
    assert dip_per_mw([stiff]) == pytest.approx(dip, rel=1e-7)


@pytest.mark.parametrize(
    ("units", "dip"),
    [
        ([unit(4)], 1 / 2000),
        ([unit(0)], 1 / 2000),
        ([unit(4, damping=2)], 1 / 2200),
        ([unit(0, lead_s=2, lag_s=8)], 4 / 2000),
        ([unit(0, lag_s=8, damping=1)], 1 / 100),
        ([unit(0, lead_s=3)], 1 / 2000),
        ([unit(0, lag_s=8)], math.inf),
        ([unit(0, water_s=1)], math.inf),
        ([unit(3, water_s=1, governor_s=0.2)], math.inf),
        ([unit(3, water_s=1, lead_s=1)], math.inf),
        ([unit(3, droop=None, damping=1)], math.inf),
        ([unit(3, output_mw=100)], math.inf),
        ([], math.inf),
    ],
)
def test_constants_of_zero_and_sets_that_hold_nothing(units, dip):
    assert dip_per_mw(units) == pytest.approx(dip, rel=1e-8)


def test_a_lead_without_a_lag_acts_as_inertia():
    as_inertia = dip_per_mw([STEAM, unit(0.05 * 20 / 2)])
    assert dip_per_mw([STEAM, unit(0, lead_s=0.05)]) == pytest.approx(as_inertia, rel=1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_the_dip_is_that_of_the_transfer_function(seed):
    rng, s = random.Random(seed), np.poly1d([1, 0])
    most = {"lead_s": 3, "lag_s": 30, "governor_s": 0.5, "water_s": 1.5, "damping": 2}
    units = [
        unit(
            rng.uniform(2, 6),
            **{k: rng.uniform(v / 9, v) * (rng.random() < 0.7) for k, v in most.items()},
        )
        for _ in range(3)
    ]
    top, bottom = s * 0, s * 0 + 1
    for u in units:
        below = (1 + s * u.lag_s) * (1 + s * u.governor_s) * (1 + s * u.water_s / 2)
        above = (1 + s * u.lead_s) * (1 - s * u.water_s) * 20
        above += (s * 2 * u.inertia_s + u.damping) * below
        top, bottom = top * below + above * bottom, bottom * below
    expected = math.inf
    if top.roots.real.max() < 0:
        weights, poles, _ = signal.residue(bottom.coeffs, (top * s).coeffs, tol=1e-9)
        seconds = np.geomspace(1e-2, 1e4, 30_000)
        expected = (np.exp(np.outer(seconds, poles)) @ weights).real.max() / 100
    assert dip_per_mw(units) == pytest.approx(expected, rel=1e-6)


def island(*loads, units=None, **keys):
    """A gas turbine, and a steam unit that is back at minute 30."""
    units = units or (GAS, replace(STEAM, tripped=True, hot_start_min=30))
    keys = {"nominal_hz": 60, "max_dip_hz": 0.5, **keys}
    return replace(scenarios.load(linear(loads)), generators=units, **keys)


def test_a_step_waits_for_another_unit_and_reports_its_dip():
    result = sim.run(island(("a", 10, 1), ("b", 15, 1)), [Row("a"), Row("b")])
    assert [step[2:4] for step in result.steps] == [(0.1, Wait.GENERATION), (30, Wait.FREQUENCY)]
    dips = [0.43875, 15 * 60 * dip_per_mw([GAS, STEAM])]
    assert [a["dip_hz"] for a in result.to_dict()["actions"]] == pytest.approx(dips, abs=1e-5)
    table = result.table("dips")
    assert table["dip_hz"] == result.table("actions")["dip_hz"]
    assert table["rocof_hz_per_s"] == pytest.approx([600 / 800, 900 / 1400])
    assert table["largest_step_mw"][0] == pytest.approx(0.5 / 0.043875, rel=1e-4)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "by 0.658 Hz where the limit is 0.5 Hz (the largest step allowed then is 11.40 MW)"),
        ({"max_dip_hz": None, "max_rocof_hz_per_s": 1}, "at 1.125 Hz/s where the limit is 1 Hz/s"),
    ],
)
def test_a_minute_that_is_too_early_for_the_frequency(keys, words):
    (violation,) = sim.run(island(("b", 15, 1), **keys), [Row("b", None, 5)]).violations
    assert violation.kind == "frequency" and words in violation.message


def test_the_step_includes_the_surge():
    scenario = island(("a", 10, 1))
    cold = replace(scenario.loads[0], cold_load=ColdLoad(1.5, 5, 5))
    (dip,) = sim.run(replace(scenario, loads=(cold,)), [Row("a")]).dips
    assert (dip.minute, dip.step_mw) == (30, 15)


def test_a_load_that_no_units_can_take_names_the_largest_step():
    (violation,) = sim.run(island(("b", 90, 1)), [Row("b")]).violations
    largest = 0.5 / 60 / dip_per_mw([GAS, STEAM])
    assert violation.kind == "frequency" and f"then is {largest:.2f} MW" in violation.message


def test_an_infinite_dip_is_null_in_json():
    scenario = island(("a", 10, 1), units=(unit(0, droop=None),), max_dip_hz=None)
    result = sim.run(scenario, [Row("a")])
    assert result.consistent and result.actions[0].dip_hz == math.inf
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["actions"][0]["dip_hz"] is None


def test_a_unit_that_synchronises_at_the_minute_of_a_step_holds_it():
    steam = replace(STEAM, tripped=True, restart_wait_min=0.1, hot_start_min=0.2)
    (dip,) = sim.run(island(("a", 10, 1), units=(GAS, steam)), [Row("a", None, 0.3)]).dips
    assert dip.dip_hz == pytest.approx(600 * dip_per_mw([GAS, STEAM]))
