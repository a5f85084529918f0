"""MATPOWER's files give MATPOWER's flows. The figures are those of its `runpf` under Octave."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import scenarios
from restoration import Scenario
from restoration.network.guesses import is_false
from restoration.network.model import Branch, Bus, Network
from restoration.network.newton import Circuit, phasors
from restoration.network.states import States
from restoration.stages import listening
from scenarios import InputError
from scenarios.networks import healthy
from scenarios.networks.formats.mfiles import script_fields
from scenarios.networks.formats.opening import open_case
from tests.cases import shared

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.InputWarning")

CASES = Path(__file__).parent / "cases" / "matpower"


class Made(NamedTuple):
    scenario: Scenario
    states: States
    told: list[str]

    @property
    def pu(self):
        names = [bus.name for bus in self.scenario.network.buses]
        return dict(zip(names, abs(self.states.before.flow.voltage), strict=True))

    @property
    def mw(self):
        return list(self.states.before.flow.output_mw)

    @property
    def demand_mw(self):
        return sum(it.mw for it in (*self.scenario.loads, *self.scenario.network.buses))

    def says(self, words):
        return any(words in sentence for sentence in self.told)


def made(case, *fault, **options):
    with warnings.catch_warnings(record=True, action="always") as told:
        scenario = scenarios.import_case(CASES / case, *fault, **options).scenario
    return Made(scenario, States(scenario), [str(warning.message) for warning in told])


@pytest.fixture
def edited(tmp_path):
    def edit(name, *swaps, more=""):
        text = (CASES / name).read_text()
        for old, new in swaps:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / name).write_text(text + more)
        return tmp_path / name

    return edit


@pytest.mark.parametrize(
    ("name", "mw", "pu"),
    [
        ("m_weak_slack.m", [0.182, 2088], {"3": 0.9525}),
        ("m_return.m", [60.592, 40], {"3": 0.9783}),
        ("comma-basemva.m", [40.314, 40], {"3": 1.0033}),
        ("column-range.m", [56.487, 40], {"3": 1.0006}),
        ("m_dcline.m", [112.048, 40, 0, 0], {"3": 1.0}),
        ("m_dcline_on.m", [112.048, 40, 0, 0], {"3": 1.0}),
        ("m_two_setpoints.m", [60.704, 20, 20], {"2": 1.05, "3": 1.0038}),
        ("m_two_slacks.m", [91.340, 9.597], {"3": 0.9768}),
        ("m_no_slack_unit.m", [80.764, 20], {"3": 0.9778}),
        ("m_dispatchable.m", [60.592, 40], {"3": 0.9783}),
        ("m_all_dispatchable.m", [60.592, 40], {"3": 0.9783}),
        ("m_branch_g.mat", [8.063], {}),
    ],
)
def test_the_healthy_flow_is_matpowers(name, mw, pu):
    case = made(name)
    assert case.mw == pytest.approx(mw, abs=1e-3)
    assert {bus: case.pu[bus] for bus in pu} == pytest.approx(pu, abs=1e-4)
    assert not case.says("share the imbalance")


@pytest.mark.parametrize(
    "name",
    [
        "midpoint-low.m",
        "midpoint-refused.m",
        *(f"pglib_opf_case{name}.m" for name in ("24_ieee_rts", "39_epri", "200_activ")),
    ],
)
def test_units_with_room_share_what_the_slack_cannot_give(name):
    path = shared(f"data/pglib/{name}") if name.startswith("pglib") else CASES / name
    tables, case = script_fields(path.read_text(), path), made(path)
    most, least = tables["gen"][tables["gen"][:, 7] > 0, 8:10].T
    assert [unit.rated_mw for unit in case.scenario.generators] == list(most)
    assert [unit.min_mw for unit in case.scenario.generators] == list(least)
    assert np.clip(case.mw, least, most) == pytest.approx(case.mw, abs=1e-4)
    assert case.demand_mw == pytest.approx(tables["bus"][:, 2].sum())
    assert case.says("with room share the imbalance") and len(case.told) <= 3


def test_the_other_units_on_the_slack_bus_come_first_and_the_flow_stays(edited):
    lighter = ("2 150 0", "2 220 0")
    case = made(edited("midpoint-low.m", lighter))
    roomy = made(edited("midpoint-low.m", lighter, ("100 1 100 0", "100 1 200 0")))
    assert case.mw[0] == pytest.approx(case.mw[1]) and roomy.mw[1] == pytest.approx(50)
    assert case.pu == pytest.approx(roomy.pu) and case.mw[2] == pytest.approx(220)


def test_what_no_dispatch_within_the_limits_can_balance_is_told(edited):
    short = made(edited("midpoint-low.m", ("100 1 300 0", "100 1 160 0")))
    assert short.says("more than their rating") and short.mw[1:] == pytest.approx([100, 160])
    ample = made(edited("m_mva.m", ("1 200 0", "1 200 60"), ("2 40 0", "2 70 0")))
    assert ample.says("below their minimum") and ample.demand_mw == pytest.approx(104)


def test_slack_buses_keep_their_stored_angles(edited):
    case = made(edited("m_two_slacks.m", ("2 3 0 0 0 0 1 1 0", "2 3 0 0 0 0 1 1 10")))
    first, second, _ = case.states.before.flow.voltage
    assert np.angle(second / first, deg=True) == pytest.approx(10, abs=1e-4)


@pytest.mark.parametrize("angles", [("0", "0"), ("-178.5", "175.5")])
def test_the_true_solution_is_found_without_stored_voltages_or_with_false_ones(edited, angles):
    path = edited("m_weak_slack.m", *zip(("-0.313047", "-6.339599"), angles, strict=True))
    assert made(path).mw[0] == pytest.approx(0.182, abs=1e-3)


def test_a_stored_solution_on_the_lower_half_of_the_curve_is_named_and_not_taken(edited):
    low = np.roots([1, 2 * 20 * 0.002 - 1, 20**2 * (0.002**2 + 0.005**2)]).min() ** 0.5
    angle = -0.313047 - np.angle(low + (0.002 + 0.005j) * 20 / low, deg=True)
    case = made(edited("m_weak_slack.m", ("0.952478 -6.339599", f"{low} {angle}")))
    assert case.pu["3"] == pytest.approx(0.9525, abs=1e-4) and case.says("false solution")


def circuit(size, ends, **line):
    branches = tuple(Branch(str(near), str(far), 0.1, **line) for near, far in ends)
    return Circuit(Network(tuple(Bus(str(k)) for k in range(size)), branches), np.array([0]))


@pytest.mark.parametrize(("degrees", "false"), [(30, False), (44, False), (46, True), (60, True)])
def test_a_load_beyond_the_nose_of_its_curve_is_a_false_solution(degrees, false):
    angle = np.radians([0, -degrees])
    voltage = phasors(np.cos(angle), angle)
    assert is_false(circuit(2, [(0, 1)]), voltage, np.array([True, False])) == false


def test_angles_that_wind_round_a_loop_are_false_unless_transformers_turn_them():
    chain, held = [(k, k + 1) for k in range(5)], np.ones(6, bool)
    voltage = phasors(np.ones(6), np.radians(-60.0 * np.arange(6)))
    assert is_false(circuit(6, [*chain, (5, 0)]), voltage, held)
    assert not is_false(circuit(6, chain), voltage, held)
    assert not is_false(circuit(6, [*chain, (5, 0)], shift_deg=60), voltage, held)


def test_case1951rte_has_its_true_solution_before_and_after_a_fault():
    path, stages = shared("data/matpower/case1951rte.m"), []
    with listening(stages.append):
        case = made(path, "largest:1")
    assert case.states.before.flow.losses_mw == pytest.approx(1393, abs=0.5)
    assert case.pu["701"] == pytest.approx(1.103, abs=5e-4)
    assert case.states.after.flow.losses_mw == pytest.approx(1393, rel=0.1)
    assert len(set(stages)) >= 4 and len(case.told) <= 4
    given = open_case(path)
    bare = replace(given, solutions=[])
    healthy.settle(bare)
    losses_mw = sum(u.output_mw for u in bare.units) - sum(b.mw for b in bare.network.buses)
    assert losses_mw == pytest.approx(1393, abs=2)


@pytest.mark.parametrize(
    ("code", "demand"),
    [
        ("if 0, mpc.bus(3, PD) = 1; elseif 2 > 1, mpc.bus(3, PD) = 2; else, x = y; end", [30, 2]),
        ("if false\n for k = 1:3\n if k, z(); end\n end\nelse\n mpc.bus(2, 3) = 7;\nend", [7, 50]),
        ("if 1\n return\nend\nmpc.bus(:, 3) = 0;", [30, 50]),
        ("if 0\n return\nend\nmpc.bus(2:end, 3) = [5 6];", [5, 6]),
        ("end\nfunction mpc = other(mpc)\nmpc.bus(:, 3) = 0;", [30, 50]),
        ("%{\n%{\n%}\nmpc.bus(:, 3) = 0;\n%}\ndisp('a, b');", [30, 50]),
        ("k = find(mpc.bus(:, PD) > 40 & mpc.bus(:, 2) ~= 3); mpc.bus(k, PD) = 9;", [30, 9]),
        ("mpc.bus(mpc.bus(:, BUS_TYPE) == PV, PD) = 4;", [4, 50]),
        ("old = mpc.bus; mpc.bus(:, 3) = 0; mpc.bus(1:2:3, 3) = old(1:2:3, 3);", [0, 50]),
        ("mpc.bus(end + 1, :) = [4 1 8.5 0 0 0 1 1 0 110 1 1.1 0.9];", [30, 50, 8.5]),
        ("mpc.bus = [mpc.bus; 4 1 8 0 0 0 1 1 0 110 1 1.1 0.9]; mpc.bus(2, :) = [];", [50, 8]),
    ],
)
def test_a_file_is_followed_as_matlab_runs_it(edited, code, demand):
    path = edited("comma-basemva.m", more=code)
    assert list(script_fields(path.read_text(), path)["bus"][1:, 2]) == demand


@pytest.mark.parametrize(
    "code",
    [
        "for k = 1:3, mpc.bus(k, 3) = 0; end",
        "if nargin, mpc.bus(3, 3) = 0; end",
        "mpc.bus(1:1e12, 3) = 0;",
        "mpc.bus(4e6, 4e6) = 0;",
        "mpc.bus(1.5, 3) = 0;",
        "k = rand(); mpc.bus(:, 3) = k;",
    ],
)
def test_code_that_cannot_be_followed_is_refused_with_its_line(edited, code):
    with pytest.raises(InputError, match="line 17: cannot follow"):
        made(edited("comma-basemva.m", more=code))


def test_a_dc_line_that_is_switched_off_or_idle_is_left_out(edited):
    for path in (
        edited("m_dcline_on.m", ("'on'", "'off'")),
        edited("m_dcline.m", ("1 3 1 50", "1 3 1 0")),
    ):
        case = made(path)
        assert len(case.mw) == 2 and case.pu["3"] < 0.97 and case.says("left out: 1-3")


@pytest.mark.parametrize(
    ("name", "more", "minutes"),
    [
        ("m_gentype.m", "", [75, 240, 240, 240, 10, 10, 10, 10, 20, 20, 10, 60, 10]),
        ("m_genfuel.m", "", [75, 10, 10, 20, 75]),
        ("m_mva.m", "mpc.gentype = {'NG'; 'UN'}; mpc.genfuel = {'unknown'; 'ng'};", [240, 20]),
        ("m_mva.m", "mpc.gentype = {'ST', 'ST'}; mpc.genfuel = {'nuclear', 'ng'};", [240, 75]),
        ("m_one_unit.mat", "", [240]),
    ],
)
def test_types_and_fuels_give_the_restart_times(edited, name, more, minutes):
    units = made(edited(name, more=more) if more else name).scenario.generators
    assert [unit.restart_wait_min + unit.hot_start_min for unit in units] == minutes


@pytest.mark.parametrize(
    ("name", "breach"),
    [
        ("m_vmax_inf.m", "bus 3 is at 0.9431 p.u., below its limit of 0.95 p.u."),
        ("m_mva.m", "branch 2-3 is loaded to 104.1 %, above its limit of 100 %"),
    ],
)
def test_limits_mean_what_they_mean_in_matpower(name, breach):
    assert list(map(str, made(name).states.before.breaches)) == [breach]


def test_a_pmax_that_stands_for_no_limit_is_no_rating():
    case = made("m_pmax_big.m")
    assert case.says("G1 (99999)") and case.scenario.generators[0].rated_mw < 100


@pytest.mark.parametrize("name", ["m_dispatchable.m", "m_all_dispatchable.m"])
def test_a_dispatchable_load_is_shed_like_any_other(name):
    loads = made(name).scenario.loads
    assert sum(complex(load.mw, load.mvar) for load in loads) == pytest.approx(100 + 30j)


def test_a_bus_answers_to_its_name(tmp_path):
    (tmp_path / "all.csv").write_text("name,rank\ntown,7\n")
    (tmp_path / "own.csv").write_text("name,bus,mw\ndairy,Town,40\n")
    loads = made("m_bus_name.m", "G2", "Town", loads=tmp_path / "all.csv").scenario.loads
    assert {(load.bus, load.rank) for load in loads} == {("3", 7)}
    (dairy,) = made("m_bus_name.m", "G2", "dairy", loads=tmp_path / "own.csv").scenario.loads
    assert dairy.bus == "3"


def test_a_name_that_two_buses_with_load_share_picks_neither(edited):
    path = edited("m_bus_name.m", ("South", "Town"), ("2 2 0 0", "2 2 40 0"))
    with pytest.raises(InputError, match=r"Town \(\d\)"):
        made(path, "G2", "Town")
    assert {load.bus for load in made(path, "G2", "Town (2)").scenario.loads} == {"2"}


@pytest.mark.parametrize(
    ("swaps", "more", "words"),
    [
        ([], "", "left out: storage, switch."),
        ([], "mpc.if.map = [1 2]; mpc.A = sparse(1, 2, 3);", "storage, switch, if, A."),
        ([("-360 360", "-30 30")], "", "(ANGMIN, ANGMAX) are not checked: 3."),
        ([], "mpc.gen(2, PC1:QC2MAX) = [0 60 -40 40 -9 9];", "capability curve"),
        ([("2 2 30", "2 4 30")], "", "Isolated buses are left out, with 30 MW"),
        ([], "mpc.genfuel = {'coal'};", "genfuel is not used"),
        ([], "mpc.genfuel = {'coal'; 'peat'};", "say 'peat'"),
        ([("2 40 0", "2 -5 0")], "", "become demand that is not shed: G2"),
        ([("40 -40 1.01", "1 -1 1.05")], "", "off their set points for it: 2."),
    ],
)
def test_what_is_not_modelled_is_named(edited, swaps, more, words):
    assert made(edited("extra-tables.m", *swaps, more=more)).says(words)


def test_costs_and_remarks_are_not_warned_of(edited):
    more = "mpc.gencost = [2 0 0 2 1 0; 2 0 0 2 1 0]; mpc.name = 'a'; mpc.storage = [];"
    assert not made(edited("comma-basemva.m", more=more)).told


@pytest.mark.parametrize(
    ("name", "cause"),
    [("m_octave_savecase.mat", "with the option -v7"), ("small-output.m", "G1 gives 0.3989")],
)
def test_a_refusal_names_its_cause(name, cause):
    with pytest.raises(InputError, match=cause):
        made(name, "largest:1")


def test_an_export_ends_before_load_is_shed(edited):
    swaps = ("1 64 0", "1 -20 0"), ("2 40 0", "2 124 0"), ("1 200 0;\n  2", "1 200 -50;\n  2")
    for shed in ((), "3"):
        case = made(edited("m_mva.m", *swaps), "G2", shed)
        assert case.demand_mw == pytest.approx(104, abs=0.2) and case.says("end with the fault")


def test_an_export_that_could_take_up_the_whole_fault_goes_on(edited):
    path = edited("m_genfuel.m", ("1 200 0", "1 200 -50"), ("3 1 100 30", "3 1 10 3"))
    case = made(path, "G2")
    assert sum(load.mw for load in case.scenario.loads) == 5 and case.says("load is shed first")


def test_a_grid_that_took_an_export_gives_the_load_after_the_trip():
    pytest.importorskip("pandapower")
    case = made(shared("faults/networks/p_export.json"), "Mill")
    demand = case.states.demand({load.name: load.mw for load in case.scenario.loads})
    flow = case.states.at(demand, np.array([60.0, 0]), np.array([True, False])).flow
    assert flow.output_mw[0] == pytest.approx(18.08, abs=0.005)
