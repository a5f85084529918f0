"""The method `ranked`, against published costs and a plain reading of its rule."""

import math
import random
import signal
from dataclasses import replace

import pytest

import restoration
import scenarios
import sim
from restoration import NoPlanError, PlanningError, Situation
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem
from tests.cases import RULES, linear, random_case, random_rules, shared
from tests.oracle import Oracle

VAN = [("farm", 0.5, 1, {"crew": "van", "switch_min": 60}), ("shops", 6, 100)]


def by_the_book(data, pieces, minute_of, close):
    """Times every candidate at every step. The pieces are (name, mw), in the file's order."""
    oracle, listed, order = Oracle(data), [], []
    loads, left = oracle.loads, list(pieces)
    while left:
        free = [piece for piece in left if oracle.may_go(piece[0], left)]
        listed.append(min(free, key=lambda piece: loads[piece[0]].get("rank", math.inf)))
        left.remove(listed[-1])
    while listed:
        firsts = {}
        for piece in listed:
            if oracle.may_go(piece[0], listed):
                firsts.setdefault(loads[piece[0]].get("crew", piece), piece)
        minutes = {piece: minute_of(*piece) for piece in firsts.values()}
        latest = min(minutes.values()) + data.get("patience_min", 5) + 1e-9
        order.append(next(piece for piece, minute in minutes.items() if minute <= latest))
        close(*order[-1], minutes[order[-1]])
        listed.remove(order[-1])
    return order


def listed_case(seed, count):
    data, rng = random_case(seed, count, random_rules(seed)), random.Random(seed)
    for load in data["loads"]:
        load |= {"rank": rng.randint(1, count)} if rng.random() < 0.7 else {}
    return data | {"patience_min": rng.choice([0, 0.3, 2, 5, 20])}


def order_of(plan):
    return [step[:2] for step in plan.steps]


@pytest.mark.parametrize(
    ("name", "cost"),
    [("crews-7", 442645.191), ("crews-20", 1331097.875), ("cold-load-12", 1573568.277)],
)
def test_the_examples(name, cost):
    plan = restoration.plan(scenarios.load(shared(f"examples/{name}.json")), "ranked")
    assert plan.cost == pytest.approx(cost, abs=1e-3)


def test_the_town():
    plan = restoration.plan(scenarios.load("town"), "ranked", time_limit=0)
    assert plan.cost == pytest.approx(616614.071, abs=1e-3)
    assert (plan.status, plan.bound, plan.gap, plan.stopped_by) == ("feasible", None, None, "done")


@pytest.mark.parametrize(("patience", "first"), [(0, "shops"), (53.9, "shops"), (54, "farm")])
def test_it_waits_for_the_head_of_the_list_as_long_as_its_patience(patience, first):
    plan = restoration.plan(scenarios.load(linear(VAN, patience_min=patience)), "ranked")
    assert plan.steps[0].load == first


def test_small_cases_agree_with_the_oracle():
    for seed in range(25):
        data, closed = listed_case(seed, 6), []
        oracle = Oracle(data)
        order = by_the_book(
            data,
            oracle.pieces,
            lambda *piece, o=oracle, closed=closed: o.next_minute(closed, *piece),
            lambda *piece, closed=closed: closed.append(piece),
        )
        plan = restoration.plan(scenarios.load(data), "ranked")
        assert [step.load for step in plan.steps] == [name for name, _ in order], seed
        assert plan.cost == pytest.approx(oracle.cost(order), rel=1e-6), seed


def agrees_on_the_plain_clock(seed, count):
    data = listed_case(seed, count)
    scenario, situation = scenarios.load(data), None
    if seed % 3 == 0:
        *_, last = steps = restoration.plan(scenario, "fixed").steps
        closed = tuple(step for step in steps[:3] if step.minute is not None)
        situation = Situation(20, closed, {last.load: 10 + seed % 50})
    problem = Problem(scenario, situation)
    clock, pieces = Clock(problem), {(p.load.name, p.mw): p for p in problem.pieces}
    order = by_the_book(
        data,
        [(piece.load.name, piece.mw) for piece in problem.pieces],
        lambda *piece: clock.earliest(pieces[piece])[0],
        lambda name, mw, _: clock.close(pieces[name, mw]),
    )
    return order == order_of(restoration.plan(scenario, "ranked", situation=situation))


def test_no_shortcut_changes_the_order():
    assert [seed for seed in range(60) if not agrees_on_the_plain_clock(seed, 20)] == []


def test_with_no_patience_it_finds_a_piece_that_only_just_fits_under_a_level_supply():
    assert agrees_on_the_plain_clock(594, 8)


@pytest.mark.parametrize("rules", [(), ("blocks", "switch"), RULES[:6]])
def test_the_work_for_each_piece_does_not_grow_with_the_list(rules, monkeypatch):
    scenario = scenarios.load(random_case(1, 600, rules, decimals=4))
    scenario, asked, earliest = replace(scenario, patience_min=0.05), [], Clock.earliest
    monkeypatch.setattr(Clock, "earliest", lambda *given: asked.append(1) or earliest(*given))
    steps = restoration.plan(scenario, "ranked").steps
    assert len(steps) < len(asked) < 15 * len(steps)


def test_a_long_list_that_meets_the_time_limit_ends_in_the_fixed_order():
    scenario = scenarios.load(linear([*VAN, *[(f"F{k}", 1, 1) for k in range(300)]]))
    cut, whole = (restoration.plan(scenario, "ranked", time_limit=limit) for limit in (0, None))
    assert (cut.stopped_by, whole.stopped_by) == ("time limit", "done")
    assert cut.steps == restoration.plan(scenario, "fixed").steps != whole.steps


def test_ctrl_c_ends_a_long_list_and_the_appraisal_that_needs_it(monkeypatch):
    scenario, close = scenarios.load(linear([(f"F{k}", 1, 1) for k in range(300)])), Clock.close
    result = sim.run(scenario, method="fixed")

    def pressing(clock, piece):
        if piece.load.name == "F9":
            signal.raise_signal(signal.SIGINT)
        return close(clock, piece)

    monkeypatch.setattr(Clock, "close", pressing)
    plan = restoration.plan(scenario, "ranked")
    assert (plan.stopped_by, len(plan.steps)) == ("interrupt", 300)
    with pytest.raises(KeyboardInterrupt):
        sim.appraise(result)


def test_like_fixed_it_takes_no_rule_and_names_a_load_that_it_strands():
    with pytest.raises(PlanningError, match="ranked does not"):
        restoration.plan(scenarios.load("town"), "ranked", rule=lambda closing: True)
    cold = {"cold_load": {"peak": 2, "hold_min": 1, "decay_min": 1}}
    stranding = linear([("a", 4, 1), ("b", 5, 1, cold)], rated=11)
    with pytest.raises(NoPlanError, match="in the ranked order 'b' waits for ever"):
        restoration.plan(scenarios.load(stranding), "ranked")


@pytest.mark.parametrize("limit", [{"node_limit": 0}, {"time_limit": 0}])
def test_a_search_that_is_stopped_at_once_is_no_dearer(limit):
    town = scenarios.load("town")
    plan = restoration.plan(town, **limit)
    assert plan.bound < plan.cost <= restoration.plan(town, "ranked").cost


def test_on_a_long_list_it_is_no_dearer_if_there_was_time_to_rank():
    slow = ("farm", 0.5, 200, VAN[0][3])
    scenario = scenarios.load(linear([slow, *[(f"F{k}", 0.1, 100) for k in range(300)]]))
    ranked = restoration.plan(scenario, "ranked").cost
    assert restoration.plan(scenario, node_limit=0).cost <= ranked
    hurried = restoration.plan(scenario, time_limit=0)
    assert len(hurried.steps) == 301 and hurried.cost > ranked


def test_a_stopped_search_takes_the_ranked_order_only_if_it_passes_the_rule():
    slow = ("farm", 0.5, 200, {"crew": "van", "switch_min": 60})
    scenario = scenarios.load(linear([slow, VAN[1]]))
    for rule, first in ((lambda c: True, "shops"), (lambda c: "farm" in c.demand, "farm")):
        assert restoration.plan(scenario, time_limit=0, rule=rule).steps[0].load == first
