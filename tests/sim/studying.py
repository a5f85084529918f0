"""What the tests of studies share."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.cases import linear

ROOT = Path(__file__).parents[2]
STORED = Path(__file__).parent / "stored"
RAMP = {"target": "generators.G.ramp_mw_per_min", "distribution": "uniform", "low": 1, "high": 2}
SMALL = {"name": "s", "scenario": linear([("a", 9, 1), ("b", 5, 3)]), "samples": 20, "vary": [RAMP]}
QUICK = ("--workers", 1, "--no-plots", "--json", "--out", "o")

posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@contextmanager
def started(*arguments, folder, source=ROOT):
    """A Python process in a group of its own, none of which outlives the block."""
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(source)},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
