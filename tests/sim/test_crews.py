"""Crews that are chosen and drive, deadlines and reserve, in the simulation and in a check."""

import math
import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import restoration
import scenarios
import sim
from restoration import Row
from scenarios import InputError
from sim import Kind
from tests.cases import linear, random_case, random_rules
from tests.dispatches import two_towns
from tests.sim.driving import BOTH, on_the_road, two_vans


def closings(result):
    return [(action.name, action.crew, action.minute) for action in result.actions]


def test_a_crew_comes_on_duty_drives_switches_and_waits():
    rows = [Row("c").by("north"), Row("a").by("south"), Row("b").by("south")]
    result = sim.run(two_vans(), rows)
    story = [(e.minute, e.kind, e.name) for e in result.events if "south" in (e.name, e.detail)]
    assert story == [
        (8, "on_duty", "south"),
        (8, "drive_start", "a"),
        (18, "drive_end", "a"),
        (18, "switch_start", "a"),
        (20, "switch_ready", "a"),
        (34, "switch_end", "a"),
        (34, "drive_start", "b"),
        (46, "drive_end", "b"),
        (46, "switch_start", "b"),
        (49, "switch_ready", "b"),
        (49, "switch_end", "b"),
    ]
    assert result.simulated_cost == result.planned_cost == 34 * 1 + 34 * 3 + 49 * 2
    assert result.consistent


def test_a_row_without_a_crew_takes_the_soonest_and_the_first_at_a_tie():
    rows = [Row("a"), Row("b"), Row("c")]
    assert closings(sim.run(two_vans(), rows)) == [
        ("a", "north", 7),
        ("b", "south", 11),
        ("c", "south", 24),
    ]
    tied = two_vans()
    tied["crews"][1] |= {"site": "depot", "ready_min": 0}
    assert closings(sim.run(tied, rows))[0] == ("a", "north", 7)
    rows[0] = Row("a", minute=40)  # North is kept at a, and south for b, until then.
    assert closings(sim.run(two_vans(), rows))[2] == ("c", "south", 53)


def test_each_block_of_a_row_has_its_own_crew():
    data = linear([("a", 3, 1, {"crew": BOTH, "switch_min": 10})], ramp=100, block_mw=1)
    result = sim.run(data, [Row("a", minute=5)])
    assert closings(result) == [("a", "north", 10), ("a", "south", 10), ("a", "north", 20)]
    assert "crew north takes 10 min and is not ready before minute 20.00" in result.verdict


def test_a_load_without_a_site_leaves_the_crew_where_it_was():
    data = two_vans()
    del data["loads"][1]["site"]
    result = sim.run(data, [Row(name).by("north") for name in "abc"])
    assert [step.minute for step in result.steps] == [7, 10, 10 + 20 + 4]


def test_a_crew_that_may_not_work_a_load_is_a_violation():
    result = sim.run(two_vans(), [Row("a").by("east"), Row("b").by("SOUTH "), Row("c")])
    assert [violation[:2] for violation in result.violations] == [("switch", "a")]
    assert "given to crew east, but only north or south may work it" in result.verdict
    assert closings(result)[:2] == [("a", "north", 7), ("b", "south", 11)]
    assert sim.run(linear([("a", 1, 1)]), [Row("a").by("anybody")]).consistent


def test_a_minute_that_the_drive_does_not_allow_names_the_drive():
    rows = [Row("a", minute=12).by("south"), Row("c", minute=30).by("south"), Row("b")]
    first, second = sim.run(two_vans(), rows).violations
    assert (first.kind, second.kind) == ("switch", "switch")
    assert "comes on duty at minute 8, drives 10 min from B to A, takes 2 min to" in first.message
    assert "drives 20 min from A to C, takes 4 min to switch" in second.message
    assert "not ready before minute 44.00" in second.message


def test_a_missing_trip_is_named_even_in_a_scenario_that_was_built_by_hand():
    scenario = scenarios.load(two_vans())
    travel = tuple(trip for trip in scenario.travel if (trip.from_site, trip.to_site) != ("A", "C"))
    with pytest.raises(InputError, match="no trip between 'A' and 'C'"):
        sim.run(replace(scenario, travel=travel), [Row("a")])


@pytest.mark.parametrize(
    ("due", "top", "message"),
    [
        (10, {}, None),
        (0, {}, "a is due by minute 0.00, but is back at minute 10.00, 10.00 min late"),
        (7.5, {"fault_at": "14:00"}, "is back at minute 10.00 (14:10), 2.50 min late"),
        (50, {"horizon_min": 8}, "a is due by minute 50.00, but stays unserved"),
    ],
)
def test_the_last_piece_of_a_load_decides_its_deadline(due, top, message):
    scenario = scenarios.load(linear([("a", 10, 1)], block_mw=5, **top))
    result = sim.run(
        replace(scenario, loads=(replace(scenario.loads[0], due_min=due),)), [Row("a")]
    )
    assert (result.consistent, result.late) == (not message, ("a",) * bool(message))
    for violation in result.violations:
        assert (violation.kind, violation.minute) == ("due", result.steps[-1].minute)
        assert message in violation.message


def test_the_reserve_covers_surges_too_and_is_named():
    cold = {"cold_load": {"peak": 2, "hold_min": 90, "decay_min": 9}}
    data = linear([("a", 10, 1, cold), ("b", 4, 1)], reserve_fraction=0.25)
    result = sim.run(data, [Row("a", minute=22), Row("b")])
    assert [step.minute for step in result.steps] == pytest.approx([25, 30])
    assert [violation.kind for violation in result.violations] == ["supply"]
    assert "20.00 MW in all, or 25.00 MW with the reserve of 25 %, and the units" in result.verdict


@pytest.mark.parametrize(("rated", "minute"), [(3.3, 3.3), (3.3 - 1e-7, None)])
def test_a_reserve_that_takes_the_last_mw_is_met(rated, minute):
    data = linear([("a", 3, 1)], rated=rated, reserve_fraction=0.1, horizon_min=9)
    result = sim.run(data, method="fixed")
    assert (result.consistent, result.steps[0].minute) == (True, pytest.approx(minute))


def test_without_generators_only_the_other_rules_are_blamed():
    scenario = replace(scenarios.load(two_vans(settle_min=9)), max_step_fraction=0.1)
    result = sim.run(scenario, [Row("a"), Row("b", minute=12), Row("c")])
    assert [violation.kind for violation in result.violations] == ["settle"]
    assert not [event for event in result.events if event.kind == Kind.RAMP]


@given(seed=st.integers(0, 10**6), method=st.sampled_from(["fixed", "ranked"]))
def test_the_simulator_agrees_with_the_timing_rule(seed, method):
    scenario = scenarios.load(random_case(seed, 6, random_rules(seed)))
    scenario = on_the_road(scenario, random.Random(seed))
    plan = restoration.plan(scenario, method)
    result = sim.run(scenario, plan)
    ran, planned = ([s.minute or math.inf for s in each.steps] for each in (result, plan))
    assert ran == pytest.approx(planned, abs=1e-6)
    assert result.simulated_cost == pytest.approx(plan.cost, rel=1e-7)
    assert [action.crew for action in result.actions] == [action.crew for action in plan.actions]
    assert sorted(violation.load for violation in result.violations) == sorted(plan.late)


def test_a_secure_dispatch_keeps_the_reserve_and_chooses_crews_alike():
    data = two_towns() | {"reserve_fraction": 0.8, "block_mw": 15}  # Together 5 MW a minute.
    data["loads"][0] |= {"crew": BOTH, "switch_min": 1}
    for result in (sim.run(data, method="fixed"), sim.run(data, [Row("works")])):
        assert result.consistent
        assert [step.minute for step in result.steps] == pytest.approx([5.4, 10.8])
        assert [step.crew for step in result.steps] == BOTH
