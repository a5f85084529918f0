"""Each kind of thing that a planner's table has is understood, pointed out or refused."""

import datetime
import warnings
from pathlib import Path

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill

import scenarios
from tests.workbooks import workbook_of

HOMES, SHOPS, WORKS = (f"lbnl2015:{it}" for it in ("residential", "small_ci", "medium_large_ci"))
BASE = {
    "generators": [{"name": "G", "rated_mw": 5000, "ramp_mw_per_min": 1}],
    "loads": [{"name": "a", "mw": 1, "cost": HOMES}, {"name": "b", "mw": 2, "cost": SHOPS}],
}
FEEDERS = [["Feeder", "Load (MW)", "Sector"], ["a", 4, "Residential"], ["b", 6, "Commercial"]]
UNITS = [["Unit", "Rating (MW)", "Ramp (MW/min)"], ["G1", 30, 1], ["G2", 20, 2]]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def loaded(source, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return scenarios.load(source, **options), "\n".join(str(it.message) for it in caught)


def table(text, kind="loads", base=BASE, **options):
    """The scenario with a table whose lines are parted by |, and the notes."""
    Path("t.csv").write_text(text.replace("|", "\n"), "utf-8")
    return loaded(base | {kind: "t.csv"}, **options)


def workbook(change=lambda book: None, **sheets):
    book = workbook_of(sheets)
    change(book)
    book.save("t.xlsx")
    return loaded("t.xlsx")


def holds(rows, key, values, notes, noted):
    found = [getattr(row, key) for row in rows]
    assert found == (pytest.approx(values) if isinstance(values[-1], float) else values)
    assert noted in notes if noted else not notes


@pytest.mark.parametrize(
    ("text", "key", "values", "noted"),
    [
        ("Ckt,PeakLoadKW,Sector|a,400,Res", "mw", [0.4], ""),
        ("Feeder,Amps at 11 kV (pf 0.9),Sector|a,100,Res", "mw", [1.7147303], ""),
        ("Loads in kW|Feeder,Load,Sector|a,400,Res", "mw", [0.4], "as row 1 says"),
        ("Feeder,Load (MW) per phase,Sector|a,4,Res", "mw", [4.0], "per phase"),
        ("Feeder,Peak (MW),Lost (MW),Sector|a,4,3,Res", "mw", [3.0], "'Peak (MW)'"),
        ("Feeder,Load (MVA),Tuesday load (MW),Sector|a,4,3,Res", "mw", [3.0], "Tuesday"),
        ("Feeder,Load (MW),Load (kW),Sector|a,4,4000,Res", "mw", [4.0], ""),
        ("Circuit,Load (A),kV,PF,Sector|a,100,11,0.9,Res", "mw", [1.7147303], ""),
        ("Feeder,Load (MVA at 85% pf),Sector|a,2,Res", "mw", [1.7], ""),
        (
            "Feeder,MW,Sector,Status|a,1,Res,Tripped on UF|b,1,Res,Not live|c,1,Res,On",
            "name",
            ["a", "b"],
            "'c'",
        ),
        ("Feeder,MW,Sector,Priority (1 = shed first)|a,1,Res,1|b,1,Res,5", "priority", [2, 1], ""),
        ("Feeder,MW,Sector,Priority|a,1,Res,Not important|b,1,Res,H", "priority", [2, 1], ""),
        ("Feeder,MW,Sector,Rank (3 = first)|a,1,Res,1|b,1,Res,3", "rank", [3, 1], ""),
        ("Feeder,MW,Sector,Critical|a,1,Res,1|b,1,Res,2", "priority", [1, 1], "=priority"),
        ("Feeder,MW,Sector,Fed from|a,1,Res,Ashby", "after", [()], "names no load"),
        ("Feeder,MW,Sector|a,1,Res|b,2,Res|All,3,Res", "name", ["a", "b", "All"], "the sum"),
        (
            "N|Feeder,MW,Sector|1,1,Res||S|Feeder,MW,Sector|1,2,Res|Rev 3",
            "name",
            ["N 1", "S 1"],
            "Rev 3",
        ),
        (
            "Pre-fault loads at 14:00|Feeder,MW,Sector,Time off|a,1,Res,14:32",
            "tripped_at_min",
            [0],
            "14:32",
        ),
        ("Feeder,MW,Sector,Time off|a,4,Res,0001-01-01 00:00", "mw", [4], "'Time off'"),
        ("Feeder,MW,Sector,Rank|a,1,Res,B|b,1,Res,A", "rank", [2, 1], ""),
        ("Feeder,MW,Sector,Crew,Allow (min)|a,1,Res,van,20", "switch_min", [20], "Allow"),
        ("Feeder,MW,Sector,Allow (min)|a,1,Res,20", "switch_min", [0], "not used: 'Allow"),
        ("Feeder,MW,Sector,Critical load|a,1,Res,N|b,1,Res,Y", "priority", [2, 1], "'b'"),
        ("Feeder,MW,Sector,Priority|a,1,Res,1B|b,1,Res,1A|c,1,Res,2", "priority", [2, 1, 3], ""),
        ("Feeder,MW,Sector,Normal state|a,1,Res,Open|b,1,Res,Closed", "mw", [1, 1], "Normal"),
        ("Feeder,MW,Sector,Crew required|a,1,Res,Y|b,1,Res,N", "crew", [None, None], "no crew"),
        ("Feeder,MW,Sector,crew|a,1,Res,control room", "crew", ["control room"], ""),
        (
            "Feeder,Connected load (kW),Peak (kVA),PF,Sector|a,9000,4000,1,Res",
            "mw",
            [4],
            "Connected",
        ),
        ("Feeder,Load ('000 kW),Sector|a,9,Res", "mw", [9], ""),
        ("Feeder,Load (MVA),MVAr,Sector|a,5,3,Res", "mw", [4], ""),
        ("Feeder,Load,Unit,Sector|a,4,MW,Res|b,500,kW,Res", "mw", [4, 0.5], ""),
        ("Feeder,Demand¹ (MW),Sector|a,8.2¹,Res", "mw", [8.2], "mark"),
        ("Feeder,Res (kW),Com (kW)|a,300,100", "mw", [0.4], ""),
        ("Feeder,MW,Sector|a,~4,Res", "mw", [4.0], "mark"),
        ("Feeder,MW,Sector|a,4,Res 70% / Com 30%", "cost", [((HOMES, 0.7), (SHOPS, 0.3))], ""),
        ("Feeder,MW,Sector|a,4,Mixed", "cost", [((HOMES, 0.5), (SHOPS, 0.5))], "'Mixed'"),
        ("Feeder,MW,Sector|a,4,PW||PW = water works", "cost", [((WORKS, 1),)], "footnote"),
        ("Feeder,MW,Mostly|a,4,Industrial", "cost", [((WORKS, 1),)], "'Mostly'"),
        ("Feeder,MW,Res,Com|a,4,70,30", "cost", [((HOMES, 0.7), (SHOPS, 0.3))], ""),
        (",,Customers,|Feeder,MW,Res,Com|a,4,70,30", "customers", [100], "counts"),
        ("Feeder,MW,Sector,Tier|a,1,Res,III|b,1,Res,I", "priority", [3, 1], ""),
        ("Feeder,MW,Sector,Priority|a,1,Res,Low|b,1,Res,High", "priority", [2, 1], ""),
        ("Feeder,MW,Sector,Priority (1 = lowest)|a,1,Res,1|b,1,Res,4", "priority", [2, 1], ""),
        (
            "Feeder,MW,Sector,Priority|a,1,Res,1|b,1,Res,9||Priority 9 = first",
            "priority",
            [2, 1],
            "row 5",
        ),
        ("Feeder,MW,Sector,Priority|a,1,Res,|b,1,Res,2", "priority", [1, 2], "so it is level 1"),
        ("Feeder,MW,Sector,Shedding priority|a,1,Res,2|b,1,Res,3", "priority", [1, 1], "not used"),
        ("Feeder,MW,Sector,Crew|a,1,Res,SCADA|b,1,Res,van", "crew", [None, "van"], "'SCADA'"),
        ("Feeder,MW,Sector,Crew|a,1,Res,van|b,1,Res,-do-", "crew", ["van", "van"], ""),
        ("Feeder,MW,Sector,Switching|a,1,Res,1 h 30 min", "switch_min", [90], ""),
        ("Feeder,MW,Sector,Switching (mm:ss)|a,1,Res,1:30", "switch_min", [1.5], ""),
        ("Feeder,MW,Sector,Switch (min)|a,1,Res,TBC", "switch_min", [0], "unknown"),
        ("Feeder,MW,Sector,Status|a,1,Res,Off|b,1,Res,On supply", "name", ["a"], "'b'"),
        (
            "Feeder,MW,Sector|Ashby,,|1,1,Res|Denton,,|1,2,Res",
            "name",
            ["Ashby 1", "Denton 1"],
            "heading",
        ),
        ("Feeder,MW,Sector|All feeders,3,|a,1,Res|b,2,Res", "name", ["a", "b"], "a sum"),
        ("Feeder,MW,Sector|a,1,Res|b,2,Res|Total,9,", "name", ["a", "b"], "do not add up"),
        ("Feeder,MW,Sector|a,1,Res|b,2,Res|c,3,Res", "name", ["a", "b", "c"], ""),
        ("Feeder,MW,Sector|a,1,Res|b,2,Res||c,5,", "name", ["a", "b"], "lacks cells"),
        (
            "Feeder,MW,Sector,Time off|a,1,Res,23:59|b,1,Res,00:02",
            "tripped_at_min",
            [0, 3],
            "23:59",
        ),
    ],
)
def test_loads(text, key, values, noted):
    scenario, notes = table(text)
    holds(scenario.loads, key, values, notes, noted)


@pytest.mark.parametrize(
    ("columns", "cells", "key", "value", "noted"),
    [
        ("Regulation speed (MW/h)", "120", "ramp_mw_per_min", 2, "Regulation"),
        ("Time to full load (min)", "20", "ramp_mw_per_min", 5, ""),
        ("Ramp curve (kW : s)", "500:30", "ramp_curve", ((0.5, 0.5),), ""),
        ("Ramp (MW/min),Available (MW)", "1,80", "rated_mw", 80, "available"),
        ("Ramp (MW/min),Status,Restart (min)", "1,Not on bars,9", "tripped", True, ""),
        ("Ramp (MW/min),Output (MW),Status", "1,5,Running (cold weather)", "tripped", False, ""),
        ("Ramp (MW/min),Status,ETA", "1,Tripped,0:45", "hot_start_min", 45, "durations"),
        ("Ramp (MW/min),Status,Available in", "1,Tripped,1:30", "hot_start_min", 90, "hours and"),
        ("Ramp (MW/min),Status,Back at", "1,Tripped,14:00", "hot_start_min", 0, "too early"),
        ("Ramp (MW/min),No. of units", "1,4", "rated_mw", 100, "No. of units"),
        ("Ramp (MW/min),Notes", "1,overhaul due 2027", "rated_mw", 100, "Notes"),
        ("Gradient [% of Pmax/min]", "4", "ramp_mw_per_min", 4, ""),
        ("Ramp (MW/min),Output (%)", "1,40", "output_mw", 40, ""),
        ("Ramp (MW/min),Status", "1,Tripped", "tripped", True, "no time to restart"),
        ("Ramp (MW/min),Tripped,Restart (h)", "1,no,2", "tripped", False, "not tripped"),
        ("Ramp (MW/min),Status,Restart", "1,Tripped,0:45", "hot_start_min", 45, "hours and"),
        ("Ramp (MW/min),Status,Restart", "1,Tripped,15:10", "hot_start_min", 38, "clock"),
        ("Ramp (MW/min),Status,ETR", "1,Tripped,1510 hrs", "hot_start_min", 38, ""),
        (
            "Ramp (MW/min),Status,Hot start (h),Cold start (h)",
            "1,Off,1,9",
            "hot_start_min",
            60,
            "Cold",
        ),
    ],
)
def test_generators(columns, cells, key, value, noted):
    base = BASE | {"horizon_min": 500, "fault_at": "14:32"}
    scenario, notes = table(f"Unit,Rating (MW),{columns}|G,100,{cells}", "generators", base)
    holds(scenario.generators, key, [value], notes, noted)


@pytest.mark.parametrize(
    ("text", "noted"),
    [
        ("Plant,Units,Unit size (MW),Ramp (MW/min)|Hydro,2,10,2|Steam,3,20,1", "not used: 'Units'"),
        ("Unit,Rating (MW),Ramp (MW/min)|A,30,3|B,20,2|Fleet,50,5", "'Fleet'): the sum"),
        ("Unit,Rating (MW),Ramp (MW/min),Pre-fault MW,Output (MW)|G,60,1,50,0", "fell to 0"),
    ],
)
def test_what_could_change_the_supply_is_pointed_out(text, noted):
    assert noted in table(text, "generators")[1]


def test_a_unit_that_is_not_available_is_left_out():
    text = "Unit,Rating (MW),Output (MW),Ramp (MW/min),Status|G,9,1,1,Online|H,99,0,1,In overhaul"
    scenario, notes = table(text, "generators")
    holds(scenario.generators, "name", ["G"], notes, "'H'")


@pytest.mark.parametrize(
    ("text", "kind", "cause", "cure"),
    [
        (
            "Feeder,Summer (MW),Winter (MW),Sector|a,1,2,Res",
            "loads",
            "and so does",
            {"columns": {"Summer (MW)": "ignore"}},
        ),
        ("Feeder,Load,Sector|a,2,Res", "loads", "name its unit", {"columns": {"Load": "kW"}}),
        (
            "Abgang,Last,Sector|a,2,Res",
            "loads",
            "no column 'mw'",
            {"columns": {"loads!B": "mw (kW)"}},
        ),
        ("Feeder,Amps,Sector|a,2,Res", "loads", "need a voltage", {"assume": {"kv": 11}}),
        (
            "Feeder,Amps,Voltage,Sector|a,2,400,Res",
            "loads",
            "name its unit",
            {"columns": {"Voltage": "V"}},
        ),
        (
            "Feeder,MW,Sector|a,4,Res|Total Oil,4,Ind|b,1,Res",
            "loads",
            "may be a sum",
            {"words": {"Total Oil": "ignore"}},
        ),
        ("Feeder,MW|a,2", "loads", "--assume sector", {"assume": {"sector": "Industrial"}}),
        ("Feeder,MW,Sector|a,2,Quux", "loads", "--word", {"words": {"quux": "Commercial"}}),
        ("Feeder,MW,Sector|a,2,Res|b,TBC,Res", "loads", "missing", {"words": {"b": "ignore"}}),
        (
            "Feeder,MW,Sector|a,1,Res|Total,5,Res",
            "loads",
            "may be a sum",
            {"words": {"Total": "ignore"}},
        ),
        (
            "Feeder,MW,Sector,Priority|a,1,Res,2|b,1,Res,High",
            "loads",
            "--word",
            {"words": {"High": "1"}},
        ),
        ('Feeder,kW,Sector|a,"1,200",Res', "loads", "ambiguous", {"assume": {"decimal": "."}}),
        (
            "Unit,Rating (MW),MW/min,Status|G,9,1,Z9",
            "generators",
            "'Z9'",
            {"words": {"Z9": "tripped"}},
        ),
        ("Unit,Rating (MW)|G,9", "generators", "no column 'ramp", {"assume": {"ramp_percent": 5}}),
    ],
)
def test_what_is_in_doubt_is_asked_and_the_cure_works(text, kind, cause, cure):
    with pytest.raises(scenarios.InputError, match=cause):
        table(text, kind)
    assert len(getattr(table(text, kind, **cure)[0], kind)) in (1, 2)


@pytest.mark.parametrize(
    ("text", "scenario", "per_mw", "currency"),
    [
        ("Hours,x (k€/MW)|1,3", {}, 3000, "EUR"),
        ("Hours,x (£m per GW)|1,3", {}, 3000, "GBP"),
        ("Hours,x (EUR/kW)|1,3", {"currency": "kEUR"}, 3, "kEUR"),
        ("Hours,x ($/kW)|1,3", {"currency": "CAD"}, 3000, "CAD"),
        ("Hours,x (kTHB/MW)|1,3", {}, 3000, "THB"),
        ("Hours,x (MNOK/GW)|1,3", {}, 3000, "NOK"),
        ("Sector,VoLL,Unit|x,3,EUR/kWh", {}, 3000, "EUR"),
        ("Sector,VoLL (c/kWh)|x,300", {}, 3000, ""),
        ("Sector (USD/kW),20 min,1 hr|x,1,3", {}, 3000, "USD"),
        ("Costs in EUR/kW|Duration (min),x|60,3", {}, 3000, "EUR"),
    ],
)
def test_money(text, scenario, per_mw, currency):
    base = BASE | {"loads": [{"name": "a", "mw": 1, "cost": "x"}]} | scenario
    found, notes = table(text, "costs", base)
    assert (found.costs["x"](60), found.currency, notes) == (pytest.approx(per_mw), currency, "")


def test_a_cost_for_each_hour_of_the_whole_feeder():
    scenario, _ = table("Feeder,MW,Downtime cost ($/h)|a,4,1200")
    assert scenario.loss(scenario.loads[0], 4, 30) == pytest.approx(600)


@pytest.mark.parametrize(
    "sheets",
    [
        {"One": [*UNITS, [], ["Feeders"], *FEEDERS]},
        {"One": [[*left, "", *right] for left, right in zip(FEEDERS, UNITS, strict=True)]},
        {"A": FEEDERS, "B": list(zip(*UNITS, strict=True))},
    ],
    ids=["stacked", "side by side", "turned"],
)
def test_tables_are_found_wherever_they_stand(sheets):
    assert workbook(**sheets) == workbook(Loads=FEEDERS, Units=UNITS)


def test_sheets_by_region_are_one_table_and_a_place_names_its_sheet():
    north, south = FEEDERS[:2], [["South region"], FEEDERS[0], FEEDERS[2]]
    scenario, notes = workbook(N=north, S=south, U=UNITS)
    assert scenario == workbook(L=FEEDERS, U=UNITS)[0] and "read as one table" in notes
    with pytest.raises(scenarios.InputError, match="row S!4, column B"):
        workbook(N=north, S=[*south, ["c", "x", "Residential"]], U=UNITS)


def test_a_header_is_as_deep_as_its_merged_cells():
    def merge(book):
        for cells in ("A1:A2", "B1:C1", "D1:D2"):
            book["U"].merge_cells(cells)

    units = [["Unit", "Rating (MW)", "", "Ramp (MW/min)"], ["", "ISO", "Site"], ["G", 42, 33, 1]]
    assert workbook(merge, L=FEEDERS, U=units)[0].generators[0].rated_mw == 33


def test_a_place_on_a_turned_sheet_is_the_files():
    with pytest.raises(scenarios.InputError, match="sheet 'B', column C, row 2"):
        workbook(A=FEEDERS, B=list(zip(*UNITS[:2], ["G2", -20, 2], strict=True)))


@pytest.mark.parametrize(
    ("attribute", "value", "mw", "noted"),
    [
        ("font", Font(strike=True), 6, "row 3 ('b'): struck out"),
        ("fill", PatternFill("solid", fgColor="FF0000"), 6, "colour"),
        ("comment", Comment("half of it is on", "planner"), 6, "B3 'half of it is on'"),
        ("number_format", '#,##0.0,"MW"', 0.006, ""),
        ("number_format", "0\\ \\k\\W", 0.006, "format"),
        ("number_format", '0" est"', 6, "'est'"),
        ("number_format", "_(* #,##0_);_(* (#,##0)", 6, ""),
    ],
)
def test_the_look_of_a_cell(attribute, value, mw, noted):
    rows = [*FEEDERS, ["c", 1, "Residential"], ["d", 1, "Residential"]]
    scenario, notes = workbook(
        lambda book: setattr(book["L"]["B3"], attribute, value), L=rows, U=UNITS
    )
    holds(scenario.loads[1:2], "mw", [mw], notes, noted)


def test_a_cover_sheet_gives_the_fault_and_a_legend():
    cover = [
        ["Printed", datetime.time(16, 5)],
        ["Time of trip", datetime.time(14, 32)],
        ["Q", "Industry"],
    ]
    scenario, _ = workbook(Cover=cover, L=[*FEEDERS, ["c", 1, "Q"]], U=UNITS)
    assert (scenario.fault_at, scenario.loads[2].cost) == ("14:32", ((WORKS, 1),))


def test_a_scenario_takes_sectors_and_clock_times():
    load = {"name": "a", "mw": 1, "cost": {"Residential": 0.5, "Industrial": 0.5}, "customers": 9}
    times = {"fault_at": "23:50", "start_min": "00:05", "horizon_min": datetime.time(23, 50)}
    scenario, notes = loaded(BASE | times | {"loads": [load | {"tripped_at_min": "23:52"}]})
    assert (scenario.start_min, scenario.horizon_min, notes) == (15, 1440, "")
    assert scenario.loads[0].cost == ((HOMES, 0.5), (WORKS, 0.5))
    for name in ("s.toml", "s.xlsx"):
        scenarios.save(scenario, name)
        assert loaded(name) == (scenario, "")
    with pytest.raises(scenarios.InputError, match=r"start_min: .*give --fault-at"):
        scenarios.load(BASE | {"start_min": "00:05"})
