"""A search that begins with a given order."""

import pytest

import relight
from relight import PlanningError, Row
from tests.cases import linear, random_case, with_vans
from tests.networks import corridor

CASES = {
    "levels": random_case(1, 14, ["levels"]),
    "blocks": random_case(2, 9, ["blocks", "after"]),
    "rules": random_case(3, 8, ["crew", "cold", "settle", "horizon"]),
    "vans": with_vans(random_case(4, 6, ["horizon"]), 2),
}


@pytest.mark.filterwarnings("ignore::scenarios.InputWarning")
@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("rule", [None, lambda closing: True])
def test_with_no_search_at_all_the_given_order_stands(name, rule):
    best = relight.plan(CASES[name], gap=0)
    assert relight.plan(CASES[name], node_limit=0).cost > best.cost * (1 + 1e-9)
    again = relight.plan(CASES[name], node_limit=0, start_from=best, rule=rule)
    assert again.cost == pytest.approx(best.cost, 1e-12) and again.bound <= best.cost


@pytest.mark.parametrize("dispatch", ["pro rata", "secure"])
def test_an_order_that_the_network_refuses_is_not_taken(dispatch):
    data = corridor()
    data["network"]["dispatch"] = dispatch
    plan = relight.plan(data, start_from=relight.plan(data, ignore_network=True))
    assert plan.cost == pytest.approx(relight.plan(data).cost, 1e-4)
    assert relight.run(data, plan).consistent


def test_an_order_is_fitted_to_the_rules():
    loads = [("a", 1, 1), ("b", 1, 1, {"after": ["a"]}), ("c", 2.5, 9, {"priority": 2})]
    data = linear(loads, block_mw=1)
    plan = relight.plan(data, time_limit=0, start_from=[Row("c", 7), "b", "b"])
    assert [step.load for step in plan.steps] == ["a", "b", "c", "c", "c"]
    with pytest.raises(PlanningError, match="'d', which is no load"):
        relight.plan(data, start_from=["d"])
    with pytest.raises(PlanningError, match="only bnb"):
        relight.plan(data, "fixed", start_from=["a"])


def test_the_command_line_reads_it_from_a_file(cli):
    best = cli("plan", CASES["rules"], "--out", "p", "--json").data["cost"]
    again = cli("plan", CASES["rules"], "--start-from", "p/plan.csv", "--node-limit", 0, "--json")
    assert again.data["cost"] == pytest.approx(best)
