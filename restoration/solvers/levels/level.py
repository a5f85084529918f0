"""One priority level, where supply alone sets the times.

A piece's cost then depends only on the MW closed up to and including it. The levels' totals are
fixed, so each level is a problem of its own.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.fixed import by_rank
from restoration.solvers.search import Limits, Search
from restoration.timing.problem import Problem, deal
from restoration.watch import SHORT_LOOP, out_of_time

EPSILON = 2.0**-52


class Level(Search):
    """The pieces of a level, merged into kinds that cost the same at every time."""

    def __init__(
        self, problem: Problem, members: list[int], base_mw: float, limits: Limits
    ) -> None:
        super().__init__(limits)
        self.problem = problem
        self.base_mw = base_mw
        self.members = members
        self.given: list[int] = []
        """Its part of the problem's `first_order`."""
        self._one_of_many = SHORT_LOOP * len(members) < len(problem.pieces)
        """There may then be no time to start each level, and the rest keep the fixed order."""
        self.kinds = problem.group(members, lambda p: (p.mw, p.load.cost, p.load.tripped_at_min))
        self.pieces = [problem.pieces[kind[0]] for kind in self.kinds]
        """One piece of each kind."""
        self.sizes: Floats = np.array([piece.mw for piece in self.pieces])
        self.counts: Ints = np.array([len(kind) for kind in self.kinds])
        self.total_mw = float(self.sizes @ self.counts)

    def costs(self, closed_mw: Floats) -> Floats:
        """The cost of each kind (rows) when it brings the level's closed MW to each value."""
        minutes = self.problem.charged_minutes(self.base_mw + closed_mw)
        return self.problem.costs(self.pieces, minutes)

    def capped(self, costs: Floats) -> Floats:
        """A table of `costs`, changed in place so that no penalty drowns the others in rounding.

        An order with a piece that far above its best is dearer than the best order in any case.
        """
        if self.cost < np.inf:
            least = costs.min(axis=1)
            self.floor = max(self.floor, float(least @ self.counts))
            self.prove(self.floor)
            np.minimum(costs, (least + 2 * self.stake)[:, None], out=costs)
        return costs

    def rounding(self, costs: Floats) -> float:
        """What rounding can add to a bound that is worked out from prices on a table of costs."""
        return 4 * EPSILON * len(self.members) * float(max(costs.max(), -costs.min()))

    def offer_kinds(self, sequence: Sequence[int] | Ints, cost: float | None = None) -> None:
        """Offer an order that is given as a sequence of kinds."""
        kinds = np.asarray(sequence)
        if cost is None:
            minutes = self.problem.charged_minutes(self.base_mw + self.sizes[kinds].cumsum())
            loss, pieces = self.problem.scenario.loss, self.pieces
            timed = zip(kinds.tolist(), minutes.tolist(), strict=True)
            cost = sum(loss(pieces[k].load, pieces[k].mw, minute) for k, minute in timed)
        if cost < self.cost:
            self.offer(deal(self.kinds, kinds.tolist()), cost)

    def sequence(self) -> Ints:
        """The best order as a sequence of kinds."""
        return self._as_kinds(self.order)

    def _as_kinds(self, order: list[int]) -> Ints:
        kind_of = {index: k for k, kind in enumerate(self.kinds) for index in kind}
        return np.array([kind_of[index] for index in order])

    def _start(self) -> None:
        """The best of the given, the fixed and the steepest order; each piece at its best."""
        if self._one_of_many and not self.order and out_of_time():
            pieces, self.order = self.problem.pieces, self.members
            self.floor = sum([self.problem.least_loss(pieces[index]) for index in self.members])
            return
        self.offer_kinds(self._as_kinds(self.members))
        if self.given:
            self.offer_kinds(self._as_kinds(self.given))
        ends = np.array([self.sizes.min(), self.total_mw])
        first, last = self.costs(ends).T
        steepest = np.argsort((first - last) / self.sizes, kind="stable")
        self.offer_kinds(np.repeat(steepest, self.counts[steepest]))
        span = self.problem.charged_minutes(self.base_mw + ends)
        self.floor = float(self.problem.least_costs(self.pieces, span)[:, 0] @ self.counts)


def levels(problem: Problem, limits: Limits) -> Iterator[Level]:
    """The problem's levels, first to last, with their pieces in the fixed order."""
    ranked = sorted(range(len(problem.pieces)), key=lambda i: by_rank(problem.pieces[i].load))
    base_mw, place = problem.closed_mw, 0
    for members in problem.group(ranked, lambda piece: piece.load.priority):
        level = Level(problem, members, base_mw, limits)
        level.given = problem.first_order[place : place + len(members)]
        base_mw, place = base_mw + level.total_mw, place + len(members)
        yield level
