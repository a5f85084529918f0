"""Finds good prices. Nothing here has to be exact: `bounds` makes a true bound of any prices."""

from typing import Any

import numpy as np
from scipy import optimize, sparse
from threadpoolctl import ThreadpoolController

from restoration.numeric import Floats
from restoration.solvers.timed.price_tables import POWER, Axis, Block
from restoration.solvers.timed.resources import Resources
from restoration.watch import keep_time, paced

_LIBRARIES = ThreadpoolController()
"""BLAS is held to one thread: more are slower here, and their number would change the rounding."""


class Pricing:
    """Maximises the bound with each piece's choice of minute softened, so that it is smooth."""

    def __init__(self, resources: Resources, piece_cost: float) -> None:
        """`piece_cost` is what a typical piece can lose, and sets the scale."""
        self._resources, self._unit = resources, piece_cost
        rules, knots = resources.rules, resources.knots
        self._counts = rules.kinds["count"].astype(float)
        axes = [resources.likely_points(k) for k in paced(range(len(resources.pieces)))]
        costs = [
            resources.problem.costs([piece], np.minimum(axis.minutes, resources.latest))[0]
            for piece, axis in zip(resources.pieces, paced(axes), strict=True)
        ]
        self._costs = np.concatenate(costs) / piece_cost
        """Every kind's points, one kind after another."""
        self._points = np.array([len(row) for row in costs])
        self._starts = self._points.cumsum() - self._points
        self._charges = _charge_matrix(resources, axes)
        self._uses = self._charges.T
        self._blocks = _blocks(resources)
        self._capacity = np.zeros((resources.rows, knots + 1))
        self._capacity[POWER, -1] = 1
        for price in resources.prices:
            price.stock(self._capacity)
        self._free = np.zeros((resources.rows, knots))
        """The variables: a row for each table that has prices of its own."""
        self._used = sorted({source for _, source, _ in self._blocks})

    def tables(self) -> Floats:
        """The prices found so far, in money."""
        return self._unit * self._tables(self._free)

    def improve(self, softness: float, steps: int) -> None:
        """Some quasi-Newton steps; `softness` is in units of `piece_cost`."""
        first = self._free[self._used].ravel()
        lowest = np.zeros(len(first))
        if not self._resources.rules.timed:  # The MW are then filled exactly: any price will do.
            lowest[: self._resources.knots] = -np.inf
        with _LIBRARIES.limit(limits=1, user_api="blas"):
            found = optimize.minimize(
                self._negative_bound,
                first,
                args=(softness,),
                jac=True,
                method="L-BFGS-B",
                bounds=optimize.Bounds(lowest, np.inf),
                options={"maxfun": steps, "maxiter": steps, "ftol": 1e-12, "gtol": 1e-9},
            )
        self._free[self._used] = np.maximum(found.x, lowest).reshape(len(self._used), -1)

    def _tables(self, free: Floats) -> Floats:
        tables = np.zeros(self._capacity.shape)
        for row, source, basis in self._blocks:
            tables[row] = basis @ free[source]
        return tables

    def _negative_bound(self, flat: Floats, softness: float) -> tuple[float, Floats]:
        keep_time()
        free = np.zeros(self._free.shape)
        free[self._used] = flat.reshape(len(self._used), -1)
        tables = self._tables(free)
        shares = self._charges @ tables.ravel()
        shares += self._costs
        least = np.minimum.reduceat(shares, self._starts)
        shares -= least.repeat(self._points)
        shares *= -1 / softness
        np.exp(np.maximum(shares, -50, out=shares), out=shares)
        total = np.add.reduceat(shares, self._starts)
        shares *= (self._counts / total).repeat(self._points)
        hard = self._counts @ least - (self._capacity * tables).sum()
        excess = (self._uses @ shares).reshape(tables.shape) - self._capacity
        free[:] = 0
        for row, source, basis in self._blocks:
            free[source] -= excess[row] @ basis
        return softness * (self._counts @ np.log(total)) - hard, free[self._used].ravel()


def _charge_matrix(resources: Resources, axes: list[Axis]) -> Any:
    """From the tables to what each kind pays at each point."""
    knots = resources.knots
    columns, weights, widths = [], [], []
    for k, axis in enumerate(paced(axes)):
        groups = [(np.ones(len(axis.minutes)), resources.terms(k, axis))]
        groups += resources.growing_terms(k, axis)
        terms = [term for _, group in groups for term in group]
        at = np.array([term.at for term in terms]).T
        sign = np.array([term.sign * factor for factor, group in groups for term in group]).T
        below = np.clip(at.astype(np.int32), 0, knots - 1)
        column = below + np.array([term.row * (knots + 1) for term in terms], np.int32)
        columns.append(np.hstack([column, column + 1]).ravel())
        weights.append(np.hstack([sign * (below + 1 - at), sign * (at - below)]).ravel())
        widths.append(np.full(len(at), 2 * at.shape[1]))
    starts = np.append(0, np.concatenate(widths).cumsum()).astype(np.int32)
    shape = (len(starts) - 1, resources.rows * (knots + 1))
    return sparse.csr_array((np.concatenate(weights), np.concatenate(columns), starts), shape)


def _blocks(resources: Resources) -> list[Block]:
    """How the tables follow from the variables.

    Where pieces may close later than supply allows, the price of power never rises with the MW,
    so that a piece pays least at the very supply of its minute.
    """
    knots, count = resources.knots, float(resources.kinds["count"].sum())
    power = running = np.tri(knots + 1, knots, -1)
    if resources.rules.timed:
        power = running @ np.tri(knots).T * min(1, count / knots)
    return [
        (POWER, POWER, power),
        *[b for price in resources.prices for b in price.blocks(running)],
    ]
