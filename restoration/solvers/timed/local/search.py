"""Runs the local searches, from the roughest to the exact one, and offers what they find."""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.search import Work
from restoration.solvers.timed.draft import COST
from restoration.solvers.timed.local import annealing, crew_lists, gap_filling
from restoration.solvers.timed.resources import Resources
from restoration.solvers.timed.rules import Rules

# Heats are (first, last), as shares of what a typical piece has at stake.
LISTING, ROUGH, RANKING = (2.0, 0.02), (0.3, 0.01), (0.05, 0.005)
HOT, POLISHING, COLD = (0.1, 0.002), (0.01, 0.0003), (1e-12, 1e-12)
WAITING_PAYS = 0.3
RESTARTS = 24
STRETCH = 200_000
"""Moves times pieces between two yields."""
MOVES_PER_NODE = 20
"""Of the plain search. The others count by the time that they take beside it."""


class LocalSearch:
    """Gives each good sequence of kinds, with its cost, to `offer`."""

    def __init__(
        self,
        rules: Rules,
        start: Floats,
        earliest: Floats,
        stake: float,
        offer: Callable[[Ints, float], None],
    ) -> None:
        self._rules, self._start, self._earliest = rules, start, earliest
        self._stake, self._offer = stake, offer
        self._count = int(rules.kinds["count"].sum())
        self._random = np.random.default_rng(0)
        self._keys = self._random.integers(1, 2**62, len(rules.kinds))
        self._estimates: crew_lists.Estimates | None = None

    def begin(self, sequence: Ints) -> Work:
        """A quick improvement, before there are prices."""
        if self._rules.leaves_gaps:
            yield from self._rank(sequence, min(30 * self._count, 4000), ROUGH)
        else:
            hot = self._rules.timed and self._count < 300
            yield from self.reorder(sequence, min(self._count**3, 60_000), HOT if hot else COLD)

    def use_prices(self, resources: Resources, tables: Floats) -> None:
        """Prices let the crews' lists be searched by themselves."""
        if self._rules.crews.number and self._rules.leaves_gaps:
            self._estimates = crew_lists.estimate(resources, tables, WAITING_PAYS * self._stake)

    def improve(self, sequence: Ints, effort: float) -> Work:
        """One round. An `effort` of 1 gives a hundred pieces about two seconds."""
        size = min(self._count, 100) * min(1, self._count / 30)
        if not self._rules.leaves_gaps:
            heats = HOT if self._rules.timed else COLD
            yield from self.reorder(sequence, int(3000 * size * effort), heats)
            return
        if self._estimates is not None:
            sequence = yield from self._by_lists(self._estimates, sequence, int(330 * size), effort)
        sequence = yield from self._rank(sequence, int(200 * size * effort), RANKING)
        yield from self.reorder(sequence, int(1200 * size * effort), POLISHING)

    def reorder(self, sequence: Ints, moves: int, heats: tuple[float, float] = COLD) -> Work:
        """Anneal the order itself."""
        states = annealing.play(self._rules, self._start, sequence)
        sequence, best, cost = sequence.copy(), sequence.copy(), float(states[:, COST].sum())
        for draws, heat in self._stretches(moves, heats, 1):
            yield len(draws) // MOVES_PER_NODE
            cost = annealing.anneal(self._rules, sequence, states, best, cost, draws, heat)
            self._offer(best, cost)

    def _rank(
        self, sequence: Ints, moves: int, heats: tuple[float, float]
    ) -> Generator[int, None, Ints]:
        now, trial = (gap_filling.unplayed(sequence, self._start) for _ in range(2))
        best, cost = sequence.copy(), math.inf
        for draws, heat in self._stretches(moves, heats, 5):
            yield 5 * len(draws) // MOVES_PER_NODE
            cost = gap_filling.anneal(
                self._rules, self._earliest, self._keys, now, trial, best, cost, draws, heat
            )
            self._offer(best, cost)
        return best

    def _by_lists(
        self, estimates: crew_lists.Estimates, sequence: Ints, moves: int, effort: float
    ) -> Generator[int, None, Ints]:
        """The best of many short runs, sorted by the minutes that it expects."""
        moves = max(moves, 330 * self._count if self._count > 100 else 1)
        heats = self._stake * np.geomspace(*LISTING, moves)
        runs = max(1, int(RESTARTS * math.sqrt(effort) * min(1, 100 / self._count) ** 2))
        now, best, least = sequence.copy(), sequence, math.inf
        for _ in range(runs):
            for part in np.array_split(heats, 1 + moves * self._count // (25 * STRETCH)):
                yield len(part) // (5 * MOVES_PER_NODE)
                draws = self._random.random((len(part), 4))
                cost, minutes = crew_lists.anneal(self._rules, estimates, now, draws, part)
            if cost < least:
                places = self._rules.kinds["first_place"][now]
                best, least = now[np.lexsort((minutes[now], places))], cost
        return best

    def _stretches(
        self, moves: int, heats: tuple[float, float], weight: int
    ) -> Iterator[tuple[Floats, float]]:
        """Random numbers for a few moves at a time, with a heat that falls."""
        stretch = max(MOVES_PER_NODE, min(STRETCH // (weight * self._count), moves // 30))
        for heat in np.geomspace(*heats, math.ceil(moves / stretch)):
            yield self._random.random((stretch, 4)), float(self._stake * heat)
