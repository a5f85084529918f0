"""This checkout beside a release, on the same work and in turns. The best turn of each counts.

Run from the repository's root: python benchmarks/beside_release.py [REVISION [WORK ...]]
Searches stop at a node limit, so where their results agree they have done the same work.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

RELEASE = "d14c0f7"
ROOT = Path(__file__).resolve().parents[1]
TURNS = 5


def works():
    """By name, something that prepares a function to time. It uses only the public names."""
    from instances import blocks, feeders, weighted_tardiness, with_rules
    from measuring import SHARED

    import restoration
    import scenarios
    import sim

    def plans(*cases, method="bnb", times=1, **options):
        loaded = [scenarios.load(case) for case in cases] * times
        plan = partial(restoration.plan, method=method, time_limit=None, **options)
        return lambda: [(found.cost, found.bound, found.nodes) for found in map(plan, loaded)]

    def study(name, samples, *methods):
        vary = {"distribution": "uniform", "low": 0.7, "high": 1.3, "relative": True}
        keys = {"scenario": name, "methods": list(methods), "node_limit": 0}
        keys["vary"] = [vary | {"target": "generators.*.restart_wait_min"}]
        return lambda: sim.study(keys, samples=samples, workers=1).to_dict()["methods"]

    def reading(suffix):
        scenarios.save(scenarios.load(with_rules(3000, 0, True)), f"a.{suffix}", overwrite=True)
        return lambda: len(scenarios.load(f"a.{suffix}").loads)

    def network():
        made = scenarios.import_case(SHARED / "data/rts-gmlc/RTS_GMLC.m", "largest:2")
        return lambda: sim.run(made.scenario, node_limit=10_000).simulated_cost

    def command(line):
        words = [sys.executable, "-P", "-c", "from sim.cli import main; main()", *line.split()]
        return lambda: subprocess.run(words, capture_output=True, check=True).returncode

    found = {
        "case 1, `bnb`": lambda: plans("nara-1", times=1000),
        "case 1, `little`": lambda: plans("nara-1", method="little", node_limit=10_000),
        "100 feeders": lambda: plans(feeders(100, 0), feeders(100, 1)),
        "100 feeders, 6 decimals": lambda: plans(feeders(100, 0, 6), node_limit=100_000),
        "5,000 blocks": lambda: plans(blocks(5000, 0)),
        "20 feeders with crews": lambda: plans(*[with_rules(20, k, False) for k in range(5)]),
        "12 with every rule": lambda: plans(*[with_rules(12, k, True) for k in range(5)]),
        "100 with every rule": lambda: plans(with_rules(100, 0, True), node_limit=150_000),
        "a study of case 1, `bnb`": lambda: study("nara-1", 1500, "bnb"),
        "a study of case 1, `fixed`": lambda: study("nara-1", 1500, "fixed"),
        "a study of `town`, `fixed`": lambda: study("town", 500, "fixed"),
        "reading JSON": lambda: reading("json"),
        "reading a workbook": lambda: reading("xlsx"),
        "`relight run nara-1`": lambda: command("run nara-1"),
        "`relight --help`": lambda: command("--help"),
    }
    if (SHARED / "data").is_dir():
        jobs = [data for data, _ in weighted_tardiness(SHARED / "data/orlib-wt", 40)]
        found |= {"OR-Library, 40 jobs": lambda: plans(*jobs[::3]), "RTS-GMLC": network}
    return found


def serve():
    """Time each work whose name comes in, after one run that loads and compiles."""
    warnings.simplefilter("ignore")
    known, ready = works(), {}
    answer = list(known)
    while True:
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.flush()
        if not (name := sys.stdin.readline().strip()):
            return
        if name not in ready:
            ready[name] = known[name]()
            ready[name]()
        began = time.perf_counter()
        answer = ready[name](), time.perf_counter() - began


def server(tree, folder):
    words, env = [sys.executable, __file__, "--serve"], os.environ | {"PYTHONPATH": str(tree)}
    return subprocess.Popen(
        words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=folder, env=env
    )


def ask(process, name):
    process.stdin.write(f"{name}\n".encode())
    process.stdin.flush()
    return pickle.load(process.stdout)


def unpacked_release(folder, revision=RELEASE):
    tree = Path(folder, "release")
    tree.mkdir()
    archive = subprocess.check_output(["git", "archive", revision], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", tree], input=archive, check=True)
    return tree


def main(revision=RELEASE, *wanted):
    with tempfile.TemporaryDirectory() as folder:
        tree = unpacked_release(folder, revision)
        with server(tree, folder) as theirs, server(ROOT, folder) as ours:
            names, _ = pickle.load(theirs.stdout), pickle.load(ours.stdout)
            print(f"| work | {revision}, s | ratio | same result |\n|---|---|---|---|")
            for name in names:
                if not wanted or any(word in name for word in wanted):
                    turns = [(*ask(theirs, name), *ask(ours, name)) for _ in range(TURNS)]
                    then, before, now, after = zip(*turns, strict=True)
                    figures = f"{min(before):.2f} | {min(after) / min(before):.2f}"
                    print(f"| {name} | {figures} | {'yes' if then == now else 'no'} |", flush=True)


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["--serve"] else main(*sys.argv[1:])
