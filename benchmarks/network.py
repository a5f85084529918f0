"""What a secure dispatch costs and takes on public cases, and what it saves on RTS-GMLC.

The peer is pandapower. It gets the scenario and the dispatch, solves the flow after each pickup
and no more, and names whatever is outside a limit or out of balance.

Run from the repository's root: python -m benchmarks.network FOLDER

The folder, or one within it, holds rts-two-units.json and lattice.m if you have them, RTS_GMLC.m
(github.com/GridMod/RTS-GMLC), and MATPOWER's cases. What is missing is passed over.
"""

import signal
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import restoration
import scenarios
import sim
from restoration.network.secure.points import outputs_in
from tests.dispatches import Peer

ROOT = Path(__file__).parents[1]
CASES = (
    ("rts-two-units.json", 0),
    ("case57.m", 1),
    ("case24_ieee_rts.m", 2),
    ("case_ACTIVSg2000.m", 1),
    ("case_ACTIVSg2000.m", 2),
)
SEEDS = range(5)
NODES = 5_000
CTRL_C_AFTER = 6


def timed(function, *arguments, **options):
    began = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - began


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def pandapowers_faults(result):
    network = result.network
    rows = [output._asdict() for output in outputs_in(network.dispatch)]
    inherited = [breach.element for breach in (*network.before_fault, *network.after_fault)]
    peer = Peer(scenarios.to_dict(result.scenario))
    return timed(list, peer.faults([step[:3] for step in result.steps], rows, inherited))


def case_row(path, trips):
    if trips:
        made, importing = timed(scenarios.import_case, path, f"largest:{trips}")
    scenario, firsts = made.scenario if trips else scenarios.load(path), []
    free = restoration.plan(scenario, ignore_network=True)  # Compiles the kernels too.
    plan, planning = timed(restoration.plan, scenario, progress=firsts.append)
    first = next((p.seconds for p in firsts if p.best < float("inf")), planning)
    result = sim.run(scenario, plan)
    faults, peer = pandapowers_faults(result)
    assert result.consistent and not faults, faults
    row(
        f"`{path.stem}`" + f", {trips} tripped" * bool(trips),
        len(plan.steps),
        f"{importing:.1f}" if trips else "",
        f"{plan.cost / free.cost:.4f}",
        f"{100 * plan.gap:.2f} %",
        f"{first:.1f}",
        f"{planning:.1f}",
        f"{planning / peer:.1f}",
    )


def limits(path):
    heading("`lattice.m`", "whole command, s", "it says")
    with tempfile.TemporaryDirectory() as folder:
        scenarios.import_case(path, "largest:1", feeder_mw=8).save(file := Path(folder, "l.toml"))
        for seconds in (2, 10, 60):
            command = [sys.executable, ROOT / "run_sim.py", "plan", file, f"--time-limit={seconds}"]
            began, piped = time.perf_counter(), {"stdout": -1, "stderr": -2, "text": True}
            with subprocess.Popen(command, **piped) as process:
                if seconds == 60:
                    time.sleep(CTRL_C_AFTER)
                    process.send_signal(signal.SIGINT)
                lines = process.communicate()[0].splitlines()
            said = next((line for line in lines if line.startswith(("error", "Plan:"))), lines[-1])
            limit = f"Ctrl-C after {CTRL_C_AFTER} s" if seconds == 60 else f"a limit of {seconds} s"
            row(limit, f"{time.perf_counter() - began:.1f}", said)


def saving_row(label, scenario):
    best = sim.run(scenario, time_limit=None, node_limit=NODES)
    ranked, fixed = (sim.run(scenario, method=m, time_limit=None) for m in ("ranked", "fixed"))
    free = restoration.plan(scenario, ignore_network=True)
    assert best.consistent and ranked.consistent and fixed.consistent
    savings = (1 - best.simulated_cost / other.simulated_cost for other in (ranked, fixed))
    row(
        label,
        f"{best.simulated_cost / 1e6:.2f}",
        f"{free.cost / 1e6:.2f}",
        f"{100 * best.plan.gap:.2f} %",
        *(f"{100 * saving:.1f} %" for saving in savings),
    )


def main():
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore")
    files = {path.name: path for path in Path(sys.argv[1]).rglob("*.*")}
    times = "first order, s", "search, s", "times pandapower's flows"
    heading("case", "feeders", "import, s", "cost over that without the network", "gap", *times)
    for name, trips in CASES:
        if name in files:
            case_row(files[name], trips)
    if "lattice.m" in files:
        limits(files["lattice.m"])
    if case := files.get("RTS_GMLC.m"):
        heading("import", "million USD", "without the network", "gap", "over ranked", "over fixed")
        for seed in SEEDS:
            scenario = scenarios.import_case(case, "largest:2", seed=seed).scenario
            saving_row(f"`--seed {seed}`", scenario)


if __name__ == "__main__":
    main()
