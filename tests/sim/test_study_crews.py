"""Studies with crews that are chosen and drive, and with deadlines."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios
import sim
from restoration import Crew
from sim.report.wording.studies import cautions
from sim.studies.methods import playing
from tests.cases import linear, random_case, random_rules
from tests.sim.driving import BOTH, on_the_road, two_vans

METHODS = ["bnb", "fixed", "ranked", "replan", "hindsight"]


def hidden(target, *values):
    return {"target": target, "distribution": "values", "values": list(values), "known": False}


def closings(data, methods, **keys):
    found = sim.replay({"scenario": data, "methods": methods, **keys}, 0)
    assert not found.errors
    return {m: [(a.name, a.crew, a.minute) for a in r.actions] for m, r in found.results.items()}


@pytest.fixture
def situations(monkeypatch):
    """What each new plan was told."""
    told, plan = [], playing.restoration.plan

    def spy(*arguments, situation=None, **options):
        told.extend([situation] * bool(situation))
        return plan(*arguments, situation=situation, **options)

    monkeypatch.setattr(playing.restoration, "plan", spy)
    return told


def test_the_crews_of_a_plan_are_kept_when_a_road_is_slow():
    ran = closings(two_vans(), METHODS[:3], vary=[hidden("travel.depot-A.minutes", 50)])
    expected = [("a", "north", 52), ("b", "south", 52), ("c", "south", 65)]
    assert ran == dict.fromkeys(METHODS[:3], expected)


def test_replan_is_told_where_the_crews_are_and_what_they_do(situations):
    closings(two_vans(), ["replan"], vary=[hidden("travel.depot-A.minutes", 50)], overdue_min=4)
    first, second = situations[:2]
    assert first.minute == pytest.approx(5, abs=1e-4)
    assert first.crews == (Crew("north", "A", first.minute + 4), Crew("south", "B", 8))
    assert second.minute == pytest.approx(9, abs=1e-4)
    assert second.crews[1] == Crew("south", "B")
    assert (second.ready, second.assigned) == ({"b": 11}, {"b": "south"})
    assert (situations[-1].closed[0].load, situations[-1].closed[0].crew) == ("b", "south")


def test_replan_does_not_wait_for_a_crew_that_has_not_come():
    data = linear([("a", 1, 5, {"crew": BOTH, "switch_min": 6})], ramp=100)
    ran = closings(data, ["fixed", "replan"], vary=[hidden("crews.north.ready_min", 90)])
    assert ran["fixed"] == [("a", "north", 96)]
    assert ran["replan"] == [("a", "south", pytest.approx(6, abs=1e-4))]


def test_a_crew_that_is_called_off_finishes_its_drive():
    data = two_vans(crews=[{"name": "north", "site": "depot"}])
    data["loads"] = [load | {"crew": "north"} for load in data["loads"][:2]]
    data["loads"][0] |= {"after": ["gate"]}
    data["loads"].append({"name": "gate", "mw": 1, "cost": "c", "switch_min": 1})
    stuck = {"kind": "stuck_breaker", "target": "gate", "probability": 1, "minutes": 99}
    ran = closings(data, ["replan"], surprises=[stuck], overdue_min=200)["replan"]
    assert ran == [("b", "north", 5 + 12 + 3), ("gate", None, 100), ("a", "north", 100)]


@settings(max_examples=15)
@given(seed=st.integers(0, 10**6))
def test_without_surprises_replan_is_bnb(seed):
    scenario = scenarios.load(random_case(seed, 3, random_rules(seed)))
    scenario = on_the_road(scenario, random.Random(seed))
    found = sim.replay({"scenario": scenario, "methods": ["bnb", "replan"]}, 0).results
    assert found["replan"].events == found["bnb"].events


# The hospital is back at minute 10 / ramp at the soonest, and the last load at 25 / ramp.
RACE = linear([("mill", 10, 9), ("hospital", 10, 1, {"due_min": 12}), ("shop", 5, 1)])
RACE["loads"][2]["due_min"] = 40
SLOW = {"target": "generators.G.ramp_mw_per_min", "distribution": "values", "values": [0.5, 1]}


def test_samples_in_which_a_deadline_cannot_be_kept_count_and_are_counted(cli):
    study = {"scenario": RACE, "samples": 12, "methods": ["bnb", "fixed"], "vary": [SLOW]}
    ran = cli("study", study, "--json", "--no-plots", "--workers", 1, "--out", "o")
    result = sim.open_study("o")
    slow = result.table("samples")[SLOW["target"]] == 0.5
    planned, fixed = ran.data["methods"]["bnb"], ran.data["methods"]["fixed"]
    assert 0 < slow.mean() < 1 and not ran.data["failed"]
    assert planned["late"] == pytest.approx({"hospital": slow.mean(), "shop": 0})
    assert fixed["late"] == pytest.approx({"hospital": 1, "shop": slow.mean()})
    assert (planned["gave_up"], fixed["gave_up"]) == (slow.sum(), 0)
    # Slow: the mill at 20, the shop at 30 and the hospital at 50. Else the hospital, at 10, first.
    assert result.values("bnb") == pytest.approx([2450 if s else 2025 for s in slow])
    assert f"in {slow.sum()} samples no order was found that keeps every deadline" in ran.err
    more = cli("study", study, "--samples", 14, "--no-plots", "--workers", 1, "--out", "o")
    assert "Fixed priority misses the deadline of hospital in 100.0 %" in more.out
    assert sim.open_study("o").table("samples")["bnb.given_up"][:12].tolist() == slow.tolist()


def test_a_hidden_delay_makes_a_plan_late_and_the_replay_says_so():
    study = {"scenario": RACE, "methods": METHODS, "vary": [hidden(SLOW["target"], 0.5)]}
    result = sim.study(study, samples=2, workers=1)
    gave_up = {name: summary.gave_up for name, summary in result.methods.items()}
    assert gave_up == {"bnb": 0, "fixed": 0, "ranked": 0, "replan": 2, "hindsight": 2}
    assert result.methods["bnb"].late == {"hospital": 1, "shop": 1}
    assert result.methods["replan"].late == {"hospital": 1, "shop": 0}
    assert "hospital is due by minute 12.00" in sim.replay(study, 0).results["bnb"].verdict


@pytest.mark.parametrize("due_min", [12, 60])
def test_a_study_says_when_a_method_is_dearer_for_keeping_deadlines(due_min):
    data = linear([("mill", 10, 9), ("hospital", 10, 1, {"due_min": due_min})])
    study = {"scenario": data, "methods": ["bnb", "fixed", "hindsight"]}
    said = "\n".join(cautions(sim.study(study, samples=2, workers=1)))
    for method in ("bnb", "hindsight"):
        dearer = f"{method}: it costs more than fixed priority, but misses fewer deadlines"
        assert (dearer in said) == (due_min == 12)
