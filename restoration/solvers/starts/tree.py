"""Raises the bound on all orders, by splitting the window of minutes in which an action is made.

Starts are split most, since narrow windows tell how fast supply can rise. A node's prices begin as
its parent's. When few orders are left in its windows, they are all tried, which closes it.
"""

import heapq
import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from restoration.solvers.search import Work
from restoration.solvers.starts import proof
from restoration.solvers.starts.charges import MEAN, SPREAD
from restoration.solvers.starts.market import Market
from restoration.solvers.starts.pricing import Node, Pricer
from restoration.solvers.starts.units import Units
from restoration.solvers.timed.rules import Rules
from restoration.solvers.timed.rules.deadlines import LATE

FIRST_GAINS = 0.1, 0.05, 0.05
"""The share of a start's doubt that a split is taken to gain, until one has been tried."""
OF_PICKUPS = 0.3
NEAR = 0.3
"""A side of a window is cut off at this share of the way from the liked point to its end."""
TRIES_PER_NODE, TRIES_PER_TURN = 400, 40_000
FEWEST_TRIES, MOST_TRIES = 10_000, 2_000_000
TRIES_GROWTH = 1
"""The fewest grow with the nodes, so that no windows are split for ever."""
SPARE_TRIES, FADING = 3, 0.9
"""A node gets so many times the tries that closed one, and this share of those of the last."""
IDLE_NODES = 100


class Given(NamedTuple):
    """What both cores share, and neither changes."""

    rules: Rules
    units: Units
    market: Market
    typical_cost: float


class Branches:
    """One core's share of the open nodes."""

    def __init__(self, given: Given, walk: proof.Walk | None, core: int) -> None:
        """Without a `walk`, the compiled clock is not exact and closes no node."""
        self.open: list[Node] = []
        self.cutoff = math.inf
        """It has dropped only orders that cost this much or more."""
        self.found: list[list[int]] = []
        """The heads of better sequences, after which only starts that are not made are left."""
        self.pricer = Pricer(given.market, given.units, given.typical_cost)
        self._given, self._walk, self._number, market = given, walk, core, given.market
        self._at_hand = self._stuck = math.inf
        self._tries, self._keys = FEWEST_TRIES, np.random.default_rng(0)
        self._ceiling = float(market.costs.max(axis=1) @ market.counts)
        self._ceiling += 1e-6 * abs(self._ceiling) + given.typical_cost
        """No order within the windows has a bound as high."""
        matters = np.isin(np.arange(len(market.mw)), market.links) | (market.mw > 0)
        shares = (
            np.where((market.unit_of >= 0) | (market.mw == 0), 1.0, OF_PICKUPS)
            * (market.counts == 1)
            * matters
        )
        self._gains = np.outer(FIRST_GAINS, shares)
        self._splits = np.ones(self._gains.shape)

    @property
    def aim(self) -> float:
        """A node with this bound is closed."""
        return min(self.cutoff, self._ceiling)

    @property
    def is_idle(self) -> bool:
        """Whether it has nothing to split."""
        return self._at_hand == math.inf and not (self.open and self.open[0].bound < self.aim)

    @property
    def bound(self) -> float:
        """On all orders that it has had."""
        first = self.open[0].bound if self.open and self.open[0].bound < self.aim else math.inf
        return min(first, self._at_hand, self._stuck, self.cutoff)

    def run(self) -> Work:
        """Split the node with the least bound, again and again."""
        while True:
            if self.is_idle:
                yield IDLE_NODES
                continue
            node = heapq.heappop(self.open)
            self._at_hand = node.bound
            yield from self._split(node)
            self._at_hand = math.inf

    def keep(self, node: Node, floor: float, tries: float = 0) -> Work:
        """Open the node that was last priced, unless all its orders can be tried."""
        if node.bound >= self.aim:
            return
        is_closed = yield from self._try_all(node, tries or self._tries)
        if self._walk and not tries:
            fewest = FEWEST_TRIES + TRIES_GROWTH * self._number
            worth = SPARE_TRIES * self._walk.figures[proof.TRIED] if is_closed else 0
            self._tries = int(min(max(worth, FADING * self._tries, fewest), MOST_TRIES))
        if not is_closed:
            self._number += 2
            heapq.heappush(
                self.open, node._replace(bound=max(node.bound, floor), number=self._number)
            )

    def _try_all(self, node: Node, tries: float) -> Generator[int, None, bool]:
        if (walk := self._walk) is None or node.bound == -math.inf:
            return False
        rules, units, market, _ = self._given
        extra, is_done = self.pricer.charges.paid, False
        proof.begin(rules, node.windows, extra, walk, int(self._keys.integers(1, 1 << 61)))
        while tries > 0 and not is_done:
            turn = int(min(tries, TRIES_PER_TURN))
            yield 1 + turn // TRIES_PER_NODE
            walk.cutoff[0], walk.figures[proof.FOUND] = min(self.cutoff, LATE), 0
            room, tries = self.aim - node.bound, tries - turn
            is_done = proof.advance(rules, units, market, node.windows, extra, walk, room, turn)
            if count := walk.figures[proof.FOUND]:
                self.found.append(walk.best[:count].tolist())
                self.cutoff = float(walk.cutoff[0])
        return is_done

    def _split(self, node: Node) -> Work:
        (low, high), doubts = node.windows, node.liked[SPREAD:]
        scores = doubts * (high - low > 1) * self._gains / self._splits
        cause, k = np.unravel_index(scores.argmax(), scores.shape)
        if not scores[cause, k] > 0:
            again = yield from self.pricer.priced(node.windows, node.prices, self.aim)
            if again.bound < self.aim and not (yield from self._try_all(again, math.inf)):
                self._stuck = min(self._stuck, node.bound)
            return
        mean = node.liked[MEAN, k]
        point = round(mean + NEAR * ((mean, low[k], high[k])[cause] - mean))
        gain = 1.0
        for side in range(2):
            windows = node.windows.copy()
            windows[side, k] = min(max(point, low[k] + 1), high[k] - 1)
            child = yield from self.pricer.priced(windows, node.prices, self.aim)
            gain *= max(min(child.bound, self.aim) - node.bound, 1e-4 * self._given.typical_cost)
            yield from self.keep(child, node.bound)
        self._gains[cause, k] += min(math.sqrt(gain) / doubts[cause, k], 1.0)
        self._splits[cause, k] += 1
