"""The first and last point at which each kind can close, by levels, precedence and deadlines."""

from dataclasses import replace
from graphlib import TopologicalSorter

import numpy as np

from restoration.numeric import MINUTE_TOLERANCE, Floats, Ints
from restoration.solvers.timed.draft import LEVEL
from restoration.solvers.timed.rules import Rules, crews
from restoration.solvers.timed.timetable.grid import Grid
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem
from restoration.timing.rules.base import Piece
from restoration.watch import paced

Link = tuple[int, int, float]


def links_in_order(rules: Rules) -> list[Link]:
    """(first, second, least minutes between). Links into a kind come before those out of it."""
    pairs, sorter = rules.precedence.pairs.tolist(), TopologicalSorter[int]()
    for first, second in pairs:
        sorter.add(second, first)
    place = {k: number for number, k in enumerate(sorter.static_order())}
    links = [(a, b, lag) for (a, b), lag in zip(pairs, rules.precedence.lags.tolist(), strict=True)]
    return sorted(links, key=lambda link: place[link[0]])


def earliest_minutes(problem: Problem, pieces: list[Piece], rules: Rules, start: Floats) -> Floats:
    """Before which no piece of each kind can close, and no milestone be reached."""
    kinds, clock = rules.kinds, Clock(problem)
    totals = np.bincount(kinds["level"], kinds["mw"] * kinds["count"])
    ends = start[LEVEL] + totals.cumsum()
    minutes = problem.supply.minutes_of((ends - totals)[kinds["level"]] + kinds["mw"])
    if not rules.timed:
        return minutes
    soonest = np.minimum.reduceat(rules.crews.jobs["soonest"], kinds["first_job"])
    level_ends = np.maximum(problem.supply.minutes_of(ends), _work_done(rules, problem.now))
    minutes = np.append(np.maximum(minutes, soonest), level_ends[:-1])
    timed: set[int] = set()

    def time(k: int) -> None:
        if k not in timed and k < len(pieces):
            timed.add(k)
            alone = (
                pieces[k]._replace(load=replace(pieces[k].load, crew=None), crew=None)
                if problem.has_routes
                else pieces[k]
            )
            alone = alone._replace(ready_min=0.0)
            minutes[k] = clock.earliest(alone, float(minutes[k]) - MINUTE_TOLERANCE / 2)[0]

    for first, second, lag in paced(links_in_order(rules)):
        time(first)
        minutes[second] = max(minutes[second], minutes[first] + lag)
    for k in paced(range(len(pieces))):
        time(k)
    return minutes


def _work_done(rules: Rules, now: float) -> Floats:
    """For each level, when the crews and settling can first be through with it."""
    kinds, team = rules.kinds, rules.crews
    counts = np.bincount(kinds["level"], kinds["count"]).cumsum()
    done: Floats = now + (counts - 1) * rules.spacing
    free, pools = crews.first_free(team, kinds), crews.pool_of_kinds(team, kinds)
    for pool in np.unique(team.pools) if len(done) > 1 else ():
        work = np.bincount(
            kinds["level"], kinds["work"] * kinds["count"] * (pools == pool)
        ).cumsum()
        own = free[team.pools == pool]
        done = np.maximum(done, np.where(work > 0, own.min() + work / len(own), now))
    return done


class Windows:
    """A window is a row of two points, and stands for all the minutes between them."""

    def __init__(self, grid: Grid, rules: Rules, earliest: Floats) -> None:
        self._end = grid.points - 1
        self._links = [(a, b, grid.steps_in(lag)) for a, b, lag in links_in_order(rules)]
        dues = [*rules.kinds["due"].tolist(), *[np.inf] * rules.precedence.milestones]
        first, last = map(grid.point_before, earliest.tolist()), map(grid.point_after, dues)
        self.widest = self.narrowed(np.array([[*first], [*last]]).T)

    def narrowed(self, windows: Ints) -> Ints:
        """With all that follows from the links."""
        first, last = windows.T.tolist()
        for a, b, lag in self._links:
            first[b] = max(first[b], min(first[a] + lag, self._end))
        for a, b, lag in reversed(self._links):
            last[a] = min(last[a], max(last[b] - lag, -1)) if last[b] < self._end else last[a]
        return np.array([first, last]).T.copy()
