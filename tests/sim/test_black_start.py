import math
from dataclasses import replace

import numpy as np
import pytest

import scenarios
import sim
from restoration import Generator, Row, Wait
from scenarios.tables.contents.logs import SoFar
from sim.checking.logs import Logbook
from sim.checking.situations import plan_on
from sim.engine.tasks import Past, Task
from sim.results import series
from sim.results.chains import chain
from sim.running import follow
from tests.cases import linear, shared
from tests.networks import corridor

START = "start of G"
ORDER = [Row(START), Row("a"), Row("b")]


def blackout(top=None, **keys):
    """B gives 1 MW a minute, up to 12. G takes 4 MW for 20 minutes, and then gives 2 a minute."""
    cranked = Generator("G", 40, 2, **{"tripped": True, "crank_mw": 4, "hot_start_min": 20, **keys})
    scenario = scenarios.load(linear([("a", 6, 1), ("b", 10, 1)]))
    return replace(scenario, generators=(Generator("B", 12, 1), cranked), **top or {})


def minutes(result):
    return [action.minute for action in result.actions]


def test_cranking_takes_supply_until_the_unit_synchronises_and_costs_nothing():
    result = sim.run(blackout(), ORDER)
    assert result.consistent and minutes(result) == [4, 10, 26]
    assert [step.load for step in result.steps] == ["a", "b"]
    assert result.starts == (("G", 4, 4, Wait.GENERATION, 0),)
    assert result.simulated_cost == pytest.approx(320) == 60 * result.unserved_mwh
    assert result.units[1] == ("G", "cranked", 40, 4, 4, 24, 44)
    at = np.array([3.0, 4, 23, 24])
    assert series.cranking_at(result.events, at).tolist() == [0, 4, 4, 0]
    assert result.table("actions")["kind"] == ["start", "pickup", "pickup"]
    link = chain(result, "a")[0]
    assert (link.step, link.needed_mw, link.cranking) == (2, 10, ("G",))


@pytest.mark.parametrize(
    ("keys", "warm_up_min"),
    [
        ({"cold_extra_min": 50, "cooling_per_min": 0.1}, 20 + 50 * (1 - math.exp(-1))),
        ({"warm_up_table": ((0, 5), (10, 30))}, 30),
        ({"warm_up_table": ((0, 5), (10.5, 30))}, 5),
        ({"warm_up_table": ((0, 5), (10, 30)), "crank_mw": 0, "restart_wait_min": 10}, 30),
    ],
)
def test_a_unit_that_is_started_later_warms_up_for_longer(keys, warm_up_min):
    scenario = blackout(**keys)
    result = sim.run(scenario, [Row("a"), *[Row(START)] * len(scenario.crankings), Row("b")])
    assert result.units[1][4:6] == pytest.approx((10, 10 + warm_up_min))
    assert result.steps[1].minute > 10 + warm_up_min


def test_a_unit_without_warm_up_needs_its_power_and_frees_it_at_once():
    result = sim.run(blackout(hot_start_min=0), [Row(START), Row("a"), Row("b")])
    assert minutes(result) == pytest.approx([4, 4 + 2 / 3, 8])


def test_a_failed_start_keeps_the_cranking_on():
    def fail(simulation):
        simulation.failed_starts["G"] = [5]

    result = sim.run(blackout(), ORDER, extensions=[fail])
    assert minutes(result) == [4, 10, 51]
    assert [e.minute for e in result.events if e.kind == sim.Kind.CRANK_END] == [49]


@pytest.mark.parametrize(
    ("rows", "top", "keys", "kind", "words"),
    [
        ([(START, 3)], {}, {}, "supply", "needs 4.00 MW in all and the units give 3.01 MW"),
        ([(START, 4), ("a", 7)], {}, {}, "supply", "10.00 MW in all (4.00 MW of it to crank G)"),
        ([(START, 4)], {"reserve_fraction": 0.5}, {}, "supply", "the earliest minute is 6.00"),
        ([(START, 5)], {}, {"restart_wait_min": 8}, "supply", "must wait 8 min before it restarts"),
        ([(START, 4), ("a", 10)], {"settle_min": 9}, {}, "settle", "start of G was made at 4.00"),
        ([(START, 5)], {"max_step_fraction": 0.25}, {}, "step", "3.00 MW; it is never made"),
        ([("a", 6), (START, 10)], {}, {"due_min": 8}, "due", "made at minute 10.00, 2.00 min late"),
        ([("a", 6)], {"horizon_min": 50}, {"due_min": 8}, "missing", "leaves out the start of G"),
        ([("a", 6), ("b", None)], {}, {}, "supply", "G was never started before it"),
        ([("a", 6), ("b", 30)], {}, {}, "supply", "G was never started before it"),
    ],
)
def test_each_violation_of_a_start_says_why(rows, top, keys, kind, words):
    result = sim.run(blackout(top, **keys), [Row(name, None, minute) for name, minute in rows])
    assert any(v.kind == kind and words in v.message for v in result.violations), result.violations


def test_a_start_is_free_of_levels_and_need_not_be_made():
    scenario = blackout()
    scenario = replace(scenario, loads=(replace(scenario.loads[0], priority=3),))
    assert sim.run(scenario, [Row("a"), Row(START)]).consistent
    result = sim.run(scenario, [Row("a")])
    assert result.consistent and result.table("units")["status"] == ["running", "never started"]


def test_a_start_past_the_horizon_cuts_off_all_after_it():
    result = sim.run(blackout({"horizon_min": 15}, restart_wait_min=16), ORDER)
    assert minutes(result) == [None] * 3 and result.simulated_cost == pytest.approx(16 * 15)
    assert [s.waited_for for s in result.order] == [Wait.RESTART, *[Wait.EARLIER_PIECE] * 2]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([Row("G")], "to start the unit, write 'start of G'"),
        ([Row("start of B")], "unit 'B' needs no cranking"),
        ([Row("start of H")], "there is no unit 'H'"),
        ([Row(START), Row(START)], "already started 'G'"),
        ([Row(START, 40)], "draws 4 MW, not 40"),
    ],
)
def test_a_row_that_starts_nothing_is_refused(rows, words):
    with pytest.raises(scenarios.InputError, match=words):
        sim.run(blackout(), rows)


@pytest.mark.parametrize(
    ("name", "cost", "order"),
    [
        ("8", 122710.854, "G0 14.29 G2 17.86 F1 31.29 F4 46.89 F2 52.84 F0 66.10 F3 68.42"),
        (
            "frequency-8",
            119808.601,
            "G2 12.86 F2 16.25 F4 19.11 G1 27.16 F0 36.21 F1 65.96 F3 72.59",
        ),
        (
            "reserve-8",
            206008.531,
            "G1 14.24 F4 16.56 G2 41.74 F0 45.73 F3 62.56 F1 107.7 F2 116.82",
        ),
    ],
)
def test_the_published_orders_give_their_minutes_and_costs(name, cost, order):
    words = order.replace("G", "start_of_G").split()
    rows = [Row(word.replace("_", " ")) for word in words[::2]]
    result = sim.run(shared(f"examples/black-start-{name}.json"), rows)
    assert result.consistent and result.simulated_cost == pytest.approx(cost, abs=1e-3)
    assert minutes(result) == pytest.approx([*map(float, words[1::2])], abs=0.0051)


def test_a_logged_start_stands_even_if_it_was_too_early():
    scenario = blackout(restart_wait_min=5)
    closings = Task(scenario.load_named["a"], 6, 1), Task(scenario.crankings[START], 4, 2)
    past = Past(3, closings, ())
    plan = plan_on(scenario, past)
    result = follow(scenario, plan, past)
    assert plan.starts == result.starts == (("G", 4, 2, Wait.LOGGED, 1),)
    assert result.consistent and minutes(result) == [1, 2, 24]


def test_a_log_says_where_a_start_was_sooner_than_the_model_allows():
    rows = [Row(START, None, 5), Row("a", None, 10), Row("b", None, 28)]
    book = Logbook(blackout(restart_wait_min=8), rows, 30, SoFar())
    assert [task.not_before for task in book.past({}).closings] == [5, 10, 28]
    assert book.notes == [
        "start of G was made at minute 5.00, but by the model the unit can restart only at "
        "minute 8.00."
    ]


def test_the_plan_is_set_beside_the_best_that_starts_all_units_first():
    scenario = blackout()
    dear = replace(scenario.loads[0], mw=11)
    scenario = replace(scenario, loads=(dear,))
    found = sim.appraise(sim.run(scenario)).to_dict()
    assert set(found["baselines"]) == {"fixed", "ranked"}
    usual = found["starts_first"]
    assert (usual["cost"], usual["saving"]) == pytest.approx((11 * 24, 1 - 11 / 24))
    assert "all units first" in sim.compare(scenario)
    assert sim.appraise(sim.run(scenario, method="fixed")).starts_first is None
    found = sim.appraise(sim.run(replace(scenario, loads=(replace(dear, due_min=12),))))
    assert found.starts_first is None and found.figures()["starts_first"]["reason"]


@pytest.mark.parametrize("dispatch", [{}, {"dispatch": "secure"}])
def test_cranking_is_drawn_at_the_units_bus(dispatch):
    data = corridor(500)
    data["network"] |= dispatch
    scenario = scenarios.load(data)
    works = scenario.load_named["works"]
    unit = Generator("G", 40, 2, tripped=True, crank_mw=works.mw, bus=works.bus, before_mw=0)
    scenario = replace(scenario, generators=(*scenario.generators, unit))
    rows = [Row("town"), Row("farms")]
    started = sim.run(scenario, [Row(START), Row("works"), *rows])
    unity = tuple(replace(load, mvar=0) for load in scenario.loads)
    picked = sim.run(replace(scenario, loads=unity), [Row("works"), *rows])
    ours, theirs = started.network.pickups[0], picked.network.pickups[0]
    assert started.consistent and len(started.network.pickups) == 4 and ours.after == START
    assert ours.loading_percent == pytest.approx(theirs.loading_percent, rel=1e-6)
    if dispatch:
        table = started.table("dispatch")
        steps = [k for k, name in zip(table["step"], table["unit"], strict=True) if name == "G"]
        assert steps == [2, 3, 4]
