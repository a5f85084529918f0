"""Puts the parts together: a first order, prices, then wider passes with local search between."""

import math
from collections.abc import Callable, Generator, Sequence

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.cores import side_by_side
from restoration.solvers.fixed import fixed_order
from restoration.solvers.search import Search, Work
from restoration.solvers.timed import beam
from restoration.solvers.timed.draft import COST
from restoration.solvers.timed.encoding import encode
from restoration.solvers.timed.local import annealing
from restoration.solvers.timed.local.search import LocalSearch
from restoration.solvers.timed.price_tables import Bounds
from restoration.solvers.timed.prices import BYTES_PER_KNOT, FINE_SOFTNESSES, STAGES, Prices
from restoration.solvers.timed.rules.deadlines import LATE
from restoration.solvers.timed.sequences import Sequences
from restoration.solvers.timed.timetable.tree import Tree
from restoration.timing.problem import Problem
from restoration.watch import expect_heavy_kernels

SMALL_SETS = 1 << 10
"""With so few sets of pieces, one wide pass is over before prices could be found."""
MODEST_PIECES = 30
MODEST_WIDTH = 16_384
"""So few pieces get passes up to this width before any local search, which is then seldom needed,
and takes longer to compile than all the rest."""
MODEST_GAP = 0.01
"""With a wider gap than this by `REFINING_WIDTH`, or four times that before, it is needed."""
PRICES_FIRST = 2500
"""With more pieces, or many crews, even a quick local search would hold up the first bound."""
LONG_LIST = 1000
"""With so many kinds, a timetable bounds better than prices on MW, even without rules."""
HEAVY_SIZE = 1500
"""From this many pieces and knots of supply on, a single move or node can take long."""
GROWTH = 4
SCOUTING_WIDTH = 256
"""Up to here, where supply alone sets the times, a pass looks for an order of its own."""
REFINING_WIDTH = 1024
"""A search that gets this far is worth finer prices."""
FIRST_EFFORT, EFFORT_GROWTH, MOST_EFFORT = 0.15, 1.15, 30
"""Of one round of local search."""
WORTHWHILE = 0.02
"""A round of local search has paid if it closes this share of the gap."""


class TimedSearch:
    """Works for `search`, which holds the best order and the bound, and has an order already."""

    def __init__(
        self, search: Search, problem: Problem, kinds: Sequence[Sequence[int]], base_mw: float
    ) -> None:
        self._search, self._problem = search, problem
        self.rules, self.start = encode(problem, kinds, base_mw)
        self._pieces = [problem.pieces[kind[0]] for kind in kinds]
        self._count = sum(map(len, kinds))
        self._memory = search.limits.memory_mb * 1e6
        self.sequences = Sequences(problem, kinds, self.rules)
        self.prices = Prices(search, problem, self._pieces, self.rules, self.start)
        sets = math.prod(len(kind) + 1 for kind in kinds)
        self._small = sets * (16 if problem.has_routes else 1) <= SMALL_SETS
        if self._count + len(self.rules.crews.jobs) // 20 + len(self.rules.knots) >= HEAVY_SIZE:
            expect_heavy_kernels()
        self.widest = int(0.6 * self._memory / beam.bytes_per_place(self.rules, self.start))
        """0 if even the least that the search needs is beyond the memory budget."""
        if 20 * BYTES_PER_KNOT * len(kinds) + 16 * self._count * len(self.start) > self._memory:
            self.widest = 0

    def run(self) -> Work:
        """Search until the gap is closed or a pass outgrows the memory budget."""
        width: int | None = 1
        if self.widest and (self._small or self._count <= MODEST_PIECES):
            width = yield from self._passes_alone()
        if self.widest and width:
            yield from (self._by_time if self.rules.timed else self._by_power)(width)
        self._search.out_of_memory |= not self.widest

    def price(self, order: Sequence[int]) -> Generator[int, None, Bounds]:
        """Find prices for the stretch of time that a good `order` takes, and prove their bound."""
        yield 0
        if not self.rules.timed:
            return (yield from self.prices.on_power(not self._small))
        timetable = yield from self.prices.over_time(order, not self._small)
        return self.prices.proved(timetable.bounds())

    def _passes_alone(self) -> Generator[int, None, int | None]:
        """Widen the passes while a proof is in sight. Returns the width to go on with, if any."""
        search, width = self._search, min(4096 if self._small else GROWTH, self.widest)
        bounds = yield from self.price(search.order)
        while (yield from self._pass(bounds, width)).crowded:
            width *= GROWTH
            most = MODEST_GAP * (1 if width > REFINING_WIDTH else 4 if width > 64 else math.inf)
            if (
                width > min(MODEST_WIDTH, self.widest)
                or search.limits.gap_of(search.cost, search.bound) > most
            ):
                return min(width, REFINING_WIDTH, self.widest)
        return None

    def local_search(self, begin: bool = True) -> Generator[int, None, LocalSearch]:
        """One that has made a quick first round, if it is to `begin`."""
        search, prices = self._search, self.prices
        scale = prices.scale(search.order)
        local = LocalSearch(self.rules, self.start, prices.earliest, scale, self._offer)
        if begin and self._count * max(1, self.rules.crews.number / 60) <= PRICES_FIRST:
            yield from local.begin(self.sequences.of(search.order))
        return local

    def _by_power(self, width: int) -> Work:
        """Where supply alone sets the times."""
        search, count, is_long = self._search, self._count, len(self._pieces) >= LONG_LIST
        if is_long:
            yield from self._from_timetable()
        local, moves = (yield from self.local_search(not is_long)), min(100 * count, 200_000)
        if is_near := is_long and search.limits.gap_of(search.cost, search.bound) < MODEST_GAP:
            yield from local.reorder(self.sequences.of(search.order), moves)
        bounds = yield from self.price(search.order)
        if not is_near:
            yield from local.reorder(self._by_place(bounds.priced.argmin(axis=1)), moves)
        while True:
            if width == (16 if count >= 300 else REFINING_WIDTH) and count > 24:
                bounds = yield from self.prices.on_power(True, fine=True)
            if not (yield from self._pass(bounds, width)).crowded:
                return
            if width == self.widest:
                break
            if width >= 16:
                effort = min(width / 200, (count / 30) ** 2) * max(1, count / 100)
                yield from local.improve(self.sequences.of(search.order), effort)
            width = min(GROWTH * width, self.widest)
        search.out_of_memory = True

    def _from_timetable(self) -> Work:
        """With pieces that are small beside the whole, a timetable is nearly an order."""
        timetable = yield from self.prices.over_time(self._search.order, True)
        for softness in FINE_SOFTNESSES[-3:]:
            yield from self.prices.sharpen(timetable, softness, 512, 50)
            timetable.look(softness)
            liked = (timetable.closings * timetable.grid.minutes).sum(axis=1) / timetable.counts
            self._offer(self._by_place(liked), -math.inf)

    def _by_place(self, liked: Floats | Ints) -> Ints:
        """The kinds in the order of the places that they like best."""
        if len(self.rules.precedence.after):
            place = dict(zip([piece.load.name for piece in self._pieces], liked, strict=True))
            order = fixed_order(self._problem, lambda load: (load.priority, place[load.name]))
            return self.sequences.of(order)
        where = np.lexsort((liked, self.rules.kinds["first_place"]))
        return where.repeat(self.rules.kinds["count"][where])

    def _by_time(self, width: int) -> Work:
        """One core raises the timetable's bound, while the other seeks orders and makes passes."""
        search, local = self._search, (yield from self.local_search())
        timetable = yield from self.prices.over_time(search.order, True, fine=True)
        tree = Tree(timetable, STAGES[-1][0], search.cutoff, 0.2 * self._memory)
        bounds = tree.bounds

        def meet() -> None:
            nonlocal bounds
            search.prove(tree.bound)
            tree.aim_at(search.cutoff)
            bounds = tree.bounds
            local.use_prices(tree.payments)

        meet()
        orders = self._orders(local, lambda: bounds, max(width, min(GROWTH, self.widest)))
        yield from side_by_side(orders, tree.run(), meet)

    def _orders(self, local: LocalSearch, bounds: Callable[[], Bounds], width: int) -> Work:
        """Rounds of local search and passes. Whichever has lately paid gets most of the time."""
        search, effort, credit, helps, finds = self._search, FIRST_EFFORT, 0.0, True, True
        nodes = width * self._count * beam.weight(self.rules)
        while True:
            before, spent = search.cost, 0
            local.scale = self.prices.scale(search.order)
            for asked in local.improve(self.sequences.of(search.order), effort):
                spent += asked
                yield asked
            paid = before - search.cost > WORTHWHILE * (search.cost - search.bound)
            effort = min(effort * EFFORT_GROWTH, MOST_EFFORT)
            credit += spent * (0.03 if not helps else 0.3 if paid else 8)
            while credit >= nodes:
                before, gap = search.cost, search.cost - search.bound
                only_proves = not finds and width > SCOUTING_WIDTH and before < math.inf
                attempt = yield from self._pass(self.prices.proved(bounds()), width, only_proves)
                if not attempt.crowded or width == self.widest:
                    search.out_of_memory = attempt.crowded
                    return
                finds = search.cost < before
                helps = finds or not before - attempt.bound > gap * (1.5 if width < 256 else 1.1)
                nodes = attempt.nodes * beam.weight(self.rules)
                credit, nodes, width = (
                    credit - nodes,
                    GROWTH * nodes,
                    min(GROWTH * width, self.widest),
                )

    def _pass(
        self, bounds: Bounds, width: int, only_proves: bool = False
    ) -> Generator[int, None, beam.Pass]:
        """Make a pass, and take over its order and its bound."""
        search, timed = self._search, self.rules.timed
        scouting = width <= SCOUTING_WIDTH and self._count < 300 and not timed
        attempt = beam.Pass(self.rules, bounds, width, math.inf if scouting else search.cutoff)
        attempt.only_proves = only_proves
        for asked in attempt.run(self.start):
            yield math.ceil(asked * beam.weight(self.rules))
            search.prove(min(attempt.proved, attempt.cost))
        if attempt.sequence is not None:
            search.offer(self.sequences.completed(attempt.sequence), attempt.cost)
        search.prove(min(attempt.bound, attempt.cost))
        return attempt

    def _offer(self, sequence: Ints, cost: float) -> None:
        """A local search skips work that it takes to be the same, so its best is timed again."""
        if cost < min(self._search.cost, LATE):
            cost = float(annealing.play(self.rules, self.start, sequence)[:, COST].sum())
        if cost < min(self._search.cost, LATE):
            self._search.offer(self.sequences.dealt(sequence.tolist()), cost)
