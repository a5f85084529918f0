import tempfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import scenarios
from tests.cases import linear, random_case, random_rules

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.InputWarning")
AWKWARD = ["=1+1", "'=x", "Total", " a;b ", '"q"', "病院", "_x000D_", "mw", "a=1", "1,200", "[1]"]
AWKWARD += ["u\u0308", "x005F_", "\x1b\r\n", "TRUE"]
names = st.one_of(st.sampled_from(AWKWARD), st.text(min_size=1, max_size=6).filter(str.strip))


def renamed(data, new):
    """The case with `new` names for its loads, curves and crews."""
    loads = dict(zip([load["name"] for load in data["loads"]], new, strict=False))
    curves = dict(zip(data["costs"], new[::-1], strict=False))
    for load in data["loads"]:
        mix = load["cost"] if isinstance(load["cost"], dict) else {load["cost"]: 1}
        load["cost"] = {curves[name]: share for name, share in mix.items()}
        load["name"], load["after"] = loads[load["name"]], [*map(loads.get, load.get("after", []))]
        load["crew"] = load.get("crew") and new[0]
    costs = {curves[name]: curve for name, curve in data["costs"].items()}
    return data | {"name": new[1], "description": new[2], "costs": costs}


@pytest.mark.parametrize("suffix", ["toml", "json", "xlsx"])
@given(
    st.integers(0, 10**6), st.lists(names, min_size=5, max_size=5, unique_by=scenarios.names.folded)
)
@example(5, AWKWARD[:5])
@example(8, AWKWARD[5:10])
@example(9, AWKWARD[10:])
@example(5, ["ab", "AB", "Ab", "ab.", "aB"])
def test_writing_and_reading_is_the_identity(suffix, seed, new):
    scenario = scenarios.load(renamed(random_case(seed, 4, random_rules(seed)), new))
    with tempfile.TemporaryDirectory() as folder:
        scenarios.save(scenario, path := Path(folder, f"s.{suffix}"))
        assert scenarios.load(path) == scenario


@pytest.mark.parametrize("name", ["nara-1-3level", "two-feeders", "template"])
def test_the_examples_survive_a_workbook(name, tmp_path):
    scenarios.save(scenarios.load(name), tmp_path / "s.xlsx")
    assert scenarios.load(tmp_path / "s.xlsx") == scenarios.load(name)


def test_no_cell_of_a_workbook_is_a_formula(tmp_path):
    data = linear(
        [(name, 1, 1, {"crew": name}) for name in ("=1+1", "@SUM(A1)", "#N/A")], name="=A1"
    )
    scenarios.save(scenarios.load(data), tmp_path / "s.xlsx")
    book = openpyxl.load_workbook(tmp_path / "s.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert (book["Loads"]["A2"].value, book["Loads"]["A2"].quotePrefix) == ("=1+1", True)


def test_a_file_is_replaced_only_on_request(tmp_path):
    (path := tmp_path / "s.toml").write_text("mine")
    with pytest.raises(scenarios.InputError, match="exists already"):
        scenarios.save(scenarios.load("nara-4"), path)
    assert path.read_text() == "mine"
    scenarios.save(scenarios.load("nara-4"), path, overwrite=True)
    assert [*tmp_path.iterdir()] == [path] and scenarios.load(path) == scenarios.load("nara-4")


def test_a_write_that_fails_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    file = tmp_path / "mine.toml"
    file.write_text("mine")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(scenarios.InputError, match="cannot be written: No space left"):
        scenarios.save(scenarios.load("nara-4"), file, overwrite=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
