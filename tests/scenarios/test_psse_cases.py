"""PSS/E files are read as PSS/E means them, and what is simplified is named."""

import cmath
import itertools
import json
import math
import random
import re
import sys
import warnings

import numpy as np
import pytest

import scenarios
from restoration.network.states import States
from scenarios import InputError, InputWarning
from scenarios.extras import install_hint
from scenarios.networks.formats.opening import open_case
from scenarios.networks.formats.psse import contents
from scenarios.networks.formats.psse.layout import SECTIONS, sections_of
from tests.cases import shared

pytest.importorskip("powerio")
pytestmark = pytest.mark.filterwarnings("ignore::scenarios.InputWarning")

BUSES = ["1,'North',230,3", "2,'Mill',230,2", "3,'Town',230,1,1,1,1,1,0,1.08,0.92"]
LOW_BUSES = [*BUSES, "4,'Low',115,1", "5,'Tertiary',13.8,1"]
TOWN = "3,'1',1,1,1,120,60"


def unit(bus, mw, pu=1.0, version=33, mvar=(300, -300), remote=0, more=""):
    node = "0," * (version == 35)
    return (
        f"{bus},'1',{mw},0,{mvar[0]},{mvar[1]},{pu},{remote},{node}100,0,1,0,0,1,1,100,200,15{more}"
    )


def line(near, far, z="0.01,0.1,0.02", version=33, ends="0,0,0,0"):
    ratings = "150,0,0" if version < 34 else "'',150" + ",0" * 11
    return f"{near},{far},'1',{z},{ratings},{ends},1"


def raw(version=33, units="0,0", titled=True, **given):
    """Two units that feed a town, with the sections in `given` in place of the usual ones."""
    usual = {
        "bus": BUSES,
        "load": [TOWN],
        "generator": [unit(1, 60, 1.02, version), unit(2, 60, 1.01, version)],
        "acline": [line(a, b, version=version) for a, b in ((1, 2), (2, 3), (1, 3))],
    }
    lines = [f"0, 100.0, {version}, {units}, 60.0 / a valley", "It's a title", ""]
    lines += ["GENERAL, THRSHZ=0.0001", "0"] * (version > 33)
    for table in sections_of(version):
        lines += [
            *(usual | given).get(table, ()),
            "0" + f" / END OF {SECTIONS[table]} DATA" * titled,
        ]
    return "\n".join([*lines, "Q", ""])


class Import:
    """A file's scenario, and its healthy flow."""

    def __init__(self, path):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            made = scenarios.import_case(path)
        self.said = " ".join(str(w.message) for w in caught if w.category is InputWarning)
        self.scenario, self.differences = made.scenario, made.differences
        self.network, self.flow = made.scenario.network, States(made.scenario).before.flow
        self.buses = {bus.name: bus for bus in self.network.buses}
        self.branches = {branch.label: branch for branch in self.network.branches}
        self.units = {each.name: each for each in made.scenario.generators}
        self.voltage = dict(zip(self.buses, self.flow.voltage, strict=True)) if self.flow else {}
        self.pu = {name: abs(voltage) for name, voltage in self.voltage.items()}
        self.load_mw = sum(load.mw for load in made.scenario.loads)

    def stored(self):
        """The records of the usual buses, solved."""
        polar = (cmath.polar(v / self.voltage["1"] * self.pu["1"]) for v in self.voltage.values())
        return [
            ",".join(bus.split(",")[:4]) + f",1,1,1,{pu:.5f},{math.degrees(angle):.4f}"
            for bus, (pu, angle) in zip(BUSES, polar, strict=True)
        ]


@pytest.fixture
def read(tmp_path):
    def call(text, name="valley.raw"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return Import(tmp_path / name)

    return call


def rawx(**more):
    tables = {
        "caseid": ("ic sbase rev xfrrat nxfrat basfrq", [0, 100, 35, 0, 0, 60]),
        "bus": (
            "ibus name baskv ide nvhi nvlo",
            [[1, "North", 230, 3], [2, "Mill", 230, 2], [3, "Town", 230, 1, 1.08, 0.92]],
        ),
        "load": ("ibus loadid pl ql", [[3, "1", 120, 60]]),
        "generator": (
            "ibus machid pg vs qt qb pt pb",
            [[1, "1", 60, 1.02, 300, -300, 200, 15], [2, "1", 60, 1.01, 300, -300, 200, 15]],
        ),
        "acline": (
            "ibus jbus ckt rpu xpu bpu rate1",
            [[a, b, "1", 0.01, 0.1, 0.02, 150] for a, b in ((1, 2), (2, 3), (1, 3))],
        ),
    }
    network = {k: {"fields": keys.split(), "data": d} for k, (keys, d) in (tables | more).items()}
    return json.dumps({"network": network})


def test_every_version_and_way_of_writing_gives_one_scenario(read):
    first = read(raw())
    assert (first.load_mw, first.said, first.units["G2"].min_mw) == (pytest.approx(120), "", 15)
    assert (first.buses["3"].min_pu, first.buses["3"].max_pu) == (0.92, 1.08)
    texts = [raw(version, titled=titled) for version in range(33, 36) for titled in (True, False)]
    texts += [raw().replace(",", " "), raw().replace("'", '"'), raw().replace("\n2,3,", "\n2,-3,")]
    texts += [
        raw().replace("\n", "\r\n") + "\x1a",
        "@!IC\n" + raw().replace("\n3,", "\n@! I\n\n3,"),
    ]
    texts += [raw().partition("0 / END OF BRANCH")[0] + "Q", raw().encode("utf-16"), rawx()]
    for text in texts:
        assert (
            read(text, "VALLEY.RAWX" if text[0] == "{" else "Valley.Raw").network == first.network
        )
    assert read(raw(32)).network.branches == first.network.branches
    for text in (raw(32), raw(35), rawx()):
        assert read(text).scenario.generators == first.scenario.generators


def test_a_comment_may_pass_over_empty_sections(read):
    head = raw().partition("0 / END OF BRANCH")[0]
    text = head + "0 / END OF BRANCH DATA, BEGIN SWITCHED SHUNT DATA\n3,0,0,1,1,1,0,100,'',7\n0\n"
    assert read(text).buses["3"].shunt_mvar == 7


def test_the_names_of_buses_are_aliases_in_any_code_page(tmp_path):
    buses = ["1,'Mühle Süd',230,3", "2,'O'Neil/2',230,2", "3,'Mühle Süd',115,1"]
    (tmp_path / "a.raw").write_bytes(raw(bus=buses).encode("cp1252"))
    aliases = open_case(tmp_path / "a.raw").aliases
    assert aliases == {
        "Mühle Süd 230": "1",
        "Mühle Süd 115": "3",
        "O'Neil/2": "2",
        "O'Neil/2 230": "2",
    }


def test_the_command_line_sheds_a_bus_by_its_name(cli, tmp_path):
    (tmp_path / "valley.RAW").write_text(raw())
    assert cli("import", "valley.RAW", "--trip", "G2", "--shed", "Town").status == 0
    assert {load.bus for load in scenarios.load(tmp_path / "valley.toml").loads} == {"3"}


def test_omitted_limits_of_a_unit_are_none(read):
    for text in (raw(generator=["1,'1',120"]), rawx(generator=("ibus pg", [[1, 120]]))):
        only = read(text).units["G1"]
        assert (only.voltage_pu, only.min_mvar, only.max_mvar) == (1, None, None)


@pytest.mark.parametrize(
    ("units", "lines", "transformers"),
    [("0,1", "current", "power"), ("1,0", "power", "current"), ("0,0", "power", None)],
)
def test_the_header_says_what_ratings_limit(read, units, lines, transformers):
    made = read(raw(units=units, transformer=["2,3,0,'T'", "0,0.1", "1,0,0,80", "1"]))
    assert (made.network.rating_kind, made.branches["2-3/2"].rating_kind) == (lines, transformers)


def transformers(cw=1, cz=1, cm=1, status=1):
    """One of two windings and one of three, the same ones in any units."""
    taps = zip((1.03, 0.98, 1.01), (230, 115, 13.8), (225, 110, 13.2), (0, 0, 30), strict=True)
    windings = [
        f"{tap * (1, kv, kv / rated)[cw - 1]},{rated},{shift},{rated / 2}"
        for tap, kv, rated, shift in taps
    ]

    def z(x, mva):
        r, x = (0.002, x) if cz == 1 else (0.002 * mva / 100, x * mva / 100)
        return f"{r},{x},{mva}" if cz < 3 else f"{r * mva * 1e6},{math.hypot(r, x)},{mva}"

    scale = (225 / 230) ** 2
    core = "0.001,-0.01" if cm == 1 else f"{1e5 * scale},{math.hypot(0.001, 0.01) * 2 * scale}"
    two = [f"1,4,0,'1',{cw},{cz},{cm},{core},2,'',1", z(0.2, 50), *windings[:2]]
    three = f"3,4,5,'1',{cw},{cz},{cm},{core},2,'',{status}"
    return [*two, three, f"{z(0.1, 50)},{z(0.16, 40)},{z(0.2, 30)}", *windings]


def with_transformers(**codes):
    loads = [TOWN, "4,'1',1,1,1,40,10", "5,'1',1,1,1,10,2"]
    return raw(bus=LOW_BUSES, load=loads, transformer=transformers(**codes))


def test_three_windings_are_a_star_without_voltage_limits(read):
    made = read(with_transformers())
    windings = [made.branches[f"{bus}-star 3-4-5"] for bus in "345"]
    assert [(w.x_pu, w.ratio, w.shift_deg, w.rating_mva) for w in windings] == [
        (0.07, 1.03, 0, 112.5),
        (0.03, 0.98, 0, 55),
        (0.13, 1.01, 30, 6.6),
    ]
    assert (made.buses["star 3-4-5"].min_pu, made.buses["star 3-4-5"].max_pu) == (0, 2)
    for bus in "13":
        assert (made.buses[bus].shunt_mw, made.buses[bus].shunt_mvar) == (0.1, -1)
    two = made.branches["1-4"]
    assert (two.ratio, two.x_pu) == pytest.approx((1.03 / 0.98, 0.2 * 0.98**2))


def test_a_transformer_is_the_same_in_all_its_units(read):
    first = read(with_transformers()).flow.voltage
    for cw, cz, cm in itertools.product((1, 2, 3), (1, 2, 3), (1, 2)):
        voltage = read(with_transformers(cw=cw, cz=cz, cm=cm)).flow.voltage
        assert voltage == pytest.approx(first, abs=1e-8)


@pytest.mark.parametrize(("status", "joined"), [(0, ""), (2, "35"), (3, "34"), (4, "45")])
def test_each_winding_has_its_status(read, status, joined):
    branches = read(with_transformers(status=status)).network.branches
    assert "".join(b.from_bus for b in branches if b.to_bus.startswith("star")) == joined


def test_an_impedance_is_corrected_by_its_table_and_tap_control_is_named(read):
    record = ["2,3,0,'T'", "0,0.1", "1.05,0,0,80,0,0,1,3,1.1,0.9,1.05,1,33,1", "1"]
    made = read(raw(transformer=record, impcor=["1,0.9,0.8,1.1,1.2"]))
    assert made.branches["2-3/2"].x_pu == pytest.approx(0.11)
    assert "stay at their stored setting: 2-3." in made.said


def test_shunts_at_the_end_of_a_line_are_like_fixed_ones(read):
    ended = [line(1, 2), line(2, 3, ends="0,0,0.01,-0.2"), line(1, 3)]
    fixed = read(raw(fixshunt=["3,'1',1,1,-20", "3,'2',0,0,99"]))
    assert fixed.buses["3"].shunt_mvar == -20
    assert read(raw(acline=ended)).flow.voltage == pytest.approx(fixed.flow.voltage, abs=1e-8)


def bank(low, high, start=0, mode=1, order=0, remote=0, blocks="2,-10,3,10,1,25"):
    return [f"3,{mode},{order},1,{high},{low},{remote},100,'',{start},{blocks}"]


@pytest.mark.parametrize(
    ("shunt", "mvar"),
    [
        (bank(0.99, 1.05), 30),
        (bank(0.99, 1.05, order=1), 25),
        (bank(0.9, 0.975), -10),
        (bank(0.9, 1.1, 10), 10),
        (bank(1.09, 1.1), 55),
        (bank(0.99, 1.05, mode=0), 0),
        (bank(0.9, 1.0, remote=2), -20),
    ],
)
def test_a_bank_steps_into_its_band_in_a_case_that_is_not_solved(read, shunt, mvar):
    assert read(raw(swshunt=shunt)).buses["3"].shunt_mvar == mvar


def test_a_bank_stays_in_a_solved_case_and_the_user_is_told(read):
    solved = read(raw(swshunt=bank(0.5, 2, 10))).stored()
    made = read(
        raw(bus=solved, generator=[unit(1, 0, 1.02), unit(2, 60, 1.01)], swshunt=bank(1, 1.05, 10))
    )
    assert made.buses["3"].shunt_mvar == 10 and made.differences[0].pu < 1e-5
    assert "do not step during the restoration, at buses: 3." in made.said


def test_a_block_that_is_out_of_service_is_not_used(read):
    keys = "ibus modsw vswhi vswlo binit s1 n1 b1 s2 n2 b2"
    for text in (
        raw(35, swshunt=["3,'1',1,0,1,1.1,1.09,0,0,100,'',0,0,2,10,1,1,5"]),
        rawx(swshunt=(keys, [[3, 1, 1.1, 1.09, 0, 0, 2, 10, 1, 1, 5]])),
    ):
        assert read(text).buses["3"].shunt_mvar == 5


def test_a_shunt_under_continuous_control_holds_its_voltage_within_its_range(read):
    made = read(raw(swshunt=bank(1.0, 1.0, mode=2)))
    shunt = made.units["shunt 3"]
    assert (shunt.rated_mw, shunt.min_mvar, shunt.max_mvar) == (0, -20, 55)
    assert made.pu["3"] == pytest.approx(1.0)
    at_limit = read(raw(swshunt=bank(1.09, 1.09, mode=2))).pu["3"]
    assert at_limit == pytest.approx(read(raw(fixshunt=["3,'1',1,0,55"])).pu["3"], abs=1e-5)


def test_a_unit_holds_its_own_bus_where_the_remote_one_needs_it(read):
    made = read(raw(generator=[unit(1, 60, 1.02), unit(2, 60, 1.0, remote=3)]))
    assert made.pu["3"] == pytest.approx(1.0, abs=1e-5) and made.units["G2"].voltage_pu > 1.04
    assert "remote bus" in made.said


def test_the_swing_bus_is_free_of_its_reactive_limits_while_others_keep_theirs(read):
    made = read(raw(generator=[unit(1, 60, 1.02, mvar=(5, -5)), unit(2, 60, 1.05, mvar=(9, 0))]))
    assert made.units["G2"].max_mvar == 9 and made.units["G1"].max_mvar > 50
    assert made.pu["1"] == pytest.approx(1.02)


def test_a_wind_machine_has_the_limits_of_its_power_factor(read):
    wind = unit(2, 60, more=",1,1,0,1,0,1,0,1,2,0.8").replace("0,1,0,0,1,1,", "0,1,0,0.1,1,1,")
    made = read(raw(generator=[unit(1, 60), wind]))
    assert (made.units["G2"].max_mvar, made.units["G2"].rated_mw) == (45, 60)
    assert "Step-up transformers" in made.said


def test_a_load_has_its_power_at_the_healthy_voltage_less_its_own_generation(read, tmp_path):
    made = read(raw(35, load=["3,'1',1,1,1,50,10,40,20,30,-30,1,1,0,7,2,1"]))
    pu, case = made.pu["3"], open_case(tmp_path / "valley.raw")
    drawn = complex(43 + 40 * pu + 30 * pu**2, 8 + 20 * pu + 30 * pu**2)
    assert case.sheddable["3"] == pytest.approx(drawn, abs=1e-3)
    assert case.network.buses[2].mw == pytest.approx(drawn.real, abs=1e-3)
    assert "vary with voltage" in made.said and "Distributed generation" in made.said


def test_ties_and_switching_devices_join_buses_and_keep_their_ratings(read):
    lines = [line(1, 2, version=35), line(2, 4, "0,0,0", 35)]
    switches = [f"{ends},'@1',0.0001,90{',0' * 11},{on}" for ends, on in (("4,3", 1), ("1,3", 0))]
    made = read(raw(35, bus=[*BUSES, "4,'Yard',230,1"], acline=lines, sysswd=switches))
    assert [(k, b.rating_mva) for k, b in made.branches.items()] == [
        ("1-2", 150),
        ("2-4", 150),
        ("4-3", 90),
    ]
    assert made.pu["3"] == pytest.approx(1.01, abs=1e-4)


def yard(coupler=1, node=1):
    nodes = ["1,'A',2,1", "2,'B',2,1", f"3,'C',2,{node}", "0"]
    switches = [f"1,2,'1','',2,{coupler},1,0,0,0,0", "1,3,'1','',2,1,1,0,0,0,0", "0"]
    return [
        "1,'Yard',0,0,0.1",
        *nodes,
        *switches,
        "2,3,'M','1'",
        "2,1,'B',1,'1'",
        "2,2,'B',3,'1'",
        "0",
    ]


def test_open_switches_in_a_substation_split_its_bus(read):
    assert read(raw(35, sub=yard())).network == read(raw(35)).network
    made = read(raw(35, sub=yard(coupler=0)))
    assert list(made.branches) == ["1-2", "2/2-3", "1-3"] and "off their buses: 2/2" in made.said
    assert list(read(raw(35, sub=yard(node=0))).units) == ["G1"]


CONVERTER = "2,30,5,0,5,230,0.5,1,1.5,0.5,0.00625"
DEVICES = {
    "twotermdc": (["'Link',1,0,20,500", f"1,{CONVERTER}", f"3,{CONVERTER}"], -20),
    "vscdc": (["'Link',1,0", "1,1,2,300,1", "3,2,2,20,1"], -20),
    "facts": (["'Link',1,3,1,20,0,1,0"], -20),
    "ntermdc": (["'Link',2,2,1,1", f"1,{CONVERTER}", f"3,{CONVERTER}", "1,1", "2,3", "1,2"], 0),
    "gne": (["'Link','MODEL',1,3,1,1,0", "1,1,3", "0.5", "0"], 0),
    "indmach": (["3,'1',1,1,1,1,1,1,1,1,10,13.8,2,8"], 8),
}


@pytest.mark.parametrize("table", DEVICES)
def test_a_device_keeps_its_schedule_or_else_the_power_of_the_stored_solution(
    tmp_path, read, table
):
    records, scheduled_mw = DEVICES[table]
    solved = read(raw(load=["3,'1',1,1,1,101,66"])).stored()
    for buses, mw in ((BUSES, 120 + scheduled_mw), (solved, 101)):
        said = read(raw(bus=buses, **{table: records})).said
        assert "Link" in said or "Induction machines" in said
        assert open_case(tmp_path / "valley.raw").network.buses[2].mw == pytest.approx(mw, abs=0.05)


def test_converters_that_hold_a_voltage_are_units(read):
    statcom = rawx(facts=("name ibus jbus mode vset shmx", [["S", 3, 0, 1, 0.99, 80]]))
    vsc = raw(vscdc=["'Link',1,0", "1,1,2,300,1", "3,2,1,20,0.99,0,0,0,0,0,1,80,-80"])
    for text in (raw(facts=["'S',3,0,1,0,0,0.99,80"]), statcom, vsc):
        made = read(text)
        assert made.units["converter 3"].max_mvar == 80 and made.pu["3"] == pytest.approx(0.99)


def test_what_the_library_drops_from_a_rawx_file_is_named(read):
    keys = "ibus jbus kbus ckt x1_2 windv1 tab1"
    text = rawx(
        transformer=(keys, [[2, 3, 0, "T", 0.1, 1.0, 1]]),
        impcor=("itable tap refact imfact", [[1, 0.9, 0.8, 0], [1, 1.1, 1.2, 0]]),
        voltagedroop=("name", [["a"]]),
    )
    said = read(text).said
    assert "uncorrected" in said and "left out: voltagedroop" in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (raw(30), "line 1: is of version 30, and PSS/E versions 32 to 35 are read"),
        (raw(36), "is of version 36"),
        ("0, 100.0 / PSS/E-29\n\n\n1,'A',230,3\n", "names no version"),
        ("1" + raw()[1:], "holds changes to another case"),
        ("Title: a simulation\n", "is no PSS/E RAW file"),
        (raw().partition("1,3,'1'")[0], r"line 15 \(branch data\): the file ends here"),
        (raw(load=["3,'1',1,1,1,12O"]), r"line 8 \(load data\): field 6 should be a number.*12O"),
        (raw(load=["3,'1',1,1,1,1e999"]), r"line 8 \(load data\): field 6 should be a number"),
        (raw(load=["7,'1',1,1,1,120"]), r"line 8 \(load data\): bus 7 is not in the bus data"),
        (raw(load=["3,'1,1,1,1,120"]), "line 8.*the quote in '1 is not closed"),
        (raw(bus=[*BUSES, BUSES[0]]), r"line 7 \(bus data\): bus 1 is given twice"),
        (raw(transformer=["2,3,0,'T'", "0,0.1"]), "line 20.*a record lacks its last lines"),
        (raw(transformer=["2,3,0,'T'", "0,0.1", "230", "1"]), "transformer 2-3: its turns ratio"),
        (raw(facts=["'S',9"]), r"\(facts device data\): bus 9 is not in the bus data"),
        (raw(fixshunt=["3,'1',1,0,9"]).replace("0 / END OF LOAD DATA", ""), "with 0 is missing"),
        (raw(generator=[]), "no unit in service holds a voltage"),
        (rawx()[:-9], "not valid JSON"),
        (rawx(load=("ibus pl", [[3, 1, 2]])), "load, row 1: expected a list of up to 2 values"),
        (rawx(load=("ibus pl", [[3, "much"]])), "load.*pl"),
        ('{"bus": []}', "is no PSS/E RAWX file"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_file_is_refused_with_its_place_and_cause(read, text, message):
    with pytest.raises(InputError, match=f"valley.raw: .*{message}"):
        read(text)


def test_the_limit_on_buses_holds_before_the_library_is_needed(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "powerio", None)
    with pytest.raises(InputError, match=re.escape(install_hint("psse"))):
        read(raw())
    monkeypatch.setattr(contents, "MOST_BUSES", 2)
    for text in (raw(), rawx()):
        with pytest.raises(InputError, match="bus data: has more than 2 records"):
            read(text)


def damaged(text, draw):
    cells = re.split(r"([,\n])", text)
    for _ in range(draw.randint(1, 2)):
        odd = ["", "0", "-1", "4", "1e300", "1e-300", "nan", "'", "x", "\n", "2.5", "99999999999"]
        cells[draw.randrange(len(cells))] = draw.choice([*odd, "null", "[]"])
    return "".join(cells)[: draw.choice([None] * 9 + [draw.randrange(1, len(text))])]


EVERYTHING = raw(
    bus=LOW_BUSES,
    load=["3,'1',1,1,1,90,30,5,1,5,-1"],
    transformer=transformers(2, 3, 2),
    swshunt=bank(0.99, 1.05) + bank(1, 1, mode=2),
    **{table: records for table, (records, _) in DEVICES.items()},
)


def test_a_damaged_file_gives_a_scenario_or_our_own_error(read, capfd):
    draw, outcomes = random.Random(0), set()
    for text in [EVERYTHING, raw(35, sub=yard(0)), rawx()] * 40:
        try:
            outcomes.add(type(read(damaged(text, draw))))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {Import, InputError} and "panic" not in capfd.readouterr().err


def test_activsg200_is_its_matpower_twin():
    ours = open_case(shared("data/psse-raw/activsg200/ACTIVSg200.RAW"))
    twin = open_case(shared("data/matpower/case_ACTIVSg200.m"))
    assert ours.sheddable == pytest.approx(twin.sheddable, abs=0.008)

    def table(case):
        keys = ("r_pu", "x_pu", "b_pu", "ratio", "shift_deg", "rating_mva")
        rows = sorted(case.network.branches, key=lambda branch: branch.label)
        return [b.label for b in rows], np.array([[getattr(b, k) for k in keys] for b in rows])

    assert table(ours)[0] == table(twin)[0]
    assert table(ours)[1] == pytest.approx(table(twin)[1], abs=1e-5)


def test_the_four_ieee_14_bus_files_are_one_network():
    endings = (".raw", "_rev35.raw", "_rev35.rawx", "_nodeBreaker_rev35.raw")
    made = [Import(shared(f"data/psse-raw/powsybl/IEEE_14_bus{end}")) for end in endings]
    parts = {
        (m.network, m.scenario.generators, m.scenario.loads)
        == (made[0].network, made[0].scenario.generators, made[0].scenario.loads)
        for m in made
    }
    assert parts == {True}


@pytest.mark.parametrize(
    ("name", "within_pu"),
    [
        ("activsg200/ACTIVSg200.RAW", 1e-4),
        ("powermodels/case24.raw", 1e-4),
        ("powermodels/case73.raw", 1e-4),
        ("powsybl/IEEE_14_bus.raw", 1e-4),
        ("powsybl/IEEE_118_bus.raw", 1e-4),
        ("powsybl/IEEE_24_bus.raw", 1e-3),
        ("powsybl/IEEE_24_bus_rev35.raw", 1e-3),
        ("powsybl/IEEE_14_buses_zip_load.raw", 1e-3),
        ("powsybl/ExampleVersion32.raw", None),
        ("powsybl/ThreeMIB_T3W_modified.raw", None),
        ("powermodels/three_winding_test.raw", None),
        ("powermodels/frankenstein_70.raw", None),
    ],
)
def test_published_files_agree_with_their_voltages_or_are_said_not_to(name, within_pu):
    made = Import(shared(f"data/psse-raw/{name}"))
    if within_pu:
        assert made.differences[0].pu < within_pu and made.differences[0].agrees
    else:
        assert "differs from the stored solution" in made.said
