"""One pass over the layers, with room for a limited number of partial orders in each."""

import math
from collections.abc import Callable, Generator

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.timed.bounds import scratch_for
from restoration.solvers.timed.draft import COST
from restoration.solvers.timed.layers import BOUND, CHILD, Index, Layer, admit, branch
from restoration.solvers.timed.price_tables import Bounds
from restoration.solvers.timed.rules import Rules

CHILDREN_PER_PLACE = 6
"""Children kept for each place in a layer, since most turn out to be dominated."""
STRETCH = 4_000_000
"""About how many look-ups a kernel makes between two yields."""
COMPARISONS = 300_000
"""Between partial orders, between two yields. Where none dominates, each meets thousands."""

Gate = Callable[[list[int], int], Generator[int, None, bool]]
"""Whether a job may close after a sequence of jobs."""


def bytes_per_place(rules: Rules, start: Floats) -> int:
    """The memory that one more place in every layer takes."""
    label = 8 * len(start) + 4 * len(rules.kinds) + 56
    return 3 * label + 8 * int(rules.kinds["count"].sum()) + 160 * CHILDREN_PER_PLACE


def weight(rules: Rules) -> float:
    """The nodes that one partial order counts for, by the time that it takes."""
    return max(1.0, len(rules.crews.jobs) * len(rules.kinds) / 3000) if rules.timed else 1.0


class Pass:
    """Looks for an order that costs less than `cutoff`. A node is one partial order expanded."""

    def __init__(
        self, rules: Rules, bounds: Bounds, width: int, cutoff: float, gate: Gate | None = None
    ) -> None:
        self.sequence: list[int] | None = None
        """The best order found. It ends early if its last piece is unserved."""
        self.cost = math.inf
        self.bound = math.inf
        """A lower bound on the orders that were not followed to their end."""
        self.nodes, self.crowded = 0, False
        """Whether an order that might win was dropped for want of room."""
        self._rules, self._bounds, self._width = rules, bounds, width
        self._cutoff, self._gate = cutoff, gate
        self.only_proves = False
        """If set, all that is worse than something dropped goes too: it cannot raise the bound."""
        self.proved = -math.inf
        """A lower bound on all orders but the best one found, so far."""
        self._kinds, self._jobs = len(rules.kinds), len(rules.crews.jobs)
        self._keys = np.random.default_rng(0).integers(2**62, size=self._kinds)
        self._history: list[Ints] = []

    def run(self, start: Floats) -> Generator[int, None, None]:
        """Go through the layers."""
        counts = self._rules.kinds["count"]
        root = np.array([self._bounds.root])
        layer = Layer(start[None].copy(), counts[None].astype(np.int32), root, root)
        self._scratch = np.empty((3, self._jobs + len(start))), scratch_for(self._rules)
        for place in range(int(counts.sum())):
            children = yield from self._branch(layer, place)
            if self._gate is not None:
                children = yield from self._ask(children, self._gate)
            layer = yield from self._admit(layer, children)
            self.proved = min(self.bound, layer.bound.min(initial=np.inf))
            if not len(layer.bound):
                return
        best = int(layer.states[:, COST].argmin())
        if layer.states[best, COST] < self.cost:
            self.sequence, self.cost = self._path(best), float(layer.states[best, COST])

    def _branch(self, layer: Layer, place: int) -> Generator[int, None, Floats]:
        """The best children of the layer, in order of their bounds."""
        rules, jobs, gated = self._rules, self._jobs, self._gate is not None
        room = math.inf if gated else CHILDREN_PER_PLACE * self._width
        wanted = STRETCH // jobs if rules.timed else 0
        fan = jobs if gated else min(jobs, max(wanted, 3 + self._width))
        limit, found, total = min(self._cutoff, self.cost), [], 0
        limit = min(limit, self.bound) if self.only_proves else limit
        stride = max(1, min(STRETCH // (jobs * (fan + 20)), self._width // 4))
        for low in range(0, len(layer.bound), stride):
            high = min(low + stride, len(layer.bound))
            yield high - low
            self.nodes += high - low
            children = np.empty(((high - low) * fan, 4))
            count, dropped, ending, cost = branch(
                rules, self._bounds, layer, low, high, place, limit, fan, children, *self._scratch
            )
            self._drop(dropped)
            if cost < self.cost:
                self.sequence, self.cost = [*self._path(ending // jobs), ending % jobs], cost
            found.append(children[:count].copy())
            total += count
            if total > 2 * room:
                found, total = [self._best_of(found, room)], int(room)
                limit = min(limit, float(found[0][-1, BOUND]))
        return self._best_of(found, room)

    def _best_of(self, found: list[Floats], room: float) -> Floats:
        children = np.concatenate(found)
        order = children[:, BOUND].argsort(kind="stable")
        if len(order) > room:
            self._drop(float(children[order[int(room)], BOUND]))
            order = order[: int(room)]
        return children.take(order, axis=0)

    def _ask(self, children: Floats, gate: Gate) -> Generator[int, None, Floats]:
        """The best children that the gate lets through; it is asked about no others."""
        passed: list[int] = []
        for turn, child in enumerate(children[:, CHILD].astype(int).tolist()):
            if len(passed) == self._width:
                self._drop(float(children[turn, BOUND]))
                break
            if (yield from gate(self._path(child // self._jobs), child % self._jobs)):
                passed.append(turn)
        return children[passed]

    def _admit(self, layer: Layer, children: Floats) -> Generator[int, None, Layer]:
        size = min(self._width, len(children))
        states, left = np.empty((size, layer.states.shape[1])), np.empty((size, self._kinds), "i4")
        new, added = Layer(states, left, np.empty(size), np.empty(size)), np.empty(size, np.int64)
        index = Index(
            np.full(2 * size + 1, -1), np.empty(size, "i8"), np.zeros(size, bool), self._keys
        )
        count, done, free = 0, 0, self._gate is None
        while done < len(children) and count < size:
            yield 0
            part = children[done : done + 1 + STRETCH // (self._jobs + 200)]
            looked_at, count = admit(
                self._rules,
                layer,
                part,
                new,
                count,
                index,
                free,
                COMPARISONS,
                added,
                self._scratch[0][0],
            )
            done += looked_at
        if done < len(children):
            self._drop(float(children[done, BOUND]))
        alive = np.flatnonzero(index.alive)
        self._history.append(added[alive])
        return Layer._make([column[alive] for column in new])

    def _drop(self, bound: float) -> None:
        self.bound = min(self.bound, bound)
        self.crowded |= bound < min(self._cutoff, self.cost)

    def _path(self, label: int) -> list[int]:
        """The jobs of a partial order of the last layer."""
        backwards = []
        for children in reversed(self._history):
            label, job = divmod(int(children[label]), self._jobs)
            backwards.append(job)
        return backwards[::-1]
