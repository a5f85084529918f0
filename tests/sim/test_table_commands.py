import csv
from pathlib import Path

import openpyxl
import pytest

import scenarios

FEEDERS = "Feeder;Load (kW);Sector;Remark\n=1+1;2500;kile:public;x\n病院;1500,5;kile:industry;\n"
UNITS = "Unit,Rating (MW),Ramp (MW/min)\nG,50,1\n"


@pytest.fixture
def tables(cli):
    Path("f.csv").write_text(FEEDERS, "utf-16")
    Path("u.csv").write_text(UNITS)
    return ("--loads", "f.csv", "--generators", "u.csv")


def test_two_sheets_give_a_plan_whose_names_come_back(cli, tables):
    ran = cli("run", *tables, "--no-plots", "--json")
    assert (ran.status, ran.data["currency"]) == (0, "NOK")
    assert ran.err.count("warning: f.csv: columns not used: 'Remark'") == 1
    plan = Path("outputs/f/plan.csv")
    assert plan.read_bytes().startswith(b"\xef\xbb\xbf")
    assert {row[0] for row in csv.reader(plan.read_text("utf-8-sig").splitlines())} == {
        "load",
        "'=1+1",
        "病院",
    }
    assert {row.load for row in scenarios.load_plan(plan)} == {"=1+1", "病院"}


def test_the_options_replace_a_scenarios_tables(cli):
    Path("f.csv").write_text("name,mw,industry\nmill,4,1\n")
    Path("p.csv").write_text("LOAD\n Mill \n")
    planned = cli("plan", "two-feeders", "--loads", "f.csv", "--json").data
    checked = cli("check", "two-feeders", "p.csv", "--loads", "f.csv", "--json", "--no-plots").data
    assert [(s["load"], s["minute"]) for s in planned["steps"]] == [("mill", 7)]
    assert checked["simulated_cost"] == pytest.approx(planned["cost"])


def test_loads_alone_are_a_scenario_with_all_the_power_that_it_needs(cli, tables):
    planned = cli("plan", *tables[:2], "--json", "--out", "o")
    checked = cli("check", *tables[:2], "o/plan.csv", "--json", "--no-plots")
    assert {step["minute"] for step in planned.data["steps"]} == {0}
    assert checked.status == 0 and "no generators" in checked.err
    assert "give a SCENARIO" in cli("plan", *tables[2:]).err
    assert "give it with --loads" in cli("plan", "f.csv").err


@pytest.mark.parametrize("command", ["run", "plan"])
def test_a_result_never_replaces_an_input(cli, tables, command):
    Path("u.csv").rename("plan.csv")
    failed = cli(command, *tables[:3], "plan.csv", "--out", ".")
    assert (failed.status, Path("plan.csv").read_text()) == (2, UNITS)


def test_the_template_has_help_and_runs_without_a_warning(cli):
    assert cli("examples", "template").status == 0
    book = openpyxl.load_workbook("template.xlsx")
    assert book.sheetnames == [
        "Scenario",
        "Loads",
        "Generators",
        "Costs",
        "Crews",
        "Travel",
        "Help",
    ]
    assert "[MW]" in book["Loads"]["B1"].comment.text
    ran = cli("run", "template.xlsx", "--no-plots")
    assert ran.status == 0 and "warning" not in ran.err
    assert scenarios.load("template.xlsx") == scenarios.load("template")


def test_curves_lists_and_plots(cli):
    listed = cli("curves")
    assert "lbnl2015:small_ci" in listed.out and "original was not opened" in listed.out
    assert "rbts1989:government" in Path("outputs/curves/curves.svg").read_text("utf-8")
    own = cli("curves", "two-feeders", "--json", "--no-plots").data["curves"]
    assert own["industry"]["per_kw"][:4] == [1.6, 3.9, 9.1, 25.2]
    assert "did you mean 'kile'" in cli("curves", "kyle").err


def test_crews_and_travel_may_be_tables_of_their_own(cli):
    for name, text in {
        "jobs.csv": "Substation,Feeder,MW,Sector,Crew\nAsh,a,1,Residential,any",
        "vans.csv": "Crew,Depot,Ready (min)\nvan 1,Yard,20\nvan 2,Yard,5",
        "roads.csv": "From,To,Time (min)\nYard,Ash,7",
    }.items():
        Path(name).write_text(text, "utf-8")
    tables = ("--loads", "jobs.csv", "--crews", "vans.csv", "--travel", "roads.csv")
    (action,) = cli("plan", *tables, "--method", "ranked", "--json").data["actions"]
    assert (action["crew"], action["minute"]) == ("van 2", 12)
