"""pandapower networks are read as pandapower solves them, and what is simplified is named."""

import copy
import functools
import json
import warnings

import numpy as np
import pytest

import scenarios
from restoration.network.states import States
from scenarios import InputError, InputWarning
from scenarios.networks.formats import pandapower_sources
from scenarios.networks.formats.opening import open_case
from tests.cases import shared

pp = pytest.importorskip("pandapower")
pytestmark = pytest.mark.filterwarnings("ignore")
EMPTY = functools.cache(pp.create_empty_network)


@pytest.fixture(autouse=True)
def _one_empty_network(monkeypatch):
    """Making one takes longer than the rest of a test."""
    monkeypatch.setattr(pp, "create_empty_network", lambda: copy.deepcopy(EMPTY()))


@functools.cache
def _feeder():
    net = pp.create_empty_network()
    for name in "ABC":
        pp.create_bus(net, 20.0, name)
    pp.create_ext_grid(net, 0, name="grid")
    for near, km, name in ((0, 4.0, "AB"), (1, 2.0, "BC")):
        pp.create_line_from_parameters(net, near, near + 1, km, 0.16, 0.12, 200.0, 0.7, name)
    pp.create_load(net, 2, 20.0, 6.0, name="town")
    pp.create_sgen(net, 1, 5.0, name="pv", type="PV")
    return net


@pytest.fixture
def net():
    return copy.deepcopy(_feeder())


@pytest.fixture
def path(tmp_path):
    return tmp_path / "net.json"


class Import:
    """A network that has gone through a file."""

    def __init__(self, net, path, *trip, **more):
        if net is not None:
            used = {k: v for k, v in net.items() if not (hasattr(v, "empty") and v.empty)}
            pp.to_json(pp.pandapowerNet(used | {"std_types": {}}), str(path))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            made = scenarios.import_case(path, trip, **more)
        self.said = " ".join(str(w.message) for w in caught if w.category is InputWarning)
        assert made.differences[0].pu < 1e-6
        self.scenario, self.states = made.scenario, States(made.scenario)
        self.network, flow = made.scenario.network, self.states.before.flow
        self.units = {unit.name: unit for unit in made.scenario.generators}
        self.pu = dict(zip((b.name for b in self.network.buses), abs(flow.voltage), strict=True))
        self.loading = self.loading_in(flow)
        self.load_mw = sum(load.mw for load in made.scenario.loads)

    def loading_in(self, flow):
        labels = (branch.label for branch in self.network.branches)
        return dict(zip(labels, flow.loading_percent, strict=True))


def solved(net, **options):
    pp.runpp(net, numba=False, **options)
    return net


def add_transformer(net):
    net.ext_grid["bus"] = high = pp.create_bus(net, 110.0, "H")
    return pp.create_transformer(net, high, 0, "25 MVA 110/20 kV", name="T")


def test_motors_and_charging_storage_are_loads_and_other_storage_is_a_unit(net, path):
    pp.create_motor(net, 1, 6.0, 0.85, name="mill")
    pp.create_storage(net, 1, -3.0, 20.0, name="battery", min_p_mw=-10.0)
    pp.create_storage(net, 1, -1.0, 20.0, name="reserve", min_p_mw=-4.0, controllable=True)
    pp.create_storage(net, 0, 2.0, 20.0, name="depot")
    pp.create_asymmetric_load(net, 0, 0.5, 0.3, 0.2, name="farm")
    made = Import(net, path)
    assert made.load_mw == pytest.approx(20 + 6 + 2 + 1)
    assert (made.units["battery"].rated_mw, made.units["reserve"].rated_mw) == (3, 4)
    assert "no limit of energy: battery" in made.said and "three phases: farm" in made.said


def test_a_bus_that_a_switch_fuses_keeps_its_name_as_an_alias(net, path):
    net.load["bus"] = other = pp.create_bus(net, 20.0, "C2")
    pp.create_switch(net, 2, other, "b")
    Import(net, path)
    assert Import(None, path, shed="C2").load_mw == pytest.approx(20)
    net.bus["name"] = ["twin", "twin", "C", None]
    Import(net, path)
    assert open_case(path).aliases == {"C": "2", "3": "2"}


def test_each_branch_keeps_its_own_limit_of_loading(net, path):
    net.line["max_loading_percent"] = [100.0, 60.0]
    made = Import(net, path)
    assert [branch.max_loading_percent for branch in made.network.branches] == [None, 60]
    assert [(b.element, b.limit) for b in made.states.before.breaches] == [("branch BC", 60)]


@pytest.mark.parametrize("z_ohm", [0.01, 0.0])
def test_the_ratings_of_switches_hold(net, path, z_ohm):
    net.load["bus"] = other = pp.create_bus(net, 20.0, "C2")
    pp.create_switch(net, 2, other, "b", name="coupler", z_ohm=z_ohm, in_ka=0.4)
    pp.create_switch(net, 0, 0, "l", name="breaker", in_ka=0.3)
    loading = Import(net, path).loading
    assert (loading["AB"], loading["coupler"]) == pytest.approx((165.0, 159.3), abs=0.2)


@pytest.mark.parametrize(
    "add",
    [
        lambda net: pp.create_xward(net, 2, 0, 0, 0, 0, 0.1, 1.0, 1.0),
        lambda net: pp.create_dcline(net, 0, 2, 5.0, 1.0, 0.1, 1.0, 0.98),
        lambda net: pp.create_svc(net, 2, 4.0, -8.0, 0.98, 145.0),
        lambda net: pp.create_ssc(net, 2, 0.0, 1.0, 0.98),
    ],
    ids=["xward", "dcline", "svc", "ssc"],
)
def test_what_holds_a_voltage_still_does_after_the_fault(net, path, add):
    add(net)
    made = Import(net, path, shed="C")
    assert "units of 0 MW" in made.said
    after = made.states.after.flow
    net.load["in_service"] = False
    net.sgen["p_mw"] = after.output_mw[list(made.units).index("pv")]
    theirs = solved(net).res_line.loading_percent
    assert after.loading_percent[:2] == pytest.approx(theirs.to_numpy(), abs=0.01)


def test_a_series_capacitor_is_a_branch(net, path):
    net.load["bus"] = other = pp.create_bus(net, 20.0, "D")
    pp.create_tcsc(net, 2, other, 0.2, -1.0, 0.0, 170.0, name="bank", controllable=False)
    made = Import(net, path)
    assert made.load_mw == pytest.approx(20) and "reactance of the healthy flow: bank" in made.said


def test_the_files_own_options_apply(net, path):
    add_transformer(net)
    net.line["temperature_degree_celsius"], net.line["alpha"] = 80.0, 0.004
    options = {"consider_line_temperature": True, "trafo_loading": "power", "trafo_model": "pi"}
    net.user_pf_options = options | {"algorithm": "gs", "moon": 1}
    made = Import(net, path)
    net.user_pf_options = {}
    assert made.pu["C"] == pytest.approx(solved(net, **options).res_bus.vm_pu[2], abs=1e-6)
    assert made.loading["T"] == pytest.approx(net.res_trafo.loading_percent[0], abs=1e-3)
    assert "options are not applied: moon." in made.said


def test_a_distributed_slack_is_shared(net, path):
    pp.create_gen(net, 1, 2.0, 0.99, name="unit", slack_weight=1.0, max_p_mw=60.0, min_p_mw=1.5)
    pp.set_user_pf_options(net, distributed_slack=True)
    unit = Import(net, path).units["unit"]
    assert unit.output_mw == pytest.approx(solved(net).res_gen.p_mw[0], abs=1e-4)
    assert unit.output_mw > 8 and unit.min_mw == 1.5


@pytest.mark.parametrize(
    ("kind", "aim"), [("DiscreteTapControl", (1.02, 1.045)), ("ContinuousTapControl", (1.03,))]
)
def test_tap_controllers_set_the_taps_and_others_are_named(net, path, kind, aim):
    getattr(pp.control, kind)(net, add_transformer(net), *aim)
    pp.control.ConstControl(net, "load", "p_mw", 0)
    made = Import(net, path)
    assert made.pu["C"] == pytest.approx(solved(net, run_control=True).res_bus.vm_pu[2], abs=1e-6)
    assert made.pu["C"] > 0.97 and "not run: ConstControl 1" in made.said


def test_nothing_that_a_file_names_is_imported(net, path, monkeypatch):
    pp.control.DiscreteTapControl(net, add_transformer(net), 1.02, 1.045)
    Import(net, path)
    (path.parent / "planted.py").write_text("open(__file__ + '.ran', 'w')")
    monkeypatch.syspath_prepend(path.parent)
    module = pp.control.DiscreteTapControl.__module__
    assert module in path.read_text()
    path.write_text(path.read_text().replace(module, "planted"))
    assert Import(None, path).pu["C"] == pytest.approx(0.977, abs=1e-3)
    assert not list(path.parent.glob("*.ran"))


def test_a_capability_curve_gives_the_limits_at_the_units_output(net, path):
    pp.create_gen(net, 1, 4.0, name="chp", max_p_mw=10.0)
    net.gen["reactive_capability_curve"], net.gen["id_q_capability_characteristic"] = True, 0
    curve = {"p_mw": [0, 10], "q_min_mvar": [-2, -1], "q_max_mvar": [2, 1]}
    net["q_capability_curve_table"] = type(net.bus)(curve | {"id_q_capability_curve": 0})
    made = Import(net, path)
    assert made.units["chp"].max_mvar == 1.6 and made.pu["B"] == pytest.approx(0.976, abs=5e-4)


def test_an_impedance_that_differs_by_direction_keeps_its_flow_and_is_named(net, path):
    net.line.loc[1, "in_service"] = False
    pp.create_impedance(net, 1, 2, 0.005, 0.02, 30.0, rtf_pu=0.006, xtf_pu=0.021)
    made = Import(net, path)
    assert made.loading["AB"] == pytest.approx(75.6, abs=0.05)
    assert "differ by direction" in made.said


def test_a_load_that_varies_with_voltage_has_one_figure(net, path):
    net.load[[key for key in net.load if key.startswith("const_z")]] = 100.0
    made = Import(net, path)
    assert made.load_mw == pytest.approx(solved(net).res_load.p_mw[0], abs=0.1)
    case = open_case(path)
    assert case.sheddable["C"].real == pytest.approx(case.network.buses[2].mw, abs=1e-6)
    assert "vary with voltage" in made.said


def test_a_machine_is_rated_by_its_mva_and_a_static_unit_stays(net, path):
    pp.create_gen(net, 1, 4.0, 0.985, sn_mva=40.0, name="diesel")
    pp.create_sgen(net, 1, 2.0, name="park", max_p_mw=30.0, type="CT")
    pp.create_sgen(net, 1, 1.0, name="engine", max_p_mw=9.0, controllable=True)
    units = Import(net, path).units
    assert [units[name].rated_mw for name in ("diesel", "park", "engine")] == [40, 2, 9]


def test_an_island_without_a_slack_is_named_with_its_load(net, path):
    island = pp.create_bus(net, 20.0, "D")
    pp.create_gen(net, island, 8.0)
    pp.create_load(net, island, 7.0)
    assert "7 MW of load and 8 MW of generation. Their buses: D." in Import(net, path).said


@pytest.mark.parametrize("kind", ["Characteristic", "SplineCharacteristic", "table"])
def test_a_transformers_impedance_goes_with_its_tap(net, path, kind):
    add_transformer(net)
    net.trafo["tap_pos"] = 1
    plain = copy.deepcopy(net)
    plain.trafo["vk_percent"] = 14.0
    if kind == "table":
        net.trafo["tap_dependency_table"], net.trafo["id_characteristic_table"] = True, 3
        row = {"id_characteristic": [3], "step": 1, "voltage_ratio": 1.015, "angle_deg": 0.0}
        row |= {"vk_percent": 14.0, "vkr_percent": net.trafo.vkr_percent[0]}
        net["trafo_characteristic_table"] = type(net.bus)(row)
    else:
        getattr(pp.control, kind)(net, [-2, 0, 2], [8, 12, 16])
        net["characteristic"] = net.characteristic.rename(index={0: 3})
        net.trafo = net.trafo.drop(columns="tap_dependency_table", errors="ignore")
        net.trafo["tap_dependent_impedance"], net.trafo["vk_percent_characteristic"] = True, 3
    assert Import(net, path).pu["C"] == pytest.approx(solved(plain).res_bus.vm_pu[2], abs=1e-6)


def test_a_users_tables_may_have_any_shape_and_unknown_elements_are_named(net, path):
    table = type(net.bus)
    net["notes"] = table({"x": [1, 2]}, index=[[0, 0], ["a", "b"]])
    net["flywheel"] = table({"bus": [1], "in_service": [True]})
    assert "does not know are left out: flywheel." in Import(net, path).said


def test_a_table_that_is_too_long_or_misshapen_is_named(net, path, monkeypatch):
    Import(net, path)
    document = json.loads(path.read_text())
    document["_object"]["load"]["_object"] = '{"bus": {"0": 2}}'
    path.with_name("odd.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="load: is not a plain table"):
        open_case(path.with_name("odd.json"))
    monkeypatch.setattr(pandapower_sources, "MOST_BUSES", 2)
    with pytest.raises(InputError, match="bus: has more than 2 rows"):
        open_case(path)


@pytest.mark.parametrize(
    ("name", "figure", "right"),
    [
        ("p_pf_options", lambda made: made.pu["C"], 0.935),
        ("distributed-slack", lambda made: made.units["unit"].output_mw / 100, 0.573),
        ("p_tap_impedance", lambda made: made.units["infeed"].output_mw, 8.063),
        ("p_multiindex", lambda made: made.load_mw, 20),
    ],
)
def test_files_that_pandapower_3_5_wrote(name, figure, right):
    made = Import(None, shared(f"faults/networks/{name}.json"))
    assert np.round(figure(made), 3) == right
