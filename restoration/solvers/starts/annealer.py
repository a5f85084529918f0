"""Rounds of annealing, from the best order and from those that the prices suggest."""

from collections.abc import Sequence

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.search import Work
from restoration.solvers.starts.annealing import BEST, anneal
from restoration.solvers.starts.units import Units
from restoration.solvers.timed.rules import Rules

ACTIONS_PER_NODE = 1100
"""So many are timed in about the time of a node of other searches."""
BATCH_NODES, FEWEST_STAGES = 400, 8
COOLING = 0.01


class Annealer:
    """Its draws are seeded, so the same work finds the same orders."""

    def __init__(self, rules: Rules, units: Units, start: Floats) -> None:
        count, kinds = int(rules.kinds["count"].sum()), rules.kinds.copy()
        if units.are_free:  # The kernel looks after the levels then.
            kinds["first_place"], kinds["end_place"] = 0, count
        self._rules, self._units, self._count = rules._replace(kinds=kinds), units, count
        self._sequences = np.zeros((4, count), np.int64)
        self._states = np.tile(start, (2, count + 1, 1))
        self._random = np.random.default_rng(0)
        self.cost = np.inf
        """Of the `best` of the last round."""

    @property
    def best(self) -> Ints:
        """The last round's best sequence."""
        return np.array(self._sequences[BEST])

    def round(self, sequence: Sequence[int] | Ints, moves: int, heat: float) -> Work:
        """So many moves, while the `heat` falls to the share `COOLING` of itself."""
        self._sequences[:], self.cost = sequence, np.inf
        per_node = max(ACTIONS_PER_NODE / self._count, 0.05)
        stages = max(FEWEST_STAGES, int(moves / per_node / BATCH_NODES))
        for now in heat * np.geomspace(1, COOLING, stages):
            draws = self._random.random((max(moves // stages, 1), 4))
            yield int(len(draws) / per_node) + 1
            given = self._rules, self._units, self._sequences, self._states
            self.cost = anneal(*given, self.cost, draws, now)
