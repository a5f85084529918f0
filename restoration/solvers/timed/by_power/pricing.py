"""Finds good prices. Nothing here has to be exact: any prices give a true bound."""

from typing import Any

import numpy as np
from scipy import optimize, sparse
from threadpoolctl import ThreadpoolController

from restoration.numeric import Floats
from restoration.solvers.timed.by_power.resources import Resources
from restoration.solvers.timed.price_tables import POWER
from restoration.watch import keep_time, paced

_LIBRARIES = ThreadpoolController()
"""BLAS is held to one thread: more are slower here, and their number would change the rounding."""


class Pricing:
    """Maximises the bound with each piece's choice of place softened, so that it is smooth."""

    def __init__(self, resources: Resources, piece_cost: float) -> None:
        """`piece_cost` is what a typical piece can lose, and sets the scale."""
        self._unit = piece_cost
        self._counts = resources.rules.kinds["count"].astype(float)
        points = [resources.likely_points(k) for k in paced(range(len(resources.pieces)))]
        costs = [
            resources.problem.costs([piece], minutes)[0]
            for piece, (minutes, _) in zip(resources.pieces, paced(points), strict=True)
        ]
        self._costs = np.concatenate(costs) / piece_cost
        """Every kind's points, one kind after another."""
        self._points = np.array([len(row) for row in costs])
        self._starts = self._points.cumsum() - self._points
        self._charges = _charge_matrix(resources, [levels for _, levels in points])
        self._uses = self._charges.T
        self._free = np.zeros((resources.rows, resources.knots))
        """The price of each stretch between two knots."""

    def tables(self) -> Floats:
        """The prices found so far, in money."""
        return self._unit * _tables(self._free)

    def improve(self, softness: float, steps: int) -> None:
        """Some quasi-Newton steps; `softness` is in units of `piece_cost`."""
        lowest = np.zeros(self._free.shape)
        lowest[POWER] = -np.inf  # The MW are filled exactly, so any price will do.
        with _LIBRARIES.limit(limits=1, user_api="blas"):
            found = optimize.minimize(
                self._negative_bound,
                self._free.ravel(),
                args=(softness,),
                jac=True,
                method="L-BFGS-B",
                bounds=optimize.Bounds(lowest.ravel(), np.inf),
                options={"maxfun": steps, "maxiter": steps, "ftol": 1e-12, "gtol": 1e-9},
            )
        self._free = np.maximum(found.x.reshape(lowest.shape), lowest)

    def _negative_bound(self, flat: Floats, softness: float) -> tuple[float, Floats]:
        keep_time()
        tables = _tables(flat.reshape(self._free.shape))
        shares = self._charges @ tables.ravel()
        shares += self._costs
        least = np.minimum.reduceat(shares, self._starts)
        shares -= least.repeat(self._points)
        shares *= -1 / softness
        np.exp(np.maximum(shares, -50, out=shares), out=shares)
        total = np.add.reduceat(shares, self._starts)
        shares *= (self._counts / total).repeat(self._points)
        hard = self._counts @ least - tables[POWER, 0]
        excess = (self._uses @ shares).reshape(tables.shape)
        excess[POWER, 0] -= 1
        slopes = excess[:, :-1].cumsum(axis=1)
        return softness * (self._counts @ np.log(total)) - hard, -slopes.ravel()


def _tables(free: Floats) -> Floats:
    tables = np.zeros((len(free), free.shape[1] + 1))
    tables[:, :-1] = free[:, ::-1].cumsum(axis=1)[:, ::-1]
    return tables


def _charge_matrix(resources: Resources, points: list[Floats]) -> Any:
    """From the tables to what each kind pays at each point."""
    knots = resources.knots
    columns, weights, widths = [], [], []
    for k, levels in enumerate(paced(points)):
        terms = resources.terms(k, levels)
        at, sign = np.array([term.at for term in terms]).T, np.array([term.sign for term in terms])
        below = np.clip(at.astype(np.int32), 0, knots - 1)
        column = below + np.array([term.row * (knots + 1) for term in terms], np.int32)
        columns.append(np.hstack([column, column + 1]).ravel())
        weights.append(np.hstack([sign * (below + 1 - at), sign * (at - below)]).ravel())
        widths.append(np.full(len(at), 2 * at.shape[1]))
    starts = np.append(0, np.concatenate(widths).cumsum()).astype(np.int32)
    shape = (len(starts) - 1, resources.rows * (knots + 1))
    return sparse.csr_array((np.concatenate(weights), np.concatenate(columns), starts), shape)
