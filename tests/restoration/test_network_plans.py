import math

import pytest

import restoration
import scenarios
import sim
from restoration import NoPlanError, PlanningError
from restoration.network.states import States
from restoration.solvers.lazy_constraints import LazyConstraints
from tests.cases import random_case
from tests.networks import Flows, corridor, wired
from tests.oracle import Oracle


def order(plan):
    return [step.load for step in plan.steps]


def test_the_cheapest_order_overloads_the_tie_and_bnb_takes_the_best_that_passes():
    data = corridor()
    scenario, flows = scenarios.load(data), Flows(data)
    free, found = (restoration.plan(scenario, gap=0, ignore_network=off) for off in (True, False))
    assert (order(free)[0], free.network) == ("works", "not checked")
    assert free.cost == pytest.approx(flows.brute_force())
    passing = [
        each
        for each in flows.orders()
        if all(flows.passes(flows.play(each[:k]), *step) for k, step in enumerate(flows.play(each)))
    ]
    assert order(found) == [name for name, _ in min(passing, key=flows.cost)] != order(free)
    assert (found.status, found.network) == ("optimal", "passes")
    assert found.bound == pytest.approx(flows.brute_force(flows.passes)) == found.cost


def tightened(seed, rules):
    """A random case with one rating or voltage limit that the cheapest order breaks.

    The limit is above all that a plan would inherit. None if there is no such limit.
    """
    data = wired(random_case(seed, 5, rules), seed)
    data["generators"][0]["rated_mw"] += 5
    data["network"]["buses"][0]["mw"] = 2
    for unit in data["generators"][1:]:
        unit["before_mw"] = sum(load["mw"] for load in data["loads"]) / 2
    for branch in data["network"]["branches"]:
        branch["rating_mva"] = 100
    scenario, flows = scenarios.load(data), Flows(data)
    steps = restoration.plan(scenario, gap=0, ignore_network=True).steps
    closed = [step[:3] for step in steps if step.minute is not None]
    states = States(scenario)
    idle = [flows.solve([], flows.online_at(unit)) for unit in data["generators"]]
    idle.append((states.before.flow.voltage, states.before.flow.loading_percent))
    busy = [flows.solve(closed[: k + 1], piece[2]) for k, piece in enumerate(closed)]
    if not busy:
        return None
    part, key, unit = ("branches", "rating_mva", 1) if seed % 3 else ("buses", "min_pu", -1)
    rows = data["network"][part]

    def worst(solutions, k):
        return max(loadings[k] if unit > 0 else -abs(v[k]) for v, loadings in solutions)

    usual = [*idle, busy[-1]]
    k = max(range(len(rows)), key=lambda k: worst(busy, k) - worst(usual, k))
    if worst(busy, k) - worst(usual, k) < 1e-3:
        return None
    rows[k][key] = unit * (0.7 * worst(busy, k) + 0.3 * worst(usual, k))
    return data


@pytest.mark.parametrize("rules", [(), ("levels", "after"), ("cold", "crew"), ("horizon", "ramp")])
def test_bnb_agrees_with_brute_force_and_a_flow_at_every_step(rules):
    cases = filter(None, (tightened(seed, rules) for seed in range(60)))
    changed = 0
    for data, _ in zip(cases, range(4), strict=False):
        scenario, flows = scenarios.load(data), Flows(data)
        least = flows.brute_force(flows.passes)
        changed += least > flows.brute_force() + 1e-6
        if least == math.inf:
            with pytest.raises(NoPlanError, match="no order passes"):
                restoration.plan(scenario, gap=0)
            continue
        found = restoration.plan(scenario, gap=0)
        assert (found.status, found.cost) == ("optimal", pytest.approx(least, rel=1e-6))
        assert sim.run(scenario, found).consistent
        early = restoration.plan(scenario, node_limit=0) if not rules else found
        assert early.bound <= least + 1e-6 * abs(least) <= early.cost + 2e-6 * abs(least)
    assert changed >= 2


def test_an_order_that_passes_costs_one_flow_for_each_piece():
    found = restoration.plan(scenarios.load(corridor(rating_mva=500)))
    assert (order(found)[0], found.power_flows) == ("works", 3)


def test_a_state_is_solved_once_whatever_order_led_to_it():
    data = corridor()
    data["block_mw"] = 6
    for load in data["loads"]:
        load["mw"] = 24
    data["network"]["branches"][0]["rating_mva"] = 15
    data["generators"][1]["before_mw"] = 24
    found = restoration.plan(scenarios.load(data), gap=0)
    assert found.status == "optimal"
    assert 12 < found.power_flows <= 5 * 9  # Blocks that are back in the east, times in the west.


def test_when_no_order_passes_the_error_names_the_loads_and_the_cause():
    data = corridor()
    data["generators"][0]["rated_mw"] = 100
    data["generators"][1]["restart_wait_min"] = 600
    with pytest.raises(NoPlanError) as caught:
        restoration.plan(scenarios.load(data))
    summary, reason, *_ = str(caught.value).split("\n")
    assert summary.startswith("no order passes") and "'works' cannot come back" in summary
    assert "town" not in summary
    assert "branch tie is loaded to 120." in reason and "limit of 100 %" in reason


def test_a_horizon_does_not_let_a_plan_through_an_overload():
    data = corridor() | {"horizon_min": 20}
    flows, found = Flows(data), restoration.plan(scenarios.load(data), gap=0)
    assert found.cost == pytest.approx(flows.brute_force(flows.passes))
    assert found.cost > flows.brute_force()


def test_fixed_keeps_its_order_and_says_that_it_fails():
    found = restoration.plan(scenarios.load(corridor()), "fixed")
    assert order(found) == ["works", "farms", "town"] and found.fails
    assert "once works closes at minute 15.00, branch tie" in found.network


@pytest.mark.parametrize("method", ["little", "lp"])
def test_the_papers_methods_refuse_a_network(method):
    with pytest.raises(PlanningError, match="has a network"):
        restoration.plan(scenarios.load(corridor() | {"block_mw": 2}), method)


def test_a_rule_of_ones_own_holds_beside_the_network():
    data = corridor()
    flows = Flows(data)

    def both(closed, name, mw, minute):
        return bool(closed or name != "town") and flows.passes(closed, name, mw, minute)

    found = restoration.plan(
        scenarios.load(data), gap=0, rule=lambda c: bool(c.closed) or c.load != "town"
    )
    assert found.cost == pytest.approx(flows.brute_force(both))
    assert found.cost > flows.brute_force(flows.passes)


def test_polishing_a_mended_order_saves_and_keeps_to_levels_and_precedence(monkeypatch):
    monkeypatch.setattr(LazyConstraints, "_passes", lambda self: iter(()))
    saved = 0
    for seed in range(8):
        data = random_case(seed, 14, ("levels", "after"), falling=False)
        scenario, oracle = scenarios.load(data), Oracle(data)
        first = restoration.plan(scenario).steps[0].load

        def rule(closing, first=first):
            return closing.load != first or bool(closing.closed)

        polished = restoration.plan(scenario, rule=rule)
        with monkeypatch.context() as patch:
            patch.setattr(LazyConstraints, "_polish", lambda self: iter(()))
            saved += restoration.plan(scenario, rule=rule).cost > polished.cost
        assert polished.steps[0].load != first
        assert oracle.allowed([step[:2] for step in polished.steps])
    assert saved


def test_a_longer_search_still_has_the_order_that_no_search_finds(monkeypatch):
    """So a scenario whose import found an order runs, however the cheapest order is refused."""
    monkeypatch.setattr(LazyConstraints, "_passes", lambda self: iter(()))
    for seed in range(40):
        scenario = scenarios.load(random_case(seed, 9))
        quick, best = (restoration.plan(scenario, node_limit=limit) for limit in (0, None))
        if order(quick)[0] != order(best)[0]:
            break

    def rule(closing):  # Any piece may be first, but only the quick order's leads anywhere.
        return len(closing.closed) != 1 or order(quick)[0] in closing.closed

    assert order(quick)[0] != order(best)[0]
    assert order(restoration.plan(scenario, rule=rule))[0] == order(quick)[0]
