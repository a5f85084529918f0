import json
import pickle

import pytest

import restoration
import scenarios
from tests.cases import linear


def complaint(source):
    with pytest.raises(scenarios.InputError) as caught:
        scenarios.load(source)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
    return str(caught.value)


def test_the_two_feeders_example():
    plan = restoration.plan(scenarios.load("two-feeders"))
    assert plan.cost == pytest.approx(218020.231, abs=1e-3)
    assert [(s.load, round(s.minute, 2)) for s in plan.steps] == [("mill", 50.58), ("town", 57.24)]


def test_json_and_a_dict_give_the_same_scenario(tmp_path):
    data = linear([("a", 1, 2)])
    (tmp_path / "s.json").write_text(json.dumps(data))
    assert scenarios.load(tmp_path / "s.json") == scenarios.load(data)


def test_all_problems_come_at_once_with_place_and_suggestion(tmp_path):
    data = linear([("mill", -1, 1), ("town", 1, 1, {"cost": "twon"}), ("mill", 1, 1)], strat_min=1)
    data["generators"][0]["rated_mv"] = data["generators"][0].pop("rated_mw")
    data["costs"]["mill"]["segments"][0]["from_mn"] = 3
    (tmp_path / "s.json").write_text(json.dumps(data))
    lines = complaint(tmp_path / "s.json").splitlines()
    assert all(line.startswith(str(tmp_path / "s.json")) for line in lines)
    assert {line.split(": ", 1)[1] for line in lines} == {
        "generators[1] ('G').rated_mv: unknown key; did you mean 'rated_mw'?",
        "loads[1] ('mill').mw: must be above 0, found -1",
        "costs.mill.segments[1].from_mn: unknown key; did you mean 'from_min'?",
        "strat_min: unknown key; did you mean 'start_min'?",
        "loads[3] ('mill').name: the name 'mill' is taken by loads[1]",
        "loads[2] ('town').cost: there is no cost curve 'twon'; did you mean 'town'?",
    }


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"block_mw": 1e-9}, "use a larger block"),
        ({"start_min": float("nan")}, "a finite number"),
        ({"start_min": True}, "expected a number"),
        ({"start_min": 9, "horizon_min": 5}, "before start_min"),
        ({"loads": []}, "loads: is empty"),
        ({"format": 2}, "upgrade Relight"),
        ({"loads": [{"name": "a", "mw": 1, "cost": {"a": 0.5}}]}, "sum to 0.5"),
        ({"loads": [{"name": "a", "mw": 1, "cost": "a", "tripped_at_min": 1}]}, "later than start"),
        ({"costs": {"a": {"minutes": [5, 2], "per_kw": [1, 2]}}}, "2 follows 5"),
        ({"costs": {"a": {"minutes": [1, 2], "per_kw": [1]}}}, "2 minutes but 1 costs"),
        ({"costs": {"a": {"segments": [{"from_min": 1}]}}}, "from_min = 0"),
        ({"generators": [{"name": "G", "rated_mw": 5}]}, "give ramp_mw_per_min or ramp_curve"),
        ({"generators": [{"name": "G", "rated_mw": 1.5, "ramp_mw_per_min": 1}]}, "of 2.5 MW"),
    ],
)
def test_bad_values(change, expected):
    assert expected in complaint(linear([("a", 4, 1)]) | change)


@pytest.mark.parametrize(
    ("loads", "top", "expected"),
    [
        (
            [("a", 1, 1, {"after": ["b"]}), ("b", 1, 1, {"after": ["a"]})],
            {},
            "cycle: 'a' after 'b'",
        ),
        ([("a", 1, 1, {"after": ["a"]})], {}, "'a' after 'a'; remove"),
        ([("a", 1, 1, {"after": ["b"]}), ("b", 1, 1, {"priority": 2})], {}, "give 'b' priority 1"),
        ([("a", 1, 1, {"after": ["mil"]}), ("mill", 1, 1)], {}, "did you mean 'mill'"),
        ([("a", 50, 1)], {"max_step_fraction": 0.01}, "raise max_step_fraction to 0.05"),
    ],
)
def test_rules_that_cannot_hold_name_the_loads_and_a_remedy(loads, top, expected):
    assert expected in complaint(linear(loads, **top))


def test_an_unknown_name_gets_a_suggestion():
    assert "did you mean 'nara-1'" in complaint("nara1")


def test_short_chinese_names_are_not_mistaken_for_utf8(tmp_path):
    names = ["医院", "工厂", "水厂", "学校"]
    rows = "".join(f"{name},1,lbnl2015:residential\n" for name in names)
    (tmp_path / "loads.csv").write_bytes(f"name,mw,cost\n{rows}".encode("gbk"))
    unit = {"name": "G", "rated_mw": 9, "ramp_mw_per_min": 1}
    with pytest.warns(scenarios.InputWarning, match="code page"):
        scenario = scenarios.load({"generators": [unit]}, loads=tmp_path / "loads.csv")
    assert [load.name for load in scenario.loads] == names
