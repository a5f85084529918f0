import json
import os
import signal
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from restoration import watch
from sim.cli import main

# The tests run in parallel already, and idle BLAS threads would spin against each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("RELIGHT_EXAMPLES", 40)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def as_at_a_terminal():
    """Background jobs and their children inherit an ignored Ctrl-C, and Relight respects that."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.fixture
def clock(monkeypatch):
    """A search's time stands still, unless the test adds to `seconds`."""
    now = SimpleNamespace(seconds=0.0)
    monkeypatch.setattr(watch, "time", SimpleNamespace(perf_counter=lambda: now.seconds))
    return now


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder. A dict among the arguments becomes a scenario file."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        for argument in arguments:
            if isinstance(argument, dict):
                (tmp_path / "case.json").write_text(json.dumps(argument))
        with pytest.raises(SystemExit) as ending:
            main(["case.json" if isinstance(a, dict) else str(a) for a in arguments])
        out, err = capsys.readouterr()
        data = json.loads(out) if "--json" in arguments and out else None
        return SimpleNamespace(status=ending.value.code, out=out, err=err, data=data)

    return call
