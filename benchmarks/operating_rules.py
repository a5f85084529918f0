"""Crews, travel, levels, deadlines and cold load pickup, beside CP-SAT where it can take them.

Run from the repository's root: python benchmarks/operating_rules.py [PART ...]
The peer needs `pip install -e ".[benchmarks]"`. The part `machines` needs OR-Library's weighted
tardiness files in the folder ORLIB_WT, and the optima of Pessoa et al. in the file PARALLEL_WT.
"""

import os
from functools import partial
from pathlib import Path
from statistics import mean, median

import cp_sat
from instances import cold_only, critical_first, parallel_tardiness, routes, with_rules
from measuring import SHARED, heading, row, run_parts, spread, warm_up

import restoration
import scenarios

SEEDS = range(5)
CASES = {
    "40 feeders with crews and a critical level": (partial(critical_first, 40), 10, 5),
    "30 feeders with cold load pickup alone": (partial(cold_only, 30), 10, 0),
    "100 feeders with every rule": (partial(with_rules, 100, cold=True), 10, 0),
    "500 feeders with every rule": (partial(with_rules, 500, cold=True), 30, 0),
    "30 feeders, 3 vans, 10 sites": (partial(routes, 30, 3, 10), 10, 5),
    "100 feeders, 8 vans, 33 sites": (partial(routes, 100, 8, 33), 60, 1),
}
"""Each with its seconds, and on how many of the seeds CP-SAT gets as many."""
PEER_EVERY = 8
"""CP-SAT gets one in so many of the published problems."""


def baseline(scenario):
    """The cheaper one, of those that keep the deadlines if any does."""
    plans = [restoration.plan(scenario, name) for name in ("fixed", "ranked")]
    return min(plans, key=lambda plan: (bool(plan.late), plan.cost))


def beside_peer(scenario, plan, seconds):
    """CP-SAT's cost over ours, and its own gap."""
    cost, bound, _ = cp_sat.solve(scenario, baseline(scenario), seconds)
    assert cost >= plan.bound * (1 - 1e-9)
    return cost / plan.cost, 1 - bound / cost


def proofs():
    warm_up()
    heading("Proofs to 0.01 %", "case", "proved", "mean s", "worst s")
    for name, count, cold in [("20 feeders, crews", 20, False), ("12, every rule", 12, True)]:
        found = [restoration.plan(scenarios.load(with_rules(count, s, cold))) for s in range(10)]
        seconds = [plan.seconds for plan in found]
        proved = f"{sum(plan.status == 'optimal' for plan in found)} of {len(found)}"
        row(name, proved, f"{mean(seconds):.2f}", f"{max(seconds):.2f}")


def gaps():
    warm_up()
    ours = "limit s", "first plan, worst s", "gap", "proved", "cost / baseline"
    heading("Five seeds of each", "case", *ours, "CP-SAT's cost / ours", "its gap")
    for name, (make, seconds, peered) in CASES.items():
        cases = [scenarios.load(make(seed)) for seed in SEEDS]
        first = max(first_plan_seconds(case) for case in cases)
        found = [(case, restoration.plan(case, time_limit=seconds)) for case in cases]
        ratios = [plan.cost / baseline(case).cost for case, plan in found]
        gap, proved = [plan.gap for _, plan in found], sum(p.status == "optimal" for _, p in found)
        peers = list(zip(*[beside_peer(*each, seconds) for each in found[:peered]], strict=True))
        theirs = (spread(peers[0], ".2f"), spread(peers[1], ".0%")) if peers else ("", "")
        row(
            name,
            seconds,
            f"{first:.2f}",
            spread(gap, ".2%"),
            proved,
            spread(ratios, ".2f"),
            *theirs,
        )


def first_plan_seconds(scenario):
    return restoration.plan(scenario, gap=1e9).seconds


def machines():
    folder = Path(os.environ.get("ORLIB_WT", SHARED / "data/orlib-wt"))
    optima = Path(os.environ.get("PARALLEL_WT", SHARED / "data/parallel-wt/all_pessoa.csv"))
    if not (folder.is_dir() and optima.is_file()):
        print("\nIdentical machines: left out, because ORLIB_WT or PARALLEL_WT names nothing")
        return
    warm_up()
    ours = "at the published value", "gap within 0.5 %", "proved", "median s of those", "worst gap"
    heading("25 problems each, 20 s", "jobs", "crews", *ours, "CP-SAT's cost / ours", "its gap")
    short = []
    for jobs, crews in [(40, 2), (40, 4), (50, 2), (50, 4)]:
        found, peers = [], []
        for number, data, best in parallel_tardiness(folder, optima, jobs, crews):
            plan = restoration.plan(case := scenarios.load(data), gap=1e-7, time_limit=20)
            assert plan.bound <= best + 1e-6
            if len(found) % PEER_EVERY == PEER_EVERY // 2 and best:
                peers.append(beside_peer(case, plan, 20))
            found.append((plan, best))
            if plan.cost > best + 1e-6 or plan.gap > 0.005:
                short.append(
                    f"{jobs}/{crews} no. {number}: {plan.cost:g} for {best}, gap {plan.gap:.2%}"
                )
        proved = [plan.seconds for plan, _ in found if plan.status == "optimal"]
        counts = (
            sum(p.cost < best + 1e-6 for p, best in found),
            sum(p.gap <= 0.005 for p, _ in found),
        )
        ratios, wide = zip(*peers, strict=True)
        worst = f"{max(plan.gap for plan, _ in found):.1%}"
        row(
            jobs,
            crews,
            *counts,
            len(proved),
            f"{median(proved):.1f}",
            worst,
            spread(ratios, ".3f"),
            spread(wide, ".0%"),
        )
    print("", *short, sep="\n")


if __name__ == "__main__":
    run_parts(proofs, gaps, machines)
