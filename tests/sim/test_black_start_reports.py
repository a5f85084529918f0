"""Starts, units and dips in the terminal, the files, the plots and the report."""

from dataclasses import replace
from pathlib import Path

import pytest

import scenarios
import sim
from restoration import RelightError, Row
from sim import plots
from sim.report.folders.runs import write_run
from sim.report.wording.appraisals import over_starts_first
from sim.report.wording.assumptions import assumptions
from sim.report.wording.runs import answer
from sim.results.appraisal import Appraisal
from sim.results.labels import OPTIMUM, STARTS_FIRST
from tests.sim.test_crew_reports import rows_of

GOVERNED = {"inertia_s": 4, "droop": 0.05}
CRANKED = {"tripped": True, "ramp_mw_per_min": 4, "hot_start_min": 10, **GOVERNED}
SMALL = {
    "nominal_hz": 50,
    "max_dip_hz": 2,
    "max_rocof_hz_per_s": 9,
    "generators": [
        {"name": "hydro", "rated_mw": 10, "ramp_mw_per_min": 1, **GOVERNED},
        {"name": "steam", "rated_mw": 40, "crank_mw": 4, "due_min": 90, **CRANKED},
        {"name": "spare", "rated_mw": 10, "crank_mw": 5, **CRANKED, "hot_start_min": 200},
    ],
    "loads": [{"name": "ward", "mw": 2, "cost": "dear"}, {"name": "mill", "mw": 20, "cost": "low"}],
    "costs": {
        "dear": {"segments": [{"from_min": 0, "b": 100}]},
        "low": {"segments": [{"from_min": 0, "b": 1}]},
    },
}
"""The ward closes at 2, steam is started at 6 and on line at 16, and the mill closes at 19."""
COST = 2 * 100 * 2 + 20 * 19
ORDER = [("pickup", "ward"), ("start", "steam"), ("pickup", "mill")]


@pytest.fixture(scope="module")
def found():
    return sim.appraise(sim.run(SMALL))


def labels_of(ax):
    return {text.get_text() for text in ax.get_legend().get_texts()}


def spans_of(ax, label):
    (bars,) = [bars for bars in ax.collections if bars.get_label() == label]
    return [(path.vertices[:, 0].min(), path.vertices[:, 0].max()) for path in bars.get_paths()]


def test_a_run_lists_its_starts_and_its_plan_goes_back_in_unchanged(cli):
    ran = cli("run", SMALL, "--out", "a", "--no-plots")
    assert ran.status == 0
    assert ran.out.index("ward") < ran.out.index("start of steam") < ran.out.index("mill")
    assert "The unit spare is never started" in ran.out and "deadline of the start of" in ran.out
    assert "The deepest dip is 1.000 Hz" in ran.out and "All units first:" in ran.out
    assert [(row["action"], row["load"]) for row in rows_of("a/plan.csv")] == ORDER
    units = [(row["status"], row["synchronised_min"]) for row in rows_of("a/units.csv")]
    assert units[1:] == [("cranked", "16.0"), ("never started", "")]
    assert [float(row["dip_hz"]) for row in rows_of("a/dips.csv")] == pytest.approx([0.5, 1, 1])
    checked = cli("check", SMALL, "a/plan.csv", "--out", "b", "--no-plots", "--json")
    assert checked.status == 0 and "warning" not in checked.err
    assert checked.data["simulated_cost"] == pytest.approx(COST)
    again = cli("plan", SMALL, "--start-from", "a/plan.csv", "--node-limit", 1, "--out", "c")
    assert "start of steam" in again.out and "spare is never started" in again.out
    assert [(row["action"], row["load"]) for row in rows_of("c/plan.csv")] == ORDER


def test_a_run_without_starts_removes_their_files_but_spares_a_table_of_units(cli):
    cli("compare", SMALL, "--out", "a", "--no-plots")
    names = {"units.csv", "dips.csv", "all-units-first.csv"}
    assert names <= {path.name for path in Path("a").iterdir()}
    cli("compare", "two-feeders", "--out", "a", "--no-plots")
    assert not names & {path.name for path in Path("a").iterdir()}
    Path("a/units.csv").write_text(table := "name,rated_mw,ramp_mw_per_min\nG,500,5\n")
    options = "--generators", "a/units.csv", "--out", "a", "--no-plots"
    assert cli("run", "two-feeders", *options).status == 0
    Path("a/units.csv").write_text(
        table := table.replace("min\n", "min,tripped,crank_mw\nH,9,1,yes,1\n")
    )
    assert "is an input" in cli("run", "two-feeders", *options).err
    assert Path("a/units.csv").read_text() == table


def test_the_saving_is_over_a_list_and_the_gain_over_all_units_first_stands_beside_it(found):
    first, *rest = answer(found)
    usual = found.starts_first
    assert [action.kind for action in usual.actions[:2]] == ["start", "start"]
    assert "less than fixed priority" in first and "units first" not in first
    gain = f"together saves {usual.simulated_cost - COST:,.3f} ("
    assert any(gain in it and it.endswith("starts all units first (proved).") for it in rest)
    assert "over all units first" in plots.loss(found.results).get_legend().get_title().get_text()


def test_a_gain_is_not_overstated(found):
    def said(result, usual):
        return " ".join(over_starts_first(Appraisal({OPTIMUM: result, STARTS_FIRST: usual})))

    def unproved(result, bound):
        return replace(result, plan=replace(result.plan, status="feasible", bound=bound))

    best, usual = found.result, found.starts_first
    assert said(best, unproved(usual, 2 * COST)).endswith("may be as little as 50.0 %.")
    assert said(best, unproved(usual, COST / 2)).endswith("the gain may be none.")
    dearer = said(unproved(usual, 0.0), best)
    assert "more than the cheapest plan" in dearer and "--starts-first" in dearer


def test_a_deadline_that_comes_before_the_starts_leaves_no_plan_with_all_units_first(cli):
    ran = cli("compare", SMALL, "--set", "loads.ward.due_min=3", "--no-plots")
    assert ran.status == 0 and "No plan that starts all units first was found: " in ran.out


def test_starts_first_says_what_its_proof_is_among(cli, found):
    among = "optimal by bnb among the orders that start all units first"
    assert among in cli("plan", SMALL, "--starts-first").out
    assert "among" not in cli("plan", "two-feeders", "--starts-first").out
    ran = cli("run", SMALL, "--starts-first", "--out", "a", "--no-plots", "--json").data
    assert ran["among"] == STARTS_FIRST and "starts_first" not in ran
    assert ran["simulated_cost"] == pytest.approx(found.starts_first.simulated_cost)
    assert "among those that start all units first" in Path("a/report.html").read_text("utf-8")


def test_the_plots_show_phases_cranking_and_dips(found):
    timeline = plots.timeline(found.result)
    assert spans_of(timeline, "cranked, warming up") == [(6, 16)]
    assert spans_of(timeline, "at full output")[0][0] == 10
    assert len(spans_of(timeline, "never started")) == 1
    assert "steam (due 90)" in [label.get_text() for label in timeline.get_yticklabels()]
    (cranking,) = [c for c in plots.supply(found.result).collections if c.get_label() == "cranking"]
    corners = cranking.get_paths()[0].vertices
    assert {*corners[(corners[:, 0] > 6) & (corners[:, 0] < 15), 1]} == {2, 6}
    dips = plots.dips(found.result)
    assert labels_of(dips) == {"pickup", "start of a unit", "limit"}
    assert spans_of(dips, "start of a unit") == [(0, pytest.approx(1))]
    assert [ax.get_lines()[0].get_xdata()[0] for ax in dips.figure.axes] == [2, 9]
    with pytest.raises(RelightError, match="no nominal_hz"):
        plots.dips(sim.run("two-feeders"))


def test_cranking_that_is_too_small_to_see_is_magnified(found):
    hydro, steam, _ = SMALL["generators"]
    ward, mill = SMALL["loads"]
    units = [hydro, steam | {"rated_mw": 900}]
    result = sim.run(
        SMALL | {"generators": units, "loads": [ward, mill | {"mw": 400}]}, method="fixed"
    )
    (inset,) = plots.supply(result).child_axes
    assert 4 < inset.get_ylim()[1] < 10
    assert not plots.supply(found.result).child_axes


def test_a_dip_without_a_bound_and_a_start_that_is_never_made_are_reported(tmp_path):
    name = "<b>$x^$"
    hydro, steam, spare = SMALL["generators"]
    units = [dict(hydro), steam | {"name": name}, spare | {"crank_mw": 99}]
    units[0].pop("droop")
    case = {key: it for key, it in SMALL.items() if not key.startswith("max_")}
    with pytest.warns(scenarios.InputWarning):
        scenario = scenarios.load(case | {"generators": units, "horizon_min": 60})
    rows = [Row(f"start of {name}"), Row("ward"), Row("mill"), Row("start of spare")]
    result = sim.run(scenario, rows)
    write_run(tmp_path, Appraisal({"given plan": result}))
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "start of &lt;b&gt;$x^$" in page and name not in page
    assert "The dip has no bound" in page and ">never<" in page and 'id="plot-dips"' in page
    assert rows_of(tmp_path / "dips.csv")[0]["dip_hz"] == ""


@pytest.mark.parametrize("dispatch", [{}, {"dispatch": "secure"}])
def test_a_start_has_its_place_in_the_tables_of_a_network(cli, dispatch):
    network = {
        "buses": [{"name": "W"}, {"name": "E"}],
        "branches": [{"from_bus": "W", "to_bus": "E", "x_pu": 0.1, "rating_mva": 40}],
    }
    units = [
        unit | {"bus": bus, "voltage_pu": 1}
        for unit, bus in zip(SMALL["generators"], "WEE", strict=True)
    ]
    loads = [load | {"bus": "W"} for load in SMALL["loads"]]
    case = SMALL | {"generators": units, "loads": loads, "network": network | dispatch}
    ran = cli("run", case, "--out", "a", "--no-plots")
    assert ran.status == 0 and "After 3 actions" in ran.out
    start = rows_of("a/network.csv")[3]
    assert start["after"] == "start of steam"
    assert float(start["loading_percent"]) == pytest.approx(10, rel=0.01)
    if dispatch:
        assert [row["step"] for row in rows_of("a/dispatch.csv")] == ["1", "2", "3", "3"]


def test_the_assumptions_say_what_is_left_out(found):
    text = " ".join(assumptions(found.result.scenario))
    for words in ("steam and spare must be cranked", "unlimited room", "dynamic verification"):
        assert words in text
    assert "frequency" not in " ".join(assumptions(scenarios.load("two-feeders")))
