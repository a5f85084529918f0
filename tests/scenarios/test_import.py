import csv
import json
import random
import re
import subprocess
import sys
import tomllib
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

import scenarios
import sim
from restoration.network.states import States
from scenarios import InputError, InputWarning
from scenarios.extras import install_hint
from tests.cases import shared
from tests.networks import CASE, Flows

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.InputWarning")


@pytest.fixture
def case(tmp_path):
    (tmp_path / "valley.m").write_text(CASE)
    return tmp_path / "valley.m"


def table(text, name):
    rows = re.search(rf"mpc\.{name} = \[(.*?)\]", text, re.S)[1].replace(";", "").splitlines()
    return np.array([row.split() for row in rows if row.strip()], float)


def healthy_voltages(scenario):
    names = [bus.name for bus in scenario.network.buses]
    return dict(zip(names, States(scenario).before.flow.voltage, strict=True))


def test_the_file_runs_from_another_folder_without_its_case(cli, case, monkeypatch):
    assert cli("import", case, "--trip", "G2", "--out", "made/fault.toml").status == 0
    case.unlink()
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    ran = cli("run", "../made/fault.toml", "--json", "--no-plots")
    assert (ran.status, ran.data["violations"]) == (0, [])
    assert sum(step["mw"] for step in ran.data["steps"]) == pytest.approx(50)


def test_the_healthy_flow_is_that_of_the_tables_with_the_tap_at_the_from_end(case):
    lines = [row for row in table(CASE, "branch") if row[10]]
    keys = ("from_bus", "to_bus", "r_pu", "x_pu", "b_pu")
    branches = [dict(zip(keys, row, strict=False), ratio=row[8] or 1) for row in lines]
    ours = healthy_voltages(scenarios.import_case(case, "G2").scenario)
    buses = [{"name": row[0]} for row in table(CASE, "bus")]
    flows = Flows({"loads": [], "generators": [], "network": {"buses": buses}})
    v, into = np.array([*ours.values()]), np.zeros(5, complex)
    for branch in branches:
        into[[int(branch[end]) - 1 for end in keys[:2]]] += flows.end_currents(branch, v)
    taken = -100 * v * into.conj()
    assert taken[1].real == pytest.approx(20 - 50 - 35)
    shunts = np.array([-8j, 0, 1]) * abs(v[2:]) ** 2
    assert taken[2:] == pytest.approx(np.array([60 + 15j, 45 + 10j, 30 + 6j]) + shunts, abs=1e-4)
    assert abs(v[:2]) == pytest.approx([1.03, 1.02])


def test_each_unit_in_service_is_its_own_and_largest_goes_by_rating(case):
    units = scenarios.import_case(case, "largest:2").scenario.generators
    assert [(u.name, u.tripped) for u in units] == [("G1", True), ("G2", True), ("G2/2", False)]


def test_the_slack_unit_can_trip(case):
    scenario = scenarios.import_case(case, "G1").scenario
    result = sim.run(scenario)
    assert result.consistent and all(reading.lowest_pu for reading in result.network.readings)
    assert sum(load.mw for load in scenario.loads) == pytest.approx(
        scenario.generators[0].before_mw, abs=0.5
    )


def test_feeders_are_small_and_no_demand_is_lost_in_cutting_them(case):
    scenario = scenarios.import_case(case, "G1", feeder_mw=6).scenario
    assert max(load.mw for load in scenario.loads) <= 6
    for bus, row in zip(scenario.network.buses, table(CASE, "bus"), strict=True):
        off = sum(complex(o.mw, o.mvar) for o in scenario.loads if o.bus == bus.name)
        assert complex(bus.mw, bus.mvar) + off == pytest.approx(complex(*row[2:4]), abs=1e-4)


def test_the_user_can_name_what_is_shed(case):
    with pytest.warns(InputWarning, match="25 MW more than was lost"):
        scenario = scenarios.import_case(case, "G2", "4,5").scenario
    assert {load.bus for load in scenario.loads} == {"4", "5"}
    assert sim.run(scenario).consistent


def test_assumed_values_are_marked_until_a_table_replaces_them(cli, case):
    Path("u.csv").write_text("Unit;Restart wait (h);Ramp (MW/min)\ng2;0,25;7\n")
    Path("f.csv").write_text("name,bus,Load (kW),cost\ndairy,5,30000,lbnl2015:small_ci\n")
    tables = "--generators", "u.csv", "--loads", "f.csv"
    assert cli("import", case, "--trip", "G2", "--shed", "dairy,2", *tables).status == 0
    text = Path("valley.toml").read_text()
    first, second = text.split("[[generators]]")[1:3]
    assert "restart_wait_min = 20  # assumed" in first and "rated_mw = 150\n" in first
    assert "restart_wait_min = 15\n" in second and "ramp_mw_per_min = 7\n" in second
    dairy = scenarios.load("valley.toml").load_named["dairy"]
    assert (dairy.mw, dairy.mvar, dairy.cost) == (30, 6, (("lbnl2015:small_ci", 1),))
    lines = [line for line in text.splitlines() if line.startswith("cost =")]
    assert [line.endswith("# assumed") for line in lines] == [True] * (len(lines) - 1) + [False]


def test_a_dc_line_keeps_its_flow(case):
    case.write_text(CASE + "mpc.dcline = [2 5 1 12 11.5 0 0 1 1];")
    plain = {bus.name: bus.mw for bus in scenarios.import_case(case).scenario.network.buses}
    assert (plain["2"], plain["5"]) == (12, -11.5)


def test_a_stored_solution_is_compared_and_a_wrong_one_is_warned_of(case):
    solved = healthy_voltages(scenarios.import_case(case).scenario)

    def stored(error_pu):
        rows = table(CASE, "bus")
        rows[:, 7] = np.abs([*solved.values()]) + error_pu * (rows[:, 0] == 4)
        rows[:, 8] = np.angle([*solved.values()], deg=True) + 30
        case.write_text(f"{CASE}mpc.bus = [{';'.join(' '.join(map(str, r)) for r in rows)}];")
        with warnings.catch_warnings(record=True, action="always") as told:
            (difference,) = scenarios.import_case(case).differences
        return difference, [str(warning.message) for warning in told]

    difference, told = stored(0)
    assert difference.pu < 1e-6 and not told
    assert "0.02 p.u. (at bus 4)" in stored(0.02)[1][0]


def test_a_mat_file_and_a_windows_file_give_the_same_scenario(case):
    expected = scenarios.import_case(case, "G2").scenario
    tables = {name: table(CASE, name) for name in ("bus", "gen", "branch")}
    savemat(case.with_suffix(".mat"), {"mpc": tables | {"baseMVA": 100}}, do_compression=True)
    case.write_text(CASE, "utf-16", newline="\r\n")
    for path in (case, case.with_suffix(".mat")):
        found = scenarios.import_case(path, "G2").scenario
        for part in ("generators", "loads", "network"):
            assert getattr(found, part) == getattr(expected, part)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4 5 0.03 ", "4 9 0.03 ", "branch, row 5: bus 9 is not in the table of buses"),
        ("0.015 0.07", "0.015 0.o7", "line 21: '0.o7' in mpc.branch is no number"),
        ("0.015 0.07", "0.015", "line 21: this row of mpc.branch has 12 values"),
        ("0.015 0.07", "0 0", "r_pu and x_pu are both 0"),
        ("3 1 60 15", "3 1 NaN 15", "bus, row 3, column 3: nan is not allowed"),
        ("-90 1.03", "-90 -1.03", "unit G1: its voltage set point is below 0"),
        ("4 1 45 10", "4 1 4500 10", "does not converge"),
        ("mpc.version = '2';", "mpc = scale_load(2, mpc);", "line 3: cannot follow"),
    ],
)
def test_a_bad_case_is_refused_with_its_place(cli, case, old, new, message):
    case.write_text(CASE.replace(old, new))
    failed = cli("import", case, "--trip", "G2")
    assert failed.status == 2 and message in " ".join(failed.err.split())
    assert not Path("valley.toml").exists()


@pytest.mark.parametrize(
    ("trip", "message"), [("G3", "no unit 'G3' in service"), ("largest:4", "from 1 to 3")]
)
def test_a_unit_that_cannot_trip_is_refused(case, trip, message):
    with pytest.raises(InputError, match=message):
        scenarios.import_case(case, trip)


def test_a_fault_that_shedding_cannot_make_up_for_is_refused(case):
    case.write_text(CASE.replace("3 40 0 30 -30 1.05 100 0", "3 -40 0 30 -30 1.05 100 1"))
    with pytest.raises(InputError, match="40 MW is still missing for exports"):
        scenarios.import_case(case, "largest:3")


def test_a_damaged_case_gives_a_scenario_or_our_own_error(case):
    rng = random.Random(1)
    outcomes = set()
    for _ in range(60):
        words = re.split(r"(\s+)", CASE)
        words[rng.randrange(0, len(words), 2)] = rng.choice(
            ["", "0", "-1", "1e300", "Inf", "]", "'"]
        )
        case.write_text("".join(words))
        try:
            outcomes.add(bool(scenarios.import_case(case, "largest:1").scenario.loads))
        except InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


def test_an_edited_file_is_replaced_only_by_force(cli, case):
    Path("valley.toml").write_text("mine")
    assert cli("import", case).status == 2 and Path("valley.toml").read_text() == "mine"
    assert cli("import", case, "--force").status == 0
    assert tomllib.loads(Path("valley.toml").read_text())["network"]["buses"]


def test_planning_an_import_without_a_trip_says_that_nothing_has_tripped(cli, case):
    assert cli("import", case).status == 0
    data = tomllib.loads(Path("valley.toml").read_text())
    for unit in data["generators"]:
        unit["rated_mw"] = unit["output_mw"] + 1
    said = cli("plan", data).err
    assert "too little generation" in said and "No unit has tripped" in said
    data["generators"][-1].update(tripped=True, output_mw=0)
    said = cli("plan", data).err
    assert "too little generation" in said and "No unit has tripped" not in said


def test_an_import_without_a_trip_is_the_system_of_a_study(cli, case):
    assert cli("import", case).status == 0
    study = {"scenario": "valley.toml", "samples": 4, "faults": {"trip_count": 1}}
    Path("study.json").write_text(json.dumps(study | {"methods": ["bnb", "fixed"]}))
    ran = cli("study", "study.json", "--workers", 1, "--json", "--no-plots")
    assert ran.status == 0
    assert 0 < ran.data["methods"]["bnb"]["mean"] < ran.data["methods"]["fixed"]["mean"]


@pytest.mark.parametrize("name", ["cigre_network_mv", "example_multivoltage"])
def test_a_pandapower_network_keeps_its_flow_by_name_and_as_json(name, tmp_path):
    pp = pytest.importorskip("pandapower")
    with warnings.catch_warnings(action="ignore"):
        net = getattr(pp.networks, name.replace("cigre", "create_cigre"))()
        pp.runpp(net, numba=False)
        pp.to_json(net, str(tmp_path / "net.json"))
    named, saved = (scenarios.import_case(c, "largest:1") for c in (name, tmp_path / "net.json"))
    assert named.scenario.loads == saved.scenario.loads
    flow = States(saved.scenario).before.flow
    ours = {round(size, 5) for size in abs(flow.voltage)}
    assert all(min(abs(size - v) for v in ours) < 2e-5 for size in net.res_bus.vm_pu)
    fullest = max(net[kind].loading_percent.max() for kind in ("res_line", "res_trafo"))
    assert flow.loading_percent.max() == pytest.approx(fullest, abs=1e-2)
    assert sim.run(saved.scenario, node_limit=0).consistent


def test_without_pandapower_the_rest_works_and_its_formats_say_what_to_install(case):
    net = {"_object": {"bus": {"_class": "DataFrame", "_object": "{}"}}}
    case.with_name("net.json").write_text(json.dumps(net))
    script = """
import sys
sys.modules.update(pandapower=None, pandas=None)
from sim.cli import main
for line in ("import valley.m --trip G2", "run valley.toml --no-plots", "import case39",
             "import net.json"):
    try:
        main(line.split())
    except SystemExit as ending:
        print("status", ending.code)
"""
    prelude = f"import sys; sys.path.insert(0, {str(Path(__file__).parents[2])!r})"
    ran = subprocess.run(
        [sys.executable, "-c", prelude + script], cwd=case.parent, capture_output=True, text=True
    )
    assert re.findall(r"status (\d)", ran.stdout) == ["0", "0", "2", "2"]
    assert ran.stderr.count(install_hint("network")) == 2


@pytest.mark.parametrize(
    ("name", "earlier", "within_pu"),
    [
        ("case30", ["branch 6-8 is loaded to 108.8 %"], None),
        ("case39", ["bus 36 is at 1.0636 p.u."], 1e-7),
        ("case_ACTIVSg200", [], 1e-4),
    ],
)
def test_matpowers_cases_import_and_run(name, earlier, within_pu):
    made = scenarios.import_case(shared(f"data/matpower/{name}.m"), "largest:2")
    assert [difference.pu < within_pu for difference in made.differences] == [True] * bool(
        within_pu
    )
    result = sim.run(made.scenario, node_limit=0)
    assert result.consistent
    assert [str(breach).split(",")[0] for breach in result.network.before_fault] == earlier


def test_rts_gmlc_imports_with_its_own_ramp_rates_and_no_caps():
    file = shared("data/rts-gmlc/RTS_GMLC.m")
    with pytest.warns(InputWarning, match="fit the branches and loads, but belong to another"):
        scenario = scenarios.import_case(file, "largest:2").scenario
    with shared("data/rts-gmlc/gen.csv").open() as file:
        ramps = {row["GEN UID"]: float(row["Ramp Rate MW/Min"]) for row in csv.DictReader(file)}
    producing = [unit for unit in scenario.generators if unit.rated_mw]
    assert all(
        unit.ramp_mw_per_min == pytest.approx(ramps[unit.name], abs=0.051) for unit in producing
    )
    assert sorted(unit.rated_mw for unit in producing if unit.tripped) == [355, 400]
    assert scenario.is_secure and not any(unit.ramp_curve for unit in scenario.generators)


def test_pandapower_solves_rts_gmlc_as_we_do_once_its_taps_are_on_the_right_side():
    pp = pytest.importorskip("pandapower")
    pytest.importorskip("matpowercaseframes")
    from pandapower.converter.matpower import from_mpc

    path = shared("data/rts-gmlc/RTS_GMLC.m")
    ours = np.abs([*healthy_voltages(scenarios.import_case(path).scenario).values()])
    with warnings.catch_warnings(action="ignore"):
        net = from_mpc(str(path))
        net.trafo["tap_side"] = "lv"
        pp.runpp(net, numba=False)
    assert net.res_bus.vm_pu.to_numpy() == pytest.approx(ours, abs=2e-4)
