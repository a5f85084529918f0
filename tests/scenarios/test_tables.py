import csv
import datetime
import io
import json
import warnings
from pathlib import Path

import pytest

import scenarios
from restoration import Row
from tests.workbooks import workbook_of

COSTS = {
    "homes": {"minutes": [6, 60], "per_kw": [0.5, 1.625]},
    "shops": {"segments": [{"from_min": 0, "b": 8}, {"from_min": 60, "a": 120, "c": 0.1}]},
}
UNITS = [{"name": "G", "rated_mw": 5000, "ramp_mw_per_min": 2.5, "tripped": True}]
LOADS = [
    {"name": "Mühle", "mw": 1250.5, "cost": "shops", "switch_min": 6, "whole": True},
    {"name": "town", "mw": 10.25, "cost": {"homes": 0.7, "shops": 0.3}, "after": ["Mühle", "7"]},
    {"name": "7", "mw": 0.3, "cost": "homes", "cold_load": {"peak": 1.5, "decay_min": 30}},
]
ROWS = [
    ["name", "mw", "homes", "shops", "switch_min", "whole", "after", "cold_load"],
    ["Mühle", 1250.5, "", 1, 6, "true", "", ""],
    ["town", 10.25, 0.7, 0.3, "", "false", "Mühle; 7", ""],
    [7, 0.3, 1, 0, "", "", "", "peak=1.5; decay_min=30"],
]
CLEAN = {"name": "case", "generators": UNITS, "loads": LOADS, "costs": COSTS}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def text(rows=ROWS, **dialect):
    buffer = io.StringIO()
    csv.writer(buffer, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return buffer.getvalue()


def column(title, values, was):
    at = ROWS[0].index(was)
    return [
        [*row[:at], new, *row[at + 1 :]] for row, new in zip(ROWS, [title, *values], strict=True)
    ]


def commas(rows=ROWS):
    return [[str(cell).replace(".", ",") for cell in row] for row in rows]


def book(name="t.xlsx", **sheets):
    workbook = workbook_of(sheets)
    workbook.save(name)
    return workbook


def load(content=None, key="loads", **changes):
    """The scenario with one table from a file, and the warnings."""
    if content is not None:
        Path("t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        changes[key] = "t.csv"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return scenarios.load(CLEAN | changes), [str(warning.message) for warning in caught]


def faults(content=None, key="loads", **changes):
    with pytest.raises(scenarios.InputError) as caught:
        load(content, key, **changes)
    return [str(fault) for fault in caught.value.faults]


SHAPES = {
    "clean": ROWS,
    "header case": [[f" {title.upper()} " for title in ROWS[0]], *ROWS[1:]],
    "title": [["Feeders of the north"], ["name", "J. Q."], [], *ROWS],
    "empty rows": [[], ROWS[0], [""] * 8, *ROWS[1:3], [" "], ROWS[3], [""] * 8],
    "empty columns": [["", *row[:2], "", *row[2:], ""] for row in ROWS],
    "columns moved": [[*row[4:], *row[:4]] for row in ROWS],
    "stray spaces": [[f" {cell} " for cell in row] for row in ROWS],
    "numbers as text": [[str(cell) for cell in row] for row in ROWS],
    "kW": column("kW", [1250500, 10250, 300], "mw"),
    "Load (MW)": column("Load (MW)", [1250.5, 10.25, 0.3], "mw"),
    "Demand [kW]": column("Demand [kW]", ["1,250,500", "10 250", 300], "mw"),
    "unit in the cell": column("mw", ["1250.5 MW", "10250 kW", "300kW"], "mw"),
    "switch_h": column("switch_h", [0.1, "", ""], "switch_min"),
    "seconds": column("Switching time (s)", [360, "", ""], "switch_min"),
    "row of units": [["name", "load", *ROWS[0][2:]], ["", "MW", "", "", "min"], *ROWS[1:]],
    "yes and no": column("whole", ["Yes", "NO", ""], "whole"),
    "1 and 0": column("whole", [1, 0, 0], "whole"),
    "TRUE": column("whole", [True, False, "FALSE"], "whole"),
    "percent header": column("Homes (%)", [0, 70, 100], "homes"),
    "percent cells": column("share_homes", ["", "70%", "100 %"], "homes"),
    "after with commas": column("after", ["", "mühle, 7", ""], "after"),
    "cold load as TOML": column("cold load", ["", "", "{peak = 1.5, decay_h = 0.5}"], "cold_load"),
    "cold load in columns": [
        [*row[:-1], *cold]
        for row, cold in zip(
            ROWS, [("cold_load.peak", "Cold load decay (h)"), (), (), (1.5, 0.5)], strict=True
        )
    ],
    "mix in a cell": [
        [*row[:2], cost, *row[4:]]
        for row, cost in zip(ROWS, ["cost", "Shops", "homes=0.7; shops=30%", "homes"], strict=True)
    ],
}
FORMS = {
    "byte-order mark": text().encode("utf-8-sig"),
    "utf-16": text().encode("utf-16"),
    "utf-16 without a mark": text().encode("utf-16-le"),
    "utf-16 big-endian": b"\xfe\xff" + text().encode("utf-16-be"),
    "Excel's Unicode text": text(delimiter="\t", lineterminator="\r\n").encode("utf-16"),
    "semicolons": text(delimiter=";"),
    "decimal commas": text(commas(), delimiter=";"),
    "decimal commas in quotes": text(commas()),
    "thousands points": text(commas(), delimiter=";").replace("1250,5", "1.250,5"),
    "sep line": "sep=|\n" + text(delimiter="|"),
    "accents apart": text().replace("ü", "u\u0308", 1),
    "tabs": text(delimiter="\t"),
    "crlf": text(lineterminator="\r\n"),
    "cr": text(lineterminator="\r"),
    "quotes after spaces": text(quoting=csv.QUOTE_ALL).replace('","', '", "'),
} | {name: text(rows) for name, rows in SHAPES.items()}


@pytest.mark.parametrize("form", FORMS)
def test_a_csv_as_people_save_it_gives_the_clean_result(form):
    assert load(FORMS[form]) == load()


@pytest.mark.parametrize("shape", SHAPES)
def test_so_does_a_workbook(shape):
    book(Notes=[["read me"]], Sheet2=SHAPES[shape])
    assert load(loads="t.xlsx") == load()


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1252", "Mühle"),
        ("cp1252", "Süd"),
        ("cp1252", "Crèvecœur"),
        ("cp1252", "Ærøskøbing"),
        ("cp1252", "São João"),
        ("cp1250", "Łódź"),
        ("cp1250", "Přerov město"),
        ("cp1254", "Kadıköy Şişli"),  # noqa: RUF001
        ("cp1251", "Больница"),
        ("cp932", "病院"),
        ("cp932", "ポンプ場"),
        ("gbk", "人民医院"),
        ("cp949", "서울병원"),
    ],
)
def test_a_code_page_is_read_and_named(page, name):
    clean = text().replace("Mühle", name)
    scenario, told = load(clean.encode(page))
    assert scenario == load(clean)[0]
    assert len(told) == 1 and page in told[0]


def test_the_encoding_and_the_decimal_mark_can_be_given():
    Path("t.csv").write_bytes("name;mw;cost\n{};1,200;homes\n".format("Δελφοί").encode("cp1253"))
    scenario, told = load(loads={"file": "t.csv", "encoding": "cp1253", "decimal": ","})
    assert (scenario.loads[0].name, scenario.loads[0].mw, told) == ("Δελφοί", 1.2, [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_documents_saved_on_windows(suffix, encoding, recwarn):
    path = Path(f"s.{suffix}")
    scenarios.save(load()[0], path)
    path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert scenarios.load(path) == load()[0]


def test_columns_that_are_not_used_are_named_once():
    rows = [
        [*row, *more]
        for row, more in zip(ROWS, [("Notes", "prioirty"), *[("x", 2)] * 3], strict=True)
    ]
    scenario, told = load(text(rows))
    assert scenario == load()[0]
    assert len(told) == 1 and "used: 'Notes', 'prioirty' (did you mean 'priority'?)" in told[0]


@pytest.mark.parametrize(
    ("content", "cell"),
    [
        ('name,mw,cost\na,"1,200",homes\nb,2.5,homes', "row 2, column B ('mw'): '1,200' is ambig"),
        ("name;mw;cost\na;3;homes\nb;1,200;homes", "row 3, column B ('mw'): '1,200' is ambiguous"),
        ("name;kW;cost\na;1.200;homes", "row 2, column B ('kW'): '1.200' is ambiguous"),
        ("name;mw;cost\na;1.200;homes\nb;2,5;homes", "row 2, column B ('mw'): '1.200' is ambig"),
        ("name,cost,mw\na,homes,1,200", "row 2, column D: '200' stands under no header"),
        ("name,mw,cost\na,1,homes\nTotal,2,homes", "row 3, column A ('name'): 'Total' may be a"),
        ("name,load,cost\na,1,homes", "row 1, column B ('load'): name its unit"),
        ("name,mw,cost,switch\na,1,homes,2", "row 1, column D ('switch'): name its unit"),
        ("name,mw,cost,switch_min (h)\na,1,homes,2", "row 1, column D ('switch_min (h)'): name"),
        ("name,mw,MW,cost\na,1,2,homes", "row 1, column C ('MW'): gives mw, and so does column B"),
        ('name,mw,cost,crew\na,1,homes,"x\nb,1,homes,y', "row 2: not valid CSV"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_cell(content, cell):
    (fault,) = faults(content)
    assert fault.startswith(f"t.csv: {cell}")


def test_other_numbers_settle_a_decimal_comma_and_that_is_said():
    scenario, told = load("name;mw;cost\na;1,625;homes\nb;2,5;homes\nc;1,200;homes")
    assert [item.mw for item in scenario.loads] == [1.625, 2.5, 1.2]
    assert len(told) == 1 and "row 2, column B ('mw'): '1,625' was read as 1.625" in told[0]


def test_a_crew_that_is_spelt_in_two_ways_is_pointed_out():
    _, told = load("name,mw,cost,crew\na,1,homes,van\nb,1,homes,Van\nc,1,homes,Van\nd,1,homes,2")
    assert len(told) == 1 and "row 3, column D ('crew'): 'Van' and 'van' count as two" in told[0]


@pytest.mark.parametrize(
    ("content", "remedy"),
    [('{"name": "a",\n}', "remove the comma"), ("// mine\n{}", "the comment")],
)
def test_json_as_people_type_it_gets_a_remedy(content, remedy):
    Path("t.json").write_text(content)
    with pytest.raises(scenarios.InputError, match=remedy):
        scenarios.load("t.json")


def test_a_load_may_be_called_like_a_unit():
    Path("p.csv").write_text("load,minute\nH,\nmin,")
    assert [row.load for row in scenarios.load_plan("p.csv")] == ["H", "min"]


def test_a_feeder_may_be_called_total():
    scenario, _ = load('name,mw,cost\nTotal,9,homes\nb,1,homes\n"""Total E""",4,homes')
    assert [item.name for item in scenario.loads] == ["Total", "b", "Total E"]


def test_all_problems_come_at_once_with_file_sheet_row_and_column():
    loads = [
        ["Feeders"],
        ["name", "mw", "cost", "homes", "shops", "whole"],
        ["a", 1e16, "homes"],
        ["b", "NaN", "hmoes"],
        ["a", "#DIV/0!", "", 0.5, 0.4, "maybe"],
        ["", datetime.date(2020, 1, 2), "homes"],
        ["f", "=1+1", "homes"],
    ]
    points = [["curve", "minutes", "per_kw"], ["homes", 60, 2], ["homes", 5, 3], ["shops", 1, -2]]
    book(Loads=loads, Units=[["name", "rated_mw", "ramp_mw_per_min"]], Costs=points)
    with pytest.raises(scenarios.InputError) as caught:
        scenarios.load("t.xlsx")
    assert {fault.file for fault in caught.value.faults} == {"t.xlsx"}
    found = {fault.place: fault.cause for fault in caught.value.faults}
    expected = {
        "sheet 'Costs', row 3, column B ('minutes')": "5 min follows 60 min",
        "sheet 'Costs', row 4, column C ('per_kw')": "at least 0",
        "sheet 'Units', row 1": "the table is empty",
        "sheet 'Loads', row 3, column B ('mw')": "must be at most",
        "sheet 'Loads', row 4, column B ('mw')": "found 'NaN'",
        "sheet 'Loads', row 4, column C ('cost')": "did you mean 'homes'",
        "sheet 'Loads', row 5, column A ('name')": "taken by sheet 'Loads', row 3",
        "sheet 'Loads', row 5, column B ('mw')": "#DIV/0!",
        "sheet 'Loads', row 5, column D ('homes') and column E ('shops')": "sum to 0.9",
        "sheet 'Loads', row 5, column F ('whole')": "expected yes or no",
        "sheet 'Loads', row 6, column A ('name')": "missing",
        "sheet 'Loads', row 6, column B ('mw')": "is a date",
        "sheet 'Loads', row 7, column B ('mw')": "never calculated",
    }
    assert found.keys() == expected.keys()
    assert [place for place, words in expected.items() if words not in found[place]] == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"name,mw,cost\n", "the table is empty"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "is a binary file"),
        (b"PK\x03\x04 broken", "not a readable .xlsx workbook"),
        (b"\xd0\xcf\x11\xe0 old", "an old .xls workbook"),
        (b"1,2\n3,4\n", "found no header"),
        (b"name,cost\na,homes\nb,homes", "no column 'mw'"),
        (b"name,mw\na,1\nb,2", "neither a column 'cost' nor"),
        ("name,mw,cost\nä,1,homes\n".encode() + b"\xe4,1,homes", "line 3: not UTF-8"),
    ],
)
def test_a_file_that_is_no_table_gets_one_message(content, cause):
    (fault,) = faults(content)
    assert fault.startswith("t.csv: ") and cause in fault


def test_missing_files_are_all_named():
    found = faults(loads="a.csv", generators="b.xlsx", costs="c.csv")
    assert sorted(fault.partition(":")[0] for fault in found) == ["a.csv", "b.xlsx", "c.csv"]


def test_generators_with_units_and_a_ramp_curve():
    table = "Unit,Rating (kW),Ramp rate (MW/h),ramp_curve,Tripped,hot_start_h\n"
    scenario, _ = load(table + "G,5000000,150,,x,\nH,9000,,10:5; 1 h:9,no,0.25", "generators")
    hydro = {"name": "H", "rated_mw": 9, "ramp_curve": [[10, 5], [60, 9]], "hot_start_min": 15}
    assert scenario == load(generators=[*UNITS, hydro])[0]


@pytest.mark.parametrize(
    "table",
    [
        "curve,minutes,per_kw\nhomes,6,0.5\nshops,30,2\nhomes,60,1.625\nshops,60,3",
        "Sector;Duration (h);Cost per MW\nhomes;0,1;500\nhomes;1;1625\n"
        "shops;0,5;2000\nshops;1;3000",
        "curve,minutes,per_kw\nhomes,6,0.5\nHOMES,60,1.625\nshops,30,2\nshops.,60,3",
        "minutes,homes (per kW),shops per MW\n6,0.5,\n30,,2000\n60,1.625,3000",
    ],
)
def test_cost_tables_long_and_wide(table):
    shops = {"minutes": [30, 60], "per_kw": [2, 3]}
    assert load(table, "costs") == load(costs=COSTS | {"shops": shops})


def test_a_misspelt_row_of_a_cost_table_is_pointed_out():
    _, told = load("curve,minutes,per_kw\nhomes,6,0.5\nhoems,60,1.625\nshops,30,2", "costs")
    assert len(told) == 1 and "row 3" in told[0] and "did you mean 'homes'" in told[0]


def test_one_curve_to_a_file_beside_the_scenario():
    Path("in").mkdir()
    Path("in/h.csv").write_text("minutes,per_kw\n6,0.5\n60,1.625")
    book("in/s.xlsx", Sheet=[["from_min", "a", "b", "c"], [0, "", 8], [60, 120, "", 0.1]])
    Path("in/s.json").write_text(
        json.dumps(CLEAN | {"costs": {"homes": "h.csv", "shops": "s.xlsx"}})
    )
    assert scenarios.load("in/s.json") == load()[0]


def test_a_rate_is_noticed_and_a_column_of_rates_becomes_totals():
    rate = {"minutes": [30, 60, 240, 480], "per_kw": [37.4, 21.8, 12.1, 12.9]}
    (told,) = load(costs=COSTS | {"homes": rate})[1]
    assert told.startswith("costs.homes: 'homes' looks like a rate (per kWh)")
    scenario, told = load("curve,hours,USD/kWh\nhomes,0.5,6\nhomes,4,2\nshops,1,9", "costs")
    assert scenario.costs["homes"].points == ((30, 3000), (240, 8000))
    assert "multiplied by the hours" in told[0]


def test_a_workbook_is_a_whole_scenario_and_a_sheet_can_be_picked():
    units = [["name", "rated_mw", "ramp_mw_per_min", "tripped"], ["G", 5000, 2.5, True]]
    points = [["curve", "minutes", "per_kw", "from_min", "a", "b", "c"]]
    points += [["homes", 6, 0.5], ["homes", 60, 1.625], ["shops", "", "", 0, "", 8]]
    points += [["shops", "", "", 60, 120, "", 0.1]]
    book(Settings=[["name", "case"], ["Start (h)", 0.5]], A=ROWS, B=units, C=points)
    assert scenarios.load("t.xlsx") == load(start_min=30)[0]
    book(Winter=ROWS, Summer=[ROWS[0], ROWS[1]])
    assert "'Winter' and 'Summer' could each be the loads" in faults(loads="t.xlsx")[0]
    assert len(load(loads="t.xlsx#summer")[0].loads) == 1


def test_percent_formats_and_merged_cells_read_as_they_look():
    rows = [["name", "mw", "homes (%)", "shops", "crew"], ["a", 1, 0.07, 0.93, "N"], ["b", 1, 100]]
    workbook = book(Sheet=rows)
    workbook.active["C2"].number_format = "0%"
    workbook.active.merge_cells("E2:E3")
    workbook.save("t.xlsx")
    first, second = load(loads="t.xlsx")[0].loads
    assert (first.cost, second.crew) == ((("homes", 0.07), ("shops", 0.93)), "N")


def test_plans_go_through_the_same_reader():
    Path("p.csv").write_bytes(
        "Plan\r\n\r\nLOAD;kW;Time (h)\r\n'=x;2500;0,5\r\n7;;".encode("utf-16")
    )
    book("p.xlsx", Sheet=[["load", "mw", "minute"], ["'=x", 2.5, 30], [7]])
    for file in ("p.csv", "p.xlsx"):
        rows = [row._replace(place="") for row in scenarios.load_plan(file)]
        assert rows == [Row("=x", 2.5, 30), Row("7")]
