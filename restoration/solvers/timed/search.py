"""Puts the parts together: a first order, prices, then wider passes with local search between."""

import math
from collections.abc import Generator, Sequence

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.fixed import fixed_order
from restoration.solvers.search import Search, Work
from restoration.solvers.timed import beam
from restoration.solvers.timed.bounds import certify, with_root
from restoration.solvers.timed.draft import COST, LEVEL
from restoration.solvers.timed.encoding import encode
from restoration.solvers.timed.local import annealing
from restoration.solvers.timed.local.search import LocalSearch
from restoration.solvers.timed.price_tables import Bounds
from restoration.solvers.timed.resources import SOFTNESSES, Resources
from restoration.timing.clock import schedule
from restoration.timing.problem import Problem, deal
from restoration.watch import expect_heavy_kernels

SMALL_SETS = 1 << 10
"""With so few sets of pieces, one wide pass is over before prices could be found."""
MODEST_PIECES = 30
MODEST_WIDTH = 16_384
"""So few pieces get passes up to this width before any local search, which is then seldom needed,
and takes longer to compile than all the rest."""
MODEST_GAP = 0.025
"""With a wider gap than this by `REFINING_WIDTH`, it is needed after all."""
PRICES_FIRST = 2500
"""With more pieces, even a quick local search would keep the first real bound waiting."""
HEAVY_SIZE = 1500
"""From this many pieces and knots of supply on, a single move or node can take long."""
GROWTH = 4
SCOUTING_WIDTH = 256
"""Up to here, where supply alone sets the times, a pass looks for an order of its own."""
REFINING_WIDTH = 1024
"""A search that gets this far is worth finer prices."""
FINE_SOFTNESSES = (*SOFTNESSES, 0.0003, 0.0001)
PENALTY = 1000
"""Costs that spread over this many times the stake hold penalties, which set no scale."""
BYTES_PER_KNOT = 1500
"""For each kind, while prices are sought."""


class TimedSearch:
    """Works for `search`, which holds the best order and the bound, and has an order already."""

    def __init__(
        self, search: Search, problem: Problem, kinds: Sequence[Sequence[int]], base_mw: float
    ) -> None:
        self._search, self._problem, self.kinds = search, problem, kinds
        self.rules, self.start = encode(problem, kinds, base_mw)
        self._pieces = [problem.pieces[kind[0]] for kind in kinds]
        self._count = sum(map(len, kinds))
        self._memory = search.limits.memory_mb * 1e6
        self._kind_of = {index: k for k, kind in enumerate(kinds) for index in kind}
        self.small = math.prod(len(kind) + 1 for kind in kinds) <= SMALL_SETS
        if self._count + len(self.rules.knots) >= HEAVY_SIZE:
            expect_heavy_kernels()
        self.widest = int(0.6 * self._memory / beam.bytes_per_place(self.rules, self.start))
        """0 if even the least that the search needs is beyond the memory budget."""
        if 20 * BYTES_PER_KNOT * len(kinds) + 16 * self._count * len(self.start) > self._memory:
            self.widest = 0

    def prepare(self) -> Generator[int, None, tuple[Bounds, LocalSearch]]:
        """Find a good order by local search, and prices for it."""
        search, count = self._search, self._count
        resources = self._resources(search.order, 1)
        stake = self._at_stake(resources)
        local = LocalSearch(self.rules, self.start, resources.earliest, stake, self._offer)
        if count <= PRICES_FIRST:
            yield from local.begin(self.sequence(search.order))
        bounds = yield from self.price(search.order, local=local)
        if self.rules.timed:
            yield from local.improve(self.sequence(search.order), 1)
        else:
            yield from local.reorder(self._by_price(bounds), min(100 * count, 200_000))
        return bounds, local

    def _by_price(self, bounds: Bounds) -> Ints:
        """The kinds in the order of the places that they like best at the prices."""
        liked = bounds.priced.argmin(axis=1)
        if len(self.rules.precedence.after):
            place = dict(zip([piece.load.name for piece in self._pieces], liked, strict=True))
            order = fixed_order(self._problem, lambda load: (load.priority, place[load.name]))
            return self.sequence(order)
        where = np.lexsort((liked, self.rules.kinds["first_place"]))
        return where.repeat(self.rules.kinds["count"][where])

    def run(self) -> Work:
        """Search until the gap is closed or a pass outgrows the memory budget."""
        search, count, width = self._search, self._count, 1
        if not self.widest:
            search.out_of_memory = True
            return
        if self.small or count <= MODEST_PIECES:
            if not (yield from self._passes_alone()):
                return
            width = min(REFINING_WIDTH, self.widest)
        bounds, local = yield from self.prepare()
        while True:
            if width == (16 if count >= 300 else REFINING_WIDTH) and count > 24:
                bounds = yield from self.price(search.order, True, local)
            if not (yield from self._crowded(bounds, width)):
                return
            if width == self.widest:
                break
            if width >= (256 if self.rules.timed else 16):
                effort = min(width / 200, (count / 30) ** 2) * max(1, count / 100)
                yield from local.improve(self.sequence(search.order), effort)
            width = min(GROWTH * width, self.widest)
        search.out_of_memory = True

    def _passes_alone(self) -> Generator[int, None, bool]:
        """Widen the passes while a proof is in sight, and say whether more is needed."""
        search, width = self._search, min(4096 if self.small else GROWTH, self.widest)
        bounds = yield from self.price(search.order)
        while (yield from self._crowded(bounds, width)):
            far = search.limits.gap_of(search.cost, search.bound) > MODEST_GAP
            width *= GROWTH
            if width > min(MODEST_WIDTH, self.widest) or (far and width >= REFINING_WIDTH):
                return True
        return False

    def _crowded(self, bounds: Bounds, width: int) -> Generator[int, None, bool]:
        """Make a pass, and say whether a wider one might find more."""
        scouting = width <= SCOUTING_WIDTH and self._count < 300 and not self.rules.timed
        attempt = beam.Pass(
            self.rules, bounds, width, math.inf if scouting else self._search.cutoff
        )
        yield from attempt.run(self.start)
        self.record(attempt)
        return attempt.crowded

    def record(self, attempt: beam.Pass) -> None:
        """Take over a finished pass's order and bound."""
        if attempt.sequence is not None:
            self._search.offer(self.completed(attempt.sequence), attempt.cost)
        self._search.prove(min(attempt.bound, attempt.cost))

    def price(
        self, order: Sequence[int], fine: bool = False, local: LocalSearch | None = None
    ) -> Generator[int, None, Bounds]:
        """Find prices for the stretch of time that a good `order` takes, and prove their bound."""
        yield 0
        kinds = len(self.kinds)
        most = min(400_000 * (1 + fine), self._memory / BYTES_PER_KNOT) / kinds
        wanted = (50, 200) if self.rules.timed else (300, 1200)
        resources = self._resources(order, int(np.clip(most, 20, wanted[fine])))
        bounds = self._certified(resources, np.zeros((resources.rows, resources.knots + 1)), 200)
        if self.small:
            return bounds
        from restoration.solvers.timed.pricing import Pricing

        yield 0
        pricing = Pricing(resources, self._at_stake(resources))
        steps = 100 if fine else 50
        for softness in FINE_SOFTNESSES if fine and not self.rules.timed else SOFTNESSES:
            yield steps
            pricing.improve(softness, steps)
        yield 0
        tables = pricing.tables()
        del pricing
        if local:
            local.use_prices(resources, tables)
            yield 0
        most = min(1e7 if fine else 3e6, self._memory / 100) / kinds
        return self._certified(resources, tables, int(np.clip(most, 200, 20_000 if fine else 4000)))

    def _resources(self, order: Sequence[int], knots: int) -> Resources:
        problem, base_mw = self._problem, float(self.start[LEVEL])
        if problem.timed:
            minutes = [math.inf if s.minute is None else s.minute for s in schedule(problem, order)]
        else:
            mw = base_mw + float(self.rules.kinds["mw"] @ self.rules.kinds["count"])
            minutes = [problem.supply.minute_of(mw)]
        last = max([problem.now, *[minute for minute in minutes if minute < math.inf]])
        if minutes[-1] == math.inf:
            last = max(3 * last, problem.supply.minutes[-1])
        return Resources(self._problem, self._pieces, self.rules, self.start, 1.1 * last, knots)

    def _at_stake(self, resources: Resources) -> float:
        """What a typical piece stands to lose by a bad order."""
        minutes = np.linspace(resources.begin, resources.begin + resources.span, 5)
        spread = np.ptp(self._problem.costs(self._pieces, minutes), axis=1)
        in_all = float(spread @ self.rules.kinds["count"])
        if in_all > PENALTY * self._search.stake:
            in_all = float(np.median(np.minimum(spread, self._search.stake))) * self._count
        return (in_all or min(self._search.stake, 1.0) or 1.0) / (3 * self._count)

    def _certified(self, resources: Resources, tables: Floats, cells: int) -> Bounds:
        bounds = with_root(self.rules, certify(resources, tables, cells), self.start)
        self._search.prove(bounds.root)
        return bounds

    def _offer(self, sequence: Ints, cost: float) -> None:
        """A local search skips work that it takes to be the same, so its best is timed again."""
        if cost < min(self._search.cost, annealing.STRANDED):
            cost = float(annealing.play(self.rules, self.start, sequence)[:, COST].sum())
        if cost < min(self._search.cost, annealing.STRANDED):
            self._search.offer(deal(self.kinds, sequence.tolist()), cost)

    def sequence(self, order: Sequence[int]) -> Ints:
        """An order of pieces as a sequence of kinds."""
        return np.array([self._kind_of[index] for index in order], dtype=np.int64)

    def completed(self, head: list[int]) -> list[int]:
        """The pieces of `head`, then the others in the fixed order."""
        order = deal(self.kinds, head)
        placed = set(order)
        rest = fixed_order(self._problem) if len(order) < self._count else []
        return order + [index for index in rest if index not in placed and index in self._kind_of]
