import csv
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cases import linear
from tests.networks import CASE

ROOT = Path(__file__).parents[2]


def test_run_writes_a_plan_that_check_accepts(cli):
    ran = cli("run", "nara-1")
    assert ran.status == 0
    assert "3,688.597" in ran.out and "bears the plan out" in ran.out
    assert "35.00 to 68.42" in ran.out
    folder = Path("outputs/nara-1")
    for plot in ("loss", "supply", "timeline"):
        assert (folder / f"{plot}.png").read_bytes().startswith(b"\x89PNG")
        assert "nara-1" in (folder / f"{plot}.svg").read_text()
    trajectory = list(csv.DictReader((folder / "loss.csv").read_text().splitlines()))
    assert float(trajectory[-1]["loss"]) == pytest.approx(3688.597, abs=1e-3)
    checked = cli("check", "nara-1", folder / "plan.csv", "--json", "--no-plots")
    assert (checked.status, checked.data["consistent"], checked.data["violations"]) == (0, True, [])
    assert checked.data["simulated_cost"] == pytest.approx(3688.597, abs=1e-3)


def test_check_exits_1_and_lists_the_violations(cli):
    Path("p.csv").write_text("load,minute\nL7,21\nL5,\nL6,\nL11,\n")
    checked = cli("check", "nara-1-2level", "p.csv", "--json", "--no-plots")
    assert checked.status == 1
    assert {v["kind"] for v in checked.data["violations"]} == {"supply", "priority", "missing"}


def test_plan_prints_one_json_object(cli):
    data = cli("plan", "nara-4", "--method", "fixed", "--json").data
    assert {"status", "cost", "bound", "gap", "nodes", "seconds", "steps"} <= data.keys()
    assert [step["load"] for step in data["steps"]] == ["L11", "L11", "L13"]


def test_compare(cli):
    plans = cli("compare", "nara-1-3level", "--json").data["plans"]
    costs = [plan["simulated_cost"] for plan in plans.values()]
    assert costs == pytest.approx([3708.700, 3688.597, 3790.895, 3790.895], abs=1e-3)


def test_paper_says_what_was_fitted_and_what_does_not_match(cli):
    out = cli("paper", "--time-limit", "0.05").out
    for words in ("3561.75", "3688.597", "were fitted", "Case 3: the costs do not match"):
        assert words in out


def test_examples_lists_copies_and_overwrites_nothing(cli):
    assert "nara-3-2level" in cli("examples").out
    assert cli("examples", "two-feeders").status == 0
    assert cli("plan", "two-feeders.toml").status == 0
    assert cli("examples", "nara-1", "--out", "two-feeders.toml").status == 2
    assert "mill" in Path("two-feeders.toml").read_text()


@pytest.mark.parametrize(
    "arguments",
    [("run", "nowhere"), ("plan", "two-feeders", "--method", "lp"), ("check", "nara-1", "no.csv")],
)
def test_bad_input_exits_2(cli, arguments):
    failed = cli(*arguments)
    assert (failed.status, failed.out) == (2, "")
    assert failed.err.startswith("error: ")


def test_users_text_stays_text(cli):
    names = ["=1+1", "[bold]$x^$", "\x1b[31mred", "病院"]
    data = linear([(name, 1, 1) for name in names], name="../../up")
    ran = cli("run", data)
    assert "[bold]$x^$" in ran.out and "\x1b" not in ran.out
    (folder,) = Path("outputs").iterdir()
    assert "'=1+1" in (folder / "plan.csv").read_text("utf-8")
    assert "$x^$" in (folder / "timeline.svg").read_text("utf-8")
    assert cli("check", data, folder / "plan.csv", "--no-plots").status == 0


def test_the_main_job_needs_no_compiler_and_help_needs_no_numpy(tmp_path):
    for arguments, absent in (([], " numba"), (["--help"], " numpy")):
        command = [sys.executable, "-X", "importtime", ROOT / "run_sim.py", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        assert " typer" in done.stderr and absent not in done.stderr
    assert (tmp_path / "outputs/nara-1/plan.csv").exists()


def test_a_rerun_removes_its_own_old_plots_and_no_file_of_the_users(cli):
    assert cli("run", "nara-4", "--out", "mine").status == 0
    theirs = [Path("mine", name) for name in ("network.csv", "network.png", "supply.svg")]
    for path in theirs:
        path.write_text("mine")
    assert cli("run", "nara-4", "--out", "mine", "--no-plots").status == 0
    assert [path.read_text() for path in theirs] == ["mine"] * 3
    assert not list(Path("mine").glob("loss.[ps]*"))


def test_a_run_leaves_a_studys_folder_alone(cli):
    options = ("--out", "kept", "--no-plots")
    assert cli("study", "nara-1-study", "--samples", 4, "--workers", 1, *options).status == 0
    before = Path("kept/summary.json").read_bytes()
    ran = cli("run", "nara-4", *options)
    assert (ran.status, "holds a study" in ran.err) == (2, True)
    assert Path("kept/summary.json").read_bytes() == before
    assert "--samples 4 reports" in cli("study", "nara-1-study", "--samples", 2, *options).err


def test_only_the_commands_that_write_a_report_refuse_a_studys_folder(cli):
    Path("valley.m").write_text(CASE)
    options = ("--out", "kept", "--no-plots")
    assert cli("study", "nara-1-study", "--samples", 2, "--workers", 1, *options).status == 0
    before = {path: path.read_bytes() for path in Path("kept").rglob("*.*")}
    assert cli("plan", "nara-4", "--out", "kept").status == 0
    assert cli("import", "valley.m", "--trip", "G2", "--out", "kept").status == 0
    for command in (("check", "nara-4", "kept/plan.csv"), ("compare", "nara-4")):
        ran = cli(*command, *options)
        assert (ran.status, "holds a study" in ran.err) == (2, True)
    assert {path: path.read_bytes() for path in before} == before
    assert {path.name for path in Path("kept").rglob("*.*") if path not in before} == {
        "plan.csv",
        "valley.toml",
    }


def test_plans_and_studies_report_problems_of_form_and_of_meaning_together(cli):
    Path("plan.csv").write_text("load,mw\nL11,-1\nL133,10\n")
    errors = " ".join(cli("check", "nara-4", "plan.csv").err.split())
    assert "found -1" in errors and "no load 'L133'" in errors
    vary = {"target": "generators.G99.rated_mw", "distribution": "uniform", "low": 1, "high": 2}
    errors = cli("study", {"scenario": "nara-4", "methods": ["bmb"], "vary": [vary]}).err
    assert "bmb" in errors and "G99" in errors
