"""What docs/architecture.md says of the layout is so. The floors are import-linter's to check."""

import re
from pathlib import Path

import pytest

from restoration import Wait
from restoration.solvers.timed import rules as compiled
from restoration.timing import rules as timing
from scenarios.schema.keys import keys_of
from scenarios.schema.rules import rule_keys
from sim.engine import rules as checks

ROOT = Path(__file__).parents[1]
SOURCE = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for package in ("restoration", "scenarios", "sim")
    for path in (ROOT / package).rglob("*.py")
}
HOMES = (
    "scenarios/schema/rules/",
    "restoration/timing/rules/",
    "restoration/solvers/timed/rules/",
    "sim/engine/rules/",
)
PLACES = ("restoration/model.py", *HOMES, "scenarios/checks/", "sim/report/wording/assumptions.py")
SHOWN = ("sim/results/", "sim/report/", "sim/plots/")
ROUTED = ("restoration/timing/problem.py", "restoration/solvers/timed/", "sim/studies/methods/")
LEVERS = "sim/questions/improvements.py"
STARTED = (
    "restoration/timing/supply.py",
    "restoration/timing/clock.py",
    "restoration/solvers/starts/",
)
DRAWN = ("sim/studies/", "scenarios/studies/")
RESPONSES = ("restoration/frequency.py", "sim/engine/response.py")
LIMITED = (
    *RESPONSES,
    "scenarios/writing/",
    "restoration/timing/problem.py",
    "restoration/solvers/starts/",
)
BEYOND = {
    "site": (*ROUTED, *SHOWN, "sim/engine/crews.py", "sim/checking/logs.py", LEVERS),
    "due_min": (
        *SHOWN,
        "sim/studies/methods/deadlines.py",
        "sim/studies/store/manifest.py",
        LEVERS,
    ),
    "settle_min": ("restoration/solvers/starts/",),
    "crank_mw": (*STARTED, *SHOWN, *DRAWN, LEVERS),
    "warm_up_table": (*STARTED, *DRAWN, LEVERS, "restoration/solvers/choice.py"),
    **dict.fromkeys(("nominal_hz", "max_dip_hz", "max_rocof_hz_per_s"), (*LIMITED, *SHOWN, *DRAWN)),
    **dict.fromkeys(
        ("inertia_s", "droop", "lead_s", "lag_s", "governor_s", "water_s", "damping"), RESPONSES
    ),
    "reserve_fraction": ("restoration/timing/supply.py",),
    "switch_min": (
        LEVERS,
        "sim/engine/operations.py",
        "sim/studies/methods/work.py",
        "sim/studies/sampling/sampler.py",
    ),
    "cold_load": (
        "restoration/network/secure/",
        "sim/engine/secure_dispatch.py",
        "sim/engine/telemetry.py",
        "sim/studies/methods/replanning.py",
        "scenarios/studies/surprises.py",
        "sim/plots/power.py",
    ),
}
PARTS = ("ScenarioKeys", "GeneratorKeys", "LoadKeys")
KEYS = [name for part in PARTS for table in rule_keys(part) for name in keys_of(table)]


def test_each_rule_has_a_file_of_its_name_in_each_home_and_is_listed_there():
    names = [{path.stem for path in (ROOT / home).glob("[!_]*.py")} - {"base"} for home in HOMES]
    assert "settling" in names[0] and names == [names[0]] * len(HOMES)
    for home in HOMES:
        listed = re.search(r"^RULES.*?= \((.*?)\)", SOURCE[f"{home}__init__.py"], re.M | re.S)[1]
        assert {name for name in names[0] if name in listed} == names[0], home


def test_the_roles_of_the_rules_fit_together():
    keys = [rule.key for rule in timing.RULES]
    assert set(keys) <= set(KEYS)
    assert {rule.key for rule in checks.RULES} - {""} <= set(keys)
    of_no_rule = {Wait.NOTHING, Wait.GENERATION, Wait.SURGE, Wait.SCHEDULE, Wait.EARLIER_PIECE}
    named = {wait for rule in checks.RULES if rule.kind for wait in rule.waits}
    assert named == set(Wait) - of_no_rule - {Wait.NETWORK, Wait.LOGGED}
    assert compiled.RULES[-1] is compiled.cold_load, "its part of a state varies in length"


@pytest.mark.parametrize("key", [key for key in KEYS if key not in ("crew", "kind")])
def test_a_rules_key_is_read_only_in_the_places_that_the_manual_lists(key):
    """Every step and action has a `crew` and a `kind` too, so those names are everywhere."""
    reading = rf"(?<!rules)(?<!states)(?<!self)(?<!precedence)\.{key}\b(?!\.breaches)"
    readers = [path for path, text in SOURCE.items() if re.search(reading, text)]
    assert readers
    assert [path for path in readers if not path.startswith(PLACES + BEYOND.get(key, ()))] == []


def test_the_paths_in_the_manual_exist():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    paths = re.findall(r"`((?:restoration|scenarios|sim|tests)/[\w/.]*)`", page)
    assert set(PLACES) <= set(paths)
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_one_writer_moves_files_into_place():
    writing = r"\.(?:write_bytes|write_text|rename)\((?!index=)|open\(\"w|draft\.replace"
    writers = [path for path, text in SOURCE.items() if re.search(writing, text)]
    assert writers == ["scenarios/files/atomic.py"]
