"""Savings over the cheaper baseline, the price of the levels, customers, and who waits longer."""

import json
import re
from pathlib import Path

import pytest

import scenarios
import sim
from restoration import Row
from tests.cases import linear

FAULTS = Path(__file__).parent / "faults/sheets"
VAN = [("farm", 1, 1, {"crew": "van", "switch_min": 60}), ("homes", 6, 1), ("shops", 4, 100)]
"""Homes and shops close at 60 in the fixed order, at 6 and 10 if ranked, and best at 10 and 4."""


def report(folder):
    return Path(folder, "report.html").read_text("utf-8")


def with_customers(*counts, **top):
    data = linear(VAN, **top)
    for load, count in zip(data["loads"], counts, strict=True):
        load |= {} if count is None else {"customers": count}
    return data


def test_waiting_for_a_far_van_is_no_saving(cli):
    tables = "--loads", FAULTS / "l-van.csv", "--generators", FAULTS / "units.csv"
    assert "0.0 % over the ranked list" in cli("run", *tables, "--no-plots", "--out", "o").out
    summary = json.loads(Path("o/summary.json").read_text())
    assert (summary["saving"], summary["saving_over"]) == (0, "ranked")
    assert summary["baselines"] == pytest.approx({"fixed": 1771650, "ranked": 143880})
    assert "the same as the ranked list" in report("o") and "91.9" not in report("o")


def test_run_check_and_python_give_the_same_figures(cli):
    ran = cli("run", linear(VAN), "--json", "--out", "o").data
    assert "Saves 58.0 % over the ranked list" in Path("o/loss.svg").read_text()
    checked = cli("check", linear(VAN), "o/plan.csv", "--json", "--no-plots").data
    for data in (ran, checked, sim.appraise(sim.run(linear(VAN))).to_dict()):
        assert data["baselines"] == pytest.approx({"fixed": 60 * 407, "ranked": 60 + 36 + 4000})
        assert data["saving"] == pytest.approx(1 - (60 + 60 + 1600) / 4096)
        assert (data["saving_over"], data["customers"]) == ("ranked", None)
        for kind in ("loads", "sectors"):
            (homes,) = data["waits_longer"][kind]
            assert list(homes.values()) == ["homes", 6, *map(pytest.approx, (10, 6, 4)), False]
    assert "1 of 3 loads waits longer than under the ranked list: homes (+4.0 min)" in report("o")


def test_fixed_is_named_where_it_is_the_cheaper():
    found = sim.appraise(sim.run(linear([("mill", 20, 100), ("homes", 1, 1)]), method="ranked"))
    assert found.baselines == pytest.approx({"fixed": 40021, "ranked": 42001})
    assert (found.saving_over, found.saving) == ("fixed", pytest.approx(1 - 42001 / 40021))


def test_a_hurried_plan_that_is_dearer_than_a_baseline_says_so(cli):
    data = linear([("farm", 1, 200, VAN[0][3]), *[(f"F{k}", 0.1, 100) for k in range(201)]])
    out = cli("run", data, "--time-limit", 0, "--no-plots").out
    assert "more than the ranked list" in out and "or use the method ranked" in out


def test_a_baseline_that_strands_a_load_is_null(cli):
    cold = {"cold_load": {"peak": 2, "hold_min": 1, "decay_min": 1}}
    loads = [("a", 4, 1), ("b", 5, 1, cold)]
    data = cli("run", linear(loads, rated=11), "--json", "--no-plots", "--out", "o").data
    assert data["baselines"] == {"fixed": None, "ranked": None}
    assert [data[key] for key in ("saving", "saving_over", "waits_longer")] == [None] * 3
    assert "The ranked list cannot bring every load back." in report("o")
    loads[0] += ({"switch_min": 30},)
    found = sim.appraise(sim.run(linear(loads, rated=11)))
    assert (found.baselines["fixed"], found.saving_over, found.saving) == (None, "ranked", 0)


def test_without_levels_the_baselines_are_without_them_too(cli):
    data = linear([("a", 2, 1, {"priority": 2}), ("b", 2, 9, {"priority": 1})])
    out = cli("run", data, "--ignore-priority", "--no-plots", "--out", "o").out
    assert "the baselines all ignore the priority levels" in out
    assert json.loads(Path("o/summary.json").read_text())["baselines"]["fixed"] == 4 + 72
    out = cli("compare", FAULTS / "levels.toml", "--ignore-priority", "--no-plots").out
    assert "The baselines keep the priority levels, and this plan does not." in out


def test_compare_leads_with_the_plan_that_the_levels_allow(cli):
    out = cli("compare", FAULTS / "levels.toml", "--out", "o").out
    assert out.splitlines()[3].startswith("least cost within levels")
    for text in (out, report("o")):
        assert "The priority levels cost 1,345,598 USD" in text and "ignores levels" in text
        assert "would delay Hospital (priority 1, +41.8 min)" in text
    assert "in this order costs 1,792,841 USD" in report("o")
    for shown in (report("o").partition('id="sheet"')[2], Path("o/timeline.svg").read_text()):
        assert shown.index(">Hospital<") < shown.index(">B<")
    summary = json.loads(Path("o/summary.json").read_text())
    assert (summary["lead"], summary["saving"]) == (next(iter(summary["plans"])), 0)
    assert [row["name"] for row in summary["levels"]["dropping_delays"]["loads"]] == ["Hospital"]
    assert Path("o/ranked-list.csv").exists()
    assert cli("compare", "nara-4", "--method", "ranked").status == 2


def test_the_customers_figures_for_the_plan_and_both_baselines(cli):
    out = cli("run", with_customers(5, 45, 50), "--no-plots", "--out", "o").out
    figures = json.loads(Path("o/summary.json").read_text())["customers"]
    assert figures.pop("loads_not_counted") == []
    assert {name: list(row.values()) for name, row in figures.items()} == {
        "plan": pytest.approx([100, 950, 9.5, 4, 10, 60, 0]),
        "fixed": pytest.approx([100, 6000, 60, 60, 60, 60, 0]),
        "ranked": pytest.approx([100, 1070, 10.7, 10, 10, 60, 0]),
    }
    assert all(figure in text for figure in ("1,070", "9.5") for text in (out, report("o")))


def test_a_load_without_a_number_of_customers_is_named(cli):
    out = cli("run", with_customers(None, 45, 0), "--no-plots", "--out", "o").out
    for text in (out, report("o")):
        assert "leave out 1 load (1 MW) with no number of customers: farm." in text
    figures = json.loads(Path("o/summary.json").read_text())["customers"]
    assert (figures["loads_not_counted"], figures["plan"]["all_back_min"]) == (["farm"], 10)


def test_blocks_bring_back_their_share_and_those_who_stay_off_are_not_back(cli):
    town = ("town", 10, 1, {"customers": 1000, "tripped_at_min": 1})
    data = linear([town], rated=8, block_mw=4, start_min=2, horizon_min=31)
    (outage, *_) = sim.appraise(sim.run(data)).customers.values()
    lost = 400 * 5 + 400 * 9 + 200 * 30
    assert outage == pytest.approx((1000, lost, lost / 1000, 10, None, None, 200))
    out = cli("run", data, "--no-plots").out
    assert "at least 11,600" in out and "not reached" in out and "200 under least cost" in out


def test_a_load_that_only_the_plan_leaves_off_is_said_to_be():
    data = linear([("homes", 5, 1), ("shops", 5, 9)], rated=5, horizon_min=5)
    given = sim.run(scenarios.load(data), [Row("shops"), Row("homes")])
    (homes,) = sim.appraise(given).waits_longer.loads
    assert (homes.name, homes.longer_min, homes.left_off) == ("homes", 0, True)


def test_a_study_saves_over_the_cheaper_baseline(cli):
    delay = {"target": "loads.farm.switch_min", "distribution": "uniform", "low": 50, "high": 70}
    study = {"scenario": linear(VAN), "samples": 4, "vary": [delay]}
    options = "--workers", 1, "--no-plots", "--out"
    assert '"ranked" was not among the methods' in cli("study", study, *options, "two").out
    study["methods"] = ["bnb", "fixed", "ranked"]
    out = cli("study", study, *options, "o").out
    assert "2,376 (58.0 %) less than the ranked list" in out
    assert not re.search("planned once +fixed", out) and re.search("planned once +ranked", out)
    assert "Saved over the ranked list" in report("o") and "Saved over fixed" not in report("o")
    assert json.loads(Path("o/summary.json").read_text())["baseline"] == "ranked"
    sample = cli("study", study, "--replay", 0, "--json", *options, "o").data
    (minutes,) = sample["inputs"].values()
    assert sample["methods"]["ranked"]["simulated_cost"] == pytest.approx(minutes + 4036)
    assert "less than the ranked list" in report("o/sample-0/bnb")
