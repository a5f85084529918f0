"""Result folders, with the names and the locks of Windows played here."""

import os
import sys
from pathlib import Path

import pytest

import restoration
from scenarios.files import atomic
from sim.report.folders.files import default_folder
from tests.cases import linear

QUICK = ("--out", "out", "--no-plots")


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.fixture
def lock(monkeypatch):
    """Makes a method of `Path` fail for one file, as it does while Excel has the file open."""
    monkeypatch.setattr(atomic, "RETRY_SECONDS", (0, 0))

    def hold(method, name, times=10, error=None):
        usual, left = getattr(Path, method), [error or PermissionError(13, "Access is denied")]
        left *= times

        def refuse(path, *arguments, **options):
            if (arguments[0] if method == "replace" else path).name == name and left:
                raise left.pop()
            return usual(path, *arguments, **options)

        monkeypatch.setattr(Path, method, refuse)

    return hold


@pytest.mark.parametrize(
    ("name", "folder"),
    [
        *[(name, f"_{name}") for name in ("CON", "nul", "Com1", "LPT²", "con.txt", "aux .a.b")],
        ("CONOUT$", "_CONOUT$"),
        (" prn. ", "_prn"),
        ("NUL" + " " * 60 + "x", "_NUL"),
        ("a:b?. ", "a_b_"),
        ("..", "scenario"),
        ("😀" * 300, "😀" * 60),
        *[(name, name) for name in ("console", "COM10", "my.con")],
    ],
)
def test_a_name_gives_a_folder_that_every_system_allows(name, folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert default_folder(name) == Path("outputs", folder)
    default_folder(name).mkdir(parents=True)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot have this folder.")
def test_a_folder_with_a_devices_name_that_exists_stays_in_use(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("outputs/aux").mkdir(parents=True)
    assert default_folder("aux") == Path("outputs/aux")


@pytest.mark.parametrize("command", ["run", "plan", "compare", "examples", "curves"])
def test_a_name_that_is_too_long_is_refused(cli, command):
    ran = cli(command, "nara-4", "--out", "x" * 300)
    assert (ran.status, ran.err.startswith("error: xxx")) == (2, True)


@pytest.mark.parametrize(("command", "held"), [("run", "loss.csv"), ("compare", "summary.json")])
def test_a_file_that_is_opened_during_the_search_leaves_the_folder_whole(cli, lock, command, held):
    assert cli(command, "nara-4", *QUICK).status == 0
    Path("out/report.html").unlink()
    Path("out/plan.csv").unlink(missing_ok=True)
    before = contents("out")
    lock("replace", held)
    ran = cli(command, "two-feeders", *QUICK)
    assert (ran.status, held in ran.err, "Excel, close it" in ran.err) == (2, True, True)
    assert contents("out") == before


def test_nor_does_ctrl_c_or_a_stale_file_that_cannot_go_leave_half_a_folder(cli, lock):
    assert cli("run", "nara-4", *QUICK).status == 0
    Path("out/loss.svg").write_text("Relight, with Matplotlib")
    before = contents("out")
    lock("replace", "report.html", 1, KeyboardInterrupt())
    assert (cli("run", "two-feeders", *QUICK).status, contents("out")) == (130, before)
    lock("unlink", "loss.svg")
    assert "loss.svg: cannot be removed" in cli("run", "two-feeders", *QUICK).err
    assert contents("out") == before


def test_a_file_that_is_open_already_is_named_before_the_search(cli, lock, monkeypatch):
    assert cli("run", "nara-4", *QUICK).status == 0
    lock("open", "plan.csv")
    monkeypatch.delattr(restoration, "plan")
    for command in (("run", "nara-4", *QUICK), ("plan", "nara-4", "--out", "out")):
        ran = cli(*command)
        assert (ran.status, "plan.csv" in ran.err, "Excel" in ran.err) == (2, True, True)


def test_a_lock_that_passes_is_waited_for(cli, lock):
    lock("replace", "plan.csv", times=2)
    assert cli("plan", "nara-4", "--out", "out").status == 0
    assert list(contents("out")) == ["plan.csv"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no umask.")
def test_results_have_the_users_usual_permissions(cli):
    before = os.umask(0o002)
    try:
        assert cli("run", linear([("a", 1, 1)]), "--no-plots").status == 0
        options = ("--samples", 2, "--workers", 1, "--no-plots")
        assert cli("study", "nara-1-study", *options).status == 0
    finally:
        os.umask(before)
    modes = {(path.is_dir(), path.stat().st_mode & 0o777) for path in Path("outputs").rglob("*")}
    assert modes == {(True, 0o775), (False, 0o664)}
