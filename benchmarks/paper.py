"""The paper's model: `bnb` beside the paper's own search and its linear program.

Run from the repository's root: python benchmarks/paper.py [PART ...]
The part `growth` also draws outputs/growth.png.
"""

import subprocess
import sys
import tempfile
from functools import partial

from instances import feeders
from matplotlib.figure import Figure
from measuring import best_of, heading, row, run_parts

import restoration
import scenarios
from sim.plots.style import looks

METHODS = ("little", "lp", "bnb")
BLOCKS = (4, 8, 12, 16, 20, 24, 28, 32, 40, 48)
LITTLE_SECONDS = 10


def case_1():
    scenario = scenarios.load("nara-1")
    plans = {m: partial(restoration.plan, scenario, m) for m in METHODS}
    seconds = {m: best_of(plan, 1 if m == "little" else 20) for m, plan in plans.items()}
    heading("Case 1", "method", "status", "nodes", "ms", "× bnb")
    for method, plan in plans.items():
        times = f"{1000 * seconds[method]:,.1f}", f"{seconds[method] / seconds['bnb']:,.0f}"
        found = plan()
        row(method, found.status, f"{found.nodes:,}", *times)


def commands():
    """Whole processes, beside one that only imports the libraries that `run` needs."""
    relight = [sys.executable, "-c", "import sim.cli; sim.cli.main()"]
    libraries = "import scipy.optimize, matplotlib.figure, simpy, pydantic, typer, jinja2"
    with tempfile.TemporaryDirectory() as folder:

        def seconds(*command):
            return best_of(
                partial(subprocess.run, command, cwd=folder, check=True, capture_output=True)
            )

        bare = seconds(sys.executable, "-c", libraries)
        heading("Commands", "command", "s", "× importing the libraries")
        for arguments in ("run nara-1", "--help"):
            taken = seconds(*relight, *arguments.split())
            row(f"relight {arguments}", f"{taken:.2f}", f"{taken / bare:.1f}")


def _blocks(count, levels):
    """Loads of four blocks each, dealt to the levels in turn."""
    data = feeders(count // 4, 0, mw=40) | {"block_mw": 10}
    for number, load in enumerate(data["loads"]):
        load["priority"] = 1 + number % levels
    return scenarios.load(data)


def growth():
    figure = Figure((9, 3.6), layout="constrained")
    by_time, by_nodes = figure.subplots(1, 2)
    heading("Growth", "levels", "blocks", "little nodes", *[f"{m} ms" for m in METHODS])
    for levels, line in ((1, "-"), (3, "--")):
        found = {method: [] for method in METHODS}
        for count in BLOCKS:
            plan = partial(restoration.plan, _blocks(count, levels), time_limit=LITTLE_SECONDS)
            for method, plans in found.items():
                tries = [plan(method) for _ in range(1 if method == "little" else 5)]
                plans.append(min(tries, key=lambda plan: plan.seconds))
            last = [plans[-1] for plans in found.values()]
            nodes = f"{last[0].nodes:,}" + " (not proved)" * (last[0].status != "optimal")
            row(levels, count, nodes, *[f"{1000 * plan.seconds:,.1f}" for plan in last])
        for method, plans in found.items():
            label = f"{method}, {levels} level" + "s" * (levels > 1)
            style = looks(METHODS)[method] | {"linestyle": line, "marker": "."}
            by_time.semilogy(BLOCKS, [plan.seconds for plan in plans], label=label, **style)
            by_nodes.semilogy(BLOCKS, [plan.nodes for plan in plans], **style)
    by_time.set(xlabel="Blocks", ylabel=f"Seconds (stopped at {LITTLE_SECONDS})")
    by_nodes.set(xlabel="Blocks", ylabel="Nodes (lp's lie under bnb's)")
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig("outputs/growth.png", dpi=100)


if __name__ == "__main__":
    run_parts(case_1, commands, growth)
