"""Raises the timetable's bound: finer prices, routes that remember, and then narrower windows.

A relaxed timetable may close a piece half early and half late. The tree then cuts its window in
two, prices each part anew, and goes on with whichever part of all has the least bound.
"""

import heapq
import math
from collections import deque
from collections.abc import Generator
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.search import Work
from restoration.solvers.timed.timetable import cuts
from restoration.solvers.timed.timetable.relaxation import Timetable

BIAS = 0.15
"""Softness is lowered while it hides more than this share of the gap."""
LEAST_SOFTNESS = 1e-6
STALL, PATIENCE = 1e-3, 12
"""A climb ends when so many evaluations have gained no more than this share of the gap."""
ROOT_STEPS, ROUTE_STEPS, NODE_STEPS = 100, 40, 50
MOST_LOOK_UPS = 30_000_000
"""Of the routes, in one evaluation."""
WORTH_REMEMBERING = 0.05
"""The share of the gap that routes must close to be worth twice their arcs."""
PARTS_PER_LOOK = 3
"""The local search is shown one in so many parts."""
TRIES = 4
"""So many times in a row memories may grow without being worth it."""


class _Part(NamedTuple):
    bound: float
    ticket: int
    windows: Ints
    variables: Floats
    softness: float


class Tree:
    """Whoever runs it tells it of each new cutoff, and may read `bound` at any time."""

    def __init__(self, timetable: Timetable, softness: float, cutoff: float, memory: float) -> None:
        self.bound, self.cutoff = -math.inf, timetable.cutoff_for(cutoff)
        self.payments = timetable.payments(softness)
        """At the latest prices for the whole problem, or for its most promising part."""
        self.bounds = timetable.bounds()
        """For partial orders, at the last prices on the crews' time."""
        self._timetable, self._softness, self._memory = timetable, softness, memory
        self._reach = 0.5
        """Prices are sought on the routes that are within this share of the gap."""
        self._gains = np.zeros((2, len(timetable.counts)))
        """For each kind, what its cuts have gained, and the spreads at which they were made."""

    def aim_at(self, cutoff: float) -> None:
        """From now on only orders below the `cutoff` matter."""
        self.cutoff = self._timetable.cutoff_for(cutoff)

    def _gap(self, bound: float) -> float:
        timetable = self._timetable
        return min(self.cutoff - bound, timetable.unit * timetable.counts.sum())

    def _climb(self, softness: float, steps: int) -> Generator[int, None, tuple[float, float]]:
        """Returns the softened bound and the true one."""
        timetable, first = self._timetable, self._timetable.variables.copy()
        before = timetable.bound()
        yield 3 * timetable.nodes
        if before >= self.cutoff:
            return before, before
        while True:
            if is_focused := timetable.routes and self._reach < 4:
                timetable.focus(self._reach * self._gap(before) + 10 * softness * timetable.unit)
            values, nodes = deque[float](maxlen=PATIENCE), timetable.nodes
            for value in islice(timetable.improve(softness), steps):
                yield nodes
                values.append(value)
                stalls = len(values) == PATIENCE and value - values[0] < STALL * self._gap(before)
                if stalls or value > self.cutoff:
                    break
            bound = timetable.bound()
            if not is_focused or bound >= min(value, self.cutoff):
                self._reach *= 0.85
                return value, bound
            self._reach *= 2
            if bound < before:
                timetable.variables = first.copy()
                bound = timetable.bound()
            before, first = bound, timetable.variables.copy()
            yield 3 * timetable.nodes

    def _price(self, steps: int, bias: float) -> Generator[int, None, float]:
        """Sharpen the prices for the whole problem while that pays. Returns their bound."""
        timetable = self._timetable
        while True:
            soft, bound = yield from self._climb(self._softness, steps)
            self.bound = max(self.bound, timetable.rounded_up(bound))
            if bound < math.inf:
                self.payments = timetable.payments(self._softness)
            if (
                bound - soft <= bias * self._gap(bound)
                or self._softness < LEAST_SOFTNESS
                or bound >= self.cutoff
            ):
                return bound
            self._softness /= 3

    def run(self) -> Work:
        """Work until the bound reaches the cutoff, or no window can be cut."""
        timetable = self._timetable
        while self.bound < self.cutoff and timetable.refine(4 * timetable.knots.count):
            yield from self._price(ROOT_STEPS, BIAS / 2)
            self.bounds = timetable.bounds()
        if self.bound >= self.cutoff:
            return
        if timetable.use_routes(int(min(MOST_LOOK_UPS, self._memory / 20) / timetable.grid.points)):
            yield from self._lengthen_memories()
        bound = yield from self._price(ROOT_STEPS, BIAS)
        root = _Part(bound, 0, timetable.windows, timetable.variables, self._softness)
        yield from self._branch(root._replace(bound=max(bound, self.bound)))

    def _lengthen_memories(self) -> Work:
        timetable, routes = self._timetable, self._timetable.routes
        assert routes is not None
        self._softness *= 3
        bound, misses = (yield from self._price(ROUTE_STEPS, 1.0)), 0
        kept = bound, routes.arcs, routes.memories()
        while misses < TRIES and self.bound < self.cutoff:
            if not timetable.remember(self._softness):
                break
            bound = yield from self._price(ROUTE_STEPS, 1.0)
            misses += 1
            doublings = max(math.log2(routes.arcs / kept[1]), 0.2)
            if bound - kept[0] >= WORTH_REMEMBERING * doublings * self._gap(bound):
                kept, misses = (bound, routes.arcs, routes.memories()), 0
            elif doublings > 2:
                break
        if routes.arcs > 1.5 * kept[1]:
            routes.recall(kept[2])

    def _branch(self, root: _Part) -> Work:
        parts, tickets = [root], count(1)
        most = self._memory / (root.variables.nbytes + root.windows.nbytes + 500)
        while parts and self.bound < self.cutoff and len(parts) < most:
            part = heapq.heappop(parts)
            halves = yield from self._cut(part)
            if halves is None:
                return
            for half in halves:
                heapq.heappush(parts, half._replace(ticket=next(tickets)))
            dropped = self.cutoff if self.cutoff < self._timetable.dearest else math.inf
            least = min([dropped, *[each.bound for each in parts[:1]]])
            self.bound = max(self.bound, self._timetable.rounded_up(least))

    def _cut(self, part: _Part) -> Generator[int, None, list[_Part] | None]:
        """The two halves of a part, or None if it cannot be cut."""
        timetable, softness = self._timetable, part.softness
        timetable.windows, timetable.variables = part.windows, part.variables.copy()
        before = timetable.bound()
        yield 3 * timetable.nodes
        if before >= self.cutoff:
            return []
        timetable.windows = cuts.narrowed(timetable, self.cutoff - before)
        if timetable.is_empty:
            return []
        soft = timetable.look(softness)
        if not part.ticket % PARTS_PER_LOOK:
            self.payments = timetable.payments(softness)
        if before - soft > 3 * BIAS * self._gap(before) and softness > LEAST_SOFTNESS:
            softness /= 2
        (spreads, middles), windows = cuts.spreads(timetable), timetable.windows
        usual, trust = (
            (self._gains[0].sum() + 1e-9) / (self._gains[1].sum() + 1e-9),
            spreads.max() + 1e-12,
        )
        promise = (self._gains[0] + usual * trust) / (self._gains[1] + trust)
        if not spreads[k := int((spreads * promise).argmax())]:
            return None
        halves, gains, gap = [], [], self._gap(before)
        for is_early in (False, True):
            timetable.windows = cuts.half(timetable, windows, k, middles[k], is_early)
            timetable.variables = part.variables.copy()
            _, bound = yield from self._climb(softness, NODE_STEPS)
            gains.append(np.clip(bound - before, 1e-3 * gap, gap))
            if bound < self.cutoff:
                halves.append(
                    _Part(
                        max(bound, part.bound), 0, timetable.windows, timetable.variables, softness
                    )
                )
        self._gains[:, k] += math.sqrt(gains[0] * gains[1]), spreads[k]
        return halves
