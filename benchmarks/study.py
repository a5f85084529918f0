"""What a sample costs beside bare SimPy, and how a study scales with workers and samples.

Run from the repository's root, on a quiet machine with two cores or more:

    python benchmarks/study.py [sample] [workers] [scale]
"""

import os
import subprocess
import sys
import tempfile
import time
import timeit

import simpy

from scenarios.studies.loading import read_study
from sim.studies.store.batches import FAN_SAMPLES
from sim.studies.workers.recording import Recorder

STUDY = "nara-1-study"
COMMAND = [sys.executable, "-c", "from sim.cli import main; main()", "study", STUDY]


def bare_simpy():
    """10 processes with 10 timeouts each."""

    def process(env):
        for _ in range(10):
            yield env.timeout(1)

    env = simpy.Environment()
    for _ in range(10):
        env.process(process(env))
    env.run()


def sample():
    """Draw, plan, simulate and record. The two are timed in turns, and the best turn counts."""
    print("| one sample of case 1 | ms | bare SimPy (ms) | ratio |\n|---|---|---|---|")
    for methods in (["bnb"], ["fixed"], ["bnb", "fixed"]):
        recorder = Recorder(read_study(STUDY, methods=methods))
        assert not recorder.record(0, 10).errors
        ours, bare = [], []
        for start in range(FAN_SAMPLES, FAN_SAMPLES + 2000, 20):
            began = time.perf_counter()
            recorder.record(start, start + 20)
            ours.append((time.perf_counter() - began) / 20)
            bare.append(timeit.timeit(bare_simpy, "gc.enable()", number=100) / 100)
        figures = f"{1e3 * min(ours):.3f} | {1e3 * min(bare):.3f} | {min(ours) / min(bare):.1f}"
        print(f"| {' and '.join(methods)} | {figures} |")


def command(samples, workers):
    """Seconds of a whole `relight study` with its files and plots, and its peak MB."""
    with tempfile.TemporaryDirectory() as folder:
        options = ["--samples", str(samples), "--workers", str(workers), "--out", folder]
        began = time.perf_counter()
        quiet = subprocess.DEVNULL
        child = subprocess.Popen([*COMMAND, *options], stdout=quiet, stderr=quiet)
        _, status, usage = os.wait4(child.pid, 0)
        assert status == 0
        bytes_each = 1 if sys.platform == "darwin" else 1024
        return time.perf_counter() - began, usage.ru_maxrss * bytes_each / 1e6


def workers(samples=100_000):
    (one, _), (two, _) = command(samples, 1), command(samples, 2)
    print("| samples | one worker (s) | two workers (s) | speed-up |\n|---|---|---|---|")
    print(f"| {samples:,} | {one:.1f} | {two:.1f} | {one / two:.2f} |")


def scale():
    print("| samples, one worker | seconds | growth | peak MB |\n|---|---|---|---|")
    first = None
    for samples in (10_000, 100_000):
        seconds, megabytes = command(samples, 1)
        first = first or seconds
        print(f"| {samples:,} | {seconds:.1f} | {seconds / first:.1f} | {megabytes:.0f} |")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (sample, workers, scale)}
    for name in sys.argv[1:] or parts:
        parts[name]()
        print()
