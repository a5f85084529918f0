"""`replan`, `why` and `levers` against brute force, on small cases with all rules."""

import math
import os
import random

import pytest

import relight
from relight import Row
from restoration.solvers import enumeration
from tests.events import Event, random_log, small_case
from tests.oracle import Oracle

CASES = int(os.environ.get("RELIGHT_EXAMPLES", 24))
pytestmark = pytest.mark.filterwarnings("ignore::scenarios.InputWarning")


def same(cost):
    return pytest.approx(cost, rel=1e-6, abs=1e-6)


def plannable(seed, count=4):
    """The first case from a seed on that has a plan, and few enough pieces."""
    for attempt in range(seed * 101, seed * 101 + 100):
        data = small_case(attempt, count)
        try:
            if len(Oracle(data).pieces) <= count + 1:
                return data, relight.plan(data, gap=0)
        except relight.RelightError:
            continue
    raise AssertionError


@pytest.mark.parametrize("under_way", ["any", "old", "none"])
@pytest.mark.parametrize("seed", range(CASES))
def test_the_rest_equals_brute_force(seed, under_way, monkeypatch):
    if seed % 2:  # The compiled search, also where an enumeration would do.
        monkeypatch.setattr(enumeration, "MOST_PIECES", 0)
    data, plan = plannable(seed, 5 - (seed % 4 > 0))
    facts, now = random_log(data, seed)
    rows = [Row(*fact[:3]).by(fact[3]) for fact in facts]
    options = {"under_way": under_way, "old": plan if under_way == "old" else None, "gap": 0}
    try:
        result = relight.replan(data, rows, now, **options)
    except relight.NoPlanError:
        for load in data["loads"]:
            load.pop("due_min", None)
        assert Event(data, facts, now).least() == math.inf
        return
    begun = result.past.under_way
    begun = begun and {task.crew: (task.load.name, round(task.mw, 9)) for task in begun}
    least = Event(data, facts, now, None if under_way == "any" else begun or {}).least()
    assert [step.minute for step in result.done] == same([fact[2] for fact in facts])
    assert all(step.minute is None or step.minute >= now - 1e-9 for step in result.next_steps)
    assert result.planned_cost == same(result.simulated_cost)
    if least == math.inf:
        assert {violation.kind for violation in result.violations} == {"due"}
        assert result.plan.status == "feasible"
        return
    assert result.consistent and result.plan.status == "optimal"
    assert result.simulated_cost == same(least)
    for other in relight.appraise(result).results.values():
        assert other.violations or other.simulated_cost >= least - 1e-6 * abs(least)
        assert other.planned_cost == same(other.simulated_cost)


@pytest.mark.parametrize("seed", range(CASES))
def test_replanning_from_any_prefix_of_an_optimal_plan_costs_the_same(seed):
    data, plan = plannable(seed, 6)
    served = [step for step in plan.steps if step.minute is not None]
    for count in range(len(served) + 1):
        now = served[count - 1].minute if count else 0
        result = relight.replan(data, served[:count], now, gap=0)
        assert result.consistent and not result.notes
        assert result.simulated_cost == same(plan.cost)
        result = relight.replan(data, served[:count], now, old=plan, gap=0)
        assert result.consistent and result.old.simulated_cost == same(plan.cost)
        assert result.gain.amount >= 0  # Where a curve falls, the delay of a dropped job can pay.


@pytest.mark.parametrize("seed", range(CASES))
def test_the_earliest_minute_and_the_prices_equal_brute_force(seed):
    data, plan = plannable(seed)
    outcomes, rng = list(Event(data).outcomes()), random.Random(seed)
    for name in rng.sample([load["name"] for load in data["loads"]], 2):
        soonest = min(minutes[name] for _, minutes in outcomes)
        by = min(soonest, 100) + rng.uniform(-3, 25)

        def price(by, name=name):
            kept = [cost for cost, minutes in outcomes if minutes[name] <= by + 1e-7]
            return min(kept) - plan.cost if kept else None

        found = relight.why(data, name, max(by, 0), gap=0)
        assert str(found).startswith(f"{name} is ") and found.chain[0].load == name
        assert found.earliest_min == found.not_before_min
        assert found.earliest_min == (
            None if soonest == math.inf else pytest.approx(soonest, abs=2e-5)
        )
        for promise, minute in ((found.earliest, soonest), (found.promise, max(by, 0))):
            expected = price(minute) if minute < math.inf else None
            assert (promise is None) == (expected is None)
            if promise:
                assert promise.result.consistent
                for figure in (promise.price, promise.at_least, promise.at_most):
                    assert figure == pytest.approx(expected, abs=1e-6 * abs(plan.cost))


@pytest.mark.parametrize("seed", range(CASES // 3))
def test_each_saving_equals_brute_force(seed):
    data, plan = plannable(seed, 3)
    ranking = relight.levers(data, gap=0)
    assert ranking.levers and ranking.stopped_by == "done"
    for lever in ranking.levers:
        changed = relight.to_dict(relight.load(data, changes=lever.changes))
        least = Event(changed).least()
        if least == math.inf:
            assert lever.verdict == "no plan"
            continue
        for figure in (lever.saving, lever.at_least, lever.at_most):
            assert figure == pytest.approx(plan.cost - least, abs=1e-6 * abs(plan.cost))
    savings = [lever.saving for lever in ranking.levers if lever.saving is not None]
    assert savings == sorted(savings, reverse=True)
