"""First prices for a search, on the axis that suits it, and on the scale of a good order."""

import math
from collections.abc import Generator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from restoration.numeric import Floats
from restoration.solvers.search import Search, Work
from restoration.solvers.timed.bounds import with_root
from restoration.solvers.timed.by_power.resources import SOFTNESSES, Resources
from restoration.solvers.timed.draft import LEVEL
from restoration.solvers.timed.price_tables import Bounds
from restoration.solvers.timed.rules import Rules
from restoration.solvers.timed.timetable.grid import Grid
from restoration.solvers.timed.timetable.relaxation import Timetable
from restoration.solvers.timed.timetable.windows import earliest_minutes
from restoration.timing.clock import schedule
from restoration.timing.problem import Problem
from restoration.timing.rules.base import Piece

FINE_SOFTNESSES = (*SOFTNESSES, 0.0003, 0.0001)
STAGES = ((0.1, 16, 25), (0.03, 32, 30), (0.01, 64, 40), (0.003, 128, 50))
"""The softness, the knots and the steps of a timetable's first prices."""
PENALTY, MOST_STAKES = 1000, 10
"""Costs that spread over the one many times the stake hold penalties, which set no scale. Nor is a
scale of use that is more than the other many times the stake."""
BYTES_PER_KNOT, BYTES_PER_POINT = 1500, 300
"""For each kind, while prices are sought."""
FINE_POINTS, MOST_POINTS = 15_000, 2_000_000
"""Of all kinds in a timetable. Without routes, a fine one is worth its time."""
FEWEST_POINTS = 150
"""Of each kind."""


class Prices:
    """Works for `search`, and proves its bounds to it."""

    def __init__(
        self, search: Search, problem: Problem, pieces: list[Piece], rules: Rules, start: Floats
    ) -> None:
        self._search, self._problem, self._memory = search, problem, search.limits.memory_mb * 1e6
        self._pieces, self._rules, self._start = pieces, rules, start
        self._given = problem, pieces, rules, start

    @cached_property
    def earliest(self) -> Floats:
        """Before which no piece of each kind can close."""
        return earliest_minutes(*self._given)

    def over_time(
        self, order: Sequence[int], sought: bool, fine: bool = False
    ) -> Generator[int, None, Timetable]:
        """A timetable for the time that a good `order` takes. Its prices are 0 unless `sought`."""
        rules, last, travel = self._rules, self._last_minute(order), self._rules.crews.travel
        most = int(min(MOST_POINTS, self._memory / BYTES_PER_POINT) / len(self._pieces))
        fewest = FINE_POINTS // len(self._pieces) if fine and not rules.crews.number else 0
        durations = np.append(rules.kinds["switch"], travel[travel < np.inf])
        grid = Grid(self._problem, last, durations, max(min(fewest, 500), FEWEST_POINTS), most)
        timetable = Timetable(
            *self._given, grid, self.earliest, self._search.stake, self._scale(last)
        )
        for stage in STAGES if sought else ():
            yield from self.sharpen(timetable, *stage)
        return timetable

    def sharpen(self, timetable: Timetable, softness: float, knots: int, steps: int) -> Work:
        """One stage of better prices."""
        timetable.refine(knots)
        nodes = timetable.nodes
        for _ in islice(timetable.improve(softness), steps):
            yield nodes
        self._search.prove(timetable.bound())

    def on_power(self, sought: bool, fine: bool = False) -> Generator[int, None, Bounds]:
        """Where supply alone sets the times."""
        kinds = len(self._pieces)
        most = min(400_000 * (1 + fine), self._memory / BYTES_PER_KNOT) / kinds
        knots = int(np.clip(most, 20, 1200 if fine else 300))
        resources = Resources(*self._given, knots)
        bounds = self.proved(resources.certify(np.zeros((resources.rows, knots + 1)), 200))
        if not sought:
            return bounds
        from restoration.solvers.timed.by_power.pricing import Pricing

        yield 0
        pricing, steps = Pricing(resources, self.scale(())), 100 if fine else 50
        for softness in FINE_SOFTNESSES if fine else SOFTNESSES:
            yield steps
            pricing.improve(softness, steps)
        yield 0
        tables = pricing.tables()
        del pricing
        most = min(1e7 if fine else 3e6, self._memory / 100) / kinds
        cells = int(np.clip(most, 200, 20_000 if fine else 4000))
        return self.proved(resources.certify(tables, cells))

    def proved(self, bounds: Bounds) -> Bounds:
        """With their bound on all orders."""
        bounds = with_root(self._rules, bounds, self._start)
        self._search.prove(bounds.root)
        return bounds

    def scale(self, order: Sequence[int]) -> float:
        """What a typical piece stands to lose by an order that is worse than this one."""
        return self._scale(self._last_minute(order))

    def _last_minute(self, order: Sequence[int]) -> float:
        """A little after the order ends. Time has no price beyond it."""
        problem, kinds = self._problem, self._rules.kinds
        if problem.timed:
            minutes = [math.inf if s.minute is None else s.minute for s in schedule(problem, order)]
        else:
            minutes = [problem.supply.minute_of(self._start[LEVEL] + kinds["mw"] @ kinds["count"])]
        last = max([problem.now, *[minute for minute in minutes if minute < math.inf]])
        if minutes[-1] == math.inf:
            last = max(3 * last, problem.supply.minutes[-1])
        return min(1.1 * last, problem.horizon)

    def _scale(self, last_minute: float) -> float:
        problem, stake, counts = self._problem, self._search.stake, self._rules.kinds["count"]
        begin, count = min(problem.now, problem.horizon), int(counts.sum())
        minutes = np.linspace(begin, max(last_minute, begin + 1e-3), 5)
        spread = np.ptp(problem.costs(self._pieces, minutes), axis=1)
        in_all = float(spread @ counts)
        if in_all > PENALTY * stake:
            in_all = float(np.median(np.minimum(spread, stake))) * count
        return (min(in_all, MOST_STAKES * stake) or min(stake, 1.0) or 1.0) / (3 * count)
