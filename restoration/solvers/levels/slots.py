"""Equal pieces: giving them to slots is an assignment, or merged, a transportation problem."""

import threading
import warnings
from collections.abc import Callable, Generator
from concurrent.futures import Future, wait
from importlib import import_module
from typing import Any, TypeVar

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.levels.level import Level
from restoration.solvers.search import Work, off_the_clock

T = TypeVar("T")

ASSIGNMENT_PIECES = 700
"""Up to here SciPy's assignment solver finishes sooner than POT can be imported."""
LINEAR_PROGRAM_CELLS = 100_000
SIMPLEX_BYTES_PER_CELL = 50


def slot_costs(level: Level) -> Floats:
    """The cost of each kind (rows) in each slot (columns)."""
    return level.costs(level.sizes[0] * np.arange(1, len(level.members) + 1))


def fits(level: Level) -> bool:
    """Whether the transportation problem stays within the memory budget."""
    cells = len(level.kinds) * len(level.members)
    return cells * SIMPLEX_BYTES_PER_CELL <= level.limits.memory_mb * 1e6


def assign(level: Level) -> Work:
    """Branch and bound that closes at its root, because the assignment relaxation is exact."""
    if len(level.members) > ASSIGNMENT_PIECES:
        yield from _transport(level, _network_simplex)
        return
    with off_the_clock():
        from scipy.optimize import linear_sum_assignment

    yield 1
    kinds = np.repeat(np.arange(len(level.kinds)), level.counts)
    costs = slot_costs(level)[kinds].T
    slots, chosen = linear_sum_assignment(costs)
    level.offer_kinds(kinds[chosen], float(costs[slots, chosen].sum()))
    level.prove(level.cost)


def linear_program(level: Level) -> Work:
    """The transportation problem by HiGHS, or by the network simplex where it is large."""
    if fits(level):
        with off_the_clock():
            import_module("scipy.optimize")
        small = len(level.kinds) * len(level.members) <= LINEAR_PROGRAM_CELLS
        yield from _transport(level, _highs if small else _network_simplex)


def _transport(level: Level, solve: Callable[[Floats, Ints], tuple[Ints, Floats]]) -> Work:
    """Solve, and take the bound from the kinds' prices, so that it holds whatever came back."""
    level.start()
    yield 1
    costs = slot_costs(level)
    least = costs.min(axis=1)
    costs -= least[:, None]
    scale = float(costs.max()) or 1.0
    costs /= scale
    sequence, prices = yield from _in_background(lambda: solve(costs, level.counts))
    if np.array_equal(np.bincount(sequence, minlength=len(level.counts)), level.counts):
        level.offer_kinds(sequence)
    costs -= prices[:, None]
    level.prove(float((least + scale * prices) @ level.counts + scale * costs.min(axis=0).sum()))


def _in_background(job: Callable[[], T]) -> Generator[int, None, T]:
    """Run a library call that cannot be interrupted, and keep answering to the limits."""
    outcome: Future[T] = Future()

    def work() -> None:
        try:
            outcome.set_result(job())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    while not wait([outcome], timeout=0.05).done:
        yield 0
    return outcome.result()


def _highs(costs: Floats, counts: Ints) -> tuple[Ints, Floats]:
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    kinds, slots = costs.shape
    cells = np.arange(costs.size)
    rows = np.concatenate([cells // slots, kinds + cells % slots])
    once_each: Any = coo_array((np.ones(len(rows)), (rows, np.tile(cells, 2))))
    solution = linprog(
        1e4 * costs.ravel(),  # HiGHS's tolerances are absolute.
        A_eq=once_each,
        b_eq=np.concatenate([counts, np.ones(slots)]),
        method="highs-ds",
    )
    flows = np.asarray(solution.x).reshape(costs.shape)
    return flows.argmax(axis=0), np.asarray(solution["eqlin"].marginals)[:kinds] / 1e4


def _network_simplex(costs: Floats, counts: Ints) -> tuple[Ints, Floats]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # POT announces the array libraries that it finds.
        import ot

    flows, log = ot.emd(
        counts.astype(float), np.ones(costs.shape[1]), costs, numItermax=2**40, log=True
    )
    return flows.argmax(axis=0), log["u"]
