"""Other solvers on the same scenarios. Each returns (cost, bound, seconds in the solver alone)."""

import math
import time

import numpy as np
from scipy import optimize, sparse

from restoration.timing.problem import Problem


def _costs(scenario, step_mw):
    """Each piece's cost (rows) when it brings the closed MW to each multiple of `step_mw`."""
    problem = Problem(scenario)
    sizes = np.rint([piece.mw / step_mw for piece in problem.pieces]).astype(int)
    minutes = problem.charged_minutes(step_mw * np.arange(sizes.sum() + 1))
    return sizes, problem.costs(problem.pieces, minutes)


def arc_flow(scenario, step_mw, time_limit):
    """HiGHS: one unit of flow from no MW to all of them, over an arc of each feeder once."""
    sizes, costs = _costs(scenario, step_mw)
    feeder, head = np.nonzero(np.arange(costs.shape[1]) >= sizes[:, None])
    rows = np.concatenate([feeder, len(sizes) + head - sizes[feeder], len(sizes) + head])
    signs = np.repeat([1, 1, -1], len(head))
    matrix = sparse.coo_array((signs, (rows, np.tile(np.arange(len(head)), 3))))
    wanted = np.concatenate([np.ones(len(sizes) + 1), np.zeros(costs.shape[1] - 2), [-1]])
    began = time.perf_counter()
    found = optimize.milp(
        costs[feeder, head],
        integrality=1,
        bounds=optimize.Bounds(0, 1),
        constraints=optimize.LinearConstraint(matrix.tocsr(), wanted, wanted),
        options={"time_limit": time_limit, "mip_rel_gap": 1e-4},
    )
    seconds = time.perf_counter() - began
    return found.fun or math.inf, found.mip_dual_bound or -math.inf, seconds


def network_simplex(scenario):
    """POT on the transportation problem, with the identical blocks of a load merged."""
    import ot

    problem = Problem(scenario)
    kinds = problem.group(range(len(problem.pieces)), lambda piece: piece.load.name)
    minutes = problem.charged_minutes(scenario.block_mw * np.arange(1, len(problem.pieces) + 1))
    costs = problem.costs([problem.pieces[kind[0]] for kind in kinds], minutes)
    counts = np.array([len(kind) for kind in kinds], dtype=float)
    began = time.perf_counter()
    cost = ot.emd2(counts, np.ones(len(minutes)), costs, numItermax=2**40)
    return cost, cost, time.perf_counter() - began
