"""One pass over the layers, with room for a limited number of partial orders in each."""

import math
from collections.abc import Callable, Generator

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.timed.draft import COST
from restoration.solvers.timed.layers import Index, Layer, admit, branch
from restoration.solvers.timed.price_tables import Bounds
from restoration.solvers.timed.rules import Rules

CHILDREN_PER_PLACE = 6
"""Children kept for each place in a layer, since most turn out to be dominated."""
STRETCH = 4_000_000
"""About how many look-ups a kernel makes between two yields."""

Gate = Callable[[list[int], int], Generator[int, None, bool]]
"""Whether a kind may close after a sequence of kinds."""


def bytes_per_place(rules: Rules, start: Floats) -> int:
    """The memory that one more place in every layer takes."""
    label = 8 * len(start) + 4 * len(rules.kinds) + 40
    return 3 * label + 8 * int(rules.kinds["count"].sum()) + 100 * CHILDREN_PER_PLACE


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
        self.crowded = False
        """Whether an order that might win was dropped for want of room."""
        self._rules, self._bounds, self._width = rules, bounds, width
        self._cutoff, self._gate = cutoff, gate
        self._kinds = len(rules.kinds)
        self._keys = np.random.default_rng(0).integers(2**62, size=self._kinds)
        self._history: list[Ints] = []

    def run(self, start: Floats) -> Generator[int, None, None]:
        """Go through the layers."""
        counts = self._rules.kinds["count"]
        layer = Layer(start[None].copy(), counts[None].astype(np.int32), np.array([-np.inf]))
        for place in range(int(counts.sum())):
            children, values = yield from self._branch(layer, place)
            if self._gate is not None:
                children, values = yield from self._ask(children, values, self._gate)
            layer = yield from self._admit(layer, children, values)
            if not len(layer.bound):
                return
        best = int(layer.states[:, COST].argmin())
        if layer.states[best, COST] < self.cost:
            self.sequence, self.cost = self._path(best), float(layer.states[best, COST])

    def _branch(self, layer: Layer, place: int) -> Generator[int, None, tuple[Ints, Floats]]:
        """The best children of the layer, in order of their bounds."""
        rules, kinds, gated = self._rules, self._kinds, self._gate is not None
        room = math.inf if gated else CHILDREN_PER_PLACE * self._width
        fan = kinds if rules.timed or gated or self._width >= kinds else min(kinds, 3 + self._width)
        limit, found, total = min(self._cutoff, self.cost), [], 0
        stride = max(1, min(STRETCH // (kinds * (fan + 20)), self._width // 4))
        for low in range(0, len(layer.bound), stride):
            high = min(low + stride, len(layer.bound))
            yield high - low
            children, values, dropped, ending, cost = branch(
                rules, self._bounds, layer, low, high, place, limit, fan
            )
            self._drop(dropped)
            if cost < self.cost:
                self.sequence, self.cost = [*self._path(ending // kinds), ending % kinds], cost
            found.append((children, values))
            total += len(children)
            if total > 2 * room:
                found, total = [self._best_of(found, room)], int(room)
                limit = min(limit, float(found[0][1][-1]))
        return self._best_of(found, room)

    def _best_of(self, found: list[tuple[Ints, Floats]], room: float) -> tuple[Ints, Floats]:
        children, values = (np.concatenate(part) for part in zip(*found, strict=True))
        order = values.argsort(kind="stable")
        if len(order) > room:
            self._drop(float(values[order[int(room)]]))
            order = order[: int(room)]
        return children[order], values[order]

    def _ask(
        self, children: Ints, values: Floats, gate: Gate
    ) -> Generator[int, None, tuple[Ints, Floats]]:
        """The best children that the gate lets through; it is asked about no others."""
        passed: list[int] = []
        for turn, child in enumerate(children.tolist()):
            if len(passed) == self._width:
                self._drop(float(values[turn]))
                break
            if (yield from gate(self._path(child // self._kinds), child % self._kinds)):
                passed.append(turn)
        return children[passed], values[passed]

    def _admit(self, layer: Layer, children: Ints, values: Floats) -> Generator[int, None, Layer]:
        size = min(self._width, len(children))
        states, left = np.empty((size, layer.states.shape[1])), np.empty((size, self._kinds), "i4")
        new = Layer(states, left, np.empty(size))
        index = Index(
            np.full(2 * size + 1, -1), np.empty(size, "i8"), np.zeros(size, bool), self._keys
        )
        added, count, done = [children[:0]], 0, 0
        while done < len(children) and count < size:
            yield 0
            part = slice(done, done + STRETCH // (self._kinds + 200))
            looked_at, more = admit(
                self._rules, layer, children[part], values[part], new, count, index, not self._gate
            )
            added.append(more)
            count, done = count + len(more), done + looked_at
        if done < len(children):
            self._drop(float(values[done]))
        alive = np.flatnonzero(index.alive)
        self._history.append(np.concatenate(added)[alive])
        return Layer(new.states[alive], new.left[alive], new.bound[alive])

    def _drop(self, bound: float) -> None:
        self.bound = min(self.bound, bound)
        self.crowded |= bound < min(self._cutoff, self.cost)

    def _path(self, label: int) -> list[int]:
        """The kinds of a partial order of the last layer."""
        backwards = []
        for children in reversed(self._history):
            label, kind = divmod(int(children[label]), self._kinds)
            backwards.append(kind)
        return backwards[::-1]
