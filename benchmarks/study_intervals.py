"""How often a study's 95 % intervals hold the true value, and whether studies that stop early end.

Run from the repository's root:

    python benchmarks/study_intervals.py [means] [tail] [endings]
"""

import multiprocessing
from statistics import median

import numpy as np
from measuring import SHARED, heading, row, run_parts
from scipy import stats

import sim
from sim.studies import estimates
from tests.sim.closed_forms import CASES, by_formula

ERRORS = {
    "a late restart in 1 %": (0.2, 0.03, 0.01),
    "only two trips are dear, in 0.25 %": (0.5, 0.15),
}
"""Where they are not 20 % and 3 %."""


def means(seeds=200):
    """The study's own draws and rule for stopping. Each sample's cost comes from a formula."""
    columns = ["--until-error", "covered", "median samples"]
    heading(f"The mean after --until-error, {seeds} seeds", "case", *columns)
    for name, case in CASES.items():
        errors = ERRORS.get(name, (0.2, 0.03))
        found = [(f"{error:.0%}", *_coverage(case, error, seeds)) for error in errors]
        row(name, *map("; ".join, zip(*found, strict=True)))


def _coverage(case, error, seeds):
    covered, samples = 0, []
    for seed in range(seeds):
        result = by_formula(case, seed, error)
        low, high = result.methods["fixed"].ci95
        covered += low <= case.mean <= high
        samples.append(result.samples)
    return f"{covered / seeds:.1%}", f"{median(samples):,.0f}"


def tail(seeds=2000):
    """Within 1.96 standard errors, from the fewest samples for which one is given."""
    heading(f"The tail, {seeds} seeds", "cost", "p95", "cvar95")
    costs = {
        "uniform": stats.uniform(),
        "normal": stats.norm(),
        "exponential": stats.expon(),
        "lognormal, sigma 1": stats.lognorm(1),
    }
    for name, cost in costs.items():
        border, rng = cost.ppf(0.95), np.random.default_rng(0)
        cells = []
        for estimate, count, true in (
            (estimates.p95, estimates.LEAST_FOR_P95, border),
            (estimates.cvar95, estimates.LEAST_FOR_CVAR95, cost.expect(lb=border) / 0.05),
        ):
            found = [estimate(values) for values in cost.rvs((seeds, count), rng)]
            cells.append(f"{np.mean([abs(x - true) <= 1.96 * error for x, error in found]):.1%}")
        row(name, *cells)


def endings(seeds=200):
    """Each stops while its workers are sending large results. A hang would show as one."""
    study = SHARED / "faults/studies/early-stop.json"
    if not study.exists():
        print(f"\nendings needs {study}")
        return
    samples = []
    for seed in range(seeds):
        samples.append(sim.study(study, seed=seed, until_error=0.15, workers=4).samples)
        assert not multiprocessing.active_children()
    heading("--until-error 15% on four workers", "seeds that ended", "median samples")
    row(len(samples), f"{median(samples):,.0f}")


if __name__ == "__main__":
    run_parts(means, tail, endings)
