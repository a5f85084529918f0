"""A study always ends, leaves no process behind, and stores no fault of the machine."""

import json
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import textwrap

import pytest

import sim
from restoration import RelightError
from sim.studies.methods.playing import Player
from sim.studies.workers import choice, pool
from tests.cases import linear
from tests.sim.studying import QUICK, SMALL, posix, started, wait_for

linux = pytest.mark.skipif(sys.platform != "linux", reason="the patch reaches forked workers only")

WIDE = SMALL | {"methods": ["fixed"], "scenario": linear([(f"L{n}", 1, 1) for n in range(300)])}
"""Its results are large, since they have a column for each load."""
RUN = """
from sim.cli import main
main("study case.json --workers 2 --no-plots --out o".split() + sys.argv[1:])
"""
HALF_A_RESULT = """
from multiprocessing.connection import Connection

send, parent = Connection._send, os.getpid()

def send_half(pipe, message):
    if os.getpid() != parent and len(message) > 20_000 and not os.path.exists("halfway"):
        send(pipe, message[: len(message) // 2])
        open("halfway", "w").close()
        os.kill(os.getpid(), signal.{})
    send(pipe, message)

Connection._send = send_half
"""
ENDLESS = ("--samples", 10**8)


def script(folder, study, text, *arguments):
    (folder / "case.json").write_text(json.dumps(study))
    (folder / "script.py").write_text("import os, signal, sys\n" + textwrap.dedent(text))
    return started("script.py", *arguments, folder=folder)


def ending(process):
    """The status and the messages. Workers hold the pipe open too, so none of them is left."""
    try:
        _, messages = process.communicate(timeout=60)
    except subprocess.TimeoutExpired:
        pytest.fail("the study or one of its workers never ended")
    assert "Traceback" not in messages
    return process.returncode, messages


@linux
def test_a_worker_killed_in_the_middle_of_a_large_result_is_replaced(tmp_path):
    with script(tmp_path, WIDE, HALF_A_RESULT.format("SIGKILL") + RUN, "--samples", 60) as process:
        assert ending(process)[0] == 0
    assert (tmp_path / "halfway").exists()
    undisturbed = sim.study(WIDE, samples=60, workers=1)
    assert sim.open_study(tmp_path / "o").to_dict() == undisturbed.to_dict()


@linux
def test_ctrl_c_ends_a_study_while_a_worker_is_in_the_middle_of_a_large_result(tmp_path):
    with script(tmp_path, WIDE, HALF_A_RESULT.format("SIGSTOP") + RUN, *ENDLESS) as process:
        wait_for((tmp_path / "halfway").exists)
        os.killpg(process.pid, signal.SIGINT)
        assert ending(process)[0] == 130


@linux
def test_ctrl_c_is_not_lost_while_a_worker_starts(tmp_path):
    press = "lambda: signal.raise_signal(signal.SIGINT)"
    hooks = f"os.register_at_fork(after_in_parent={press}, after_in_child={press})"
    with script(tmp_path, SMALL, hooks + RUN, *ENDLESS) as process:
        assert ending(process)[0] == 130


@posix
def test_sigterm_leaves_no_worker_behind(tmp_path):
    with script(tmp_path, SMALL, RUN, *ENDLESS) as process:
        wait_for(lambda: len(list(tmp_path.glob("o/parts/*.npz"))) > 1)
        process.terminate()
        assert ending(process)[0] == -signal.SIGTERM


@pytest.fixture
def ctrl_c():
    yield lambda: signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("place", ["sample", "progress"])
def test_ctrl_c_in_a_finaliser_is_neither_lost_nor_printed(ctrl_c, monkeypatch, place):
    class Pressing:
        def __del__(self):
            ctrl_c()

    def progress(state):
        if state.done == 1 and place == "progress":
            Pressing()

    play = Player.play
    if place == "sample":
        monkeypatch.setattr(Player, "play", lambda *given: Pressing() and play(*given))
    with pytest.raises(KeyboardInterrupt):
        sim.study(SMALL | {"methods": ["fixed"]}, workers=1, progress=progress)


def test_more_ctrl_c_does_not_cut_the_ending_short(ctrl_c, tmp_path, monkeypatch):
    kill, done = multiprocessing.process.BaseProcess.kill, []
    monkeypatch.setattr(multiprocessing.process.BaseProcess, "kill", lambda p: ctrl_c() or kill(p))

    def press_twice(state):
        if state.done > 20:
            done.append(state.done)
            ctrl_c()
            ctrl_c()
            done.append("the second press was put off")

    with pytest.raises(KeyboardInterrupt):
        sim.study(SMALL, samples=10**6, workers=2, out=tmp_path, progress=press_twice)
    assert not multiprocessing.active_children()
    parts = [map(int, part.stem.split("-")) for part in tmp_path.glob("parts/*.npz")]
    assert done == [sum(last + 1 - first for first, last in parts)]


@linux
def test_a_sample_that_kills_each_worker_ends_the_study_though_others_succeed(tmp_path):
    deadly = """
from sim.studies.sampling.sampler import Sampler
draw = Sampler.draw
Sampler.draw = lambda self, n: os.kill(os.getpid(), signal.SIGKILL) if n == 30 else draw(self, n)
"""
    with script(tmp_path, SMALL, deadly + RUN, *ENDLESS) as process:
        status, messages = ending(process)
    assert status == 2 and "a worker was killed by signal 9" in messages
    assert not sim.open_study(tmp_path / "o").failures


@linux
def test_a_fault_of_a_workers_machine_is_named_and_not_stored(tmp_path):
    damaged = """
from sim.studies.methods.playing import Player
play, parent = Player.play, os.getpid()
def damaged(*given):
    if os.getpid() != parent:
        raise EOFError("Ran out of input")
    return play(*given)
Player.play = damaged
"""
    with script(tmp_path, SMALL, damaged + RUN) as process:
        status, messages = ending(process)
    assert status == 2 and "EOFError: Ran out of input, in sample" in messages
    assert not sim.open_study(tmp_path / "o").failures


@pytest.mark.parametrize(
    "fault",
    [pickle.UnpicklingError("truncated"), EOFError(), RuntimeError("LLVM"), ValueError("bytes")],
)
@pytest.mark.parametrize("lasts", [False, True])
def test_a_fault_of_the_machine_never_changes_a_figure(cli, monkeypatch, fault, lasts):
    calls, play = [], Player.play

    def troubled(*given):
        calls.append(given)
        if len(calls) == 9 or (lasts and len(calls) > 9):
            raise fault
        return play(*given)

    with monkeypatch.context() as patch:
        patch.setattr(Player, "play", troubled)
        ran = cli("study", SMALL, *QUICK)
    assert ran.status == 2 * lasts and (type(fault).__name__ in ran.err) == lasts
    assert cli("study", SMALL, *QUICK).data == sim.study(SMALL, workers=1).to_dict()


@posix
def test_a_script_without_a_main_guard_runs_once_though_its_workers_are_spawned(tmp_path):
    unguarded = """
        import multiprocessing, threading, time, sim
        threading.Thread(target=time.sleep, args=(600,), daemon=True).start()
        kinds = set()
        look = lambda _: kinds.update(type(p).__name__ for p in multiprocessing.active_children())
        print("begun", file=sys.stderr)
        result = sim.study("case.json", workers=2, progress=look)
        print(result.methods["bnb"].mean, *kinds, __spec__, file=sys.stderr)
    """
    mean = sim.study(SMALL, workers=1).methods["bnb"].mean
    with script(tmp_path, SMALL, unguarded) as process:
        assert ending(process) == (0, f"begun\n{mean} SpawnProcess None\n")


@linux
def test_a_study_in_a_pools_worker_runs_there(tmp_path):
    pooled = """
        import multiprocessing, sim
        def mean(seed):
            return sim.study("case.json", seed=seed, workers=2).methods["bnb"].mean
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(*pool.map(mean, [4]), file=sys.stderr)
    """
    mean = sim.study(SMALL, seed=4, workers=1).methods["bnb"].mean
    with script(tmp_path, SMALL, pooled) as process:
        assert ending(process) == (0, f"{mean}\n")


def test_a_machine_that_allows_fewer_processes_makes_do(monkeypatch):
    allowed = [pool.start_process]

    def start(*given, **named):
        if not allowed:
            raise BlockingIOError("Resource temporarily unavailable")
        return allowed.pop()(*given, **named)

    monkeypatch.setattr(pool, "start_process", start)
    assert sim.study(SMALL, workers=3).to_dict() == sim.study(SMALL, workers=1).to_dict()
    with pytest.raises(RelightError, match="temporarily unavailable"):
        sim.study(SMALL, workers=3)


@pytest.mark.parametrize(("platform", "most"), [("win32", 61), ("darwin", 128)])
def test_windows_gets_at_most_61_workers(monkeypatch, platform, most):
    with monkeypatch.context() as patch:
        patch.delattr(os, "sched_getaffinity", raising=False)
        patch.setattr(os, "cpu_count", lambda: 128)
        patch.setattr(sys, "platform", platform)
        counts = [choice.worker_count(asked) for asked in (None, 128, 8)]
    assert counts == [most, most, 8]
