"""Starts and pickups together, beside a time-indexed model in HiGHS.

Run from the repository's root: python benchmarks/black_start.py [PART ...]
"""

import math
from statistics import mean

import time_indexed
from instances import blackout, cold_only, routes, with_rules
from measuring import SHARED, heading, row, run_parts, spread

import restoration
import scenarios
import sim

SEEDS = range(5)
GOAL = 0.01


def warm_up():
    restoration.plan(scenarios.load(blackout(9, 30, 0)), time_limit=3)


def beside_peer(name, sources, seconds, step_min, goal):
    found, reached, savings, usual, peers = [], [], [], [], []
    for scenario in map(scenarios.load, sources):
        seen = []
        plan = restoration.plan(scenario, time_limit=seconds, progress=seen.append)
        assert sim.run(scenario, plan).consistent
        found.append(plan)
        within = [progress.seconds for progress in seen if progress.gap <= goal]
        reached.append(min(within, default=plan.seconds if plan.gap <= goal else math.inf))
        lists = [restoration.plan(scenario, method) for method in ("fixed", "ranked")]
        savings.append(1 - plan.cost / min(listed.cost for listed in lists))
        first = restoration.plan(scenario, time_limit=seconds / 6, starts_first=True)
        usual.append(1 - plan.cost / first.cost)
        last = 1.15 * max(action.minute for action in plan.actions)
        peers.append(time_indexed.solve(scenario, last, step_min, seconds))
        assert peers[-1][0] >= plan.bound * (1 - 1e-9)
    ratios = [cost / plan.cost for (cost, _), plan in zip(peers, found, strict=True)]
    gaps, their_gaps = [plan.gap for plan in found], [gap for _, gap in peers]
    ours = spread(gaps, ".2%"), f"{goal:.0%} in {spread(reached, '.1f')} s"
    over = spread(savings, ".0%"), spread(usual, ".1%")
    row(name, seconds, *ours, *over, spread(ratios, ".4f"), spread(their_gaps, ".1%"))
    return found


def targets():
    warm_up()
    over = "saving over the better list", "over all units first"
    peer = "HiGHS's cost over ours", "its gap on its grid"
    heading("Starts and pickups", "case", "s", "gap", "reached", *over, *peer)
    beside_peer("9 units, 30 feeders", [blackout(9, 30, seed) for seed in SEEDS], 30, 3, GOAL)
    if (SHARED / "examples").exists():
        small, large = (SHARED / f"examples/black-start-{name}.json" for name in ("39", "60-300"))
        (plan,) = beside_peer("39 buses", [small], 30, 2, GOAL)
        (whole,) = beside_peer("60 units, 300 feeders", [large], 60, 10, 0.05)
        early = restoration.plan(scenarios.load(large), time_limit=5)
        print(f"\n39 buses: {plan.cost:.4f}. 60 units, after 5 s: {early.cost / whole.cost:.4f}")


def with_levels(seed):
    data = blackout(9, 30, seed)
    for k, load in enumerate(data["loads"]):
        load["priority"] = 1 + (k >= 4) + (k >= 16)
    return data


def cranked(data, seed):
    units = blackout(9, 30, seed)["generators"]
    return data | {"generators": [unit | {"due_min": None} for unit in units]}


MIXES = {
    "frequency limits and a reserve": lambda seed: blackout(9, 30, seed, frequency=True),
    "three levels": with_levels,
    "cold load pickup": lambda seed: cranked(cold_only(30, seed), seed),
    "crews, precedence and a step limit": lambda seed: cranked(with_rules(30, seed, False), seed),
    "3 vans that drive": lambda seed: cranked(routes(30, 3, 8, seed), seed),
}


def mixes():
    warm_up()
    heading("9 units and 30 feeders with more rules, for 10 s", "rules", "gap")
    for name, case in MIXES.items():
        found = [restoration.plan(scenarios.load(case(seed)), time_limit=10) for seed in SEEDS[:3]]
        row(name, spread([plan.gap for plan in found], ".1%"))


def proofs():
    warm_up()
    heading("Proofs to 0.01 % within 20 s", "units and feeders", "proved", "mean s", "worst gap")
    for size in (3, 5), (4, 10), (5, 15), (6, 20):
        found = [restoration.plan(scenarios.load(blackout(*size, s)), time_limit=20) for s in SEEDS]
        proved = f"{sum(plan.status == 'optimal' for plan in found)} of {len(found)}"
        seconds, gap = mean(plan.seconds for plan in found), max(plan.gap for plan in found)
        row("{} and {}".format(*size), proved, f"{seconds:.2f}", f"{gap:.2%}")


if __name__ == "__main__":
    run_parts(targets, mixes, proofs)
