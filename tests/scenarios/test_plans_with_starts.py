"""Plans and logs that start units."""

from pathlib import Path

import pytest

import scenarios
from scenarios.reading import recording
from scenarios.tables.contents.logs import SoFar
from scenarios.tables.contents.plans import read_plan
from scenarios.tables.contents.subjects import Known
from scenarios.tables.hints import Hints

UNIT = {"rated_mw": 50, "ramp_mw_per_min": 2, "tripped": True, "hot_start_min": 10}
CASE = {
    "generators": [
        {"name": "Dam", **UNIT},
        {"name": "G1", "crank_mw": 2, **UNIT},
        {"name": "Mill", "crank_mw": 1, **UNIT},
        {"name": "Tie", "rated_mw": 5, "ramp_mw_per_min": 1},
    ],
    "loads": [{"name": name, "mw": 4, "cost": "c"} for name in ("Mill", "Town", "Start Hill")],
    "costs": {"c": {"segments": [{"from_min": 0, "b": 1}]}},
}
BOTH = [("start of G1", 12), ("Town", 20)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, **more):
    """Each row's name and minute, the faults, and the notes."""
    Path("p.csv").write_text(text.replace("|", "\n"), "utf-8")
    known = Known(scenarios.load(CASE))
    with recording(warn=False) as reading:
        rows, faults, _ = read_plan("p.csv", Hints(), known, **more)
    told = ["\n".join(map(str, found)) for found in (faults, reading.notes)]
    return [(row.load, row.minute) for row in rows], *told


@pytest.mark.parametrize(
    "text",
    [
        "action,load,mw,minute,crew|start,G1,2,12,|pickup,Town,4,20,",
        "Action,Name,Minute|Start-up,g1,12|,Town,20",
        "Action,Load/Unit,Minute|Crank,G1,12|Pickup,Town,20",
        "action,load,unit,minute|start,,G1,12|pickup,Town,,20",
        "Feeder,Generator,Minute|-,G1,12|Town,G1,20",
        "action,load,minute|start,start of G1,12|pickup,Town,20",
        "load,minute|start of G1,12|Town,20",
        "load,minute|Start G1,12|Town,20",
        "Minute,Equipment,Action|20,Town,Closed|12,G1,Started",
        "Minute,Equipment,Action|12,G1,start|20,Town,energise",
        "Minute,Event|12,Cranking of unit G1|20,Town closed",
    ],
)
def test_ways_to_write_a_start(text):
    assert read(text) == (BOTH, "", "")


def test_a_unit_and_a_load_may_share_a_name_and_a_load_may_sound_like_a_start():
    rows, *told = read("action,load|pickup,Mill|start,Mill|pickup,Start Hill")
    assert [name for name, _ in rows] == ["Mill", "start of Mill", "Start Hill"]
    assert told == ["", ""]
    rows, *_ = read("minute,load,action|1,Mill,closed; pumps started|2,Mill,started")
    assert rows == [("Mill", 1), ("start of Mill", 2)]


def test_a_units_name_alone_is_its_start_with_a_note():
    rows, _, notes = read("load,minute|G1,12|Town,20")
    assert rows == BOTH
    assert "row 2 ('G1'): it names a unit, and is taken as its start" in notes


def test_a_plan_is_read_without_its_scenario():
    Path("p.csv").write_text("action,load,mw,minute\nstart,G1,2,12\npickup,Start Hill,,\n")
    rows = [row[:3] for row in scenarios.load_plan("p.csv")]
    assert rows == [("start of G1", 2, 12), ("Start Hill", None, None)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("start,Mil", "there is no unit 'Mil' to start; did you mean 'Mill'?"),
        (",start of X", "there is no unit 'X' to start"),
        ("start,Town", "that is a load, whose action is 'pickup'"),
        ("start,Tie", "'Tie' is running"),
        ("start,Dam", "'Dam' has no crank_mw and starts by itself"),
        (",start Dam", "'Dam' has no crank_mw and starts by itself"),
        ("pickup,G1", "'G1' is a unit, so its action is 'start'"),
        ("start,", "missing: the unit that is started"),
        ("energise,1-2", "branches are not switched"),
    ],
)
def test_a_start_that_cannot_be(row, cause):
    _, faults, _ = read(f"action,load|pickup,Town|{row}")
    assert faults.startswith("p.csv: row 3, column ")
    assert cause in faults
    assert "\n" not in faults


def test_of_a_log_only_the_start_that_held_counts():
    rows, faults, notes = read(
        "Minute,Equipment,Action|0,G1,Tripped|2,Dam,Started|4,G1,Failed to start|6,G1,Started"
        "|8,G1,Tripped during start-up|12,G1,Restarted|13,Compressor,Started|20,Town,Closed"
        "|22,G1,Start-up complete|23,G1,Breaker closed"
    )
    assert (rows, faults) == (BOTH, "")
    assert "row 3 ('Dam'): left out: the unit has no crank_mw and starts by itself" in notes
    assert "('Compressor'): it starts no unit of the scenario" in notes


@pytest.mark.parametrize("more", [{"so_far": SoFar()}, {"is_order": True}])
def test_a_log_so_far_and_an_old_order_may_start_a_unit_that_needs_none(more):
    rows, faults, notes = read("action,load,minute|start,Dam,1|start,G1,12|pickup,Town,20", **more)
    assert (rows, faults) == (BOTH, "")
    assert "starts by itself" in notes
