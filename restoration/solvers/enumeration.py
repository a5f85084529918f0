"""A few pieces under any rules: every order that might win, many at once, with nothing to compile.

Partial orders wait in a pool for each length. A sweep takes the most promising of each pool one
piece further, so the first sweep finds a good order and the later ones clear what is left.
"""

import math
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from restoration.numeric import MINUTE_TOLERANCE, Floats, Ints
from restoration.solvers.fixed import fixed_order
from restoration.solvers.search import Search, Work
from restoration.timing.clock import schedule
from restoration.timing.many_clocks import ManyClocks
from restoration.timing.problem import Problem

MOST_PIECES = 12
MOST_ORDERS = math.factorial(9)
FIRST_WIDTH, WIDTH = 200, 4000
CELLS = 400

Refusal = Callable[[list[int]], Generator[int, None, int | None]]
"""Puts an order to a rule, and offers it or returns the place at which it fails."""


def are_few(problem: Problem, kinds: Sequence[Sequence[int]]) -> bool:
    """Whether the levels leave few enough orders, of crews that stay put."""
    return not problem.has_routes and are_few_orders(problem, kinds)


def are_few_orders(problem: Problem, kinds: Sequence[Sequence[int]]) -> bool:
    """Whether the levels and the choice of crews leave few enough."""
    if len(problem.pieces) > MOST_PIECES:
        return False
    levels = Counter(piece.load.priority for piece in problem.pieces).values()
    return order_count(problem, kinds, levels) <= MOST_ORDERS


def order_count(problem: Problem, kinds: Sequence[Sequence[int]], levels: Iterable[int]) -> int:
    """The different orders and choices of crews, with so many pieces in each level."""
    alike = math.prod(math.factorial(len(kind)) for kind in kinds)
    choices = math.prod(len(problem.jobs_of(index)) for index in range(len(problem.pieces)))
    return choices * math.prod(map(math.factorial, levels)) // alike


class _Orders(NamedTuple):
    """Partial orders, one to a row."""

    bound: Floats
    cost: Floats
    closed: Ints
    """The set of pieces, a bit for each."""
    path: Ints
    """Their order: four bits for each place, the first lowest, with the piece's number plus 1."""
    closings: Floats

    def pick(self, rows: Ints) -> "_Orders":
        return _Orders._make([column.take(rows, axis=0) for column in self])


class Enumeration:
    """Works for `search`. A node is one partial order expanded."""

    def __init__(
        self,
        search: Search,
        problem: Problem,
        kinds: Sequence[Sequence[int]],
        refusal: Refusal | None = None,
    ) -> None:
        self._search, self._problem, self._refusal = search, problem, refusal
        self._refused: set[int] = set()
        self._fixed = fixed_order(problem)
        self._clocks, pieces = ManyClocks(problem), problem.pieces
        self._numbers = np.arange(len(pieces))
        self._left, self._sets = self._clocks.left, np.arange(1 << len(pieces))[:, None]
        needs = np.array([_ahead_of(index, problem, kinds) for index in range(len(pieces))])
        self._may_go = self._left & (self._sets & needs == needs)
        self._unserved = np.full(len(self._sets), np.inf)
        if problem.horizon < math.inf:
            self._unserved = self._left @ problem.costs(pieces, np.array([problem.horizon]))[:, 0]
            self._unserved[self._left @ (self._clocks.due < np.inf)] = np.inf
        self._prepare_bounds()

    def _prepare_bounds(self) -> None:
        """Two bounds on the rest: each piece alone, and the best order by supply alone."""
        problem, pieces = self._problem, self._problem.pieces
        first, latest = min(problem.now, problem.horizon), problem.latest
        steps = schedule(problem, self._search.order or self._fixed)
        last = min(1.5 * max([first + 1, *[step.minute or 0.0 for step in steps]]), latest)
        self._first, self._per_min = first + MINUTE_TOLERANCE, (CELLS - 1) / max(last - first, 1e-6)
        least = problem.least_costs(pieces, np.append(np.linspace(first, last, CELLS), latest))
        self._from_here = np.minimum.accumulate(least[:, ::-1], axis=1)[:, ::-1].copy()
        with_each = self._sets | 1 << self._numbers
        self._powered_with = np.clip(self._clocks.powered, first, latest)[with_each]
        own = np.where(self._may_go, self._least_from(self._powered_with), np.inf)
        self._by_supply, sizes = np.zeros(len(self._sets)), self._left.sum(axis=1)
        for size in range(1, len(pieces) + 1):
            sets = np.flatnonzero(sizes == size)
            self._by_supply[sets] = (own[sets] + self._by_supply[with_each[sets]]).min(axis=1)

    def _least_from(self, minutes: Floats) -> Floats:
        """The least that each piece (columns) can cost from these minutes on."""
        cells = np.minimum((minutes - self._first) * self._per_min, CELLS - 1).astype(np.int64)
        return self._from_here.take(np.maximum(cells, 0) + CELLS * self._numbers)

    def run(self) -> Work:
        """Sweep until the pools are empty."""
        search, count = self._search, len(self._numbers)
        nothing = np.zeros(1, np.int64)
        root = self._bounded(np.zeros(1), nothing, nothing, np.full((1, count), -np.inf))
        pools, width, dropped = [root] + [root.pick(nothing[:0])] * count, FIRST_WIDTH, math.inf
        while any(len(pool.bound) for pool in pools):
            search.prove(min(dropped, *[pool.bound.min(initial=np.inf) for pool in pools]))
            for length in range(count):
                pool = self._unrefused(pools[length], length)
                order = pool.bound.argsort(kind="stable")
                wanted = int(pool.bound.searchsorted(search.cutoff, sorter=order))
                if wanted < len(order):
                    dropped = min(dropped, float(pool.bound[order[wanted]]))
                pools[length] = pool.pick(order[width:wanted])
                if wanted:
                    yield min(wanted, width)
                    children, ended = self._expand(pool.pick(order[: min(wanted, width)]), length)
                    if length < count - 1:
                        both = zip(pools[length + 1], children, strict=True)
                        pools[length + 1] = _Orders._make(map(np.concatenate, both))
                    else:
                        ended = (
                            np.append(ended[0], children.cost),
                            np.append(ended[1], children.path),
                        )
                    dropped = min(dropped, (yield from self._finish(*ended)))
            width = WIDTH
        search.prove(dropped)

    def _expand(self, orders: _Orders, length: int) -> tuple[_Orders, tuple[Floats, Ints]]:
        """The children; and the cost and path of the orders that end with a piece unserved."""
        parents, which = np.nonzero(self._may_go[orders.closed])
        closed, path = orders.closed[parents] | 1 << which, orders.path[parents]
        path |= which + 1 << 4 * length
        minutes = self._clocks.closing_minutes(orders.closings, parents, which, closed)
        served, ended = minutes < np.inf, (np.empty(0), path[:0])
        if not served.all():
            lost = (orders.cost + self._unserved[orders.closed])[parents[~served]]
            ended = lost, path[~served]
            parents, which, minutes = parents[served], which[served], minutes[served]
            closed, path = closed[served], path[served]
        closings = orders.closings.take(parents, axis=0)
        closings[np.arange(len(which)), which] = minutes
        cost = orders.cost[parents] + self._clocks.costs(which, minutes)
        return self._bounded(cost, closed, path, closings), ended

    def _bounded(self, cost: Floats, closed: Ints, path: Ints, closings: Floats) -> _Orders:
        """With their bounds. Of those that have the same future, only the cheapest is kept."""
        soonest = np.maximum(self._clocks.soonest(closings), self._powered_with[closed])
        alone = (self._least_from(soonest) * self._left[closed]).sum(axis=1)
        bound = cost + np.maximum(alone, self._by_supply[closed])
        if self._problem.punctual:
            bound[((soonest > self._clocks.due) & self._left[closed]).any(axis=1)] = np.inf
        orders = _Orders(bound, cost, closed, path, closings)
        if self._refusal or not self._clocks.forgetful or len(bound) < FIRST_WIDTH:
            return orders
        futures = soonest * self._left[closed]
        rows = np.lexsort((cost, futures @ np.sqrt(self._numbers + 2), closed))
        futures, closed = futures.take(rows, axis=0), closed[rows]
        differs = (closed[1:] != closed[:-1]) | (futures[1:] != futures[:-1]).any(axis=1)
        return orders.pick(rows[np.append(True, differs)])

    def _finish(self, costs: Floats, paths: Ints) -> Generator[int, None, float]:
        """Offer the cheapest of some whole orders that is allowed, and return its cost."""
        for row in costs.argsort(kind="stable").tolist():
            cost, path = float(costs[row]), int(paths[row])
            if cost >= self._search.cost:
                return cost
            head = [(path >> shift & 15) - 1 for shift in range(0, path.bit_length(), 4)]
            keys = self._keys(paths[row : row + 1], len(head))[0].tolist() if self._refusal else []
            if self._refused.isdisjoint(keys):
                order = head + [index for index in self._fixed if index not in head]
                if self._refusal is None:
                    self._search.offer(order, cost)
                elif (place := (yield from self._refusal(order))) is not None:
                    self._refused.add(keys[min(place, len(keys) - 1)])
                    continue
                return cost
        return math.inf

    def _unrefused(self, orders: _Orders, length: int) -> _Orders:
        if not self._refused or not length:
            return orders
        refused = np.isin(self._keys(orders.path, length), list(self._refused)).any(axis=1)
        return orders.pick(np.flatnonzero(~refused))

    def _keys(self, paths: Ints, length: int) -> Ints:
        """For each place, all that a rule's answer can depend on.

        That is the whole start of the order; or where supply alone sets the times, its set.
        """
        shifts = 4 * np.arange(length)
        if self._problem.timed:
            return paths[:, None] & (16 << shifts) - 1
        pieces = paths[:, None] >> shifts & 15
        keys: Ints = (16 << pieces).cumsum(axis=1) + pieces
        return keys


def _ahead_of(index: int, problem: Problem, kinds: Sequence[Sequence[int]]) -> int:
    """The pieces that must close first, a bit for each. Those that are alike go in turn."""
    load, twins = problem.pieces[index].load, next(kind for kind in kinds if index in kind)
    follows = problem.follows.get(load.name, ())
    return sum(
        1 << number
        for number, (other, _, _, _) in enumerate(problem.pieces)
        if other.priority < load.priority
        or other.name in follows
        or (number in twins and number < index)
    )
