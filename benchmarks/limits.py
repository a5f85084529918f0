"""Time limits on large input, the growth of the work, and the first run. Whole commands are timed.

Run from the repository's root: python benchmarks/limits.py [PART ...]
"""

import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
import warnings
from itertools import pairwise
from pathlib import Path

from beside_release import ROOT, unpacked_release
from instances import feeders, with_rules
from measuring import SHARED, best_of, heading, row, run_parts, warm_up

import restoration
import scenarios
import sim

SURGE = {"peak": 2, "hold_min": 15, "decay_min": 20, "build_min": 30}


def surging_blocks(count):
    data = feeders(100, 0, mw=count // 100) | {"block_mw": 1, "horizon_min": 1440}
    return data | {"loads": [load | {"cold_load": SURGE} for load in data["loads"]]}


def many_units(count):
    data, rng = feeders(200, 0), random.Random(0)
    rated = 1.3 * sum(load["mw"] for load in data["loads"]) / count
    units = [
        {"name": f"G{k}", "rated_mw": rated, "ramp_mw_per_min": rated / rng.uniform(20, 120)}
        | {"tripped": True, "restart_wait_min": rng.uniform(0, 150)}
        for k in range(count)
    ]
    return data | {"generators": units}


def long_curve(count):
    data, rng = feeders(200, 0), random.Random(0)
    minutes = [480 * (k + 1) / count for k in range(count)]
    per_kw = [math.sqrt(minute) + rng.uniform(0, 0.1) for minute in minutes]
    data["costs"]["residential"] = {"minutes": minutes, "per_kw": per_kw}
    return data | {"settle_min": 0.5}


def every_rule(count):
    return with_rules(count, 0, cold=True) | {"settle_min": 0.01, "max_step_fraction": 0.01}


def each_its_own(count):
    """Every feeder has its own minute of tripping and its own surge."""
    data, rng = every_rule(count), random.Random(0)
    for load in data["loads"]:
        load["tripped_at_min"] = rng.uniform(0, 5)
        load["cold_load"] = SURGE | {"peak": 1.3, "decay_min": rng.uniform(5, 30)}
    return data


def many_levels(count):
    data = feeders(count, 0)
    return data | {"loads": [o | {"priority": k // 10} for k, o in enumerate(data["loads"])]}


SHAPES = {
    "feeders": (lambda count: feeders(count, 0), 20_000),
    "blocks with surges": (surging_blocks, 5000),
    "units": (many_units, 5000),
    "points of a curve, with settling": (long_curve, 20_000),
    "feeders with every rule": (every_rule, 20_000),
    "feeders, each with its own surge": (each_its_own, 20_000),
    "feeders, ten to a level": (many_levels, 20_000),
}


def command(*words, tree=ROOT, **env):
    """The seconds that a command takes, and its JSON."""
    line = [sys.executable, "-P", "-c", "from sim.cli import main; main()", *map(str, words)]
    env = os.environ | {"PYTHONPATH": str(tree)} | env
    began = time.perf_counter()
    out = subprocess.run([*line, "--json"], capture_output=True, check=True, env=env).stdout
    return time.perf_counter() - began, json.loads(out)


def quickest(*words, **options):
    return min(command(*words, **options)[0] for _ in range(3))


def saved(folder, data):
    path = Path(folder, "case.json")
    path.write_text(json.dumps(data))
    return path


def limits():
    warm_up()
    columns = "`fixed`, s", "times 2,000 feeders", "`--time-limit 2`, s more", "longest stretch, s"
    heading("plan", "input", *columns)
    with tempfile.TemporaryDirectory() as folder:
        small = quickest("plan", saved(folder, feeders(2000, 0)), "--method", "fixed")
        for name, (make, count) in SHAPES.items():
            path = saved(folder, make(count))
            fixed = quickest("plan", path, "--method", "fixed")
            more = command("plan", path, "--time-limit", 2)[0] - fixed
            figures = f"{fixed:.1f}", f"{fixed / small:.1f}", f"{more:.1f}"
            row(f"{count:,} {name}", *figures, f"{longest_stretch(scenarios.load(path)):.2f}")


def longest_stretch(scenario):
    """Between two reports of progress, which come at most every 0.1 s, in a search of 15 s."""
    looks = [0.0]
    plan = restoration.plan(scenario, time_limit=15, progress=lambda p: looks.append(p.seconds))
    return max(later - look for look, later in pairwise([*looks, plan.seconds]))


def growth():
    heading("Ten times the input takes so many times as long", "input", "`fixed`", "simulation")
    for name, (make, count) in SHAPES.items():
        times = []
        for scenario in scenarios.load(make(count // 10)), scenarios.load(make(count)):
            plan = restoration.plan(scenario, "fixed")
            planning = best_of(lambda s=scenario: restoration.plan(s, "fixed"), 3)
            times.append((planning, best_of(lambda s=scenario, p=plan: sim.run(s, p), 3)))
        row(f"{count:,} {name}", *[f"{b / a:.1f}" for a, b in zip(*times, strict=True)])


def many_crews(count):
    data, rng = feeders(count, 0), random.Random(0)
    for load in data["loads"]:
        load |= {"switch_min": rng.uniform(1, 40), "crew": f"crew{rng.randrange(count // 20)}"}
    return data


def ranked():
    heading("Planning alone", "input", "`fixed`, s", "`ranked`, s", "growth")
    for name, make, count in (
        ("feeders", SHAPES["feeders"][0], 50_000),
        ("feeders, twenty to a crew", many_crews, 50_000),
        ("feeders with every rule", every_rule, 20_000),
        ("feeders, each with its own surge", each_its_own, 20_000),
        ("blocks with surges", surging_blocks, 200_000),
    ):
        small, large = scenarios.load(make(count // 10)), scenarios.load(make(count))
        fixed, tenth, whole = (
            best_of(lambda case=case: restoration.plan(*case), 2)
            for case in ((large, "fixed"), (small, "ranked"), (large, "ranked"))
        )
        row(f"{count:,} {name}", f"{fixed:.1f}", f"{whole:.1f}", f"{whole / tenth:.1f}")


def blocks():
    heading("Equal blocks", "input", "cost", "status", "gap", "s")
    seconds, plan = command("plan", SHARED / "faults/proofs/b50000.json")
    row("b50000.json", f"{plan['cost']:,.0f}", plan["status"], plan["gap"], f"{seconds:.1f}")


def first_run():
    columns = "first run, s", "second, s", "first / second", "first / release's", "second likewise"
    heading("With an empty cache", "plan", *columns)
    cases = {
        "7 feeders with crews": with_rules(7, 0, cold=False),
        "8 feeders with every rule": with_rules(8, 0, cold=True),
        "town": scenarios.to_dict(scenarios.load("town")),
    }
    with tempfile.TemporaryDirectory() as folder:
        release = unpacked_release(folder)
        for name, data in cases.items():
            path, times = saved(folder, data), []
            for tree in ROOT, release:
                command("plan", "nara-4", tree=tree)  # Python's own cache is not what is measured.
                options = {"tree": tree, "NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)}
                times += [command("plan", path, **options)[0], quickest("plan", path, **options)]
            first, second, their_first, their_second = times
            figures = first, second, first / second, first / their_first, second / their_second
            row(name, *[f"{figure:.2f}" for figure in figures])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    run_parts(limits, growth, ranked, blocks, first_run)
