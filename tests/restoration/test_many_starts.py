"""The compiled search for starts and pickups, against every order on the plain clock."""

import math
import random

import pytest

import restoration
import scenarios
import sim
from restoration.solvers.starts import every_order, rises, steps
from restoration.timing.problem import Problem
from tests import hunt
from tests.cases import GAS, GOVERNORS, random_case, random_rules, shared, with_vans
from tests.edge_cases import load_quietly


def blackout(seed, loads=5, units=3):
    """Any rules. One small unit starts by itself, so the order of the starts matters."""
    rng = random.Random(f"starts {seed}")
    data = random_case(seed, loads, set(random_rules(seed)) - {"blocks", "step"})
    if rng.random() < 0.2 and "generators" not in with_vans(data, seed):
        return blackout(seed + 10**6, loads, units)
    total, kinds = sum(load["mw"] for load in data["loads"]), data["generators"]
    first = {"name": "B", "rated_mw": 0.4 * total, "ramp_mw_per_min": total / 50} | GAS
    data["generators"] = [first]
    for k in range(units):
        unit = rng.choice(kinds[1:]) | {"name": f"G{k}", "crank_mw": total * rng.uniform(0.02, 0.2)}
        unit |= {"restart_wait_min": rng.choice([0, 0, 15]), "hot_start_min": rng.uniform(3, 30)}
        data["generators"].append(unit | rng.choice(GOVERNORS[: rng.choice([3, 3, 5])]))
    return data | (
        {"nominal_hz": 50, "max_dip_hz": 4} if rng.random() < 0.5 else {"nominal_hz": 50}
    )


def faults(seed, loads=5, units=3):
    scenario = load_quietly(blackout(seed, loads, units))
    starts_first = seed % 5 == 0

    def cost(path):
        try:
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(every_order, "MOST_ORDERS", math.inf)
                with hunt.lowered(path):
                    found = restoration.plan(
                        scenario, gap=0, time_limit=None, starts_first=starts_first
                    )
        except restoration.NoPlanError:
            return math.inf
        assert found.status == "optimal" and sim.run(scenario, found).consistent
        return found.cost

    least = cost("as it is")
    slack = 1e-8 * abs(least) + 1e-7
    if (found := cost(random.Random(seed).choice(list(hunt.WITH_STARTS)))) != pytest.approx(least):
        yield f"{found} is not the optimum {least}"
    if least < math.inf and not starts_first:
        yield from hunt.false_windows(Problem(scenario, punctual=True), least, slack)


def test_each_way_finds_the_optimum_and_no_bound_is_above_it():
    assert {seed: found for seed in range(12) if (found := list(faults(seed)))} == {}


def test_a_round_of_the_hunt_with_starts():
    found = {s: found for s in range(60) if (found := list(hunt.faults(s, 3, starts=True)))}
    assert found == {}


def test_the_hunt_finds_a_bound_that_forgets_the_cranking_that_comes_back(monkeypatch):
    narrow = rises.narrow

    def forgetful(market, units, windows, room):
        is_open = narrow(market, units, windows, room)
        room.offered[:], room.slope_steps[:] = market.offered, 0
        return is_open

    monkeypatch.setattr("restoration.solvers.starts.pricing.narrow", forgetful)
    assert any("above the optimum" in fault for seed in range(12) for fault in faults(seed))


def test_a_node_limit_gives_the_same_plan_and_a_true_gap():
    scenario = load_quietly(blackout(3, 25, 6))
    first, second = (restoration.plan(scenario, node_limit=25_000) for _ in range(2))
    assert (first.actions, first.bound) == (second.actions, second.bound)
    assert first.bound <= first.cost < restoration.plan(scenario, "ranked").cost


def test_with_too_many_sets_of_units_the_frequency_is_kept_and_nothing_false_is_proved(monkeypatch):
    scenario = scenarios.load("blackout")
    best = restoration.plan(scenario)
    assert restoration.Wait.FREQUENCY in [step.waited_for for step in best.steps]
    monkeypatch.setattr(steps, "MOST_SETS", 0)
    with hunt.lowered("compiled starts"):
        found = restoration.plan(scenario, node_limit=10_000)
    assert found.bound <= best.cost <= found.cost * (1 + 1e-9)
    assert sim.run(scenario, found).consistent


def test_the_39_bus_system_beats_the_order_that_egrip_stored():
    found = restoration.plan(scenarios.load(shared("examples/black-start-39.json")), gap=0.01)
    assert found.status == "optimal" and found.bound < 1866.744
    assert found.cost < 1878.934
