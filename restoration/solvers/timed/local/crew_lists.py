"""Local search on the crews' job lists alone, with a price on power in place of its limits.

A move takes a small fraction of the time that the timing rule does. So this can afford the many
fresh starts that it takes to settle big choices, such as whether two crews should drop everything
for a load whose backup is running out. Its result is only a start for the exact searches.
"""

from typing import Any, NamedTuple

import numpy as np

from restoration.numeric import Floats, Ints
from restoration.solvers.compiled import kernel, leaf
from restoration.solvers.timed.local.moves import crew_of, propose
from restoration.solvers.timed.rules import Rules, kind_of
from restoration.solvers.timed.timetable.relaxation import Payments

LATE, LATER = 3.0, 0.2
"""What missing a deadline costs here, and each minute of it, in what a typical piece can lose."""


class Estimates(NamedTuple):
    """For each kind (rows) that is ready at each point in time (columns)."""

    closes: Floats
    """When it closes: it waits while power is too dear."""
    pays: Floats
    """Its cost, and the price of its power."""
    beyond: Floats
    """What each minute after the last point costs each kind."""
    begin: float
    step_min: float
    unit: float


def estimate(payments: Payments, tolerance: float) -> Estimates:
    """A piece waits as long as that saves it more than `tolerance` at the prices."""
    grid, windows, full, pays, _, unit, _ = payments
    points = np.arange(grid.points)
    goes = np.zeros(full.shape, bool)
    for table in (full, pays):
        goes |= table <= np.minimum.accumulate(table[:, ::-1], axis=1)[:, ::-1] + tolerance
    goes &= points >= windows[:, :1]
    point = np.minimum.accumulate(np.where(goes, points, points[-1])[:, ::-1], axis=1)[:, ::-1]
    back = grid.points // 10
    beyond = np.maximum(pays[:, -1] - pays[:, -1 - back], 0) / (max(back, 1) * grid.step_min)
    pays = np.take_along_axis(pays, point, axis=1).copy()
    closes = np.ascontiguousarray(grid.minutes[point])
    return Estimates(closes, pays, beyond, grid.begin, grid.step_min, unit)


@leaf
def _ready(rules: Rules, kind: Any, job: int, crews: Floats) -> float:
    crew = crew_of(rules, job)
    if crew < 0 or crews[0, crew] < 0:
        return float(rules.crews.jobs[job].ready)
    return float(crews[0, crew] + rules.crews.travel[int(crews[1, crew]), kind.site] + kind.switch)


@leaf
def _play(
    rules: Rules,
    estimates: Estimates,
    ranking: Ints,
    crews: Floats,
    minutes: Floats,
    free_crews: bool,
) -> float:
    """The priced cost of a ranking. Leaves each kind's last closing in `minutes`."""
    free, sites = crews[0], crews[1]
    for crew in range(rules.crews.number):
        free[crew], sites[crew] = -1.0, rules.crews.first_sites[crew]
    total, last, level, floor, latest = 0.0, estimates.closes.shape[1] - 1.0, 0, 0.0, 0.0
    for place in range(len(ranking)):
        job, ready = ranking[place], np.inf
        k = kind_of(rules, job)
        kind = rules.kinds[k]
        for other in range(
            kind.first_job if free_crews else job, kind.end_job if free_crews else job + 1
        ):
            own = _ready(rules, kind, other, crews)
            job, ready = other if own < ready else job, min(own, ready)
        ranking[place], crew = job, crew_of(rules, job)
        if kind.level > level:
            level, floor = kind.level, latest + rules.spacing
        for at in range(kind.first_after, kind.end_after):
            ready = max(ready, minutes[rules.precedence.after[at]] + rules.spacing)
        ready = max(ready, floor)
        steps = (ready - estimates.begin) * (1 / estimates.step_min)
        point = int(min(max(steps, 0.0), last))
        minutes[k] = minute = max(ready, estimates.closes[k, point])
        total += estimates.pays[k, point]
        if steps > last:
            total += (steps - last) * estimates.step_min * estimates.beyond[k]
        if ready > kind.due:
            total += estimates.unit * (LATE + LATER * (ready - kind.due))
        latest = max(latest, minute)
        if crew >= 0:
            free[crew], sites[crew] = minute, kind.site if kind.site >= 0 else sites[crew]
    return total


@leaf
def _sort(rules: Rules, ranking: Ints, minutes: Floats) -> None:
    """By the minutes, which changes no crew's list, so that near places are near in time."""
    for place in range(1, len(ranking)):
        job, at = ranking[place], place
        while at and minutes[kind_of(rules, ranking[at - 1])] > minutes[kind_of(rules, job)]:
            ranking[at] = ranking[at - 1]
            at -= 1
        ranking[at] = job


@kernel
def anneal(
    rules: Rules,
    estimates: Estimates,
    ranking: Ints,
    best: Ints,
    least: float,
    draws: Floats,
    heats: Floats,
    free_crews: bool,
) -> float:
    """Change `ranking` by one move for each heat. Returns the priced cost of `best`.

    With `free_crews` each piece takes whichever is soonest, which keeps like crews equally busy.
    """
    trial, scratch = ranking.copy(), ranking.copy()
    crews, minutes = np.empty((2, rules.crews.number)), np.zeros(len(rules.kinds))
    cost, sorts = (
        _play(rules, estimates, ranking, crews, minutes, free_crews),
        len(minutes) == len(ranking),
    )
    for turn in range(len(heats)):
        low, high = propose(rules, ranking, draws[turn], 1.0, trial, scratch)
        if low > high:
            continue
        tried = _play(rules, estimates, trial, crews, minutes, free_crews)
        source, target, high = ranking, trial, len(ranking) - 1 if free_crews else high
        if tried <= cost - heats[turn] * np.log(1 - draws[turn, 3]):
            source, target, cost, low, high = trial, ranking, tried, 0, len(ranking) - 1
            if sorts and not free_crews:
                _sort(rules, trial, minutes)
            if cost < least:
                least = cost
                for at in range(len(best)):
                    best[at] = trial[at]
                if sorts:
                    _sort(rules, best, minutes)
        for at in range(low, high + 1):
            target[at] = source[at]
    return least
