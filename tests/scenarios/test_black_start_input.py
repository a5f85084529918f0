"""The keys of black start and frequency: their checks, their kinds, and their columns."""

from pathlib import Path

import pytest

import restoration
import scenarios
from tests.cases import shared
from tests.scenarios.test_crews import loaded
from tests.workbooks import workbook_of

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.InputWarning")
UNIT = {"rated_mw": 100, "ramp_mw_per_min": 2, "tripped": True}
GOVERNED = {"inertia_s": 4, "droop": 0.05}
HZ = {"nominal_hz": 50}
REST = {
    "loads": [{"name": "a", "mw": 1, "cost": "c"}],
    "costs": {"c": {"segments": [{"from_min": 0, "b": 1}]}},
}
CASES = Path(__file__).parent / "cases"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def case(first=(), second=(), **top):
    """A starts by itself, and B needs cranking."""
    units = [UNIT | {"name": "A"} | dict(first), UNIT | {"name": "B", "crank_mw": 2} | dict(second)]
    return REST | {"generators": units} | top


def units(header, *rows, top=(), **options):
    """The units A, B and so on of a table with some more columns, and the notes."""
    lines = [f"{'ABCD'[k]},100,2,{row}" for k, row in enumerate(rows)]
    text = "\n".join([f"Unit,Rating (MW),Ramp (MW/min),{header}", *lines])
    Path("u.csv").write_text(text, "utf-8")
    scenario, notes = loaded(REST | dict(top), generators="u.csv", **options)
    return scenario.generators, notes


def test_in_the_bundled_blackout_it_pays_to_mix_starts_and_pickups():
    scenario, notes = loaded("blackout")
    best = restoration.plan(scenario)
    others = [{"method": "fixed"}, {"method": "ranked"}, {"starts_first": True}]
    assert best.cost < 0.85 * min(restoration.plan(scenario, **it).cost for it in others)
    assert restoration.Wait.FREQUENCY in [step.waited_for for step in best.steps]
    assert (len(best.starts), notes) == (3, "")


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (case(max_dip_hz=1), "max_dip_hz: needs nominal_hz"),
        (case(max_rocof_hz_per_s=1), "max_rocof_hz_per_s: needs nominal_hz"),
        (REST | HZ | {"max_dip_hz": 1}, "max_dip_hz: .* there are no generators"),
        (case(**HZ), r"nominal_hz: no unit has inertia_s.*generators\.\*\.kind=steam"),
        (case({"inertia_s": 3}, max_dip_hz=1, **HZ), "max_dip_hz: no unit has a droop.*kind"),
        (case(loads=[{"name": "start of B", "mw": 1, "cost": "c"}]), "the start of the unit 'B'"),
        (case({"warm_up_table": [[k, 1] for k in range(101)]}), "more than 100 rows"),
        (case(generators=[UNIT | {"crank_mw": 1}] * 501), "more than 500 units that need cranking"),
        (case(generators=[UNIT] * 501, **HZ), "more than 500 units with nominal_hz"),
    ],
)
def test_errors(data, fault):
    with pytest.raises(scenarios.InputError, match=fault):
        scenarios.load(data)


@pytest.mark.parametrize(
    ("data", "note"),
    [
        (case(GOVERNED, **HZ), "('B').inertia_s: is not given"),
        (case(GOVERNED, GOVERNED | {"droop": 5}, **HZ), "for 5 %, write 0.05"),
        (case(GOVERNED, {"inertia_s": 400}, **HZ), "400 s is beyond any machine"),
        (case(GOVERNED, GOVERNED, max_dip_hz=49, **HZ), "not the lowest frequency"),
        (case(GOVERNED, {"kind": "tidal", "inertia_s": 1}, **HZ), "no figures are known"),
        (case(GOVERNED), "inertia_s: has no effect without nominal_hz, nor has droop"),
        (REST | HZ, "nominal_hz: has no effect"),
        (case((), {"rated_mw": 1}), "2 MW is more than the unit's rating"),
        (case({"due_min": 5}), "('A').due_min: has no effect, as the unit has no crank_mw"),
        (case((), {"due_min": 90}, horizon_min=60), "is later than horizon_min"),
        (case({"warm_up_table": [[0, 5]], "hot_start_min": 9}), "leaves hot_start_min unused"),
    ],
)
def test_doubts(data, note):
    notes = loaded(data)[1]
    assert note in notes
    assert "\n" not in notes


def test_a_deadline_before_the_unit_can_be_started_is_pointed_out():
    reading = scenarios.inspect(case((), {"due_min": 5, "restart_wait_min": 20}))
    assert "cannot be started before minute 20" in str(reading.notes[0])


@pytest.mark.parametrize("second", [{"inertia_s": 0}, {"kind": "wind"}])
def test_a_unit_may_be_meant_to_have_no_inertia(second):
    assert loaded(case(GOVERNED, second, **HZ))[1] == ""


def test_a_kind_fills_in_what_a_unit_lacks_and_says_so():
    data = case({"kind": "hydro", "water_s": 2}, {"kind": "CCGT"})
    assert loaded(case({"kind": "hydro"})) == loaded(case())
    scenario, notes = loaded(data | HZ, changes={"generators.B.droop": None})
    hydro, combined = scenario.generators
    assert (hydro.inertia_s, hydro.droop, hydro.lag_s, hydro.water_s) == (3.5, 0.05, 38, 2)
    assert (combined.inertia_s, combined.droop) == (5, None)
    assert "assumed for 'A', as illustrative figures for the kind hydro: inertia_s = 3.5" in notes
    assert "water_s" not in notes
    assert "inertia_s" not in data["generators"][0]


def test_an_imported_case_has_the_kinds_that_it_names():
    imported = scenarios.import_case(CASES / "matpower/m_genfuel.m", "largest:1")
    assert not imported.scenario.sets("inertia_s")
    assert scenarios.load(imported.document | HZ).generators[0].inertia_s == 3


@pytest.mark.parametrize("suffix", ["toml", "json", "xlsx"])
def test_the_keys_survive_each_writer(suffix):
    changes = {"max_rocof_hz_per_s": 7 / 3, "generators.*.damping": 0.1 + 0.2}
    scenario = scenarios.load("blackout", changes=changes | {"generators.*.inertia_s": 14 / 3})
    scenarios.save(scenario, f"s.{suffix}")
    assert loaded(f"s.{suffix}") == (scenario, "")


def test_set_reaches_the_rows_of_a_warm_up_table():
    changes = {"generators.B.warm_up_table": "[[0, 5], [20, 60]]"}
    changes |= {"generators.B.warm_up_table.2.off_min": "30"}
    assert loaded(case(), changes=changes)[0].generators[1].warm_up_table == ((0, 5), (30, 60))


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("Critical maximum time (h)", "0.5", "due_min", 30),
        ("Tcmax (min)", "40", "due_min", 40),
        ("Start by", "14:45", "due_min", 45),
        ("Start by (min),Cranking time (min)", "45,25", "hot_start_min", 25),
        ("Critical minimum time (min)", "20", "restart_wait_min", 20),
        ("Cranking time (min)", "25", "hot_start_min", 25),
        ("Warm-up table (h)", "0:0.5; 1:3", "warm_up_table", ((0, 30), (60, 180))),
        ("H", "3.5", "inertia_s", 3.5),
        ("H (s)", "3.5", "inertia_s", 3.5),
        ("Inertia (H)", "3.5", "inertia_s", 3.5),
        ("Inertia constant H (seconds)", "3.5", "inertia_s", 3.5),
        ("Inertia (MWs/MVA)", "3.5", "inertia_s", 3.5),
        ("Inertia", "3.5 s", "inertia_s", 3.5),
        ("Inertia (MWs)", "350", "inertia_s", 0),
        ("Droop (%)", "4", "droop", 0.04),
        ("Governor droop", "4%", "droop", 0.04),
        ("droop", "0", "droop", None),
        ("Voltage droop (%)", "4", "droop", None),
        ("Governor time constant (s)", "0.2", "governor_s", 0.2),
        ("Water starting time (s)", "1.5", "water_s", 1.5),
        ("Reheat time constant (s)", "7", "lag_s", 7),
        ("Damping (p.u.)", "1", "damping", 1),
    ],
)
def test_usual_headers(header, cell, key, value):
    found, notes = units(f"Cranking power (MW),{header}", "0,", f"2,{cell}", fault_at="14:00")
    assert getattr(found[1], key) == value
    assert "not every word" not in notes


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Start-up power (kW)", "", "2000"),
        ("Cranking power (% of rating)", "-", "2"),
        ("Black-start capable,Station service (MW)", "Yes,1", "No,2"),
        ("Type,Pstart (MW)", "BSU,0", "NBSU,2"),
    ],
)
def test_cranking_without_a_status_is_a_blackout(header, first, second):
    found, notes = units(header, first, second)
    assert [(unit.tripped, unit.crank_mw) for unit in found] == [(True, 0), (True, 2)]
    assert "taken as a blackout" in notes


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Status,House load (MW)", ["Running,1", "Tripped,2"]),
        ("Status,Black start", ["Running,Y", "Tripped,N"]),
        ("Output (MW),Black start,Start-up time (min)", ["5,N,", "0,N,30"]),
        ("Status,Droop (%),Due", ["Running,isochronous,", "Tripped,4,3"]),
    ],
)
def test_no_table_becomes_a_black_start_by_accident(header, rows):
    found, notes = units(header, *rows)
    assert [(it.tripped, it.crank_mw, it.due_min) for it in found] == [
        (False, 0, None),
        (True, 0, None),
    ]
    assert notes


@pytest.mark.parametrize("more", ["", ",Cranking power (MW)"])
def test_the_cranking_power_of_a_unit_that_cannot_start_by_itself_is_asked_for(more):
    table = f"Black start{more}", "yes" + ",0" * bool(more), "no" + ",0" * bool(more)
    with pytest.raises(scenarios.InputError, match=r"'B' .*cannot start by itself.*crank_percent"):
        units(*table)
    assert units(*table, assume={"crank_percent": 1.5})[0][1].crank_mw == 1.5
    assert units(*table, changes={"generators.B.crank_mw": 3})[0][1].crank_mw == 3


def test_types_and_fuels_give_the_kind_once_there_is_a_frequency():
    table = "Fuel,Unit type,Droop (%)", "Gas,CT,0", "Coal,U155,", "Solar,PV,"
    found, _ = units(*table, top=HZ)
    assert [(it.inertia_s, it.droop) for it in found] == [(4, None), (3, 0.05), (0, None)]
    assert units(*table)[0][1].inertia_s == 0


@pytest.mark.parametrize("limits", [[], [["Max frequency dip", "800 mHz"], ["RoCoF (Hz/s)", 2]]])
def test_a_worded_frequency_counts_beside_a_limit(limits):
    sheets = {
        "Settings": [["Nominal frequency (Hz)", 50], *limits],
        "Feeders": [["Feeder", "Load (MW)", "Sector"], ["a", 1, "Residential"]],
        "Units": [["Unit", "Rating (MW)", "Ramp (MW/min)", "Type"], ["G", 100, 1, "Steam"]],
    }
    workbook_of(sheets).save("w.xlsx")
    it = scenarios.load("w.xlsx")
    expected = (50, 0.8, 2) if limits else (None, None, None)
    assert (it.nominal_hz, it.max_dip_hz, it.max_rocof_hz_per_s) == expected


def test_egrips_tables():
    wecc = scenarios.load(REST, generators=shared("data/egrip/WECC_generator_specs.csv"))
    assert (len(wecc.generators), len(wecc.crankings)) == (31, 25)
    first = wecc.generators[0]
    assert (first.rated_mw, first.crank_mw, first.warm_up_min) == (1462, 21, 30)
    file = shared("data/egrip/BS_generator.csv")
    with pytest.raises(scenarios.InputError, match=r"no column 'rated_mw'.* rating of '2', '3'"):
        scenarios.load(REST, generators=file, changes={"generators.1.rated_mw": 500})
    rated = scenarios.load(REST, generators=file, changes={"generators.*.rated_mw": 500})
    assert [unit.name for unit in rated.generators if not unit.needs_cranking] == ["10"]
