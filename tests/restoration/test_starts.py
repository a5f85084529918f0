"""Black start and frequency in the planner, on cases that need no compiler."""

import math
import random
from dataclasses import replace
from itertools import permutations

import pytest

import scenarios
import sim
from restoration import Generator, NoPlanError, Row, Scenario, Situation, Wait, plan
from restoration.frequency import Frequency
from sim.engine.response import dip_per_mw
from tests.blackouts import Blackout, small_blackout
from tests.cases import GAS, HUNTING, HYDRO, STEAM, linear, shared
from tests.dispatches import secure
from tests.edge_cases import load_quietly
from tests.networks import corridor

AT_60_HZ = Frequency(Scenario("", (), (), {}, nominal_hz=60))


def cranked(name, crank_mw, **keys):
    unit = {"name": name, "rated_mw": 50, "ramp_mw_per_min": 5, "hot_start_min": 10}
    return unit | {"tripped": True, "crank_mw": crank_mw} | keys


def island(*units, loads=(("town", 30, 1),), rated=10, **top):
    """The unit G gives 1 MW more each minute."""
    data = linear(loads, rated=rated, **top)
    return data | {"generators": [*data["generators"], *units]}


def minutes(found):
    return {action.name: action.minute for action in found.actions}


@pytest.mark.parametrize(
    ("name", "cost", "order"),
    [
        ("8", 122710.854, "G0 G2 F1 F4 F2 F0 F3"),
        ("frequency-8", 119808.601, "G2 F2 F4 G1 F0 F1 F3"),
        ("reserve-8", 206008.531, "G1 F4 G2 F0 F3 F1 F2"),
    ],
)
def test_the_examples_give_their_known_answers(name, cost, order):
    found = plan(scenarios.load(shared(f"examples/black-start-{name}.json")))
    assert (found.status, found.cost) == ("optimal", pytest.approx(cost, abs=1e-3))
    assert [action.name for action in found.actions] == order.split()


@pytest.mark.parametrize("seed", range(25))
def test_the_plan_is_the_best_of_all_orders(seed):
    data = small_blackout(seed)
    if (least := Blackout(data).least()) == math.inf:
        with pytest.raises(NoPlanError):
            plan(load_quietly(data))
        return
    found = plan(load_quietly(data))
    assert (found.status, found.cost) == ("optimal", pytest.approx(least, rel=1e-7))


def test_cranking_is_repaid_and_a_start_that_saves_nothing_is_not_made():
    """A starts at 4, and at 14 adds 5 MW a minute to G's 10."""
    scenario = scenarios.load(island(cranked("A", 4), cranked("slow", 1, hot_start_min=60)))
    found = plan(scenario)
    assert minutes(found) == {"A": 4, "town": 18}
    assert [tuple(step[:3]) for step in found.steps] == [("town", 30, 18)]
    assert [step.load for step in found.order] == ["start of A", "town"]


def test_the_lists_start_units_first_by_deadline_and_put_off_what_cannot_be_cranked_yet():
    units = (
        cranked("huge", 500, rated_mw=600),
        cranked("big", 20),
        cranked("A", 4),
        cranked("B", 2, due_min=9),
    )
    scenario = scenarios.load(island(*units, loads=[("hut", 1, 99), ("town", 30, 1)]))
    for method in "fixed", "ranked":
        assert list(minutes(plan(scenario, method))) == ["B", "big", "A", "hut", "town"]
    usual, best = plan(scenario, starts_first=True), plan(scenario)
    assert [action.kind for action in usual.actions] == ["start"] * 3 + ["pickup"] * 2
    assert usual.starts_first and best.cost < usual.cost < plan(scenario, "fixed").cost
    assert best.actions[0].name == "hut" and not best.starts_first


def test_a_start_with_a_deadline_is_made_even_after_the_last_pickup():
    units = cranked("A", 4), cranked("B", 20, due_min=90)
    found = plan(scenarios.load(island(*units, loads=[("hut", 1, 1)])))
    assert minutes(found) == pytest.approx({"hut": 1, "A": 5, "B": 17.2})


def test_deadlines_of_starts_that_clash_are_named():
    data = island(cranked("A", 6, due_min=8), cranked("B", 6, due_min=8))
    with pytest.raises(NoPlanError, match=r"'start of A' is due at minute 8, and can be made at"):
        plan(scenarios.load(data))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (island(cranked("A", 11)), "'A' can never be cranked: that takes 11 MW"),
        (
            island(cranked("A", 6), max_step_fraction=0.55),
            "the largest step that the step limit allows the other units is 5.5 MW",
        ),
        (island() | {"generators": [cranked("A", 1)]}, "no unit runs or starts by itself"),
    ],
)
def test_units_that_can_never_be_cranked_are_named(data, words):
    with pytest.raises(scenarios.InputError, match=words):
        scenarios.load(data)


def test_each_prefix_of_the_best_plan_goes_on_to_the_same_cost():
    best = plan(scenario := scenarios.load("blackout"))
    for count in range(1, len(best.order)):
        done = best.order[:count]
        rest = plan(scenario, situation=Situation(done[-1].minute, done))
        assert (
            rest.actions
            == plan(scenario, situation=Situation(done[-1].minute, best.actions[:count])).actions
        )
        assert rest.cost + sum(step.cost for step in done) == pytest.approx(best.cost)


def test_an_order_to_start_from_keeps_its_starts_or_their_absence():
    for source in "blackout", island(cranked("A", 9), loads=[("hut", 2, 1)]):
        best = plan(scenario := scenarios.load(source))
        assert plan(scenario, node_limit=0, start_from=best).actions == best.actions
        assert plan(scenario, node_limit=0, start_from=best.actions).actions == best.actions
        assert sim.run(scenario, best.actions).simulated_cost == pytest.approx(best.cost)


def test_a_rule_of_your_own_is_asked_about_pickups_and_sees_the_cranking():
    asked = []

    def not_while_cranking(closing):
        asked.append(closing.load)
        return "start of A" not in closing.demand

    data = island(cranked("A", 4), loads=[("hut", 1, 1), ("town", 30, 1)])
    assert minutes(plan(scenarios.load(data))) == {"A": 4, "hut": 5, "town": 18.2}
    found = plan(scenarios.load(data), rule=not_while_cranking)
    assert minutes(found) == {"A": 4, "town": 18, "hut": 18.2} and set(asked) == {"hut", "town"}


def unit_of(keys, name="G", rated_mw=100):
    return Generator(name, rated_mw, 1, **keys)


@pytest.mark.parametrize(
    ("kinds", "hz"),
    [([HYDRO], 0.246520), ([STEAM], 0.082814), ([GAS], 0.043875), ([HYDRO, STEAM, GAS], 0.024786)],
)
def test_the_models_table_of_hz_for_each_mw(kinds, hz):
    assert AT_60_HZ.hz_per_mw(map(unit_of, kinds)) == pytest.approx(hz, abs=5e-7)


@pytest.mark.parametrize("seed", range(30))
def test_the_poles_give_the_dip_that_the_simulator_integrates(seed):
    rng = random.Random(seed)
    most = {"inertia_s": 6, "lead_s": 4, "lag_s": 30, "governor_s": 1, "water_s": 2, "damping": 2}
    units = [
        unit_of({k: v * rng.choice([0, 0.5, rng.random()]) for k, v in most.items()} | {"droop": d})
        for d in rng.choices([0.05, 0.05, 0.1, None], k=rng.randint(1, 4))
    ]
    assert AT_60_HZ.hz_per_mw(units) == pytest.approx(60 * dip_per_mw(units), rel=1e-6)


def test_a_unit_that_would_unsettle_the_frequency_is_left_off_or_forestalled():
    data = island(cranked("wild", 1, rated_mw=400) | HUNTING, rated=40, nominal_hz=50, max_dip_hz=4)
    data["generators"][0] |= GAS
    assert minutes(plan(scenarios.load(data))) == {"town": 30}
    with pytest.raises(NoPlanError, match="'town' waits for ever for frequency"):
        plan(scenarios.load(data), "fixed")


@pytest.mark.parametrize("crank_mw", [0, 1e-3])
@pytest.mark.parametrize("early", [0, 1e-13, 5e-10])
def test_a_unit_that_synchronises_at_the_minute_of_a_step_is_on_line_for_it(early, crank_mw):
    wild = cranked("wild", crank_mw, rated_mw=400, warm_up_table=[[0, 10]], restart_wait_min=20)
    data = island(wild | HUNTING, loads=[("town", 30 - crank_mw - early, 1)], rated=40)
    data["generators"][0] |= GAS
    del data["generators"][1]["hot_start_min"]
    scenario = load_quietly(data | {"nominal_hz": 50, "max_dip_hz": 4, "horizon_min": 99})
    for found in plan(scenario, "fixed"), plan(scenario, starts_first=True):
        assert found.steps[0].minute is None and sim.run(scenario, found).consistent


def test_a_load_that_no_set_of_units_can_take_gives_the_largest_step():
    data = island(cranked("A", 1) | STEAM, nominal_hz=60, max_dip_hz=1)
    data["generators"][0] |= GAS
    step = 1 / (60 * dip_per_mw([unit_of(GAS, rated_mw=10), unit_of(STEAM, rated_mw=50)]))
    with pytest.raises(scenarios.InputError, match=f"largest step allowed is {step:.6g} MW"):
        scenarios.load(data)


def test_on_a_fixed_timetable_a_step_waits_for_the_unit_that_holds_the_frequency():
    data = island(cranked("A", 0, restart_wait_min=40) | GAS, rated=30, nominal_hz=60, max_dip_hz=2)
    data["generators"][0] |= GAS
    assert plan(scenarios.load(data)).steps[0][2:4] == (50, Wait.FREQUENCY)


@pytest.mark.parametrize("is_secure", [False, True])
def test_with_a_network_the_plan_is_the_best_order_that_passes(is_secure):
    data = corridor()
    data["generators"][1] |= {"crank_mw": 5, "restart_wait_min": 0, "hot_start_min": 18}
    scenario = scenarios.load(secure(data) if is_secure else data)
    found = plan(scenario)
    runs = [
        sim.run(scenario, list(map(Row, names))) for names in permutations(scenario.action_named)
    ]
    least = min(run.simulated_cost for run in runs if run.consistent)
    assert found.cost == pytest.approx(least, rel=1e-4) and sim.run(scenario, found).consistent
    assert plan(replace(scenario, network=None)).cost < 0.99 * found.cost
    assert len(found.dispatch) == len(found.actions) * is_secure
