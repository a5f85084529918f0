"""Crews, precedence, settling, the step limit and cold load pickup, over ten seeds each.

Run from the repository's root: python benchmarks/operating_rules.py [PART ...]
No other solver takes these rules, so the peers are the cheaper baseline and a longer search.
"""

from statistics import mean

from instances import with_rules
from measuring import heading, row, run_parts, warm_up

import restoration
import scenarios

SEEDS = range(10)


def over_baseline(scenario, plan):
    return plan.cost / min(restoration.plan(scenario, name).cost for name in ("fixed", "ranked"))


def proofs():
    warm_up()
    heading("Proofs to 0.01 %", "case", "proved", "mean s", "worst s", "mean cost / baseline")
    for name, count, cold in [("20 feeders, crews", 20, False), ("12, every rule", 12, True)]:
        cases = [scenarios.load(with_rules(count, seed, cold)) for seed in SEEDS]
        found = [restoration.plan(case) for case in cases]
        seconds = [plan.seconds for plan in found]
        proved = f"{sum(plan.status == 'optimal' for plan in found)} of {len(found)}"
        ratio = mean(map(over_baseline, cases, found))
        row(name, proved, f"{mean(seconds):.2f}", f"{max(seconds):.2f}", f"{ratio:.2f}")


def hundred():
    warm_up()
    columns = "5 s plan above the 60 s plan", "gap at 5 s", "gap at 60 s", "cost / baseline"
    heading("100 feeders with every rule", "seed", *columns)
    for seed in SEEDS:
        case = scenarios.load(with_rules(100, seed, cold=True))
        quick, slow = (restoration.plan(case, time_limit=seconds) for seconds in (5, 60))
        gaps = f"{quick.cost / slow.cost - 1:.2%}", f"{quick.gap:.2%}", f"{slow.gap:.2%}"
        row(seed, *gaps, f"{over_baseline(case, slow):.2f}")


if __name__ == "__main__":
    run_parts(proofs, hundred)
