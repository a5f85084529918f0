"""Logs as control rooms keep them."""

from pathlib import Path

import pytest

import sim
from scenarios import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.InputWarning")
FEEDERS = "Feeder name,Feeder ID,Load (MW),Sector|Dairy,F-01,4,Com|Mill,F-02,6,Ind|Spare,F-03,0,"


@pytest.fixture
def closings(tmp_path, monkeypatch):
    """What a log comes to, whose lines are parted by |. Supply holds nothing back."""
    monkeypatch.chdir(tmp_path)
    Path("loads.csv").write_text(FEEDERS.replace("|", "\n"))
    units = [{"name": "GT1", "rated_mw": 99, "ramp_mw_per_min": 99}]

    def check(text, fault_at="23:40", **keys):
        Path("log.csv").write_text(text.replace("|", "\n"))
        document = {"loads": "loads.csv", "generators": units, "fault_at": fault_at} | keys
        result = sim.run(document, "log.csv")
        kinds = [violation.kind for violation in result.violations]
        if not kinds:  # What holds is just what a replan takes as done.
            done = sim.replan(document, "log.csv", result.events[-1].minute).done
            assert [step[:3] for step in done] == [pytest.approx(s[:3]) for s in result.steps]
        return [(step.load, round(step.minute, 6)) for step in result.steps], kinds

    return check


@pytest.mark.parametrize(
    "log",
    [
        "Feeder,Time|Mill,00:15|Dairy,23:50",
        "Feeder,Closed|Dairy,11:50 PM|Mill,12:15 am",
        "Feeder,Time|Dairy,2350|Mill,0015",
        "Feeder,Elapsed (h:mm)|Dairy,0:10|Mill,0:35",
        "Feeder,Date,Time|Mill,01/02/2026,00:15|Dairy,31/01/2026,23:50",
        "Feeder,Timestamp|Mill,01/03/2026 00:15|Dairy,01/02/2026 23:50",
        "Feeder,Whenabouts|Dairy,23:50|Mill,00:15",
        "Feeder,Time off,Time on|Dairy,23:40,23:50|Mill,23:40,00:15",
        "Device,Time|F1,23:50|CB F-02,00:15|F-03,00:20",
        "Time,Event|23:40,Line tripped|23:50,Closed Dairy CB|23:55,GT1 closed|00:15,F-02 restored",
        "Time,Feeder,Action|23:45,Mill,Close|23:46,Mill,Trip|23:50,Dairy,Close|00:15,Mill,Close",
        "Time,Feeder,Action|23:45,Mill,Close failed|23:50,Dairy,Close|00:15,Mill,Reclosed",
        "Time,Feeder,Action|15:00,Mill,Close|23:40,Mill,Open|23:50,Dairy,Close|00:15,Mill,Close",
        "Time,Feeder,Action|23:45,Mill,Close|23:50,Dairy,Close|00:15,Mill,Closed after trip",
        "Time,Feeder,Action,MW|23:45,Mill,Close,6|23:45,Mill,Lockout,0|23:50,Dairy,On,4|00:15,Mill,On,5.5",
        "Time,Feeder,Action,Result|23:45,Mill,Close,Failed|23:50,Dairy,Close,OK|00:15,Mill,Close,OK",
        "Date,Time,Feeder|05/01/2026,23:50,Dairy|,00:15,Mill",
        "Date,Time,Feeder|46027,23:50,Dairy|46028,00:15,Mill",
        "Feeder,Time (24h)|Dairy,23.50|Mill,0.15",
        "Feeder,Time,Completed|Dairy,23:45,23:50|Mill,23:55,00:15",
        "Feeder,Time off,Duration (min)|Mill,00:05,10|Dairy,23:40,10",
        "Feeder,Action|Mill,closed 00:15|Dairy,closed at 23:50",
        "Feeder,Time off,Duration (min)|Mill,23:40,35|Dairy,23:40,10",
        "Feeder,Time (mm:ss)|Dairy,10:00|Mill,35:00",
        "Feeder,Time,Actual|Dairy,23:45,23:50|Mill,23:55,00:15",
        "Feeder,Time,Closed|Mill,23:45,N|Dairy,23:50,Y|Mill,00:15,Y",
        "Time,Feeder,Action|23:50,Dairy,Closed|23:55,Dairy,Trip reset|00:15,Mill,CLOSED from OPEN",
        "Time,Feeder,Remarks|23:45,Mill,did not close|23:50,Dairy,|00:15,Mill,",
    ],
)
def test_only_the_closings_that_held_count_in_the_order_of_their_times(closings, log):
    assert closings(log) == ([("Dairy", 10), ("Mill", 35)], [])


@pytest.mark.parametrize(
    "action",
    ["Closed then lockout", "Unable to close", "Didn't close", "To be closed", "Auto reclose on"],
)
def test_a_feeder_that_did_not_come_back_is_missing(closings, action):
    assert closings(f"Time,Feeder,Action|23:50,Dairy,Close|23:55,Mill,{action}")[1] == ["missing"]


@pytest.mark.parametrize(
    "log",
    [
        "Feeder,Time off,Time on|Dairy,23:40,23:50|Mill,23:40,",
        "Time,Feeder,Action,Remarks|23:50,Dairy,Close,SCADA failed|23:51,Mill,Close,locked out",
        "Time,Feeder,Action|23:50,Dairy,Close|23:51,Mill,Close|23:55,Mill,Reopened",
    ],
)
def test_a_feeder_that_is_still_off_is_missing(closings, log):
    assert closings(log)[1] == ["missing"]


def test_a_closing_beside_unknown_words_is_pointed_out(closings):
    with pytest.warns(InputWarning, match=r"row 3 .*leave a doubt"):
        closings("Time,Feeder,Action|23:50,Dairy,Closed by crew|23:55,Mill,Close jammed")


def test_steps_may_have_letters(closings):
    assert [name for name, _ in closings("Step,Feeder|10a,Dairy|S9,Mill")[0]] == ["Mill", "Dairy"]


def test_offsets_count_if_the_fault_has_one(closings):
    log = "Feeder,Time|Dairy,2026-01-05T22:50:00Z|Mill,2026-01-07T00:15:00+01:00"
    assert closings(log, "2026-01-05 23:40+01:00")[0] == [("Dairy", 10), ("Mill", 1475)]


def test_a_logs_title_may_give_the_fault(closings):
    log = "Fault at 09:00|Feeder,Time|Dairy,09:10|Mill,09:35"
    assert closings(log, None)[0] == [("Dairy", 10), ("Mill", 35)]


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        ("Feeder,Time|Dairy,23:30", "before the fault"),
        ("Feeder,Time|Dairy,10", "name its unit"),
        ("Feeder,Time,Action|Dairy,23:50,Zapped", "Zapped=close"),
        ("Feeder,Time,Action|Dairry,23:50,Close", "did you mean 'Dairy'"),
        ("Feeder,Time,Action|Dairy,23:50,Open", "no row is the closing"),
        ("load,minute,time|Dairy,10,23:55", "correct one"),
        ("Feeder,MW|Dairy,2", "no sum of the pieces"),
    ],
)
def test_what_is_in_doubt_is_asked(closings, log, cause):
    with pytest.raises(InputError, match=cause):
        closings(log)


def test_times_that_may_count_from_the_fault_are_asked_about(closings):
    with pytest.raises(InputError, match="Time=elapsed"):
        closings("Feeder,Time|Dairy,0:10|Mill,0:35", "14:32")
