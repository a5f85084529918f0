"""Good orders for the search to measure its bounds against."""

import numpy as np

from restoration.numeric import Ints
from restoration.solvers.grid.costs import GridCosts
from restoration.solvers.grid.descent import descend

PASSES = 100


def polish(costs: GridCosts, sequence: Ints) -> None:
    """Offer the local optimum that `sequence` leads to."""
    descend(sequence, costs.sizes, costs.table, max(12, 10_000 // len(sequence)), PASSES)
    costs.offer(sequence)


def shake(costs: GridCosts, random: np.random.Generator) -> None:
    """Polish the best order after a few of its pieces have changed places."""
    sequence = costs.best.copy()
    places = random.choice(len(sequence), min(6, len(sequence)), replace=False)
    sequence[places] = sequence[np.roll(places, 1)]
    polish(costs, sequence)


def repair(costs: GridCosts, path: Ints) -> None:
    """Polish a relaxed path: surplus pieces go, and missing ones stand where the best has them."""
    best, sizes, counts = costs.best, costs.sizes, costs.counts
    ends = sizes[best].cumsum()
    on_path = np.argsort(path, kind="stable")
    kinds = path[on_path]
    nth = np.arange(len(path)) - kinds.searchsorted(kinds)
    used = nth < counts[kinds]
    places = np.argsort(best, kind="stable")[((counts.cumsum() - counts)[kinds] + nth)[used]]
    ends[places] = sizes[path].cumsum()[on_path[used]]
    polish(costs, best[np.argsort(ends - sizes[best] / 2, kind="stable")])
