"""Files as planners keep them, each with its right value."""

import math
import warnings
from html import escape
from pathlib import Path

import pytest

import relight

SHEETS, TABLES = (Path(__file__).parent / "faults" / name for name in ("sheets", "tables"))
HOMES, SHOPS, WORKS = (f"lbnl2015:{it}" for it in ("residential", "small_ci", "medium_large_ci"))


def read(file, folder=SHEETS, **options):
    """The scenario with one of its tables replaced, and the notes as one text."""
    kind = "generators" if file.startswith("u") else "loads"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        scenario = relight.load(folder / "s.toml", **{kind: folder / file}, **options)
    return scenario, "\n".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("file", "key", "values", "noted"),
    [
        ("l-critical.csv", "priority", [1, 2, 2], "after all levels"),
        ("l-blank-first.csv", "priority", [1, 2, 3, 3], "'Shops'"),
        ("l-crew-dash.csv", "crew", [None] * 4, ""),
        ("l-sector-words.csv", "cost", [((it, 1),) for it in (HOMES, SHOPS, WORKS)], ""),
        ("l-header-words.csv", "mw", [9.0005, 6, 14.5], "'Notes'"),
        ("l-mva.csv", "mw", [8.55, 5.4], ""),
        ("loads-unit-first.csv", "mw", [9], ""),
        ("l-subtotal.csv", "name", ["A", "B", "C"], "'Grand Total'"),
        ("l-zero.csv", "name", ["A"], "'PV'"),
        ("l-dup-ids.csv", "name", ["Ashby 1", "Ashby 2", "Denton 1"], "'Ashby 1'"),
        ("x_unit_format.xlsx", "mw", [0.4, 6], "format"),
        ("x_seconds_format.xlsx", "switch_min", [1.5, 5], "format"),
        ("x_hidden_sheet.xlsx", "name", ["new"], "sheet 'Loads': hidden"),
        ("l-hidden.xlsx", "name", ["A", "B", "C"], "row 3 ('B'): hidden"),
        ("x_merged_mw.xlsx", "mw", [2, 2], "merged"),
        ("x_literal_percent.xlsx", "cost", [((HOMES, 0.4), (SHOPS, 0.6))] * 2, ""),
        ("x_pad_percent.xlsx", "mw", [4, 6], ""),
        ("u-notripped.csv", "tripped", [False, True], "'Steam'"),
        ("u-status.csv", "tripped", [False, True], ""),
        ("u-status.csv", "hot_start_min", [0, 90], ""),
        ("u-tripped-startup.csv", "hot_start_min", [0, 90], ""),
        ("u-current-output.csv", "output_mw", [8, 0], ""),
        ("u-hmm.csv", "hot_start_min", [0, 90], ""),
        ("u-time-min.xlsx", "hot_start_min", [0, 90], "hours and minutes"),
        ("u-pct.csv", "ramp_mw_per_min", [2, 1.5], ""),
        ("units-eia-style.csv", "rated_mw", [60, 20], "'Summer Capacity (MW)'"),
    ],
)
def test_a_sheet_gives_its_values_and_only_the_notes_that_it_needs(file, key, values, noted):
    scenario, notes = read(file)
    rows = scenario.generators if file.startswith("u") else scenario.loads
    assert [getattr(row, key) for row in rows] == values
    assert noted in notes if noted else not notes


@pytest.mark.parametrize(
    ("file", "options", "parts"),
    [
        ("l-kw-by-class.csv", {}, [8000, 1000]),
        ("l-round.csv", {}, [1, 1, 1]),
        ("l-counts.csv", {}, [2100 * 1.5, 40 * 8, 150]),
        ("l-counts.csv", {"assume": {"customer_kw": {"Industrial": 900}}}, [3150, 320, 900]),
    ],
)
def test_columns_of_sectors_become_shares(file, options, parts):
    shares = [share for _, share in read(file, **options)[0].loads[0].cost]
    assert shares == pytest.approx([part / sum(parts) for part in parts])


def test_amperes_take_a_stated_power_factor():
    scenario, notes = read("l-amps.csv")
    assert scenario.loads[0].mw == pytest.approx(math.sqrt(3) * 11 * 0.4 * 0.95)
    assert "0.95" in notes
    scenario, notes = read("l-amps.csv", assume={"power_factor": 0.8})
    assert (scenario.loads[1].mw, notes) == (pytest.approx(math.sqrt(3) * 11 * 0.3 * 0.8), "")


@pytest.mark.parametrize("file", ["x_xlsxwriter.xlsx", "x_prefixed.xlsx"])
def test_a_formula_that_was_never_calculated_is_no_zero(file):
    with pytest.raises(relight.InputError, match=r"row 2, column D .*never calculated"):
        read(file)


@pytest.mark.parametrize(
    ("file", "cost", "first"),
    [
        ("c-thousands.toml", 50_000, "foundry"),
        ("c-across.toml", 50_000, "foundry"),
        ("l-voll.csv", 50_000, "Foundry"),
        ("u-curve-hours.csv", 598_480, "Dairy"),
        ("l-named-total.csv", 139_800, "Dairy"),
    ],
)
def test_a_table_gives_its_cost(file, cost, first):
    plan = relight.plan(TABLES / file if file.endswith("toml") else read(file, TABLES)[0])
    assert (round(plan.cost), plan.steps[0].load) == (cost, first)


def test_a_remark_in_a_header_is_used():
    assert relight.plan(read("l-peak-mva.csv", TABLES)[0]).steps[0].minute == pytest.approx(12)
    steps = relight.plan(read("l-priority-high.csv", TABLES)[0]).steps
    assert [step.load for step in steps] == ["Clinic", "Quarry", "Cottages"]


def test_two_currencies_ask_for_a_factor():
    with pytest.raises(relight.InputError, match=r"cost_factors\.NOK = what 1 of NOK"):
        relight.load(TABLES / "c-two-currencies.toml")
    document = relight.to_dict(relight.load(TABLES / "c-across.toml"))
    document |= {"costs": str(TABLES / "c-two-currencies.csv"), "cost_factors": {"NOK": 0.1}}
    assert relight.plan(document).cost == pytest.approx(50_000)


def test_a_footnote_is_noted_and_na_is_empty():
    scenario, notes = read("l-footnote.csv", TABLES)
    assert len(scenario.loads) == 3 and "last winter's peaks" in notes
    loads = read("l-na.csv", TABLES)[0].loads
    assert [(it.switch_min, it.after) for it in loads] == [(0, ()), (5, ("Dairy",)), (0, ())]


@pytest.mark.parametrize(
    ("scenario", "log", "minutes", "cost"),
    [
        (SHEETS / "s.toml", "log-unsorted.csv", [5, 45, 60], 550_250),
        (SHEETS / "s.toml", "log-kw.csv", [5, 45, 60], 550_250),
        (SHEETS / "s.toml", "log-clock.xlsx", [8, 43, 53], None),
        (SHEETS / "s.toml", "log-order.csv", [3, 40.33, 46.33], None),
        (TABLES / "s.toml", "log-open-close.csv", [10, 25, 45], 533_317),
        (TABLES / "zeros.toml", "log-zeros.csv", [8, 20], None),
    ],
)
def test_a_log_holds(cli, scenario, log, minutes, cost):
    ran = cli(
        "check", scenario, scenario.with_name(log), "--fault-at=14:32", "--no-plots", "--json"
    )
    assert (ran.status, [round(step["minute"], 2) for step in ran.data["steps"]]) == (0, minutes)
    assert cost in (None, round(ran.data["simulated_cost"]))


@pytest.mark.parametrize("log", ["log-closedat.csv", "log-time.csv"])
def test_an_impossible_log_fails_by_the_clock(cli, log):
    tables = "--loads", SHEETS / "loads.csv", "--generators", SHEETS / "units.csv"
    asked = cli("check", *tables, SHEETS / log)
    assert asked.status == 2 and "give --fault-at" in asked.err
    ran = cli("check", *tables, SHEETS / log, "--fault-at", "14:32", "--no-plots", "--json")
    assert (ran.status, [it["kind"] for it in ran.data["violations"]]) == (1, ["supply"] * 3)
    assert "(14:33)" in ran.data["violations"][0]["message"]


def test_the_workbook_as_it_is_kept_runs_to_a_report_that_has_its_reading(cli):
    book = SHEETS / "planner-as-kept.xlsx"
    seen = cli("inspect", book, "--json").data
    totals = {"feeders": 40, "mw": 155.32, "units": 4, "mw_to_come": 235}
    assert totals.items() <= seen["totals"].items()
    ranks = [note["rank"] for note in seen["notes"]]
    assert ranks == sorted(ranks, key=["check", "assumed", "left out"].index) and len(ranks) < 10
    assert "hot_start_min" in [column["read_as"] for column in seen["tables"][0]["columns"]]
    ran = cli("run", book, "--no-plots", "--json", "--out", "out", "--node-limit", 1)
    first = {step["load"] for step in ran.data["steps"][:3]}
    assert (ran.status, first) == (0, {"ASH-03", "BRO-06", "DEN-04"})
    report = Path("out/report.html").read_text("utf-8").replace("&#39;", "&#x27;")
    for note in seen["notes"] + seen["assumed"]:
        assert escape(note["cause"]) in report.replace("&#34;", "&quot;")
    assert "155.32" in report and "Residential customers" in report


@pytest.mark.parametrize(
    ("file", "holds"),
    [
        (SHEETS / "loads.csv", "loads"),
        (SHEETS / "units.csv", "generators"),
        (TABLES / "c-thousands.csv", "cost points"),
        (TABLES / "log-zeros.csv", "plan rows"),
        (SHEETS.parents[2] / "released/stored/town-plan.csv", "plan rows"),
    ],
)
def test_inspect_tells_what_a_lone_table_holds(file, holds):
    reading = relight.inspect(file)
    assert ([it.holds for it in reading.tables], reading.notes, reading.faults) == ([holds], [], [])


def test_inspect_shows_what_it_could_read_of_a_bad_table(cli):
    Path("t.csv").write_text("Feeder,Bedarf,Sector\n<b>A\x1b,4,Residential\n")
    ran = cli("inspect", "t.csv")
    assert ran.status == 2 and "Bedarf" in ran.out and "--column" in ran.err
    assert "no column 'mw'" in cli("inspect", "t.csv", "--json").data["error"]
    ran = cli("inspect", "t.csv", "--column", "Bedarf=Load (kW)", "--json")
    assert (ran.status, ran.data["totals"], ran.data["notes"]) == (
        0,
        {"feeders": 1, "mw": 0.004},
        [],
    )


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--column", "Lode=kW", "no table has such a column"),
        ("--column", "Sector", "expected NAME=VALUE"),
        ("--assume", "power_facter=1", "did you mean 'power_factor'"),
        ("--assume", "power_factor=9", "at most 1"),
        ("--fault-at", "01/02/2026 14:32", "day or the month"),
    ],
)
def test_a_hint_that_cannot_be_followed_is_refused(cli, option, value, cause):
    ran = cli("plan", SHEETS / "s.toml", option, value)
    assert ran.status == 2 and cause in ran.err
