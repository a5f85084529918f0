"""Any text is refused on input, or reads back from every file that it is written to."""

import tempfile
import unicodedata
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import scenarios
import sim
from sim.report.folders.runs import write_steps
from tests.cases import linear

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.InputWarning")
PARTS = [*"aAe \t\r\n\0\b\x0b\x1a\x1b\x1c\x7f\x85\xa0\u0301\u2028\ufeff\uffff"]
PARTS += "\"'\\,;|=-+@:.#%[]{}()é😀"
PARTS += [', "', "\\u0000", '"\\u0000"', "_x0000_", "load", "mw", "Total", "file", "1", "sep=", "K"]
texts = st.lists(st.sampled_from(PARTS), max_size=4).map("".join)
names = st.lists(
    texts.map(lambda text: text if text.strip() else f"{text}a"),
    min_size=4,
    max_size=4,
    unique_by=lambda name: unicodedata.normalize("NFC", name),
)


def named(four, curves=("c", "d"), text=""):
    """A case that has these names in every place where one can stand."""
    mix = dict.fromkeys(curves, 1 / len(curves))
    loads = [
        {"name": name, "mw": 1, "cost": mix if k else curves[0], "crew": name, "after": four[:k]}
        for k, name in enumerate(four)
    ]
    return {
        "name": four[0],
        "description": text,
        "currency": text,
        "generators": [{"name": name, "rated_mw": 9, "ramp_mw_per_min": 1} for name in four],
        "loads": loads,
        "costs": {name: {"segments": [{"from_min": 0, "b": 1}]} for name in curves},
    }


@given(names)
@example(["nul\0x", "nulx", "\0", "\1" * 200])
@example([" a", "a", "a ", 'b, "c'])
@example([" a", "a", "A", "b, "])
@example(["e\u0301", "É", "a\r\nb", "a\nb"])
@example(['"a"', "a", '"\\u0000"', "\0"])
@example(["=1", "'=1", "\t=1", "x" * 140_000])
def test_a_plan_that_was_written_names_the_same_loads(four):
    scenario = scenarios.load(named(four))
    ran = sim.run(scenario, method="fixed")
    with tempfile.TemporaryDirectory() as folder:
        write_steps(path := Path(folder, "plan.csv"), ran.steps, ran.scenario)
        checked = sim.run(scenario, path)
    assert checked.consistent and [step.load for step in checked.steps] == four


@pytest.mark.parametrize("suffix", ["toml", "json", "xlsx"])
@given(names, st.lists(texts, min_size=1, max_size=2, unique=True), texts)
@example(["nul\0x", "a", " a", "A"], ["", " "], "\0")
def test_a_scenario_that_was_saved_reads_back(suffix, four, curves, text):
    scenario = scenarios.load(named(four, curves, text))
    with tempfile.TemporaryDirectory() as folder:
        scenarios.save(scenario, path := Path(folder, f"s.{suffix}"))
        assert scenarios.load(path) == scenario


def test_half_a_character_is_refused_in_a_name_with_its_place(cli):
    ran = cli("run", named(["a", "b\ud800"], ["c\udc80"]))
    places = ["generators[2] ('b\\ud800').name", "loads[2] ('b\\ud800').crew", "costs.'c\\udc80'"]
    assert ran.status == 2 and not Path("outputs").exists()
    for place in [*places, "loads[2] ('b\\ud800').name"]:
        assert f"case.json: {place}: has '\\ud" in ran.err


def test_half_a_character_in_a_label_is_replaced_with_a_warning(tmp_path):
    with pytest.warns(scenarios.InputWarning, match="half of a character") as told:
        scenario = scenarios.load(named(["a"], text="cut \ud83d") | {"name": "\udcff"})
    assert (scenario.name, scenario.description, len(told)) == ("\ufffd", "cut \ufffd", 3)
    with pytest.raises(scenarios.InputError, match=r"s\.toml: .*half of a character"):
        scenarios.save(replace(scenario, name="\ud800"), tmp_path / "s.toml")


@pytest.mark.parametrize(("stem", "name"), [("caf\udce9", "caf\ufffd"), (" ", "scenario")])
def test_a_name_that_comes_from_a_files_can_be_saved(stem, name, tmp_path):
    data = {key: value for key, value in linear([("a", 1, 1)]).items() if key != "name"}
    try:
        (table := tmp_path / f"{stem}.csv").write_text("name,mw,cost\na,1,a")
    except OSError:
        pytest.skip("This file system allows no such name.")
    scenarios.save(scenarios.load(data, loads=table), tmp_path / "s.toml")
    assert scenarios.load(tmp_path / "s.toml").name == name


def test_text_that_is_too_long_for_a_workbook_is_not_cut_short(tmp_path):
    scenario = scenarios.load(named(["a", "b" * 40_000]))
    with pytest.raises(scenarios.InputError, match=r"sheet 'Loads', A3: .* too long for a cell"):
        scenarios.save(scenario, tmp_path / "s.xlsx")


def test_check_reads_the_plan_of_a_run_with_control_characters(cli):
    data = linear([("nul\0x", 1, 1), ("\x1b", 1, 2)], name="\0")
    assert cli("run", data, "--out", "out").status == 0
    assert cli("check", data, "out/plan.csv", "--no-plots").status == 0
    assert not any(b"\0" in path.read_bytes() for path in Path("out").glob("*.[chjs]*"))
