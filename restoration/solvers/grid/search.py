"""The three stages: price the states, price the arcs, then split until the path is an order."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from restoration.numeric import Flags, Floats, Ints
from restoration.solvers.grid import network, orders, reductions, states
from restoration.solvers.grid.costs import GridCosts
from restoration.solvers.grid.prices import smoothed, tangent
from restoration.solvers.grid.splitting import split
from restoration.solvers.levels.level import Level
from restoration.solvers.search import Work
from restoration.watch import expect_heavy_kernels

BYTES_PER_ARC = 40
CHEAP_ARCS = 3_000_000
"""With more arcs than this to expect, better prices on the states are worth their time."""
SMOOTHED_FROM_CELLS = 1_500_000
"""From here on, good first prices take less time than the shortest paths that they save."""
HEAVY_CELLS = 2_000_000
MOST_TALLIES = 16
REPAIR_EVERY = 20

Relaxation = Callable[[Floats], tuple[float, Ints]]


class Effort(NamedTuple):
    """The step starts at `pace`, halves after `patience` vain steps, and ends `halvings` down."""

    pace: float
    patience: int
    halvings: int


ON_STATES, ON_ARCS, AFTER_SPLIT = Effort(1.0, 4, 4), Effort(0.5, 6, 5), Effort(0.3, 3, 2)


class GridSearch:
    """One level's search. A node is one shortest path."""

    _states: states.States
    _network: network.Network

    def __init__(self, level: Level, step_mw: float) -> None:
        self._costs = GridCosts(level, step_mw)
        self._sizes, self._counts = self._costs.sizes, self._costs.counts
        self._ranks = self._counts
        self._wanted = np.append(self._counts, 0)
        self._prices = np.zeros(len(self._wanted))
        scale = np.minimum(self._sizes, self._sizes.mean() / 3) / np.sqrt(self._counts)
        self._scale = np.append(scale, 0)
        """A path can repeat small pieces many times, so their prices move in smaller steps."""
        self._bound = -math.inf
        self._room = int(level.limits.memory_mb * 1e6 / BYTES_PER_ARC)
        self._random = np.random.default_rng(0)
        self._reduced_at = math.inf

    def run(self) -> Work:
        """Search until the gap is closed or the network outgrows the memory budget."""
        if self._costs.table.size >= HEAVY_CELLS:
            expect_heavy_kernels()
        for asked in self._stages():
            yield asked
            if self._costs.solved:
                return

    def _stages(self) -> Work:
        costs = self._costs
        orders.polish(costs, costs.best.copy())
        yield 0
        yield from self._price_states()
        self._ranks = costs.ranks()
        yield 0
        fits = self._connect()
        effort = ON_ARCS
        while fits:
            yield 0
            self._reduced_at = math.inf
            self._prune_arcs()
            yield from self._ascend(self._path_of_arcs, self._prune_arcs, effort)
            effort = AFTER_SPLIT
            yield 1
            chosen = self._to_split(self._solve(self._path_of_arcs, self._prices)[2])
            yield 0
            if not len(chosen):
                return
            fits = False
            while len(chosen) and not fits:
                self._network, fits = split(
                    self._network, chosen, self._counts, self._prices, self._ceiling(), self._room
                )
                chosen = chosen[: len(chosen) // 2]
        costs.level.out_of_memory = True

    def _price_states(self) -> Work:
        costs, effort, arcs = self._costs, ON_STATES, math.inf
        yield from self._shake(3)
        if costs.table.size < SMOOTHED_FROM_CELLS:
            self._prices[:-1] = tangent(costs)
        else:
            self._prices[:-1] = yield from smoothed(costs)
        self._states = states.all_states(self._sizes, costs.table)
        while True:
            yield from self._ascend(self._path_of_states, self._prune_states, effort)
            before, arcs = arcs, len(self._states.kind) ** 2 / (3 * costs.end)
            stalled = arcs > 0.6 * before
            if effort.patience >= 64 or arcs < (
                self._room if stalled else min(CHEAP_ARCS, self._room)
            ):
                return
            effort = Effort(effort.pace / 2, 2 * effort.patience, effort.halvings)
            yield from self._shake(effort.patience)

    def _connect(self) -> bool:
        allowed = self._ceiling() - self._prune_states()
        given = self._sizes, self._counts, self._costs.table, self._ranks, self._prices
        self._network, fits = network.connect(self._states, *given, allowed, self._room)
        del self._states
        return fits

    def _shake(self, times: int) -> Work:
        for _ in range(times):
            yield 0
            orders.shake(self._costs, self._random)

    def _ascend(self, relax: Relaxation, prune: Callable[[], object], effort: Effort) -> Work:
        """Raise the bound by subgradient steps, each bent halfway towards the one before."""
        prices, direction = self._prices, np.zeros(len(self._prices))
        pace, stalled, steps, pruned_at = effort.pace, 0, 0, math.inf
        while pace > effort.pace / 2**effort.halvings:
            yield 1
            before = self._bound
            bound, path, missing = self._solve(relax, prices)
            gap = self._costs.best_cost - self._bound
            if gap <= 0:
                return
            steps += 1
            if bound > before + 1e-4 * gap:
                stalled, pace = 0, min(1.1 * pace, 2.0)
            elif (stalled := stalled + 1) >= effort.patience:
                stalled, pace = 0, pace / 2
            if steps % REPAIR_EVERY == 0:
                orders.repair(self._costs, path)
            if steps > 5 and gap < min(0.75 * pruned_at, 0.1 * self._costs.best_cost):
                prune()
                pruned_at = gap
            slope = missing * self._scale
            if square := float(direction @ direction):
                direction *= math.sqrt(slope @ slope / square)
            direction += slope
            if (square := float(direction @ direction)) > 1e-9:
                prices = prices + pace * gap / square * direction * self._scale
        orders.repair(self._costs, path)
        prune()

    def _solve(self, relax: Relaxation, prices: Floats) -> tuple[float, Ints, Ints]:
        """The bound at these prices, its path, and how many of each kind the path lacks."""
        length, backwards = relax(prices)
        path, bound = backwards[::-1], length + float(prices @ self._wanted)
        missing = self._wanted - np.bincount(path, minlength=len(prices))
        if not missing.any():
            self._costs.offer(path)
            bound = self._costs.cost_of(path)
        if bound >= self._bound:
            self._bound, self._prices = bound, prices
            self._costs.prove(bound)
        return bound, path, missing

    def _to_split(self, missing: Ints) -> Ints:
        """Kinds that the path gets wrong: the missing ones first, and those with few nodes."""
        nodes = np.bincount(self._network.kind[1:-1], minlength=len(missing))
        wrong = np.lexsort((nodes, missing <= 0, missing == 0))[: np.count_nonzero(missing)]
        tallies = np.log(self._counts[wrong] + 1).cumsum()
        return wrong[: max(1, np.count_nonzero(tallies <= math.log(MOST_TALLIES + 0.5)))]

    def _ceiling(self) -> float:
        return self._costs.ceiling - float(self._prices @ self._wanted)

    def _path_of_states(self, prices: Floats) -> tuple[float, Ints]:
        return states.shortest(self._states, self._sizes, self._counts, prices)

    def _path_of_arcs(self, prices: Floats) -> tuple[float, Ints]:
        return network.shortest(self._network, prices, self._costs.longest_path)

    def _prune_states(self) -> Floats:
        self._states, onward = states.prune(
            self._states, self._sizes, self._counts, self._prices, self._ceiling()
        )
        return onward

    def _prune_arcs(self) -> None:
        self._keep(network.short_arcs(self._network, self._prices, self._ceiling()))
        if len(self._network.tail) < 0.6 * self._reduced_at:
            self._keep(
                reductions.undominated_arcs(
                    self._network, self._sizes, self._counts, self._costs.table, self._ranks
                )
            )
            self._keep(reductions.possible_arcs(self._network, self._counts))
            self._reduced_at = len(self._network.tail)

    def _keep(self, arcs: Flags) -> None:
        self._network = network.keep_only(self._network, arcs)
