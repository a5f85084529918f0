import math

import pytest

import scenarios
import sim
from restoration import Row
from restoration.numeric import mw_tolerance
from tests.cases import linear


def check(rows, a=None, b=None, **top):
    scenario = scenarios.load(linear([("a", 10, 1, a or {}), ("b", 10, 2, b or {})], **top))
    return sim.run(scenario, [Row(name, None, minute) for name, minute in rows])


@pytest.mark.parametrize(
    ("rows", "keys", "kind", "load", "words"),
    [
        ([("a", 8), ("b", 20)], {}, "supply", "a", "give 8.01 MW; the earliest minute is 10.00"),
        ([("a", 10)], {}, "missing", "b", "leaves out 10 MW"),
        ([("a", 10), ("b", 20)], {"a": {"priority": 2}}, "priority", "a", "before b"),
        ([("a", None), ("b", None)], {"a": {"after": ["b"]}}, "after", "a", "minute 20.00"),
        ([("a", 10), ("b", 30)], {"a": {"switch_min": 12}}, "switch", "a", "minute is 12.00"),
        ([("a", 10), ("b", 20)], {"settle_min": 15}, "settle", "b", "minute is 25.00"),
        ([("a", 40), ("b", 30)], {}, "settle", "b", "a is ahead of it"),
        ([("a", 10), ("b", 50)], {"horizon_min": 30}, "supply", "b", "past the horizon"),
    ],
)
def test_each_kind_of_violation(rows, keys, kind, load, words):
    result = check(rows, **keys)
    assert not result.consistent
    assert [violation[:2] for violation in result.violations] == [(kind, load)]
    assert words in result.violations[0].message


def test_the_step_limit_waits_for_a_unit():
    units = [
        {"name": "G", "rated_mw": 30, "ramp_mw_per_min": 1},
        {"name": "H", "rated_mw": 70, "ramp_mw_per_min": 1, "tripped": True, "hot_start_min": 25},
    ]
    result = check([("a", 10), ("b", 25)], generators=units, max_step_fraction=0.1)
    assert [violation[:3] for violation in result.violations] == [("step", "a", 10)]
    assert "limit is 3.00 MW; the earliest minute is 25.00" in result.verdict


def test_a_late_row_closes_when_it_can_and_the_real_cost_is_reported():
    result = check([("a", 1), ("b", 2)])
    assert (result.planned_cost, result.simulated_cost) == pytest.approx((50, 500))


def test_a_row_waits_for_its_minute_and_may_be_rounded():
    result = check([("a", 9.995), ("b", 31)])
    assert result.consistent
    assert [step.minute for step in result.steps] == pytest.approx([10, 31])


def test_an_order_that_strands_a_load_ends_with_a_violation():
    cold = {"cold_load": {"peak": 2, "hold_min": 5, "decay_min": 5}}
    result = check([("a", None), ("b", None)], b=cold, rated=25)
    assert [violation[:2] for violation in result.violations] == [("supply", "b")]


def test_rows_stand_for_several_blocks():
    scenario = scenarios.load(linear([("a", 7, 1), ("b", 2, 1)], block_mw=2))
    result = sim.run(scenario, [Row("a", 5), Row("b"), Row("a")])
    assert [step[:2] for step in result.steps] == [("a", 2), ("a", 2), ("a", 1), ("b", 2), ("a", 2)]


def test_rows_that_name_no_piece_are_bad_input():
    scenario = scenarios.load(linear([("mill", 10, 1)]))
    with pytest.raises(scenarios.InputError) as caught:
        sim.run(scenario, [Row("mil"), Row("mill", 4), Row("mill"), Row("mill")])
    assert [fault.place[-1] for fault in caught.value.faults] == ["1", "2", "4"]
    assert "did you mean 'mill'" in str(caught.value)


def test_a_surge_on_exactly_enough_generation_ends_when_it_is_within_the_tolerance():
    cold = {"cold_load": {"peak": 2, "hold_min": 0, "decay_min": 15}}
    loads = [("a", 10, 1, cold), ("b", 10, 1, {"after": ["a"]})]
    result = sim.run(scenarios.load(linear(loads, rated=20, horizon_min=480)))
    ends = pytest.approx(20 + 15 * math.log(10 / mw_tolerance(20.0)), abs=1e-9)
    assert (result.consistent, [step.minute for step in result.steps]) == (True, [20, ends])
