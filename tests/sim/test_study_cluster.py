"""A cluster that cannot do the work is named, and is never waited for in silence."""

import json
import shutil
import signal
import socket
import sys
from contextlib import ExitStack, contextmanager

import pytest

import sim
from restoration import RelightError
from scenarios.extras import install_hint
from sim.studies.workers import cluster
from sim.studies.workers.fingerprint import PACKAGES, fingerprint
from tests.sim.studying import ROOT, SMALL, posix, started, wait_for

LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def copy_of_the_source(folder):
    for package in PACKAGES:
        shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pyc*"))
    return folder


def without_relight(folder):
    """A folder that hides any installed Relight, if it comes first on the path."""
    folder.mkdir()
    (folder / "sim.py").write_text("raise ModuleNotFoundError('No module named sim')")
    return folder


@contextmanager
def scheduler(folder, source=ROOT):
    pytest.importorskip("distributed")
    command = ("-m", "dask", "scheduler", *LOCAL, "--port", 0, "--scheduler-file", "at.json")
    with started(*command, folder=folder, source=source) as process:
        file = folder / "at.json"
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        process.address = json.loads(file.read_text())["address"]
        yield process


def worker(address, folder, source):
    command = ("-m", "dask", "worker", address, *LOCAL, "--no-nanny", "--nthreads", 1)
    return started(*command, "--local-directory", folder, folder=folder, source=source)


def test_the_fingerprint_sees_any_change_of_code_and_none_of_line_endings(tmp_path):
    windows, changed = (copy_of_the_source(tmp_path / name) for name in ("windows", "changed"))
    for file in windows.rglob("*.py"):
        file.write_bytes(b"\r\n".join(file.read_bytes().splitlines()))
    (windows / "sim/._running.py").write_text("left by another system")
    with (changed / "restoration/timing/clock.py").open("a") as file:
        file.write("CHANGED = 1\n")
    assert fingerprint(windows) == fingerprint() != fingerprint(changed)


@posix
def test_a_worker_with_other_code_or_none_is_named_before_it_gets_work(tmp_path):
    other, bare = copy_of_the_source(tmp_path / "other"), without_relight(tmp_path / "bare")
    with (other / "sim/engine/events.py").open("a") as file:
        file.write("CHANGED = 1\n")
    with scheduler(tmp_path) as head, ExitStack() as running:
        from distributed import Client

        client = running.enter_context(Client(head.address, timeout=120, set_as_default=False))
        with worker(head.address, tmp_path, bare) as lacking:
            (at,) = wait_for(client.nthreads)
            with pytest.raises(RelightError, match=f"worker {at} has no Relight.*No module"):
                sim.study(SMALL, scheduler=head.address)
            assert lacking.poll() is None
        wait_for(lambda: not client.nthreads())

        running.enter_context(worker(head.address, tmp_path, ROOT))
        (good,), late = wait_for(client.nthreads), []

        def join_later(state):
            if state.done and not late:
                running.enter_context(worker(head.address, tmp_path, other))
                late.extend(wait_for(lambda: set(client.nthreads()) - {good}))

        with pytest.raises(RelightError, match="has other code") as refused:
            sim.study(SMALL, samples=10**6, scheduler=head.address, progress=join_later)
        assert late[0] in str(refused.value) and good not in str(refused.value)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert executed[good] > 0 and executed[late[0]] == 0


@posix
def test_a_scheduler_that_freezes_gives_a_time_out(tmp_path, monkeypatch):
    with scheduler(tmp_path) as head:

        def freeze(state):
            if not state.has_workers:
                head.send_signal(signal.SIGSTOP)
                for name in ("ANSWER_SECONDS", "CONNECT_SECONDS", "CLOSE_SECONDS"):
                    monkeypatch.setattr(cluster, name, 0.2)

        with pytest.raises(RelightError, match=r"has stopped answering .*timed out"):
            sim.study(SMALL, scheduler=head.address, progress=freeze)
        with pytest.raises(RelightError, match="no Dask scheduler answers"):
            sim.study(SMALL, scheduler=head.address)


@posix
def test_a_scheduler_without_relight_is_named(tmp_path):
    with (
        scheduler(tmp_path, without_relight(tmp_path / "bare")) as head,
        pytest.raises(RelightError, match=f"scheduler {head.address} has no Relight"),
    ):
        sim.study(SMALL, scheduler=head.address)


def test_a_scheduler_that_does_not_answer_is_an_error(cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        failed = cli("study", SMALL, "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert failed.status == 2 and "no Dask scheduler answers" in failed.err


def test_without_dask_the_hint_installs_this_project(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    failed = cli("study", SMALL, "--scheduler", "tcp://127.0.0.1:1")
    assert failed.status == 2 and install_hint("cluster") in failed.err
