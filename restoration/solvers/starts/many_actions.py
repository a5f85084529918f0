"""Puts the compiled parts together: first orders, first prices, then the tree on both cores."""

import math
from collections.abc import Sequence
from itertools import chain, cycle

import numpy as np

from restoration.numeric import Ints
from restoration.solvers.all_levels import AllLevels
from restoration.solvers.cores import side_by_side
from restoration.solvers.given import nearest_allowed
from restoration.solvers.search import Search, Work, advance
from restoration.solvers.starts.annealer import Annealer
from restoration.solvers.starts.charges import MEAN
from restoration.solvers.starts.market import market_of
from restoration.solvers.starts.most_supply import with_most_supply, with_starts_of
from restoration.solvers.starts.pricing import STAGES, Node
from restoration.solvers.starts.proof import walk_for
from restoration.solvers.starts.steps import sooner_is_better, steps_of
from restoration.solvers.starts.tree import Branches, Given
from restoration.solvers.starts.units import encode_units
from restoration.solvers.timed.encoding import encode
from restoration.solvers.timed.rules.deadlines import LATE
from restoration.solvers.timed.search import HEAVY_SIZE
from restoration.solvers.timed.sequences import Sequences
from restoration.solvers.timed.timetable.grid import Grid
from restoration.timing.clock import schedule, total_cost
from restoration.timing.problem import Problem
from restoration.watch import expect_heavy_kernels

FEWEST_POINTS, MOST_POINTS, BYTES_PER_POINT = 400, 200_000, 150
"""Of each kind, and of all kinds."""
BEYOND = 1.15
"""The grid is this much longer than the first good order."""
MOST_STAGES = 20
"""The last of the `STAGES` is repeated while that pays."""
ROOT_TRIES = 400_000
MOST_SLOTS = 1 << 17
ROUNDS = (0.1, False), (0.01, True), (0.03, False), (0.003, False), (0.03, True), (0.3, False)
"""The heat of each round in turn, and whether it begins from the order that the prices like."""
FIRST_ACTIONS = 2_000_000
"""The most that a first round times."""
MOVES_GROWTH, MOST_MOVES = 1.3, 3000
"""For each action."""
WORTHWHILE = 0.01
"""A round of annealing or a stage has paid if it closes this share of the gap."""


class ManyActions:
    """Works for `search`, which holds the best order and the bound, and has an order already."""

    def __init__(self, search: Search, problem: Problem, kinds: Sequence[Sequence[int]]) -> None:
        self._search, self._problem, self._kinds = search, problem, kinds
        self._rules, self._start = encode(problem, kinds, problem.closed_mw)
        self._units = encode_units(problem, kinds, steps_of(problem))
        self._sequences = Sequences(problem, kinds, self._rules)
        self._memory = search.limits.memory_mb * 1e6
        self._nearest = math.inf, search.order
        """The annealer's cost and order, while none keeps the deadlines."""
        self._first: Node | None = None
        """The open node with the least bound."""
        self._suggested: list[int] = []
        """An order to anneal next."""
        self._both_split, self._is_over = True, False

    def run(self) -> Work:
        """Search until the gap is closed, or no node can be split."""
        search, count = self._search, len(self._problem.pieces)
        if 40 * count * len(self._start) + 16 * BYTES_PER_POINT * len(self._kinds) > self._memory:
            search.out_of_memory = True
            return
        if count + len(self._rules.crews.jobs) // 20 + len(self._units.base) >= HEAVY_SIZE:
            expect_heavy_kernels()
        self._annealer = Annealer(self._rules, self._units, self._start)
        for heat in 0.3, 0.1:
            yield from self._anneal(self._best, min(8 * count**2, FIRST_ACTIONS // count + 1), heat)
        given, windows = self.market()
        cores = [self._branches(given, core) for core in range(2)]
        yield from self._root(cores[0], windows)
        self._meet(cores)
        beside = self._beside(chain(self._by_routes(), cores[0].run()))
        yield from side_by_side(beside, cores[1].run(), lambda: self._meet(cores))

    @property
    def _best(self) -> list[int]:
        return self._search.order if self._search.cost < math.inf else self._nearest[1]

    def _played(self) -> tuple[float, float]:
        """When the best order ends, and what an action costs above its least, deadlines aside."""
        problem, total = self._problem, 0.0
        steps = schedule(problem, self._best)
        last = max([problem.now, *[step.minute or 0.0 for step in steps]])
        if any(step.minute is None and step.load in problem.scenario.load_named for step in steps):
            last = min(max(2 * last, problem.supply.minutes[-1]), problem.horizon)
        for job, step in zip(self._best, steps, strict=True):
            piece, minute = problem.piece(job), last if step.minute is None else step.minute
            total += problem.scenario.loss(piece.load, piece.mw, minute) - problem.least_loss(piece)
        return last, max(total, 1e-3 * min(self._search.stake, 1.0), 1e-100) / len(steps)

    def _anneal(self, order: list[int], moves: int, heat: float) -> Work:
        """`heat` is a share of what a typical action stands to lose."""
        stake = self._search.stake
        typical = stake / len(order) if stake < math.inf else self._played()[1]
        yield from self._annealer.round(self._sequences.of(order), moves, heat * typical)
        if (cost := self._annealer.cost) < min(self._search.cost, LATE):
            self._offer(self._annealer.best.tolist())
        if cost < self._nearest[0]:
            self._nearest = cost, self._sequences.dealt(self._annealer.best.tolist())

    def _offer(self, head: list[int]) -> None:
        """The plain clock has the last word."""
        order = self._sequences.completed(head)
        self._search.offer(order, total_cost(schedule(self._problem, order)))

    def market(self) -> tuple[Given, Ints]:
        """On a grid for the time that the best order takes, with the first windows."""
        problem, rules, kinds = self._problem, self._rules, self._kinds
        last, typical = self._played()
        most = int(min(MOST_POINTS, self._memory / BYTES_PER_POINT) / len(kinds))
        durations = np.append(rules.kinds["work"], rules.spacing)
        end = problem.now + BEYOND * (last - problem.now) + 1
        grid = Grid(problem, end, durations, FEWEST_POINTS, min(most, 2 * FEWEST_POINTS))
        pieces = [problem.pieces[kind[0]] for kind in kinds]
        market, windows = market_of(problem, pieces, rules, self._units, grid, self._search.stake)
        return Given(rules, self._units, market, typical), windows

    def _branches(self, given: Given, core: int) -> Branches:
        steps, walk = self._units.steps, None
        if steps.exact:
            fitting = 0.1 * self._memory / (8 + 8 * len(self._start))
            slots = 1 << int(math.log2(min(max(fitting, 4), MOST_SLOTS)))
            gap = self._search.limits.least_saving
            is_better = sooner_is_better(self._problem, steps)
            walk = walk_for(given.rules, given.market, self._start, slots, is_better, gap)
        return Branches(given, walk, core)

    def _root(self, branches: Branches, windows: Ints) -> Work:
        search, count = self._search, len(self._problem.pieces)
        for stage in range(MOST_STAGES):
            branches.cutoff, before = search.cutoff, search.bound
            node = yield from branches.pricer.stage(stage, windows, branches.aim)
            search.prove(node.bound if node.bound < branches.aim else branches.cutoff)
            if node.bound >= branches.aim:
                return
            if stage >= 2:
                yield from self._anneal(
                    self._liked(node), min(30 * count, 2 * FIRST_ACTIONS // count + 1), 0.003
                )
            has_paid = search.bound - before > WORTHWHILE * (search.cost - search.bound)
            if stage >= len(STAGES) - 1 and not has_paid:
                break
        yield from branches.keep(node, search.bound, ROOT_TRIES)

    def _liked(self, node: Node) -> list[int]:
        """The allowed order that is nearest to the minutes that the kinds take at its prices."""
        ranks = np.argsort(node.liked[MEAN, : len(self._kinds)], kind="stable").tolist()
        return nearest_allowed(self._problem, [index for k in ranks for index in self._kinds[k]])

    def _meet(self, cores: Sequence[Branches]) -> None:
        """Take over what the cores have found, and deal the open nodes out again."""
        search = self._search
        for branches in cores:
            while branches.found:
                self._offer(branches.found.pop())
        search.prove(min([branches.bound for branches in cores]))
        nodes = sorted([node for branches in cores for node in branches.open])
        shares = (nodes[1::2], nodes[::2]) if self._both_split else ([], nodes)
        for branches, share in zip(cores, shares, strict=True):
            branches.cutoff = min(branches.cutoff, search.cutoff)
            branches.open = [node for node in share if node.bound < branches.aim]
        size = sum([array.nbytes for array in nodes[0][2:]]) + 500 if nodes else 0
        search.out_of_memory = size * len(nodes) > 0.5 * self._memory
        self._first = nodes[0] if nodes else None
        self._is_over = search.out_of_memory or all(branches.is_idle for branches in cores)

    def _beside(self, bounding: Work) -> Work:
        """Rounds of annealing between other work. While they pay, they get most of this core."""
        search, count = self._search, len(self._problem.pieces)
        moves, rest = min(8.0 * count, MOST_MOVES / 10), 0.3
        for heat, is_liked in cycle(ROUNDS):
            before, spent = search.cost, 0
            order = self._liked(self._first) if is_liked and self._first else self._best
            if self._suggested:
                order, heat, self._suggested = self._suggested, min(heat, 0.01), []
            for asked in self._anneal(order, int(moves * count), heat):
                spent += asked
                yield asked
                if self._is_over:
                    return
            has_paid = before - search.cost > WORTHWHILE * (search.cost - search.bound)
            moves = min(moves * MOVES_GROWTH, MOST_MOVES)
            rest = 0.1 if has_paid else min(1.3 * rest, 400 / count)
            credit = rest * spent
            while credit > 0 and not self._is_over:
                credit -= (asked := next(bounding))
                yield asked

    def _by_routes(self) -> Work:
        """Where crews drive, the search for the pickups alone, for as long as its bound may win."""
        search, problem = self._search, self._problem
        if not problem.has_routes or (eased := with_most_supply(problem)) is None:
            return
        other, cost, self._both_split = AllLevels(eased, search.limits), math.inf, False
        for asked in advance([other]):
            yield asked
            search.prove(other.bound)
            if other.cost < cost:
                cost, self._suggested = other.cost, with_starts_of(problem, self._best, other.order)
            if other.cost < search.bound:
                break
        search.prove(other.bound)
        self._both_split = True
