"""A plan's dispatch in the simulator, in `check`, in the files, and before pandapower."""

import csv
import json
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

import restoration
import scenarios
import sim
from restoration import Row
from restoration.network.secure.points import outputs_in
from tests.cases import shared
from tests.dispatches import Peer, congested, secure, two_towns

FAULTS = Path(__file__).parent / "faults/networks"


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("seed", "rules"), [(2, ()), (5, ("cold", "ramp")), (8, ("crew", "settle", "after"))]
)
def test_pandapower_finds_every_step_within_limits_and_in_balance(cli, seed, rules):
    pytest.importorskip("pandapower")
    data = congested(seed, 4, rules, limited=True)
    ran = cli("run", data, "--json", "--no-plots", "--out", "out")
    network, rows = ran.data["network"], rows_of("out/dispatch.csv")
    inherited = [b["element"] for b in network["before_fault"] + network["after_fault"]]
    steps = [(s["load"], s["mw"], s["minute"]) for s in ran.data["steps"]]
    assert ran.status == 0 and network["redispatch"]
    assert list(rows[0]) == ["step", "unit", "mw", "mvar", "voltage_pu"]
    assert list(Peer(data).faults(steps, rows, inherited)) == []


def test_pandapower_does_find_a_dispatch_that_is_wrong():
    pytest.importorskip("pandapower")
    rows = [
        {"step": 1, "unit": unit, "mw": mw, "mvar": 0, "voltage_pu": 1}
        for unit, mw in (("west", 24), ("east", 7))
    ]
    faults = " ".join(cause for _, cause in Peer(two_towns()).faults([("works", 30, 6)], rows))
    assert "the MW of east" in faults and "out of balance" in faults and "branch A-B" in faults


def test_rts_gmlc_costs_little_more_than_without_its_network():
    pytest.importorskip("pandapower")
    data = json.loads(shared("examples/rts-two-units.json").read_text("utf-8"))
    result = sim.run(data, gap=0.01)
    rows = [row._asdict() for row in outputs_in(result.network.dispatch)]
    inherited = [b.element for b in (*result.network.before_fault, *result.network.after_fault)]
    assert result.consistent
    assert list(Peer(data).faults([step[:3] for step in result.steps], rows, inherited)) == []
    free = restoration.plan(result.scenario, gap=0.001, ignore_network=True)
    assert result.simulated_cost <= 1.015 * free.bound


def tampered(**changes):
    scenario = scenarios.load(two_towns(east={"min_mvar": -5, "max_mvar": 5}))
    plan = restoration.plan(scenario)
    assert sim.run(scenario, plan).consistent
    return sim.run(scenario, replace(plan, dispatch=(plan.dispatch[0]._replace(**changes),)))


@pytest.mark.parametrize(
    ("changes", "kind", "words"),
    [
        ({"mw": (24, 6)}, "loading", "branch A-B is loaded to 120"),
        ({"mw": (15, 10)}, "supply", "5 MW less than the demand"),
        ({"voltage_pu": (1.05, 1.05)}, "voltage", "outside the band"),
        ({"mvar": (-9, 9)}, "voltage", "unit east is to give 9 Mvar"),
        ({"mw": (-40, 70)}, "supply", "cannot give"),
        ({"units": ("west", "north")}, "supply", "there is no unit 'north'"),
    ],
)
def test_the_simulator_believes_no_dispatch(changes, kind, words):
    result = tampered(**changes)
    assert not result.consistent
    assert any(v.kind == kind and words in v.message for v in result.violations), result.violations


def test_the_simulator_finds_its_own_minute_for_a_dispatch():
    result = tampered(mw=(16, 14))
    assert result.steps[0].minute == pytest.approx(14)
    assert not result.consistent


def test_check_looks_for_a_dispatch_and_names_what_is_in_the_way(cli):
    scenario = scenarios.load(two_towns())
    assert sim.run(scenario, [Row("works")]).steps[0].minute == pytest.approx(10, abs=2e-3)
    assert sim.run(scenario, [Row("works", minute=10.01)]).consistent
    Path("early.csv").write_text("load,minute\nworks,8\n")
    ran = cli("check", two_towns(), "early.csv", "--json", "--no-plots", "--out", "out")
    (violation,) = ran.data["violations"]
    assert (ran.status, violation["kind"]) == (1, "loading")
    assert "branch A-B is loaded to 110.0 %" in violation["message"]
    assert [round(float(row["mw"]), 1) for row in rows_of("out/dispatch.csv")] == [20, 10]


def test_the_report_says_who_was_moved_and_how_long_a_unit_was_below_its_minimum(cli):
    data = two_towns(east={"tripped": True, "restart_wait_min": 7, "min_mw": 4})
    ran = cli("run", data, "--no-plots", "--out", "out")
    said, report = " ".join(ran.out.split()), Path("out/report.html").read_text("utf-8")
    assert "Moved for branch A-B: " in said and "east for 4.0 min" in said
    assert "works waited 9.6 min for the network: from minute 7.4, at best branch A-B" in said
    assert "Who was moved" in report and "pro rata, and no pickup waits" not in said


def test_a_load_that_the_network_keeps_off_is_told_why():
    data = two_towns(east={"tripped": True, "restart_wait_min": 90}) | {"horizon_min": 60}
    ((load, since, until, obstacle),) = sim.run(data).network.held_up
    assert (load, since, until) == ("works", 7.5, None)
    assert obstacle.startswith("branch A-B is loaded to 150.0 %")


def test_a_result_folder_keeps_no_dispatch_of_an_earlier_run(cli):
    cli("plan", two_towns(), "--out", "out")
    assert rows_of("out/dispatch.csv")
    cli("plan", two_towns(), "--out", "out", "--ignore-network")
    assert not rows_of("out/dispatch.csv")


def test_waiting_is_cheaper_than_the_best_order_pro_rata(cli):
    as_released = cli("plan", FAULTS / "wait.toml", "--json").data
    assert round(as_released["cost"]) == 5_769_633
    assert "Waiting or a redispatch may be cheaper" in as_released["notes"][0]
    scenario = scenarios.load(secure(tomllib.loads((FAULTS / "wait.toml").read_text("utf-8"))))
    by_hand, best = sim.run(scenario, FAULTS / "wait.csv"), sim.run(scenario)
    assert by_hand.consistent and best.consistent
    assert by_hand.simulated_cost == pytest.approx(3_637_456, rel=1e-5)
    assert best.simulated_cost < by_hand.simulated_cost


def test_plan_says_what_it_inherits(cli):
    said = " ".join(cli("plan", FAULTS / "tie-120.toml").out.split())
    assert "There before the fault: branch link is loaded to 120.4 %" in said
