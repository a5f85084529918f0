import csv
import math
from pathlib import Path

import pytest

import restoration
import scenarios
import sim
from restoration import Row
from tests.cases import random_case
from tests.networks import Flows, corridor, wired

CHEAPEST = [Row("works"), Row("town"), Row("farms")]


def played(data, rows=CHEAPEST):
    return sim.run(scenarios.load(data), rows)


@pytest.mark.parametrize("seed", range(6))
def test_each_reading_is_the_flow_of_the_real_demand_and_of_what_units_can_give(seed):
    data = wired(random_case(seed, 5, ("cold", "ramp", "switch", "blocks")), seed)
    data["network"]["buses"][0]["mw"] = 2
    for branch in data["network"]["branches"]:
        branch["rating_mva"] = 100
    result, flows = sim.run(scenarios.load(data), method="fixed"), Flows(data)
    closed = flows.play([step[:2] for step in result.steps])
    assert len(result.network.pickups) == len(closed)
    for count, reading in enumerate(result.network.pickups, start=1):
        v, loadings = flows.solve(closed[:count], closed[count - 1][2])
        ours = reading.lowest_pu, reading.highest_pu, reading.loading_percent
        assert ours == pytest.approx((abs(v).min(), abs(v).max(), max(loadings)), abs=1e-5)


def test_check_rejects_the_cheapest_order_and_still_gives_its_cost(cli):
    Path("p.csv").write_text("load\nworks\ntown\nfarms\n")
    checked = cli("check", corridor(), "p.csv", "--json", "--no-plots")
    (violation,) = checked.data["violations"]
    assert (checked.status, checked.data["consistent"]) == (1, False)
    assert [violation[key] for key in ("kind", "load", "minute")] == ["loading", "works", 15]
    loading = Flows(corridor()).solve([("works", 30, 15)], 15)[1][0]
    assert (
        f"branch tie is loaded to {loading:.1f} %, above its limit of 100 %" in violation["message"]
    )
    assert checked.data["simulated_cost"] == pytest.approx(Flows(corridor()).brute_force())


def test_a_low_voltage_names_the_bus_the_value_and_the_limit():
    (violation,) = played(corridor(500, x_pu=1.4, r_pu=0)).violations
    size = math.sqrt(0.5 + math.sqrt(0.25 - (0.3 * 1.4) ** 2))
    assert violation.kind == "voltage"
    assert f"bus E is at {size:.4f} p.u., below its limit of 0.9 p.u." in violation.message


def test_a_flow_without_a_solution_is_a_violation_and_the_planner_avoids_it():
    data = corridor(500, x_pu=2)
    assert [(v.kind, v.load) for v in played(data).violations] == [("diverged", "works")]
    assert sim.run(scenarios.load(data)).consistent


def test_a_surge_counts_against_a_rating():
    data = corridor(35)
    data["generators"][1]["restart_wait_min"] = 30
    assert played(data, [Row("works"), Row("farms"), Row("town")]).consistent
    data["loads"][0]["cold_load"] = {"peak": 1.3, "decay_min": 1}
    assert [v.kind for v in played(data).violations] == ["loading"]


def spur(mw):
    """The corridor with a spur that was overloaded before the fault, and a load of `mw` on it."""
    data = corridor(500)
    data["network"]["buses"].append({"name": "S", "mw": 11})
    data["network"]["branches"].append(
        {"from_bus": "W", "to_bus": "S", "x_pu": 0.05, "rating_mva": 10}
    )
    data["generators"][0] |= {"output_mw": 11, "rated_mw": 90}
    data["loads"][2] |= {"bus": "S", "mw": mw}
    return data


def test_an_old_overload_is_told_once_and_a_plan_is_blamed_only_for_worsening_it(cli):
    ran = cli("run", spur(2), "--no-plots")
    assert ran.status == 0
    assert " ".join(ran.out.split()).count("before the fault: branch W-S is loaded to 130.0 %") == 1
    worse = spur(2)
    worse["loads"][2]["cold_load"] = {"peak": 2, "decay_min": 0.1}
    (violation,) = played(worse).violations
    assert "150.0 %" in violation.message and "worse than the 130.0 %" in violation.message


def test_an_old_overload_that_rests_on_a_guessed_dispatch_is_called_a_guess(cli):
    data = spur(2)
    assert "a guess" not in cli("run", data, "--no-plots").out
    del data["generators"][1]["before_mw"]
    assert "give before_mw for east" in " ".join(cli("plan", data).out.split())
    assert "give before_mw for east" in " ".join(cli("run", data, "--no-plots").out.split())


def test_a_voltage_that_the_fault_itself_puts_out_is_no_plans_violation():
    data = corridor(500)
    data["network"]["buses"][1] |= {"shunt_mvar": 60, "max_pu": 1.05}
    result = played(data, [Row("town"), Row("works"), Row("farms")])
    assert result.consistent and not result.network.before_fault
    (breach,) = result.network.after_fault
    assert (breach.element, breach.value) == ("bus E", pytest.approx(1 / 0.94, abs=1e-4))


def test_run_writes_the_readings_the_plot_and_the_report(cli):
    assert cli("run", corridor()).status == 0
    folder = Path("outputs/corridor")
    with (folder / "network.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["after"] for row in rows[2:]] == ["town", "works", "farms"]
    assert (folder / "network.png").stat().st_size
    highest = max(float(row["loading_percent"]) for row in rows[2:])
    assert f"highest loading is {highest:.1f} %" in (folder / "report.html").read_text("utf-8")


def test_the_plot_marks_the_violation_at_its_minute_and_value():
    result = played(corridor())
    lower = sim.plots.network(result).get_figure().axes[1]
    crosses = [line.get_xydata() for line in lower.lines if line.get_marker() == "x"]
    marked = [tuple(point) for points in crosses for point in points]
    assert marked == [(15, result.network.pickups[0].loading_percent)]


def test_the_plot_tells_an_inherited_overload_from_a_violation():
    def markers(result):
        lower = sim.plots.network(result).get_figure().axes[1]
        return {line.get_marker() for line in lower.lines} & {"o", "x"}

    assert markers(played(spur(2))) == {"o"}
    assert markers(played(corridor())) == {"x"}


def test_compare_and_plan_say_that_a_baseline_does_not_hold(cli):
    compared = cli("compare", corridor(), "--json", "--no-plots")
    held = {label: plan["consistent"] for label, plan in compared.data["plans"].items()}
    assert held == {"least cost": True, "fixed priority": False, "ranked list": False}
    assert compared.status == 0
    assert compared.data["baselines_hold"] == {"fixed": False, "ranked": False}
    assert (
        "itself does not hold, and is taken at its cost" in cli("run", corridor(), "--no-plots").out
    )
    for method in ("fixed", "ranked"):
        planned = cli("plan", corridor(), "--method", method, "--json")
        assert planned.status == 1 and planned.data["network"].startswith("fails")


def test_a_plan_made_without_the_network_is_checked_against_it():
    scenario = scenarios.load(corridor())
    assert not sim.run(scenario, restoration.plan(scenario, ignore_network=True)).consistent


def test_no_order_passes_is_said_without_a_traceback(cli):
    data = corridor()
    data["generators"][0]["rated_mw"] = 100
    data["generators"][1]["restart_wait_min"] = 600
    failed = cli("run", data)
    assert failed.status != 0 and "'works' cannot come back" in " ".join(failed.err.split())
