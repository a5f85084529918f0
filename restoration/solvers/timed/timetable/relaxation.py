"""The bound at any prices, and the search for good ones."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from restoration.numeric import Floats, Ints, mw_tolerance
from restoration.solvers.timed.draft import EARLIEST, LEVEL
from restoration.solvers.timed.price_tables import Bounds
from restoration.solvers.timed.rules import NAMED, Rows, Rules
from restoration.solvers.timed.timetable import power
from restoration.solvers.timed.timetable.ascent import climb
from restoration.solvers.timed.timetable.charges import Charges
from restoration.solvers.timed.timetable.choices import choose
from restoration.solvers.timed.timetable.grid import Grid
from restoration.solvers.timed.timetable.knots import Knots
from restoration.solvers.timed.timetable.paths import BARRED
from restoration.solvers.timed.timetable.routes import Routes, Walk
from restoration.solvers.timed.timetable.windows import Windows
from restoration.timing.problem import Problem
from restoration.timing.rules.base import Piece
from restoration.watch import keep_time

DOUBT = 1e-8
"""As a share of all that the pieces might be charged."""
ROUTE_SOFTNESS = 6
"""A route's choices are softened this much more, as their softening has no tails."""
SAMPLES = 6
"""Of each crew's routes, for the local search."""
WHOLE = 1e-3
"""Costs that together are this near to whole numbers are taken as such."""
LOOK_UPS_PER_NODE = 12_000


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
        self.kinds = len(rules.kinds)
        """The rows after so many are the milestones."""
        self.limits = Windows(grid, rules, earliest)
        self.windows = self.limits.widest
        self.is_exact = not problem.scenario.generators and _are_on_points(rules, start, grid)
        """Whether every closing is on a point, or after the last."""
        costs = grid.costs(problem, pieces, stake, self.is_exact)
        costs = np.vstack([costs, np.zeros((milestones, grid.points))])
        self._fraction = (
            float(abs(costs - costs.round()).max(axis=1) @ self.counts) if self.is_exact else 1.0
        )
        self._least: Floats = costs.min(axis=1)
        self.costs = (costs - self._least[:, None]) / unit
        self.dearest = self._in_money(2 * float((self.costs.max(axis=1) + 1) @ self.counts))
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
        self.knots = Knots(charges)
        self.variables = np.zeros(self.knots.size)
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
        """Spread each price over more knots, if that can be done."""
        prices, pay = self._split(self.variables)
        if (refined := self.knots.refined(prices, knots)) is not None:
            self.variables = np.append(refined, pay)
        return refined is not None

    def use_routes(self, most_arcs: int) -> bool:
        """Give up the price on crews' time for their routes, if those fit into so many arcs."""
        priced = self._within(self._priced(self.variables, False)[0], BARRED)
        routes = Routes(self._rules, self.grid, priced.argmin(axis=1), most_arcs)
        if len(routes.kinds):
            self.routes, self._routed[routes.kinds] = routes, True
            pools = np.unique(self._rules.crews.pools) + self._rows.crews
            self._charges.without(self._charges.resource_of[pools])
            prices = self.knots.still_open(self.variables)
            self.variables = np.append(prices, priced[routes.kinds].min(axis=1))
        return self.routes is not None

    def improve(self, softness: float) -> Iterator[float]:
        """Better and better prices. It yields the softened bound in money after each evaluation."""
        softened = partial(self._softened, softness=softness)
        return map(self._in_money, climb(softened, self.variables, self.knots.size, softness))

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

    def _in_money(self, value: float) -> float:
        return float(self.unit * value + (self._least * self.counts).sum())

    def _doubt(self, priced: Floats, stock: float) -> float:
        charged = float((abs(priced - self.costs).max(axis=1) * self.counts).sum())
        pay = float((abs(self._split(self.variables)[1]) * self.counts[self._routed]).sum())
        return DOUBT * (charged + abs(stock) + pay)

    def _split(self, variables: Floats) -> tuple[Floats, Floats]:
        return variables[: self.knots.size], variables[self.knots.size :]

    def _prices(self, variables: Floats) -> Floats:
        return self.knots.prices(self._split(variables)[0])

    def _priced(self, variables: Floats, exact: bool) -> tuple[Floats, float]:
        return self._at(self._prices(variables), exact)

    def _at(self, prices: Floats, exact: bool) -> tuple[Floats, float]:
        priced = self.costs.copy()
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
        total = float(choose(priced, *given, self.closings))
        return total + (self.routes.least(priced, ROUTE_SOFTNESS * softness) if self.routes else 0)

    def _softened(self, variables: Floats, softness: float) -> tuple[float, Floats]:
        keep_time()
        priced, stock = self._priced(variables, False)
        value, unclosed = self._least_paid(priced, variables, softness) - stock, np.empty(0)
        if self.routes:
            self.routes.send(ROUTE_SOFTNESS * softness, self.closings)
            unclosed = (self.counts - self.closings.sum(axis=1))[self._routed]
        excess = self._charges.excess(self.closings, self.windows)
        self._power.use(self.closings, excess)
        return value, np.append(self.knots.slopes(excess), unclosed)

    def payments(self, softness: float) -> Payments:
        """At the present prices."""
        self.look(softness)
        prices, walks = self._prices(self.variables), []
        full = self._at(prices, True)[0]
        if routes := self.routes:
            walks = [routes.walks(ROUTE_SOFTNESS * softness, self._random) for _ in range(SAMPLES)]
            full[self._routed] += routes.worth()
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


def _are_on_points(rules: Rules, start: Floats, grid: Grid) -> bool:
    crews = rules.crews
    ready = np.maximum(np.append(crews.jobs["ready"], start[EARLIEST]) - grid.begin, 0)
    trips = crews.travel[crews.travel < np.inf]
    return grid.divides(np.concatenate([ready, rules.kinds["switch"], trips, [rules.spacing]]))
