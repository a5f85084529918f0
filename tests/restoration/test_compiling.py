"""What is compiled, and what a bad cache costs. Each run is a process with a cache of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import restoration
import scenarios
from restoration.solvers.timed.local import search as local
from tests.cases import RULES, random_case

ROOT = Path(__file__).parents[2]
KERNEL = """
import sys
import numpy as np
from numba.core import event
from restoration.solvers.compiled import inlining
{before}
from restoration.solvers.grid import states
with event.install_recorder("numba:compile") as compiled:
    found = states.all_states(np.array([1, 2]), np.arange(8.0).reshape(2, 4))
print(found.cost.sum(), bool(compiled.buffer))
"""


def python(code, cache):
    env = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONPATH": str(ROOT)}
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=env)
    assert (ran.returncode, ran.stderr) == (0, "")
    return ran.stdout.split()


def test_eight_pieces_with_any_rules_need_no_compiler(tmp_path):
    data = random_case(4, 8, set(RULES) - {"blocks"})
    code = f"""
import sys, warnings, relight
warnings.simplefilter("ignore")
data = {json.dumps(data).replace("true", "True")}
first = relight.plan(data).steps[0].load
for rule in None, lambda closing: bool(closing.closed) or closing.load != first:
    print(relight.plan(data, rule=rule).status)
print("numba" in sys.modules)
"""
    assert python(code, tmp_path) == ["optimal", "optimal", "False"]


def test_the_town_is_proved_without_the_local_searches(monkeypatch):
    monkeypatch.delattr(local.LocalSearch, "__init__")
    plan = restoration.plan(scenarios.load("town"), time_limit=None)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(498313.929, abs=1e-3))


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 4]) + content[middle + 1 :]


def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path):
    code = KERNEL.format(before="")
    assert python(code, tmp_path) == ["19.0", "True"]
    for suffix, damage in ("nbi", lambda content: content[:40]), ("nbc", flip_a_bit):
        (path,) = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(damage(path.read_bytes()))
        assert python(code, tmp_path) == ["19.0", "True"]
    assert python(code, tmp_path) == ["19.0", "False"]


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    full = "import os\ndef full(*_): raise OSError(28, 'No space left')\nos.replace = full"
    assert python(KERNEL.format(before=full), tmp_path) == ["19.0", "True"]
    assert not list(tmp_path.rglob("*.nb?"))


def test_an_untested_numba_takes_the_public_way(tmp_path):
    code = KERNEL.format(before="inlining.NEWEST_TESTED = 0, 0")
    code += "print(states.shortest(found, np.array([1, 2]), np.array([1, 1]), np.zeros(2))[0])"
    assert python(code, tmp_path) == ["19.0", "True", "8.0"]


def test_ctrl_c_does_not_wait_for_the_compiler(tmp_path):
    code = """
import signal, relight
def press(state):
    if state.compiling and not pressed:
        pressed.append(signal.raise_signal(signal.SIGINT))
pressed = []
plan = relight.plan("town", progress=press)
print(plan.stopped_by, len(plan.steps) > 25)
"""
    assert python(code, tmp_path) == ["interrupt", "True"]
    assert not list(tmp_path.rglob("*.nbc"))
