"""Limits hold within any stretch of work. The clock here is a counter, so nothing is timed."""

import itertools
import random
import signal
import threading

import pytest

import restoration
import scenarios
import sim
from restoration import watch
from restoration.solvers.timed import encoding
from restoration.solvers.timed.by_power.resources import Resources
from restoration.solvers.timed.timetable.charges import Charges
from restoration.timing.rules import cold_load
from tests.cases import linear, random_case


@pytest.mark.parametrize(
    ("module", "name", "rule"),
    [
        (encoding, "_merged", "settle"),
        (Charges, "add", "settle"),
        (Resources, "likely_points", "after"),
        (Resources, "_least_charges", "after"),
    ],
)
def test_a_loop_over_the_pieces_stops_when_time_is_up(module, name, rule, clock, monkeypatch):
    slow, calls = getattr(module, name), itertools.count()

    def taking_a_second(*arguments):
        clock.seconds = next(calls)
        return slow(*arguments)

    monkeypatch.setattr(module, name, taking_a_second)
    scenario = scenarios.load(random_case(1, 400, [rule], falling=False))
    plan = restoration.plan(scenario, time_limit=5)
    assert (plan.stopped_by, len(plan.steps)) == ("time limit", 400)
    assert clock.seconds < 15 and plan.bound <= plan.cost


def test_a_library_call_that_never_ends_is_left_behind(clock, monkeypatch):
    over = threading.Event()

    def stuck(*_):
        clock.seconds = 99
        over.wait()

    monkeypatch.setattr("restoration.solvers.levels.slots._network_simplex", stuck)
    try:
        plan = restoration.plan(scenarios.load(random_case(1, 3) | {"block_mw": 0.01}), "bnb", 0)
    finally:
        over.set()
    assert (plan.status, plan.stopped_by) == ("feasible", "time limit")


def test_levels_that_there_is_no_time_for_keep_the_fixed_order():
    data = linear([(f"L{k}", 1, k, {"priority": k // 2}) for k in range(600)])
    late, proved = (restoration.plan(scenarios.load(data), time_limit=s) for s in (0, None))
    assert late.steps == restoration.plan(scenarios.load(data), "fixed").steps
    assert (late.stopped_by, proved.status) == ("time limit", "optimal")
    assert late.bound <= proved.cost < late.cost


def test_a_pass_may_pause_after_any_comparison(monkeypatch):
    scenario = scenarios.load(random_case(1, 11, ["crew", "cold"]))
    whole = restoration.plan(scenario, node_limit=3000)
    monkeypatch.setattr("restoration.solvers.timed.beam.COMPARISONS", 1)
    paused = restoration.plan(scenario, node_limit=3000)
    assert (paused.steps, paused.bound, paused.nodes) == (whole.steps, whole.bound, whole.nodes)


def test_heavy_kernels_run_aside_to_the_same_plan(monkeypatch):
    scenario = scenarios.load(random_case(2, 35, ["crew", "cold"]))
    here, threads = restoration.plan(scenario, node_limit=1500), []
    monkeypatch.setattr("restoration.solvers.timed.search.HEAVY_SIZE", 0)
    monkeypatch.setattr(
        "restoration.solvers.compiled.aside", lambda job: threads.append(1) or watch.aside(job)
    )
    aside = restoration.plan(scenario, node_limit=1500)
    assert threads and (aside.steps, aside.bound) == (here.steps, here.bound)


@pytest.mark.parametrize("name", ["nara-1", "town"])
def test_ctrl_c_before_the_search_has_begun_still_gives_an_order(name, monkeypatch):
    problem = restoration.planning.Problem
    monkeypatch.setattr(
        "restoration.planning.Problem", lambda *a: signal.raise_signal(signal.SIGINT) or problem(*a)
    )
    plan = restoration.plan(scenarios.load(name))
    assert (plan.stopped_by, plan.nodes) == ("interrupt", 0) and plan.bound < plan.cost


def test_the_work_on_surges_grows_as_the_pieces_do(monkeypatch):
    def exponentials(count):
        cold = {"cold_load": {"peak": 2, "hold_min": 15, "decay_min": 20}}
        data = linear([("a", 100, 1, cold)], ramp=2, block_mw=100 / count)
        calls.clear()
        assert sim.run(scenarios.load(data), method="fixed").consistent
        return len(calls)

    calls, exp = [], cold_load.math.exp
    monkeypatch.setattr("math.exp", lambda x: calls.append(x) or exp(x))
    assert 0 < exponentials(2000) < 12 * exponentials(200)


def test_a_long_curve_is_stored_once_for_all_its_loads():
    rng = random.Random(0)
    data = linear([(f"L{k}", 1 + k, 1) for k in range(20)], settle_min=1)
    data["costs"]["long"] = {
        "minutes": [*range(1, 501)],
        "per_mw": sorted(rng.sample(range(999), 500)),
    }
    for load in data["loads"]:
        load["cost"] = {"long": 0.5, load["name"]: 0.5}
    problem = restoration.planning.Problem(scenarios.load(data))
    rules, _ = encoding.encode(problem, [[k] for k in range(20)], 0.0)
    assert len(rules.segments) == 500 + 20
