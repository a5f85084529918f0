"""The command under Ctrl-C, wrong usage, and the settings that it inherits."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import restoration

ROOT = Path(__file__).parents[2]
ENTRY_POINT = "from sim.cli import main; sys.exit(main())"
RUN_SIM = f"import runpy; runpy.run_path({str(ROOT / 'run_sim.py')!r}, run_name='__main__')"
OPEN_PANDAPOWER = "from scenarios.networks.formats.pandapower_sources import quiet_pandapower"
PRELUDE = f"""
import signal, sys
sys.path.insert(0, {str(ROOT)!r})

def press():
    signal.raise_signal(signal.SIGINT)

def on_import(wanted, act):
    class Finder:
        def find_spec(name, *_):
            if wanted(name):
                sys.meta_path.remove(Finder)
                act()
    sys.meta_path.insert(0, Finder)
"""


def python(folder, script, *arguments, **variables):
    command = [sys.executable, "-c", PRELUDE + script, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, env=os.environ | variables)


def ending(done):
    return done.returncode, done.stdout, done.stderr.decode()


@pytest.mark.parametrize(
    ("start", "module"),
    [(RUN_SIM, "sim"), (RUN_SIM, "typer"), (ENTRY_POINT, "typer"), (ENTRY_POINT, "numpy")],
    ids=["script-sim", "script-typer", "entry-typer", "entry-numpy"],
)
def test_ctrl_c_during_an_import_exits_130_in_silence(tmp_path, start, module):
    script = f"on_import({module!r}.__eq__, press)\n{start}"
    assert ending(python(tmp_path, script, "plan", "nara-4")) == (130, b"", "")


def test_nothing_is_imported_before_the_command_can_answer_ctrl_c():
    script = "import sys; old = {*sys.modules}; import sim.cli; print(*{*sys.modules} - old)"
    new = subprocess.check_output([sys.executable, "-S", "-c", script], cwd=ROOT, text=True)
    assert sorted(new.split()) == ["sim", "sim.cli"]


def test_ctrl_c_does_not_pass_through_the_start_of_an_extension_module(tmp_path):
    script = f"""
def in_an_extension(name):
    frame = sys._getframe()
    while frame and not frame.f_code.co_qualname.startswith("ExtensionFileLoader."):
        frame = frame.f_back
    return frame is not None

on_import(in_an_extension, lambda: (press(), print("not raised here")))
{ENTRY_POINT}"""
    status, out, err = ending(python(tmp_path, script, "plan", "nara-4"))
    assert (status, out.strip(), err) == (130, b"not raised here", "")


@pytest.mark.parametrize(
    "library",
    [
        "try: press()\n    except BaseException: print('I am damaged', file=sys.stderr)",
        "try: press()\n    except BaseException: raise ImportError from None",
        "type('Finalised', (), {'__del__': lambda _: press()})()",
    ],
    ids=["swallowed", "disguised", "finaliser"],
)
def test_ctrl_c_holds_whatever_a_library_makes_of_it(tmp_path, library):
    script = f"def act():\n    {library}\non_import('numpy'.__eq__, act)\n{ENTRY_POINT}"
    assert ending(python(tmp_path, script, "plan", "nara-4")) == (130, b"", "")


def test_what_ctrl_c_left_half_done_does_not_complain_at_exit(tmp_path):
    script = f"""
import io, restoration, zipfile

def plan(*_, **__):
    with io.BytesIO() as file:
        archive = zipfile.ZipFile(file, "w")
        raise KeyboardInterrupt  # As from a handler of the command's own.

restoration.plan = plan
{ENTRY_POINT}"""
    assert ending(python(tmp_path, script, "plan", "nara-4")) == (130, b"", "")


def test_ctrl_c_at_exit_leaves_the_answer_and_its_status(tmp_path):
    script = f"import atexit; atexit.register(press)\n{ENTRY_POINT}"
    status, out, err = ending(python(tmp_path, script, "plan", "--help"))
    assert (status, b"Usage" in out, err) == (0, True, "")


def test_a_search_still_gets_ctrl_c_and_the_caller_gets_its_handlers_back(cli, monkeypatch):
    def pressed(*arguments, **options):
        options["progress"] = lambda _: signal.raise_signal(signal.SIGINT)
        return plan(*arguments, **options)

    plan, usual = restoration.plan, signal.default_int_handler
    monkeypatch.setattr(restoration, "plan", pressed)
    hook = sys.unraisablehook
    ran = cli("plan", "nara-1", "--method", "little", "--gap", 0, "--json")
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler is usual
    assert sys.unraisablehook is hook
    assert (ran.status, ran.data["stopped_by"]) == (0, "interrupt")


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("plan nara-4 --json --fast", "--fast"),
        ("plan nara-4 --gap small --json", "--gap"),
        ("plan nara-4 --method best --json", "--method"),
        ("plan nara-4 --json --gap", "--gap"),
        ("study --json", "Missing argument"),
        ("plan nara-4 more --json", "more"),
        ("paln nara-4 --json", "paln"),
        ("--json", "--json"),
    ],
)
def test_with_json_a_usage_error_is_json(cli, line, named):
    failed = cli(*line.split())
    assert (failed.status, list(failed.data)) == (2, ["error"])
    assert named in failed.data["error"] and named in failed.err


def test_without_json_a_usage_error_leaves_standard_output_empty(cli):
    failed = cli("plan", "nara-4", "--fast")
    assert (failed.status, failed.out, "--fast" in failed.err) == (2, "", True)


def test_a_run_under_a_notebooks_backend_into_a_windows_pipe(tmp_path):
    (tmp_path / "病院.toml").write_bytes((ROOT / "scenarios/bundled/nara-4.toml").read_bytes())
    inherited = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    inherited |= {"PYTHONIOENCODING": "cp1252", "PYTHONWARNDEFAULTENCODING": "1"}
    inherited |= {"PYTHONWARNINGS": "always::EncodingWarning"}
    done = python(tmp_path, ENTRY_POINT, "run", "病院.toml", "--out", "病院", **inherited)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "病院/loss.png").exists()
    ours = [os.fsencode(ROOT / package) for package in ("restoration", "scenarios", "sim")]
    assert not [line for line in done.stderr.splitlines() if line.startswith(tuple(ours))]


@pytest.mark.parametrize(
    ("use", "backend", "chosen"),
    [
        ("import sim.plots", "pdf", "pdf"),
        (f"{OPEN_PANDAPOWER}\nwith quiet_pandapower('', ''): pass", "no such backend", "None"),
    ],
    ids=["plots", "pandapower"],
)
def test_the_library_keeps_a_backend_that_exists_and_needs_none(tmp_path, use, backend, chosen):
    (tmp_path / "pandapower.py").write_text("import matplotlib")  # As the real one does, slowly.
    script = f"""{use}
import os, matplotlib
print(os.environ["MPLBACKEND"], matplotlib.get_backend(auto_select=False), sep=",", end="")"""
    done = python(tmp_path, script, MPLBACKEND=backend)
    assert done.stdout.decode() == f"{backend},{chosen}", done.stderr
