"""The bound at any prices, and the search for good ones."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from restoration.numeric import Flags, Floats, Ints, mw_tolerance
from restoration.solvers.compiled import lean_kernel
from restoration.solvers.timed.draft import EARLIEST, LEVEL
from restoration.solvers.timed.price_tables import Bounds
from restoration.solvers.timed.rules import NAMED, Rows, Rules
from restoration.solvers.timed.timetable import power
from restoration.solvers.timed.timetable.ascent import climb
from restoration.solvers.timed.timetable.charges import Charges
from restoration.solvers.timed.timetable.grid import Grid
from restoration.solvers.timed.timetable.paths import BARRED
from restoration.solvers.timed.timetable.routes import Routes, Walk
from restoration.solvers.timed.timetable.windows import Windows
from restoration.timing.problem import Problem
from restoration.timing.rules.base import Piece
from restoration.watch import keep_time

DOUBT = 1e-8
"""As a share of all that the pieces might be charged."""
CROWD = 4
"""About so many knots share each piece's attention."""
ROUTE_SOFTNESS = 6
"""A route's choices are softened this much more, as their softening has no tails."""
SAMPLES = 6
WHOLE = 1e-3
"""Costs that together are this near to whole numbers are taken as such."""
LOOK_UPS_PER_NODE = 12_000
MOST_VARIABLES = 80_000


class Payments(NamedTuple):
    """What each kind pays at each point, in money; beyond its window as at the edge of it."""

    grid: Grid
    windows: Ints
    full: Floats
    for_power: Floats
    """With no price on crews or links."""
    closings: Floats
    unit: float
    walks: list[list[Walk]]
    """Some samples of a route for each crew."""


class Timetable:
    """All amounts are in `unit`s, above each kind's least cost."""

    def __init__(
        self,
        problem: Problem,
        pieces: list[Piece],
        rules: Rules,
        start: Floats,
        grid: Grid,
        earliest: Floats,
        stake: float,
        unit: float,
    ) -> None:
        """`unit` is what a typical piece can lose, and `stake` the most that all of them can."""
        self._problem, self._rules, self._base_mw = problem, rules, float(start[LEVEL])
        self.grid, self.unit, milestones = grid, unit, rules.precedence.milestones
        self.counts: Floats = np.append(rules.kinds["count"], np.ones(milestones))
        self.limits = Windows(grid, rules, earliest)
        self.windows = self.limits.widest
        self.is_exact = not problem.scenario.generators and all(
            map(grid.divides, _durations(rules, start, grid))
        )
        """Whether every closing is on a point, or after the last."""
        costs = grid.costs(problem, pieces, stake, self.is_exact)
        costs = np.vstack([costs, np.zeros((milestones, grid.points))])
        self._fraction = (
            float(abs(costs - costs.round()).max(axis=1) @ self.counts) if self.is_exact else 1.0
        )
        self._least: Floats = costs.min(axis=1)
        self._costs = (costs - self._least[:, None]) / unit
        self.dearest = self._in_money(2 * float((self._costs.max(axis=1) + 1) @ self.counts))
        """Clearly more than any timetable costs."""
        self.dearest += 1e-6 * abs(self.dearest)
        self._charges = charges = Charges(grid, self.counts)
        self._power = power.Power(problem.supply, rules.cold_load, rules.kinds, start, charges)
        rows = []
        for name, rule in NAMED.items():
            rows.append(charges.rows)
            if hasattr(rule, "charge"):
                rule.charge(getattr(rules, name), rules.kinds, charges)
        charges.finish()
        self._rows: Any = Rows._make(rows)
        self._random = np.random.default_rng(0)
        self.routes: Routes | None = None
        self._routed = np.zeros(len(self.counts), bool)
        self._resources: Ints = np.flatnonzero(charges.open.any(axis=1))
        """Those that can have a price."""
        self.knots, self._scales = 2, np.ones(len(self._resources))
        self.variables = np.zeros(2 * len(self._resources))
        """The prices at the knots of each resource, and then the pay for each kind on a route."""
        self.closings = np.zeros(costs.shape)
        """How much of each kind closes at each point, when the bound was last softened."""

    @property
    def nodes(self) -> int:
        """What one evaluation counts for."""
        rows = len(self._charges.terms) // 2 + len(self.counts) * (2 + len(self._power.outlooks))
        look_ups = rows * self.grid.points + 12 * len(self.variables)
        return 5 + (look_ups + (self.routes.effort if self.routes else 0)) // LOOK_UPS_PER_NODE

    def refine(self, knots: int) -> bool:
        """Spread each resource's price over so many knots, with straight lines between them.

        Returns whether those are more than before.
        """
        knots = max(2, min(knots, self.grid.points, MOST_VARIABLES // max(len(self._scales), 1)))
        if self.knots > 2 and knots <= self.knots:
            return False
        old, pay = self._split(self.variables)
        at, spacing = np.linspace(0, self.knots - 1, knots), self.grid.points / knots
        prices = np.array([np.interp(at, np.arange(self.knots), row) for row in old]).reshape(
            -1, knots
        )
        prices *= self._scales[:, None]
        pieces, amounts, steps = np.array(self._charges.uses, float)[self._resources].T
        moved = amounts * np.minimum(np.maximum(steps, 1e-9), spacing)
        self._scales = 1 / (moved * np.sqrt(np.maximum(1, CROWD * pieces / knots)))
        self.knots, self.variables = knots, np.append(prices / self._scales[:, None], pay)
        return True

    def use_routes(self, most_arcs: int) -> bool:
        """Give up the price on crews' time for their routes, if those fit into so many arcs."""
        priced = self._within(self._priced(self.variables, False)[0], BARRED)
        routes = Routes(self._rules, self.grid, priced.argmin(axis=1), most_arcs)
        if len(routes.kinds):
            self.routes, self._routed[routes.kinds] = routes, True
            pools = np.unique(self._rules.crews.pools) + self._rows.crews
            self._charges.without(self._charges.resource_of[pools])
            kept = self._charges.open[self._resources].any(axis=1)
            self._resources, self._scales = self._resources[kept], self._scales[kept]
            prices = self.variables.reshape(-1, self.knots)[kept]
            self.variables = np.append(prices, priced[routes.kinds].min(axis=1))
        return self.routes is not None

    def improve(self, softness: float) -> Iterator[float]:
        """Better and better prices. It yields the softened bound in money after each evaluation."""
        floored = self.knots * len(self._scales)
        for value in climb(
            lambda x: self._softened(x, softness), self.variables, floored, softness
        ):
            yield self._in_money(value)

    def look(self, softness: float) -> float:
        """Bring `closings`, and the routes, up to these prices. Returns the softened bound."""
        return self._in_money(self._softened(self.variables, softness)[0])

    def remember(self, softness: float) -> bool:
        """Have the routes of the last `look` repeat fewer pieces, if there is room for that."""
        return bool(self.routes and self.routes.remember(ROUTE_SOFTNESS * softness, self._random))

    @property
    def is_empty(self) -> bool:
        """Whether some window has no point."""
        return bool((self.windows[:, 0] > self.windows[:, 1]).any())

    def bound(self) -> float:
        """No order whose pieces close within their `windows` costs less."""
        if self.is_empty:
            return math.inf
        if self.routes:
            self.routes.unfocus()
        priced, stock = self._priced(self.variables, True)
        self._paid = priced
        doubt = self._doubt(priced, stock)
        bound = self._in_money(self._least_paid(priced, self.variables, 0.0) - stock - doubt)
        return math.inf if bound > self.dearest else bound

    def cutoff_for(self, cutoff: float) -> float:
        """A bound from which on no order can be below the `cutoff`."""
        if self._fraction <= WHOLE and cutoff < math.inf:
            cutoff = min(cutoff, math.ceil(cutoff) - 1 + 3 * WHOLE)
        return min(cutoff, self.dearest)

    def rounded_up(self, bound: float) -> float:
        """Where every order's cost is a whole number, so is its bound."""
        if self._fraction > WHOLE or not math.isfinite(bound):
            return bound
        return max(bound, math.ceil(bound - self._fraction) - self._fraction)

    def focus(self, slack: float) -> Floats:
        """Seek prices only on the routes that are within `slack` of the last `bound`.

        Returns the least by which each closing is above that bound, where it is within `slack`.
        """
        priced = self._paid
        excess = priced - priced.min(axis=1, keepdims=True)
        if self.routes:
            excess[self._routed] = BARRED
            self.routes.focus(slack / self.unit, excess)
            excess[self._routed, -1] = np.maximum(priced[self._routed, -1], 0)
        in_money: Floats = excess * self.unit
        return in_money

    def narrow(self, slack: float) -> None:
        """Shrink the windows to where an order can be within `slack` of the last `bound`."""
        kept = self.focus(slack) <= slack
        first = kept.argmax(axis=1) - (not self.is_exact)
        last = self.grid.points - kept[:, ::-1].argmax(axis=1) - self.is_exact
        wide = self.windows.T
        self.windows = self.limits.narrowed(
            np.array([np.maximum(wide[0], first), np.minimum(wide[1], last)]).T
        )

    def spreads(self) -> tuple[Floats, Ints]:
        """For each kind, how far its cost varies over the `closings`, and the point amid them.

        It is 0 if the window cannot be cut there. A milestone varies as its minutes do.
        """
        shares = self.closings / np.maximum(self.closings.sum(axis=1, keepdims=True), 1e-9)
        points, kinds = np.arange(self.grid.points), len(self._rules.kinds)
        mean = (shares * self._costs).sum(axis=1, keepdims=True)
        spreads = (shares * abs(self._costs - mean)).sum(axis=1)
        middles = ((shares * points).sum(axis=1) + 0.5 * (not self.is_exact)).astype(np.int64)
        steps = (shares * abs(points - middles[:, None])).sum(axis=1)
        spreads[kinds:] = CROWD * steps[kinds:] * spreads.sum() / max(steps.sum(), 1e-9)
        first, last = self.windows.T
        spreads *= (first < middles + self.is_exact) & (middles < last) & (self.counts == 1)
        return spreads, middles

    def _in_money(self, value: float) -> float:
        return float(self.unit * value + (self._least * self.counts).sum())

    def _doubt(self, priced: Floats, stock: float) -> float:
        charged = float((abs(priced - self._costs).max(axis=1) * self.counts).sum())
        pay = float((abs(self._split(self.variables)[1]) * self.counts[self._routed]).sum())
        return DOUBT * (charged + abs(stock) + pay)

    def _split(self, variables: Floats) -> tuple[Floats, Floats]:
        size = self.knots * len(self._scales)
        return variables[:size].reshape(-1, self.knots), variables[size:]

    def _prices(self, variables: Floats) -> Floats:
        prices = np.zeros(self._charges.stock.shape)
        _spread(
            self._split(variables)[0],
            self._resources,
            self._scales,
            self._charges.open,
            prices,
            True,
        )
        return prices

    def _priced(self, variables: Floats, exact: bool) -> tuple[Floats, float]:
        return self._at(self._prices(variables), exact)

    def _at(self, prices: Floats, exact: bool) -> tuple[Floats, float]:
        priced = self._costs.copy()
        self._power.charge(prices, self.windows, priced, exact)
        return priced, self._charges.charge(prices, self.windows, priced, exact)

    def _within(self, priced: Floats, outside: float) -> Floats:
        points = np.arange(self.grid.points)
        inside = (self.windows[:, :1] <= points) & (points <= self.windows[:, 1:])
        return np.where(inside, priced, outside)

    def _least_paid(self, priced: Floats, variables: Floats, softness: float) -> float:
        """Leaves in `priced` what a route pays."""
        pay = np.zeros(len(priced))
        pay[self._routed] = self._split(variables)[1]
        given = self.windows, self.counts, self._routed, pay, softness
        total = float(_choose(priced, *given, self.closings))
        return total + (self.routes.least(priced, ROUTE_SOFTNESS * softness) if self.routes else 0)

    def _softened(self, variables: Floats, softness: float) -> tuple[float, Floats]:
        keep_time()
        priced, stock = self._priced(variables, False)
        value, slopes = (
            self._least_paid(priced, variables, softness) - stock,
            np.zeros(len(variables)),
        )
        by_knot, by_pay = self._split(slopes)
        if self.routes:
            self.routes.send(ROUTE_SOFTNESS * softness, self.closings)
            by_pay[:] = (self.counts - self.closings.sum(axis=1))[self._routed]
        excess = self._charges.excess(self.closings, self.windows)
        self._power.use(self.closings, excess)
        _spread(by_knot, self._resources, self._scales, self._charges.open, excess, False)
        return value, slopes

    def payments(self, softness: float) -> Payments:
        """At the present prices."""
        self.look(softness)
        samples = range(SAMPLES) if self.routes else ()
        walks = [
            self.routes.walks(ROUTE_SOFTNESS * softness, self._random)
            for _ in samples
            if self.routes
        ]
        prices = self._prices(self.variables)
        full = self._at(prices, True)[0]
        if self.routes:
            full[self._routed] += self.routes.worth()
        prices[np.append(self._charges.resource_of, len(prices))[self._rows.crews] :] = 0
        own = self._held(self._at(prices, True)[0])
        return Payments(
            self.grid, self.windows, self._held(full), own, self.closings.copy(), self.unit, walks
        )

    def _held(self, priced: Floats) -> Floats:
        inside = np.clip(np.arange(self.grid.points), self.windows[:, :1], self.windows[:, 1:])
        held: Floats = self.unit * np.take_along_axis(priced, inside, axis=1)
        return held + self._least[:, None]

    def bounds(self) -> Bounds:
        """For partial orders. It takes the crews' time to have a price."""
        grid, kinds, prices = self.grid, self._rules.kinds, self._prices(self.variables)
        priced, stock = self._priced(self.variables, True)
        doubt, priced = self._doubt(priced, stock), self._held(priced)
        supply = self._power.priced_supply(self.unit * prices)
        total_mw = float((kinds["mw"] * kinds["count"]).sum())
        levels = self._base_mw + total_mw * np.linspace(0, 1, 4 * grid.points)
        powered = self._problem.supply.minutes_of(levels - 2 * mw_tolerance(levels))
        return Bounds(
            priced,
            np.minimum.accumulate(priced.T[::-1])[::-1].copy(),
            self.unit * self._charges.tables(prices),
            np.clip((powered - grid.begin) / grid.step_min, 0, grid.points - 1),
            self._rows,
            self._base_mw,
            total_mw,
            self.unit * doubt + 1e-12 * float(supply[power.PRICED :, 0].sum()),
            grid.begin,
            grid.step_min,
            supply,
            self._power.outlooks,
        )


def _durations(rules: Rules, start: Floats, grid: Grid) -> list[Floats]:
    crews = rules.crews
    ready = np.maximum(np.append(crews.jobs["ready"], start[EARLIEST]) - grid.begin, 0)
    return [
        ready,
        rules.kinds["switch"],
        crews.travel[crews.travel < np.inf],
        np.array([rules.spacing]),
    ]


@lean_kernel
def _spread(
    knots: Floats, rows: Ints, scales: Floats, open_: Flags, steps: Floats, outward: bool
) -> None:
    """From the knots to a price in each step; or else from slopes by step to those by knot."""
    per_step = (knots.shape[1] - 1) / max(steps.shape[1] - 1, 1)
    for number, row in enumerate(rows):
        own = knots[number]
        for step in range(steps.shape[1]):
            below = min(int(step * per_step), len(own) - 2)
            share, scale = step * per_step - below, scales[number] * open_[row, step]
            if outward:
                steps[row, step] = scale * ((1 - share) * own[below] + share * own[below + 1])
            else:
                own[below] += scale * (1 - share) * steps[row, step]
                own[below + 1] += scale * share * steps[row, step]


@lean_kernel
def _choose(
    priced: Floats,
    windows: Ints,
    counts: Floats,
    routed: Flags,
    pay: Floats,
    softness: float,
    closings: Floats,
) -> float:
    """Each kind takes its cheapest points. One that is for routes can only take the last point."""
    total, end = 0.0, priced.shape[1] - 1
    for k in range(len(priced)):
        row, shares, low, high = priced[k], closings[k], windows[k, 0], windows[k, 1]
        for at in range(end + 1):
            shares[at] = 0.0
            row[at] = row[at] - pay[k] if low <= at <= high else BARRED
        if routed[k]:
            near = max(softness - abs(row[end]), 0.0)
            total += counts[k] * (pay[k] + min(row[end], 0.0))
            if softness:
                total -= counts[k] * near * near / (4 * softness)
                shares[end] = counts[k] * min(max(0.5 - row[end] / (2 * softness), 0.0), 1.0)
            continue
        least, weight = BARRED, 0.0
        for at in range(low, high + 1):
            least = row[at] if row[at] < least else least
        total += counts[k] * least
        for at in range(low, high + 1 if softness else 0):
            if row[at] - least < 16 * softness:
                shares[at] = math.exp((least - row[at]) / softness)
                weight += shares[at]
        if weight:
            total -= counts[k] * softness * math.log(weight)
            for at in range(low, high + 1):
                shares[at] *= counts[k] / weight
    return total
