"""Local search on the crews' job lists alone, with a price on power in place of its limits.

A move takes a small fraction of the time that the timing rule does. So this can afford the many
fresh starts that it takes to settle big choices, such as whether two crews should drop everything
for a load whose backup is running out. Its result is only a start for the exact searches.
"""

from typing import NamedTuple

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import kernel, leaf
from restoration.solvers.timed.bounds import certify
from restoration.solvers.timed.local.moves import propose
from restoration.solvers.timed.resources import Resources
from restoration.solvers.timed.rules import Rules

MOST_CELLS = 1000


class Estimates(NamedTuple):
    """For each kind (rows) that is ready in each cell of time (columns)."""

    closes: Floats
    """When it closes: it waits while power is too dear."""
    pays: Floats
    """Its cost, and the price of its power."""
    begin: float
    cell_min: float


def estimate(resources: Resources, tables: Floats, tolerance: float) -> Estimates:
    """A piece waits as long as that saves it more than `tolerance` at the prices in `tables`."""
    cells = int(np.clip(1e6 / len(resources.pieces), 100, MOST_CELLS))
    full, power_only = certify(resources, tables, cells), tables.copy()
    power_only[full.rows.crews :] = 0
    goes = full.priced[:, :-1] <= full.from_here.T[:, :-1] + tolerance
    cell = np.minimum.accumulate(np.where(goes, np.arange(cells), cells - 1)[:, ::-1], axis=1)
    cell = np.ascontiguousarray(cell[:, ::-1])
    pays = np.take_along_axis(certify(resources, power_only, cells).priced, cell, axis=1)
    return Estimates(full.begin + cell * full.cell_min, pays, full.begin, full.cell_min)


@leaf
def _play(
    rules: Rules, estimates: Estimates, ranking: Ints, free: Floats, minutes: Floats
) -> float:
    """The priced cost of a ranking. Leaves each kind's last closing in `minutes`."""
    for crew in range(rules.crews.number):
        free[crew] = -1.0
    total, last = 0.0, estimates.closes.shape[1] - 1.0
    for k in ranking:
        kind = rules.kinds[k]
        ready = kind.ready
        if kind.crew >= 0 and free[kind.crew] >= 0:
            ready = free[kind.crew] + kind.switch
        for at in range(kind.first_after, kind.end_after):
            ready = max(ready, minutes[rules.precedence.after[at]] + rules.spacing)
        cell = int(min(max((ready - estimates.begin) * (1 / estimates.cell_min), 0.0), last))
        minutes[k] = max(ready, estimates.closes[k, cell])
        total += estimates.pays[k, cell]
        if kind.crew >= 0:
            free[kind.crew] = minutes[k]
    return total


@kernel
def anneal(
    rules: Rules, estimates: Estimates, ranking: Ints, draws: Floats, heats: Floats
) -> tuple[float, Floats]:
    """Change `ranking` by one move for each heat. Returns its priced cost and its minutes."""
    trial, scratch = ranking.copy(), ranking.copy()
    free, minutes = np.empty(rules.crews.number), np.zeros(len(rules.kinds))
    cost = _play(rules, estimates, ranking, free, minutes)
    for turn in range(len(heats)):
        low, high = propose(rules, ranking, draws[turn], 1.0, trial, scratch)
        if low == high:
            continue
        tried = _play(rules, estimates, trial, free, minutes)
        source, target = ranking, trial
        if tried <= cost - heats[turn] * np.log(1 - draws[turn, 3]):
            source, target, cost = trial, ranking, tried
        for at in range(low, high + 1):
            target[at] = source[at]
    return _play(rules, estimates, ranking, free, minutes), minutes
