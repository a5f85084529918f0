"""Input that is too large or is rubbish ends in our own error."""

import contextlib
import io
import json
import tempfile
import tracemalloc
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios
from scenarios import limits
from scenarios.writing import encode
from tests.cases import RULES, linear, random_case

pytestmark = pytest.mark.filterwarnings("ignore::scenarios.InputWarning")
CASE = random_case(3, 3, RULES)
TABLES = {
    "loads": b'name,kW,cost,c0 (%),after,cold_load\na,"2,5",c0,,,peak=2;decay_h=1\nb,1,,100,a,',
    "generators": b"name;rated_mw;ramp_curve;tripped\nG;1.200,5;1:5|9:90;yes\nTotal;;;",
    "costs": b"curve,minutes,per_kw,from_min,b,price_year\nc0,1,2,,,2000\nc0,5,3,,\nc1,,,0,4",
    "plan": b"load,mw,minute\na,1,2\nb,,",
}
FILES = {suffix: encode(CASE, Path(f"s.{suffix}")) for suffix in ("toml", "json", "xlsx")}
scraps = st.sampled_from([bytes([c]) for c in b'",;\n[]{}=-.:0e%\xff\0'] + [b"nan", b"1e999", b""])
edits = st.lists(
    st.tuples(st.integers(0, 10**6), st.integers(0, 6), scraps | st.binary(max_size=4))
)
values = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.sampled_from(["", "c0", "L1", "."]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["file", "c0"]), inner)
    ),
    max_leaves=4,
)


def edited(content, changes):
    for at, length, new in changes:
        at %= len(content) + 1
        content = content[:at] + new + content[at + length :]
    return content


def outcome(kind, content):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, f"s.{kind if kind in FILES else 'csv'}")).write_bytes(content)
        try:
            if kind == "plan":
                return scenarios.load_plan(path)
            return scenarios.load(path if kind in FILES else CASE | {kind: str(path)})
        except scenarios.InputError as error:
            assert error.faults and all(fault.cause for fault in error.faults)
            return error


@pytest.mark.parametrize("kind", [*TABLES, *FILES])
@given(st.binary(max_size=60), edits)
def test_arbitrary_bytes_give_a_result_or_our_own_error(kind, noise, changes):
    assert outcome(kind, noise)
    assert outcome(kind, edited((TABLES | FILES)[kind], changes))


@given(st.integers(0, 100), edits)
def test_so_does_damage_inside_a_workbook(which, changes):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(FILES["xlsx"])) as old, zipfile.ZipFile(buffer, "w") as new:
        parts = [name for name in old.namelist() if name.endswith(".xml")]
        for name in old.namelist():
            is_hit = name == parts[which % len(parts)]
            new.writestr(name, edited(old.read(name), changes[:2] if is_hit else []))
    assert outcome("xlsx", buffer.getvalue())


@settings(max_examples=5 * settings().max_examples)
@given(st.lists(st.integers(0, 100), min_size=1, max_size=4), values)
def test_so_does_any_value_at_any_key(path, value):
    document = json.loads(json.dumps(CASE | {"cost_factors": {"kile": 2}, "price_year": 2000}))
    inner = document
    for step in path:
        if isinstance(inner, dict | list) and inner:
            holder, key = inner, [*(inner if isinstance(inner, dict) else range(len(inner)))]
            inner = holder[key := key[step % len(key)]]
    holder[key] = value
    assert outcome("json", json.dumps(document).encode())


@contextlib.contextmanager
def refused(words, most_mb):
    tracemalloc.start()
    try:
        with pytest.raises(scenarios.InputError, match=words):
            yield
        assert tracemalloc.get_traced_memory()[1] < most_mb * 2**20
    finally:
        tracemalloc.stop()


def test_a_file_over_the_size_limit_is_not_read(tmp_path):
    with (tmp_path / "s.json").open("wb") as file:
        file.truncate(limits.MOST_BYTES + 1)
    with refused("larger than 64 MB", 1):
        scenarios.load(tmp_path / "s.json")


def test_a_workbook_that_unpacks_to_too_much_is_not_unpacked(tmp_path):
    with zipfile.ZipFile(
        tmp_path / "s.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(limits.MOST_UNPACKED_BYTES + 1))
    with refused("unpacks to more than 256 MB", 10):
        scenarios.load(tmp_path / "s.xlsx")


def test_too_many_pieces_are_not_cut():
    with refused("block_mw: 1e-09 MW cuts the loads into 4e.09 pieces", 5):
        scenarios.load(linear([("a", 4, 1)], block_mw=1e-9))


@pytest.mark.parametrize(
    ("kind", "head", "row", "count", "words"),
    [
        ("loads", "name,mw,cost\n", "a,1,c0\n", 10**6, "more than 50,000 loads"),
        ("generators", "name,rated_mw\n", "a,1\n", 5001, "more than 5,000 generators"),
        ("loads", "name,mw,cost\n", ",", 10**7, "more than 5,000,000 cells"),
        ("toml", "", "[[loads]]\n", 10**6, "more than 50,000 loads"),
        ("toml", "a = ", "[", 10**5, "nested more than 32"),
        ("toml", "a", ".a", 10**5, "nested more than 32"),
        ("json", '{"a":', "[", 10**5, "nested more than 32"),
        ("json", '{"a":' + "[" * 40 + "]" * 40, "}", 1, "nested more than 32"),
    ],
)
def test_counts_and_depths(kind, head, row, count, words):
    assert words in str(outcome(kind, (head + row * count).encode()))


def test_what_users_bring_is_within_the_limits(tmp_path):
    rows = "".join(f"F{k},10,lbnl2015:residential\n" for k in range(5000))
    (tmp_path / "l.csv").write_text("name,mw,cost\n" + rows)
    scenario = scenarios.load(linear([], rated=1e6, block_mw=1), loads=tmp_path / "l.csv")
    assert sum(len(scenario.piece_sizes(load)) for load in scenario.loads) == 50_000
