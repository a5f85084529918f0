"""`import relight`."""

import inspect
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import relight
import restoration
import scenarios
import sim
from tests.cases import linear
from tests.python_reference import python_reference

PACKAGES = (restoration, scenarios, sim)
ROOT = Path(__file__).parents[1]


def test_it_has_each_public_name_once_and_only_plan_is_its_own():
    names = [name for package in PACKAGES for name in package.__all__]
    assert sorted(set(names)) == sorted(names) == relight.__all__ == dir(relight)
    own = [n for p in PACKAGES for n in p.__all__ if getattr(relight, n) is not getattr(p, n)]
    assert own == ["plan"]
    assert inspect.signature(relight.plan) == inspect.signature(restoration.plan)
    assert pickle.loads(pickle.dumps(relight.plan)) is relight.plan
    assert not hasattr(relight, "solvers")


@pytest.mark.parametrize(
    ("use", "absent"),
    [
        ("", "restoration scenarios sim numpy"),
        ("relight.Scenario", "scenarios sim pydantic"),
        ("relight.run('nara-1')", "numba matplotlib jinja2 rich pandapower distributed"),
        ("import sim.plots", "scipy scenarios.studies"),
        ("import sim.report.folders.runs", "matplotlib scenarios.studies"),
    ],
)
def test_it_loads_only_what_is_used(use, absent):
    script = f"import relight, sys\n{use}\nprint(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True, cwd=ROOT).split()
    assert "relight" in loaded and not set(absent.split()) & set(loaded)


def test_a_scenario_may_be_a_name_a_path_or_a_dict(tmp_path):
    data, file = linear([("a", 2, 1), ("b", 1, 3)]), tmp_path / "case.json"
    file.write_text(json.dumps(data))
    for source in (data, file, str(file), relight.load(data)):
        assert relight.plan(source).cost == relight.run(source).simulated_cost == 1 * 3 + 2 * 3
        assert relight.plan(scenario=source, method="fixed").cost == 2 * 2 + 3 * 3
        assert [each.simulated_cost for each in relight.compare(source).values()] == [9, 13, 13]
    assert relight.run("nara-4").simulated_cost == pytest.approx(244.028, abs=1e-3)


@pytest.mark.parametrize("name", ["plan", "run", "compare"])
def test_a_source_that_is_none_of_these_is_told_so(name):
    with pytest.raises(relight.InputError, match="did you mean 'town'"):
        getattr(relight, name)("twon")
    with pytest.raises(relight.InputError, match="a bundled name, a path or a dict"):
        getattr(relight, name)(relight.plan("nara-4"))


def test_the_python_reference_is_current():
    page = (ROOT / "docs/python.md").read_text("utf-8")
    assert page == python_reference(), "run: python -m tests.reference"
    assert [name for name in relight.__all__ if f"### `{name}" not in page] == []
