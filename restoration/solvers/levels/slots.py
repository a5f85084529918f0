"""Equal pieces: giving them to slots is an assignment, or merged, a transportation problem."""

import warnings
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.levels.level import Level
from restoration.solvers.search import Work
from restoration.watch import aside, keep_time, off_the_clock

ASSIGNMENT_PIECES = 700
"""Up to here SciPy's assignment solver finishes sooner than POT can be imported."""
LINEAR_PROGRAM_CELLS = 100_000
BYTES_PER_CELL = 16
SIMPLEX_BYTES_PER_CELL = 50
FIRST_RUNS = 500
"""The slots are first merged into about this many runs, or four for each kind if that is more."""
PARTS = 4

Solver = Callable[[Floats, Ints, Ints], tuple[Floats, Floats]]
"""From costs, the kinds' counts and the runs' lengths, to the flows and the kinds' prices."""


def slot_costs(level: Level) -> Floats:
    """The cost of each kind (rows) in each slot (columns)."""
    return level.capped(level.costs(level.sizes[0] * np.arange(1, len(level.members) + 1)))


def fits(level: Level) -> bool:
    """Whether the transportation problem stays within the memory budget."""
    return _fits(level, min(len(level.members), 2 * _first_runs(level)))


def _fits(level: Level, runs: int) -> bool:
    needed = len(level.kinds) * (
        len(level.members) * BYTES_PER_CELL + runs * SIMPLEX_BYTES_PER_CELL
    )
    return needed <= level.limits.memory_mb * 1e6


def _first_runs(level: Level) -> int:
    return max(FIRST_RUNS, 4 * len(level.kinds))


def assign(level: Level) -> Work:
    """Branch and bound that closes at its root, because the assignment relaxation is exact."""
    if len(level.members) > ASSIGNMENT_PIECES:
        yield from _transport(level, _network_simplex)
        return
    with off_the_clock():
        from scipy.optimize import linear_sum_assignment

    yield 1
    kinds, costs = np.repeat(np.arange(len(level.kinds)), level.counts), slot_costs(level)
    slots, chosen = linear_sum_assignment(costs[kinds].T)
    least = float(costs[kinds[chosen], slots].sum())
    level.offer_kinds(kinds[chosen], None if level.order else least)  # Later costs are capped.
    level.prove(least - level.rounding(costs))


def linear_program(level: Level) -> Work:
    """The transportation problem by HiGHS, or by the network simplex where it is large."""
    if not fits(level):
        level.out_of_memory = True
        return
    with off_the_clock():
        import_module("scipy.optimize")
    small = len(level.kinds) * len(level.members) <= LINEAR_PROGRAM_CELLS
    yield from _transport(level, _highs if small else _network_simplex)


def _transport(level: Level, solve: Solver) -> Work:
    """Solve for runs of neighbouring slots, and cut up those in which it matters who goes first.

    The bound is taken from the kinds' prices and the single slots, so it holds whatever came back.
    It falls short of the runs' cost only where a run has no one kind that is best in all its slots.
    A few rounds make it exact, so they go on within any gap.
    """
    level.start()
    yield 1
    costs, slots = slot_costs(level), len(level.members)
    least = costs.min(axis=1)
    costs -= least[:, None]
    scale, rounding = float(costs.max()) or 1.0, level.rounding(costs)
    starts = np.arange(0, slots, max(1, slots // _first_runs(level)))
    while True:
        lengths = np.diff(starts, append=slots)
        means = np.add.reduceat(costs, starts, axis=1) / lengths
        shares, prices = aside(partial(solve, means / scale, level.counts, lengths))
        flows, prices = np.rint(shares).astype(np.int64), scale * (prices - prices.min())
        if (flows >= 0).all() and np.array_equal(flows.sum(axis=1), level.counts):
            runs, kinds = np.nonzero(flows.T)
            level.offer_kinds(kinds.repeat(flows[kinds, runs]))
        best = np.full(slots, np.inf)
        for row, price in zip(costs, prices, strict=True):
            keep_time()
            np.minimum(best, row - price, out=best)
        level.prove(float((least + prices) @ level.counts + best.sum()) - rounding)
        lost = lengths * (means - prices[:, None]).min(axis=0) - np.add.reduceat(best, starts)
        cut = np.flatnonzero((lost > rounding * lengths / slots) & (lengths > 1))
        inner = starts[cut, None] + lengths[cut, None] * np.arange(1, PARTS) // PARTS
        starts = np.union1d(starts, inner)
        level.out_of_memory = not _fits(level, len(starts))
        if level.out_of_memory or not len(cut):
            return


def _highs(costs: Floats, counts: Ints, lengths: Ints) -> tuple[Floats, Floats]:
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    kinds, runs = costs.shape
    cells = np.arange(costs.size)
    rows = np.concatenate([cells // runs, kinds + cells % runs])
    once_each: Any = coo_array((np.ones(len(rows)), (rows, np.tile(cells, 2))))
    solution = linprog(
        1e6 * costs.ravel(),  # HiGHS's tolerances are absolute.
        A_eq=once_each,
        b_eq=np.concatenate([counts, lengths]),
        method="highs-ds",
    )
    flows = np.asarray(solution.x).reshape(costs.shape)
    return flows, np.asarray(solution["eqlin"].marginals)[:kinds] / 1e6


def _network_simplex(costs: Floats, counts: Ints, lengths: Ints) -> tuple[Floats, Floats]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # POT announces the array libraries that it finds.
        import ot

    flows, log = ot.emd(
        counts.astype(float), lengths.astype(float), costs, numItermax=2**40, log=True
    )
    return flows, log["u"]
