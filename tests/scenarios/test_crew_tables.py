"""Crews, sites, deadlines and travel times as planners keep them in tables."""

import datetime
from pathlib import Path

import pytest

import scenarios
from restoration import Crew
from scenarios.reading import recording
from scenarios.tables.contents.plans import read_plan
from scenarios.tables.contents.subjects import Known
from scenarios.tables.hints import Hints
from tests.scenarios.test_crews import case, loaded, trip
from tests.workbooks import workbook_of

BASE = {key: value for key, value in case().items() if key != "travel"}
FEEDERS = [
    ["Substation", "Feeder", "Load (MW)", "Sector", "Crew"],
    ["Ash", "a", 4, "Residential", "any"],
    ["BIRCH", "b", 6, "Commercial", "van 2"],
]
UNITS = [["Unit", "Rating (MW)", "Ramp (MW/min)"], ["G1", 30, 1]]
RELEASED = "name,mw,cost,tripped_at_min,priority,rank,whole,switch_min,crew,after,cold_load"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(text, name="t.csv"):
    Path(name).write_text(text.replace("|", "\n"), "utf-8")
    return name


def loads(header, cells, **more):
    """The loads a, b and so on, each with some more cells, and the notes."""
    rows = [f"{'abcd'[k]},1,c,{cell}" for k, cell in enumerate(cells)]
    scenario, notes = loaded(
        BASE | more, loads=written("|".join([f"name,mw,cost,{header}", *rows]))
    )
    return scenario.loads, notes


def workbook(**sheets):
    workbook_of(sheets).save("t.xlsx")
    return loaded("t.xlsx")


def is_noted(notes, noted):
    return noted in notes if noted else not notes


@pytest.mark.parametrize(
    ("cells", "crew", "noted"),
    [
        (['"van 1, van 2"'], ("van 1", "van 2"), ""),
        (["van 1 / van 2"], ("van 1", "van 2"), ""),
        (["Van 1/2"], ("Van 1", "Van 2"), ""),
        (['"Ann, Bob or Cy"'], ("Ann", "Bob", "Cy"), ""),
        (["Ann; O/H lines"], ("Ann", "O/H lines"), ""),
        (["Ann/Bob", "Bob"], ("Ann", "Bob"), ""),
        (["any", "Ann", "Bob; Ann"], ("Ann", "Bob"), "any of the 2 crews"),
        (["Any.", "Ann", "Bob"], ("Ann", "Bob"), "any of the 2 crews"),
        (["any"], "any", "counts as one crew"),
        (['"Smith, J."', "Bob"], "Smith, J.", "counts as one crew"),
        (["Ann & Bob", "Bob"], "Ann & Bob", "counts as one crew"),
    ],
)
def test_a_cell_may_name_several_crews(cells, crew, noted):
    found, notes = loads("Crew", cells)
    assert found[0].crew == crew and is_noted(notes, noted)


def test_the_table_of_crews_settles_what_is_one_name():
    crews = [{"name": name} for name in ("Ann/Bob", "Ann", "Cy")]
    found, notes = loads("Crew", ["Ann/Bob", "ann/cy", "any"], crews=crews)
    assert [it.crew for it in found] == ["Ann/Bob", ("Ann", "Cy"), ("Ann/Bob", "Ann", "Cy")]
    assert not notes


def test_under_the_first_releases_header_a_cell_is_one_crew():
    rows = [f'{k},1,c,,,,,,"{crew}",,' for k, crew in enumerate(["A, B", "A", "any", "A; B"])]
    scenario, _ = loaded(BASE, loads=written("|".join([RELEASED, *rows])))
    assert [load.crew for load in scenario.loads] == ["A, B", "A", "any", "A; B"]


@pytest.mark.parametrize(
    ("header", "cells", "sites", "noted"),
    [
        ("Substation", ["Ash", "birch"], ["Ash", "Birch"], ""),
        ("Region,Location", ["N,Ash", "N,Birch"], ["Ash", "Birch"], ""),
        ("Site,Substation", ["School,Ash", "Farm,Birch"], ["Ash", "Birch"], ""),
        ("Wo", ["Ash", "Birch"], ["Ash", "Birch"], "'Wo' as site"),
        ("Substation", ["Ash", "", "Birch"], ["Ash", "Ash", "Birch"], "the site above"),
        ("site", ["Ash", "", "Birch"], ["Ash", None, "Birch"], "need not drive"),
    ],
)
def test_the_travel_table_shows_which_column_has_the_sites(header, cells, sites, noted):
    found, notes = loads(f"Crew,{header}", [f"x,{it}" for it in cells], travel=case()["travel"])
    assert [load.site for load in found] == sites and is_noted(notes, noted)


def test_feeders_may_be_their_own_sites():
    found, notes = loads("Crew", ["x", "x"], travel=[trip("A", "B", 5)])
    assert ([load.site for load in found], notes) == (["A", "B"], "")


def test_without_a_travel_table_a_column_of_sites_only_tells_names_apart():
    text = "Site,Feeder,mw,cost,Crew|Ash,1,1,c,x|Birch,1,1,c,x"
    scenario, notes = loaded(BASE, loads=written(text))
    assert [(it.name, it.site) for it in scenario.loads] == [("Ash 1", None), ("Birch 1", None)]
    assert "column A ('Site'): there is no travel table, so the sites are left out" in notes


def test_vans_with_depots_and_no_travel_table_get_a_warning():
    vans = written("Van,Based at|x,Yard", "vans.csv")
    _, notes = loads("Substation,Crew", ["Ash,x", "Birch,x"], crews=vans)
    assert "column B ('Based at'): crews have sites, but there is no travel table" in notes


@pytest.mark.parametrize(
    ("header", "cell", "fault_at", "due", "noted"),
    [
        ("Deadline (min)", "90", None, 90, ""),
        ("Due (h)", "1.5", None, 90, ""),
        ("Must be back by", "2 h", None, 120, ""),
        ("Restore by", "16:02", "14:32", 90, ""),
        ("Restore by (hh:mm)", "01:00", "23:30", 90, ""),
        ("Deadline (h:mm)", "1:30", "14:32", 90, "count from the fault"),
        ("Restore by", "06:32", "14:32", 960, "over 12 h"),
        ("Max outage (h),tripped_at_min", "1,2", None, 62, "counted from the load's trip"),
        ("Restore by", "16:02", None, None, "give --fault-at"),
        ("Deadline", "90", None, None, "have no unit"),
        ("Deadline", "ASAP", None, None, "'Deadline'"),
        ("Inspection due (h)", "5", None, None, "not used"),
    ],
)
def test_a_deadline_is_read_or_pointed_out(header, cell, fault_at, due, noted):
    found, notes = loads(header, [cell], fault_at=fault_at, start_min=2)
    assert found[0].due_min == due and is_noted(notes, noted)


@pytest.mark.parametrize(
    ("text", "back", "noted"),
    [
        ("from_site,to_site,minutes|Ash,Birch,6|Ash,Cedar,30|Birch,Cedar,90", 6, ""),
        ("Origin;Destination;km;Time (h)|Ash;Birch;4;0,1|ash;Cedar;9;0,5|Birch;Cedar;1;1,5", 6, ""),
        ("From,To,Drive time|Ash,Birch,6|,Cedar,30|Birch,Cedar,90|Birch,Ash,8", 8, "in minutes"),
        ("min,Ash,Birch,Cedar|Ash,0,6,30|Birch,6,0,90|Cedar,30,90,0", 6, ""),
        (",Ash,Birch,Cedar|Ash,-,6,30|Birch,8,x,90|Cedar,30,90,", 8, "read in minutes"),
        ("Minutes by road|From/To;Ash;Birch;Cedar|Ash;;6;30|birch;;;90|Cedar;;;", 6, ""),
        (",Birch,Cedar|,h,h|Ash,0.1,0.5|Birch,0,1.5|Cedar,1.5,0|Total,1.6,2", 6, "Total"),
        ("Travel (min),To|From,Ash,Birch,Cedar|Ash,0,6,30|Birch,6,0,90", 6, ""),
        ("(min),Ash,Birch|Birch,6|Cedar,30,90", 6, ""),
        ("hours;Ash;Birch;Cedar|Ash;0;0,1;0,5|Birch;0;0;1,5|Cedar;0;0;0", 6, "all 0"),
        ("h:mm,Cedar,Birch,Ash|Ash,0:30,0:06,|Birch,1:30,,|Source: a guess", 6, "Source"),
        ("Ash,Birch,Cedar|Ash,0,6 min,0.5 h|Birch,6 min,0,1h30|Cedar,,,0", 6, ""),
    ],
)
def test_travel_is_a_list_or_a_matrix(text, back, noted):
    scenario, notes = loaded(case(travel=written(text)))
    pairs = [("Ash", "Birch"), ("Birch", "Ash"), ("Cedar", "Ash"), ("Cedar", "Birch")]
    assert [scenario.travel_min(*pair) for pair in pairs] == [6, back, 30, 90]
    assert is_noted(notes, noted)


@pytest.mark.filterwarnings("ignore::scenarios.InputWarning")
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("From,To,Distance (km)|Ash,Birch,6", "t.csv: row 1: gives distances"),
        ("From,To,Travel (km)|Ash,Birch,6", "gives distances"),
        ("From,To,Travel|Ash,Birch,6 km", "gives distances"),
        ("km,Ash,Birch|Ash,0,6|Birch,6,0", "gives distances"),
        ("Road distances|,Ash,Birch|Ash,0,6|Birch,6,0", "gives distances"),
        (",Ash,Birch|Ash,0,far|Birch,6,0", "row 2, column C ('Birch'): expected a number"),
        (",Ash,Birch|Ash,0,6|Birch,-6,0", "row 3, column B ('Ash'): must be at least 0"),
        (",Ash,Birch|Ash,0,6,7|Birch,6,0", "row 2, column D: '7' stands under no site"),
        (",Ash,Birch,C|Ash,,,1|Birch,,,2", "t.csv: the travel table has no trip between 'Ash' and"),
        ("From,To,min|Ash,Birch,6|Ash,Birch,7", "row 3, column C ('min'): the trip from 'Ash'"),
    ],
)
def test_a_travel_table_that_will_not_do_is_refused_with_its_place(text, message):
    with pytest.raises(scenarios.InputError) as error:
        scenarios.load(case(), travel=written(text))
    assert message in str(error.value)


@pytest.mark.parametrize("text", ["From,To,min|1,2,3|2,3,4|3,1,2", "min,1,2,3|1,,3,2|2,,,4"])
def test_sites_may_be_numbers(text):
    scenario = scenarios.load(case({"site": 1}, {"site": 2}, travel=written(text)))
    assert [scenario.travel_min(*pair) for pair in ("21", "23", "13")] == [3, 4, 2]


def test_a_matrix_of_too_many_sites_is_refused():
    names = [f"S{k}" for k in range(600)]
    text = "|".join(["," + ",".join(names), *(f"{name},1" for name in names)])
    with pytest.raises(scenarios.InputError, match="more than 500 sites"):
        scenarios.load(case(), travel=written(text))


def test_a_planners_workbook_has_it_all():
    scenario, notes = workbook(
        Settings=[["Fault time", "14:32"], ["Spinning reserve", "10 %"]],
        Feeders=FEEDERS,
        Units=UNITS,
        Vans=[
            ["Van", "Depot", "Available from", "Phone"],
            ["Van 1", "yard", "now", "555 01"],
            ["Van 2", "Ash", datetime.time(14, 52), "555 02"],
        ],
        Distances=[["", "Ash", "Birch"], ["Ash", 0, 3], ["Birch", 3, 0]],
        Sheet4=[
            ["Driving times (min)"],
            ["", "", "Yard", "Ash", "Birch"],
            ["From", "Yard", "-", 5, 9],
            ["", "Ash", "", "-", 7],
        ],
    )
    assert scenario.reserve_fraction == 0.1
    assert scenario.crews == (Crew("Van 1", "Yard"), Crew("Van 2", "Ash", 20))
    found = [(load.site, load.crew) for load in scenario.loads]
    assert found == [("Ash", ("Van 1", "Van 2")), ("Birch", "Van 2")]
    assert [it.minutes for it in scenario.travel] == [5, 9, 7]
    assert notes == "t.xlsx: sheets not used: 'Distances'"
    reading = scenarios.inspect("t.xlsx")
    assert {"crews", "travel times"} <= {table.holds for table in reading.tables}
    assert [reading.totals[key] for key in ("crews", "sites", "trips")] == [2, 3, 3]


@pytest.mark.parametrize(
    ("name", "noted"), [("Distances", "a distance is no time"), ("Ties", "call the sheet 'Travel'")]
)
def test_a_matrix_that_is_not_known_to_hold_times_is_left_out_aloud(name, noted):
    matrix = {name: [["From \\ To", "Ash", "Birch"], ["Ash", 0, 3], ["Birch", 3, 0]]}
    scenario, notes = workbook(Feeders=FEEDERS, Units=UNITS, **matrix)
    assert not scenario.travel and noted in notes


def test_a_table_of_costs_is_no_matrix_whatever_its_figures():
    prices = [
        ["Minutes", "Farms (USD/kW)", "Labs (USD/kW)"],
        [1, 20, 60],
        [20, 30, 70],
        [60, 40, 80],
    ]
    feeders = [["Feeder", "MW", "Curve"], ["a", 1, "Farms"], ["b", 1, "Labs"]]
    scenario, notes = workbook(Feeders=feeders, Units=UNITS, Prices=prices)
    assert (list(scenario.costs), scenario.travel, notes) == (["Farms", "Labs"], (), "")


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("Crew,Base,Ready (min)|van 1,Ash,5", "crews"),
        ("From,To,Time (min)|Ash,Birch,6", "trips"),
        ("min;Ash;Birch|Ash;0;6|Birch;6;0", "travel times"),
        ("Feeder,Crew,Site|a,x,Ash|b,y,Birch", "plan rows"),
    ],
)
def test_one_table_can_be_inspected_by_itself(text, holds):
    reading = scenarios.inspect(written(text))
    assert ([it.holds for it in reading.tables], reading.faults) == ([holds], [])
    assert holds == "plan rows" or not reading.notes


def test_tables_without_generators_say_that_power_has_no_limit():
    scenario, notes = workbook(Feeders=FEEDERS, Notes=[["Ask Ann"], ["about it"]])
    assert not scenario.generators and "there are no generators" in notes
    assert "no generators" in loaded({}, loads=written("name,mw,cost|a,1,Residential"))[1]


@pytest.mark.parametrize(
    "sheet",
    [
        {"Kraftwerke": [["Anlage", "Leistung (MW)"], ["G1", 30]]},
        {"Our plants": [["What", "Big"], ["G1", 30]]},
        {"Units": [["x", "y"], ["G1", 30]]},
        {"Units": [UNITS[0]]},
        {"Units": [[*UNITS[0], "Status"], [*UNITS[1], "maintenance"]]},
    ],
)
def test_units_that_cannot_be_read_are_not_taken_for_none(sheet):
    with pytest.raises(scenarios.InputError, match=next(iter(sheet))):
        workbook(Feeders=FEEDERS, **sheet)


def plan(text, data=None):
    with recording(warn=False):
        rows, faults, _ = read_plan(written(text), Hints(), Known(scenarios.load(data or case())))
    return [(row.load, row.crew) for row in rows], "\n".join(map(str, faults))


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("action,load,crew|pickup,b,|pickup,a,Y", [("b", None), ("a", "y")]),
        ("action,load|pickup,a|pickup,elsewhere", [("a", None), ("elsewhere", None)]),
        ("Feeder,Action,Van|b,Open,x|a,Close,y|b,Close,SCADA", [("a", "y"), ("b", None)]),
        ("Feeder,Action|a,Energise|b,Energise", [("a", None), ("b", None)]),
        ("Feeder,Action|G,Start|a,Close", [("a", None)]),
    ],
)
def test_a_plan_may_have_actions_and_crews(text, rows):
    assert plan(text) == (rows, "")


@pytest.mark.parametrize("kind", ["energise"])
def test_energising_a_branch_is_refused(kind):
    _, faults = plan(f"action,load|{kind},G|pickup,a")
    assert f"row 2, column A ('action'): '{kind}' cannot be planned" in faults


def test_a_logs_crews_that_the_scenario_does_not_have_are_left_out():
    assert plan("Feeder,Crew|a,Night shift", case({"crew": "x"})) == ([("a", None)], "")
