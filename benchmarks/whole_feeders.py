"""Whole feeders and many blocks, against published optima, HiGHS and POT.

Run from the repository's root: python benchmarks/whole_feeders.py [PART ...]
The part `orlib` needs OR-Library's weighted tardiness files in the folder named by ORLIB_WT.
"""

import math
import multiprocessing
import os
import resource
from statistics import mean

from instances import blocks, feeders, weighted_tardiness
from measuring import SHARED, heading, row, run_parts, warm_up
from peers import arc_flow, network_simplex

import restoration
import scenarios

SIPS_MEAN_SECONDS = {40: 0.033, 50: 0.068, 100: 0.68}
"""Tanaka's solver in C, from a run on a like machine: the one peer that is not run here."""


def plan(data, **options):
    return restoration.plan(scenarios.load(data), **options)


def orlib():
    folder = os.environ.get("ORLIB_WT", SHARED / "data" / "orlib-wt")
    if not os.path.isdir(folder):  # noqa: PTH112
        print("\nOR-Library: left out, because ORLIB_WT names no folder")
        return
    warm_up()
    heading("OR-Library", "jobs", "proved at the published value", "mean s", "worst s", "× SiPS")
    for jobs, sips in SIPS_MEAN_SECONDS.items():
        found = [(plan(data, gap=1e-7), best) for data, best in weighted_tardiness(folder, jobs)]
        right = sum(p.status == "optimal" and abs(p.cost - best) < 1e-3 for p, best in found)
        seconds = [p.seconds for p, _ in found]
        times = f"{mean(seconds):.3f}", f"{max(seconds):.2f}", f"{mean(seconds) / sips:.2f}"
        row(jobs, f"{right} of {len(found)}", *times)


def highs():
    warm_up()
    heading("HiGHS, arc flow", "feeders", "seed", "bnb s", "HiGHS s", "HiGHS's gap", "times faster")
    for count, seed in [(20, 0), (20, 1), (20, 2), (40, 0), (40, 1)]:
        ours = plan(feeders(count, seed))
        cost, bound, seconds = arc_flow(scenarios.load(feeders(count, seed)), 0.1, time_limit=60)
        assert ours.status == "optimal"
        assert bound <= ours.cost * (1 + 1e-7) and ours.bound <= cost * (1 + 1e-7)
        gap = f"{1 - bound / cost:.2%}" if cost - bound < math.inf else "no bound"
        ratio = f"{seconds / ours.seconds:,.0f}"
        row(count, seed, f"{ours.seconds:.3f}", f"{seconds:.1f}", gap, ratio)


def _alone(count, seed, decimals):
    warm_up()
    found = plan(feeders(count, seed, decimals))
    return found, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def hundred():
    warm_up()
    heading("100 feeders, 20 seeds", "sizes to", "proved", "mean s", "worst s")
    for decimals in (1, 2):
        found = [plan(feeders(100, seed, decimals), time_limit=10) for seed in range(20)]
        seconds = [p.seconds for p in found]
        proved = sum(p.status == "optimal" for p in found)
        row(f"{10**-decimals} MW", proved, f"{mean(seconds):.2f}", f"{max(seconds):.2f}")


def large():
    heading("Large cases, 60 s", "feeders", "decimals", "seed", "gap", "s", "peak MB")
    _each_alone([(100, 0, 6), (300, 0, 1), (300, 1, 1), (300, 0, 6)])


def thousands():
    heading("Long lists, 60 s", "feeders", "decimals", "seed", "gap", "s", "peak MB")
    _each_alone([(2000, 0, 1), *[(5000, seed, 1) for seed in range(5)]])


def _each_alone(cases):
    for count, seed, decimals in cases:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            found, peak = pool.apply(_alone, (count, seed, decimals))
        row(count, decimals, seed, f"{found.gap:.3%}", f"{found.seconds:.1f}", f"{peak:.0f}")


def equal_blocks():
    plan(blocks(1000, 0))
    heading("Equal blocks", "blocks", "whole plan s", "POT alone s", "× POT")
    for count in (5000, 10_000):
        ours = plan(blocks(count, 0))
        cost, _, seconds = network_simplex(scenarios.load(blocks(count, 0)))
        assert ours.status == "optimal" and math.isclose(ours.cost, cost, rel_tol=1e-7)
        row(f"{count:,}", f"{ours.seconds:.2f}", f"{seconds:.2f}", f"{ours.seconds / seconds:.2f}")


if __name__ == "__main__":
    # The first two come first because their processes inherit this one's peak memory.
    run_parts(large, thousands, orlib, highs, hundred, equal_blocks)
