"""`replan`, `why` and `levers` where units need cranking."""

import math
import os
import random
import shlex

import pytest

import relight
from relight import Row
from sim.report.wording.levers import as_options
from sim.report.wording.replans import state
from sim.results.levers import KINDS
from tests.blackouts import START, Blackout, small_blackout

CASES = int(os.environ.get("RELIGHT_EXAMPLES", 6))
pytestmark = pytest.mark.filterwarnings("ignore::scenarios.InputWarning")
LOG = [Row("Hospital quarter", None, 14), Row("start of Harbour gas", None, 18)]


def same(cost):
    return pytest.approx(cost, rel=1e-6, abs=1e-6)


def plannable(seed):
    for attempt in range(seed * 101, seed * 101 + 100):
        try:
            return (data := small_blackout(attempt)), relight.plan(data, gap=0)
        except relight.RelightError:
            continue
    raise AssertionError


def blackout(**changes):
    return relight.load("blackout", changes={f"generators.{k}": v for k, v in changes.items()})


@pytest.mark.parametrize("seed", range(2 * CASES))
def test_the_rest_equals_brute_force(seed):
    (data, plan), rng = plannable(seed), random.Random(seed)
    names = rng.sample(Blackout(data).names, rng.randint(1, 4))
    facts = list(zip(names, sorted(rng.uniform(5, 39) for _ in names), strict=True))
    now = facts[-1][1] + rng.choice([0, rng.uniform(0, 30)])
    rows, least = [Row(name, None, t) for name, t in facts], Blackout(data, facts, now).least()
    try:
        result = relight.replan(data, rows, now, old=plan, under_way="any", gap=0)
    except relight.NoPlanError:
        for part in data["loads"] + data["generators"]:
            part.pop("due_min", None)
        assert Blackout(data, facts, now).least() == math.inf
        return
    assert result.planned_cost == same(result.simulated_cost)
    if least == math.inf:
        assert result.late and result.plan.status == "feasible"
        assert set(result.plan.late) == set(result.late) <= set(result.to_dict()["late"])
        return
    assert result.consistent and result.simulated_cost == same(least)
    for other in relight.appraise(result).results.values():
        assert other.violations or other.simulated_cost >= least * (1 - 1e-6)
        assert other.planned_cost == same(other.simulated_cost)


@pytest.mark.parametrize("seed", range(CASES))
def test_any_prefix_of_an_optimal_plan_replans_to_the_same_cost(seed):
    data, plan = plannable(seed)
    made = [step for step in plan.order if step.minute is not None]
    for count in range(len(made) + 1):
        now = made[count - 1].minute if count else 0
        for old in (None, plan):
            result = relight.replan(data, made[:count], now, old=old, gap=0)
            assert result.consistent and not result.notes
            assert result.simulated_cost == same(plan.cost)
        assert result.old.simulated_cost == same(plan.cost)


@pytest.mark.parametrize("seed", range(CASES))
def test_the_earliest_minute_and_the_prices_equal_brute_force(seed):
    (data, plan), rng = plannable(seed), random.Random(seed)
    outcomes = list(Blackout(data).outcomes())
    for name in (rng.choice(data["loads"])["name"], START + rng.choice(["G1", "G2"])):
        soonest = min(minutes[name] for _, minutes in outcomes)
        by = max(min(soonest, 100) + rng.uniform(-3, 25), 0)
        found = relight.why(data, name.removeprefix(START), by, gap=0)
        assert str(found).startswith(name.removeprefix(START)) and found.to_dict()["load"] == name
        assert found.earliest_min == found.not_before_min
        earliest = math.inf if found.earliest_min is None else found.earliest_min
        assert earliest == pytest.approx(soonest, abs=2e-5)
        for promise, minute in ((found.earliest, min(soonest, 1e9)), (found.promise, by)):
            kept = [cost for cost, minutes in outcomes if minutes[name] <= minute + 1e-7]
            assert bool(promise) == bool(kept)
            if promise:
                assert promise.result.consistent
                assert plan.cost + promise.price == same(min(kept))


@pytest.mark.parametrize("seed", range(CASES // 3))
def test_each_saving_equals_brute_force(seed):
    data, kinds = plannable(seed)[0], [kind for kind in KINDS if kind != "crew"]
    ranking = relight.levers(data, only=kinds, gap=0)
    assert {"self-start", "cranking", "warm-up"} <= {lever.kind for lever in ranking.levers}
    for lever in ranking.levers:
        least = Blackout(relight.to_dict(relight.load(data, changes=lever.changes))).least()
        assert (math.inf if lever.cost is None else lever.cost) == same(least), lever.label


def test_a_unit_that_is_being_cranked_is_told_and_can_be_made_late():
    result = relight.replan("blackout", LOG, 25)
    assert "Being cranked: Harbour gas until minute 43.0." in state(result)
    late = relight.replan(blackout(**{"Harbour gas.hot_start_min": 50}), LOG, 44)
    assert late.started == [("Harbour gas", 18, 68)] and late.consistent


def test_an_old_list_gets_the_starts_first():
    result = relight.replan("blackout", LOG, 25, old=[*relight.load("blackout").load_named])
    assert [step.load.startswith(START) for step in result.old.order[2:5]] == [True, True, False]
    assert "names no start" in result.notes[0] and result.gain.amount > 0


def test_a_unit_whose_deadline_has_passed_is_started_as_soon_as_it_can_be():
    result = relight.replan("blackout", LOG, 130)
    assert result.late == ("start of Bay steam",) and "due_min=none" in result.notes[-1]
    assert result.next_order[0][:3] == ("start of Bay steam", 8, 130)
    logged = relight.replan("blackout", [*LOG, Row("start of Bay steam", None, 125)], 130)
    assert logged.consistent and logged.to_dict()["late"] == ["start of Bay steam"]


def test_the_chain_goes_through_the_unit_that_a_step_waited_for():
    found = relight.why("blackout", "Paper mill")
    mill, start = found.chain
    assert (mill.limit, mill.step_mw, mill.unit) == ("max_dip_hz", 60, "Ridge steam")
    assert 50 < mill.largest_step_mw < 60
    assert (start.load, start.waited_for) == ("start of Ridge steam", "restart wait")
    assert "within a dip of 2 Hz" in str(found) and "restart wait, which ends" in str(found)


def test_a_unit_that_stays_off_is_explained():
    changes = {"generators.Ridge steam.hot_start_min": 300, "max_dip_hz": 3}
    found = relight.why(relight.load("blackout", changes=changes), "ridge steam")
    assert found.minute is None and not found.chain and found.earliest_min == 30
    assert str(found).startswith("Ridge steam stays off. It would come too late")
    with pytest.raises(relight.InputError, match="starts by itself and synchronises at minute 10"):
        relight.why("blackout", "start of Falls hydro")


def test_the_options_of_a_lever_make_it():
    ranking = relight.levers("blackout", only="self-start,deadline,frequency")
    options = {it.label: shlex.split(as_options(it))[1::2] for it in ranking.levers}
    assert options["Allow a dip of 2.5 Hz"] == ["max_dip_hz=2.5"]
    assert options["Let Bay steam start by itself"] == [
        "generators.Bay steam.crank_mw=0",
        "generators.Bay steam.due_min=none",
    ]
    assert len(options) == 5 and len(ranking.of("saves")) == 4
    with pytest.raises(relight.PlanningError, match="below 100 %"):
        relight.levers("blackout", lighter=1)
