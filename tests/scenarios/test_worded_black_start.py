"""Multiples in headers, worded settings, earliest starts, and synchronisations in a log."""

import warnings

import openpyxl
import pytest

import relight
from scenarios import InputError

pytestmark = pytest.mark.filterwarnings("ignore")
UNITS = ["Unit", "Rating (MW)", "Ramp (MW/min)", "Cranking power (MW)"]


def loaded(tmp_path, units, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    loads = [["name", "mw", "cost"], ["L", 5, "lbnl2015:residential"]]
    for name, rows in {"Loads": loads, "Generators": units, **sheets}.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "case.xlsx")
    return relight.load(tmp_path / "case.xlsx")


def timed(header):
    return [[*UNITS, header], ["A", 50, 2, 0, 2]]


@pytest.mark.parametrize(
    ("unit", "minutes"),
    [("(5 min)", 10), ("(x15 min)", 30), ("(0.5 h)", 60), ("(10-min steps)", 20), ("(min)", 2)],
)
def test_a_multiple_in_a_header_counts(tmp_path, unit, minutes):
    scenario = loaded(tmp_path, timed(f"Start time {unit}"))
    assert scenario.generators[0].hot_start_min == minutes


@pytest.mark.parametrize("unit", ["(min x 5)", "(10^2 min)"])
def test_an_unclear_multiple_is_refused(tmp_path, unit):
    with pytest.raises(InputError, match="multiple"):
        loaded(tmp_path, timed(f"Start time {unit}"))


def test_twins_without_names_are_no_sums(tmp_path):
    rows = [[bus, mw, 2, 1, 5] for bus, mw in enumerate([40, 0, 0, 40, 40, 40], start=1)]
    path = tmp_path / "units.csv"
    lines = [["Bus", *UNITS[1:], "Start time (min)"], *rows]
    path.write_text("\n".join(",".join(map(str, line)) for line in lines))
    assert "a sum" not in str(relight.inspect(path))


def test_worded_settings_and_clock_times(tmp_path):
    event = [
        ["Blackout at", "03:00"],
        ["System frequency", "60 Hz"],
        ["Minimum frequency", "59.2 Hz"],
        ["Block size", "4 MW"],
    ]
    units = [
        [*UNITS, "Kind", "Start to sync (min)", "Earliest start", "Latest hot start"],
        ["A", 90, 5, 0, "steam", 5, None, None],
        ["B", 50, 2, 3, "steam", 30, "03:25", "04:10"],
    ]
    scenario = loaded(tmp_path, units, Incident=event)
    unit = scenario.generators[1]
    assert (scenario.max_dip_hz, scenario.block_mw) == (0.8, 4)
    assert (unit.restart_wait_min, unit.hot_start_min, unit.due_min) == (25, 30, 70)


@pytest.mark.parametrize("ending", ["toml", "xlsx"])
def test_a_saved_inverter_does_not_seem_to_lack_inertia(tmp_path, ending):
    units = [[*UNITS, "Kind"], ["A", 90, 5, 0, "steam"], ["B", 20, 5, 1, "wind"]]
    scenario = loaded(tmp_path, units, Settings=[["nominal_hz", 50]])
    relight.save(scenario, path := tmp_path / f"saved.{ending}")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert relight.load(path).generators == scenario.generators
    assert not [it for it in caught if "inertia" in str(it.message)]


@pytest.mark.parametrize(
    ("rows", "unit", "minute"),
    [
        (["18,Harbour gas,started", "33,Harbour gas,synchronised"], "Harbour gas", 33),
        (["33,Harbour gas,on line"], "Harbour gas", 33),
        (["14,Falls hydro,synchronised"], "Falls hydro", 14),
        (["18,Harbour gas,started", "33,Harbour gas,not synchronised"], "Harbour gas", 43),
    ],
)
def test_a_logged_synchronisation_is_a_fact(tmp_path, rows, unit, minute):
    (log := tmp_path / "log.csv").write_text("\n".join(["minute,name,action", *rows]))
    result = relight.replan("blackout", log, 36, method="fixed")
    found = {it.unit: it.synchronised_min for it in result.units}
    assert found[unit] == pytest.approx(minute)
    assert any("as the log says" in note for note in result.notes) == (minute != 43)


def test_a_trip_undoes_a_synchronisation(tmp_path):
    rows = "minute,name,action\n30,Harbour gas,synchronised\n33,Harbour gas,tripped"
    (log := tmp_path / "log.csv").write_text(rows)
    result = relight.replan("blackout", log, 36, method="fixed")
    assert "start of Harbour gas" in [step.load for step in result.next_order]
