"""Where samples run and how they are kept must never change a figure."""

import csv
import json
import multiprocessing
import os
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest

import sim
from restoration import RelightError
from restoration.solvers.levels import slots
from sim.studies.methods.playing import Player
from sim.studies.store.batches import joined
from sim.studies.store.folder import Folder
from tests.cases import linear
from tests.sim.studying import QUICK, RAMP, ROOT, SMALL, STORED, posix, started, wait_for

SURPRISING = {
    "name": "surprising",
    "scenario": "nara-system",
    "samples": 700,
    "seed": 5,
    "methods": ["bnb", "fixed", "replan", "hindsight"],
    "faults": {"trip_count": 2, "shed_order": "random"},
    "surprises": [{"kind": "failed_start", "probability": 0.2, "minutes": 15}],
    "vary": [
        {"target": "generators.*.restart_wait_min", "distribution": "normal", "mean": 30, "sd": 15}
    ],
}


def figures(folder):
    return {name: (folder / name).read_bytes() for name in ("summary.json", "samples.csv")}


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    """The files of SURPRISING from one worker that was never disturbed."""
    folder = tmp_path_factory.mktemp("alone")
    sim.study(SURPRISING, workers=1, out=folder, plots=False)
    return figures(folder)


def test_two_workers_give_the_same_figures_even_if_one_is_killed(alone, tmp_path):
    killed = []

    def kill_one(state):
        if state.done > 100 and not killed:
            killed.append(state.done)
            multiprocessing.active_children()[0].kill()

    sim.study(SURPRISING, workers=2, out=tmp_path, plots=False, progress=kill_one)
    assert killed[0] < SURPRISING["samples"]
    assert figures(tmp_path) == alone
    assert not multiprocessing.active_children()


@posix
def test_a_dask_cluster_gives_the_same_figures_though_a_worker_is_killed(alone, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    scheduler = ("-m", "dask", "scheduler", *local, "--port", 0, "--scheduler-file", "at.json")
    worker = ("-m", "dask", "worker", *local, "--no-nanny", "--nthreads", 1)
    worker += ("--scheduler-file", "at.json", "--local-directory", tmp_path)
    with (
        started(*scheduler, folder=tmp_path),
        started(*worker, "--name", "doomed", folder=tmp_path) as doomed,
        started(*worker, folder=tmp_path),
        distributed.Client(scheduler_file=tmp_path / "at.json", timeout=120) as client,
    ):
        client.wait_for_workers(2, timeout=120)
        killed = []

        def kill_one(state):
            if state.done > 100 and not killed and all(client.processing().values()):
                killed.append(state.done)
                doomed.kill()

        address, out = client.scheduler.address, tmp_path / "o"
        sim.study(SURPRISING, scheduler=address, out=out, plots=False, progress=kill_one)
        assert killed[0] < SURPRISING["samples"] and len(client.nthreads()) == 1
    assert figures(out) == alone


@posix
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", -9), ("SIGINT", 130)])
def test_a_study_that_is_stopped_resumes_to_the_same_figures(alone, cli, tmp_path, name, status):
    endless = ("study", "case.json", "--samples", 10**6, "--workers", 2, "--out", "o")
    (tmp_path / "case.json").write_text(json.dumps(SURPRISING))
    with started(ROOT / "run_sim.py", *endless, folder=tmp_path) as process:
        wait_for(lambda: len(list(tmp_path.glob("o/parts/*.npz"))) > 1)
        (os.kill if name == "SIGKILL" else os.killpg)(process.pid, getattr(signal, name))
        _, messages = process.communicate(timeout=120)  # The workers hold the pipe open too.
    assert process.returncode == status and "Traceback" not in messages
    kept = contents("o/parts")
    resumed = cli("study", SURPRISING, *QUICK)
    assert "in the folder already" in resumed.err
    assert figures(tmp_path / "o") == alone
    assert kept.items() <= contents("o/parts").items()


@pytest.fixture
def played(monkeypatch):
    """The methods that were played in this process, one entry each time."""
    calls, play = [], Player.play
    monkeypatch.setattr(Player, "play", lambda *given: calls.append(given[2]) or play(*given))
    return calls


def test_more_samples_extend_a_study_and_fewer_run_nothing(cli, played):
    first = cli("study", SMALL, *QUICK).data
    extended = cli("study", SMALL, *QUICK, "--samples", 50).data
    assert cli("study", SMALL, *QUICK).data == first
    assert played.count("bnb") == 50
    assert extended == sim.study(SMALL, samples=50, workers=1).to_dict()
    assert extended == sim.open_study("o").to_dict()
    assert (
        extended["methods"] != sim.study(SMALL, samples=50, seed=1, workers=1).to_dict()["methods"]
    )


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        {"methods": ["bnb"]},
        {"vary": [RAMP | {"high": 2.001}]},
        {"scenario": linear([("a", 9, 1), ("b", 5, 3.001)])},
        {"node_limit": 7},
    ],
)
def test_a_folder_that_holds_another_study_is_refused_and_left_alone(cli, change):
    cli("study", SMALL, *QUICK)
    before = contents("o")
    for more in ((), ("--replay", 0)):
        refused = cli("study", SMALL | change, *QUICK, *more)
        assert refused.status == 2 and "holds a different study" in refused.err
    assert contents("o") == before


def test_a_folder_with_other_results_or_of_a_later_format_is_refused(cli):
    cli("run", "nara-4", "--no-plots", "--out", "o")
    assert "which is not this study's" in cli("study", SMALL, *QUICK).err
    Path("o/study.json").write_text('{"format": 2}')
    assert "has format 2" in cli("study", SMALL, *QUICK).err


def test_a_damaged_part_is_named_and_is_run_again_once_deleted(cli):
    whole = cli("study", SMALL, *QUICK).data
    part = min(Path("o/parts").iterdir())
    part.write_bytes(part.read_bytes()[:-40])
    refused = cli("study", SMALL, *QUICK)
    assert refused.status == 2 and f"{part}: is damaged" in refused.err
    part.unlink()
    assert cli("study", SMALL, *QUICK).data == whole


def test_failed_samples_are_counted_named_and_left_out_of_every_method(cli):
    rating = {"target": "generators.G.rated_mw", "distribution": "uniform", "low": 10, "high": 18}
    ran = cli("study", SMALL | {"vary": [RAMP, rating]}, *QUICK)
    rows = list(csv.DictReader(Path("o/samples.csv").read_text().splitlines()))
    short = [int(row["sample"]) for row in rows if float(row["generators.G.rated_mw"]) < 14]
    assert (ran.status, ran.data["samples"], ran.data["failed"]) == (0, 20, len(short))
    assert short and [failure["sample"] for failure in ran.data["failures"]] == short
    assert all("shortfall" in rows[index]["error"] for index in short)
    good = [float(row["fixed.cost"]) for row in rows if not row["error"]]
    assert ran.data["methods"]["fixed"]["mean"] == pytest.approx(np.mean(good))
    assert f"{len(short)} of 20 samples failed" in ran.err
    assert "samples failed" in Path("o/report.html").read_text("utf-8")
    assert cli("study", SMALL | {"vary": [RAMP, rating]}, *QUICK, "--replay", short[0]).status == 1


def test_a_study_whose_every_sample_fails_exits_1(cli):
    rating = {"target": "generators.G.rated_mw", "distribution": "values", "values": [1]}
    ran = cli("study", SMALL | {"vary": [rating]}, "--workers", 1, "--until-error", "1%")
    assert ran.status == 1 and "There is no result" in ran.out


@pytest.mark.parametrize(
    "cause", ["bnb: UnpicklingError: pickle data was truncated", "bnb, fixed: EOFError: "]
)
def test_a_stored_fault_of_the_machine_is_played_again_and_one_of_a_sample_is_not(
    cli, played, cause
):
    rating = {"target": "generators.G.rated_mw", "distribution": "uniform", "low": 12, "high": 18}
    study = SMALL | {"vary": [RAMP, rating]}
    right = cli("study", study, *QUICK).data
    folder = Folder.open(Path("o"))
    whole = joined([folder.read(part) for part in folder.ranges()])
    spoilt = min(set(range(12, 20)) - set(whole.errors))
    whole.figures[spoilt], whole.errors[spoilt] = np.nan, cause
    shutil.rmtree("o/parts")
    for part in (whole.cut(0, 10), whole.cut(10, 20)):
        folder.write(part)
    assert min(whole.errors) < 10 and sim.open_study("o").failures[spoilt] == cause
    played.clear()
    cli("study", study, *QUICK, "--samples", spoilt + 1)
    assert sim.open_study("o").to_dict() == right
    assert cli("study", study, *QUICK).data == cli("study", study, *QUICK).data == right
    assert played.count("bnb") == 10


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


def run_out_of_memory():
    raise MemoryError


@pytest.mark.parametrize(
    ("mishap", "ending"), [(press_ctrl_c, KeyboardInterrupt), (run_out_of_memory, RelightError)]
)
def test_a_sample_cut_short_in_its_search_is_not_stored(tmp_path, monkeypatch, mishap, ending):
    calls, assign = [], slots.assign

    def troubled(level):
        calls.append(level)
        if len(calls) >= 6:
            mishap()
        yield from assign(level)

    with monkeypatch.context() as patch, pytest.raises(ending):
        patch.setattr(slots, "assign", troubled)
        sim.study("nara-1-study", samples=12, workers=1, out=tmp_path, plots=False)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert 0 < sim.open_study(tmp_path).samples < 6
    resumed = sim.study("nara-1-study", samples=12, workers=1, out=tmp_path, plots=False)
    assert resumed.to_dict() == sim.study("nara-1-study", samples=12, workers=1).to_dict()


def test_until_error_stops_at_the_first_hundred_that_is_precise_enough(cli):
    ran = cli("study", SMALL, *QUICK, "--until-error", "2%")
    count = ran.data["samples"]
    for method in ran.data["methods"].values():
        assert method["ci95"][1] - method["mean"] <= 0.02 * method["mean"]
    assert count % 100 == 0 and sim.study(SMALL, samples=count - 100, workers=1).error > 0.02
    assert cli("study", SMALL, *QUICK, "--samples", 1500).data["samples"] == 1500
    assert cli("study", SMALL, *QUICK, "--until-error", "0.02").data == ran.data
    capped = cli("study", SMALL, *QUICK, "--until-error", "2%", "--samples", 50)
    assert capped.data["samples"] == 50 and "the samples ran out" in capped.err


def test_replay_gives_a_samples_costs_again_with_its_plots(cli, alone):
    row = list(csv.DictReader(alone["samples.csv"].decode().splitlines()))[321]
    for method, result in sim.replay(SURPRISING, 321).results.items():
        assert result.simulated_cost == pytest.approx(float(row[f"{method}.cost"]), rel=1e-12)
    ran = cli(
        "study", SURPRISING | {"methods": ["replan"]}, "--replay", 321, "--json", "--out", "o"
    )
    assert ran.data["inputs"] == {name: float(row[name]) for name in ran.data["inputs"]}
    written = {path.name for path in Path("o/sample-321/replan").iterdir()}
    assert {"loss.png", "timeline.svg", "events.csv", "report.html"} <= written


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--until-error", "5"), "a share between 0 and 1"),
        (("--until-error", "soon"), "a share such as 1%"),
        (("--workers", 0), "from 1 to 1024"),
        (("--replay", -1), "counted from 0"),
        (("--samples", 0), "at least 1"),
    ],
)
def test_a_bad_option_exits_2_and_leaves_nothing(cli, options, cause):
    failed = cli("study", SMALL, *options)
    assert failed.status == 2 and cause in failed.err
    assert not Path("outputs").exists()


def test_a_file_and_a_folder_of_format_1_are_read_and_extended(tmp_path, played):
    folder = shutil.copytree(STORED / "study-1", tmp_path / "o")
    stored = sim.open_study(folder)
    extended = sim.study(STORED / "study-1.toml", samples=10, workers=1, out=folder, plots=False)
    assert (stored.samples, extended.samples, played.count("bnb")) == (6, 10, 4)
    fresh = sim.study(STORED / "study-1.toml", workers=1).table("samples")
    assert not any(fresh.pop("error"))
    for name, column in fresh.items():
        assert stored.table("samples")[name] == pytest.approx(column, rel=1e-9), name
