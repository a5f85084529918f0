"""A few pieces: every order that might win, best first.

It is run twice. With the dispatches that can be found it gives the best plan. With the relaxation's
minutes, which are never later than the true ones, it gives a bound. A piece is only timed against
the network once its order is the most promising.
"""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import count

from restoration.network.secure.clock import SecureClock
from restoration.network.secure.relaxation import Relaxation
from restoration.solvers.enumeration import are_few_orders
from restoration.solvers.fixed import eligible
from restoration.solvers.search import Search, Work
from restoration.solvers.secure.bounds import LeastLosses, back_mw
from restoration.solvers.secure.orders import Played, Player, Playing
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem
from restoration.watch import keep_time

MOST_STATES = 4096
MOST_PIECES = 60

_Node = tuple[float, int, tuple[tuple[int, float], ...], float, bool]
"""A bound, a ticket, jobs with their minutes, the cost without the last, and whether that one has
been held against the relaxation."""


def are_few_states(problem: Problem, kinds: Sequence[Sequence[int]]) -> bool:
    """Whether few enough sets of pieces can be back, in few enough orders where those matter."""
    if problem.timed or len(problem.pieces) > MOST_PIECES:
        return are_few_orders(problem, kinds)
    states = Counter[int]()
    for kind in kinds:
        level = problem.pieces[kind[0]].load.priority
        states[level] = (states[level] or 1) * (len(kind) + 1)
    return states.total() <= MOST_STATES


class FewPieces:
    """Works for `search`."""

    def __init__(
        self, search: Search, player: Player, losses: LeastLosses, relaxation: Relaxation | None
    ) -> None:
        self._search, self._player, self._losses = search, player, losses
        self._problem, self._relaxation = player.problem, relaxation
        self._all = frozenset(range(len(player.problem.pieces)))
        self._by_supply = cache(self._rest_by_supply)
        self._release = cache(self._first_minute)
        self._next = cache(lambda back: eligible(player.problem, sorted(self._all - back)))

    def _jobs(self, back: frozenset[int]) -> list[int]:
        return [job for index in self._next(back) for job in self._problem.jobs_of(index)]

    def _back(self, jobs: Iterable[int]) -> frozenset[int]:
        return frozenset(map(self._problem.index_of, jobs))

    def best_plan(self, offer: Callable[[Played], None]) -> Work:
        """Offer the cheapest order, by the dispatches that are found."""
        player, piece, ticket = self._player, self._problem.piece, count()
        waiting: list[tuple[float, int, Played, int | None]] = [(-math.inf, 0, Played(), None)]
        seen: dict[object, float] = {}
        while waiting and waiting[0][0] < self._search.cutoff:
            yield 1
            _, _, played, job = heapq.heappop(waiting)
            clock, back = player.clock_after(played), self._back(played.order)
            if job is None:
                for job in self._jobs(back):
                    bound = played.cost + self._with(back, job, clock.soonest(piece(job)))
                    heapq.heappush(waiting, (bound, -next(ticket), played, job))
                continue
            played, back = player.extended(played, clock, job), back | self._back([job])
            if played.obstacle:
                offer(played)
            elif back == self._all or (minute := played.steps[-1].minute) is None:
                offer((yield from self._completed(played, clock)))
            elif self._is_new(seen, back, minute, played.cost):
                bound = played.cost + self._rest(back, minute)
                heapq.heappush(waiting, (bound, -next(ticket), played, None))

    def _completed(self, played: Played, clock: SecureClock) -> Playing:
        while (back := self._back(played.order)) != self._all and not played.obstacle:
            yield 0
            played = self._player.extended(played, clock, self._next(back)[0])
        return played

    def bound(self) -> Work:
        """Prove the least cost of any order under the relaxation."""
        problem, relaxation, search, ticket = self._problem, self._relaxation, self._search, count()
        assert relaxation is not None
        waiting: list[_Node] = [(-math.inf, 0, (), 0.0, True)]
        seen: dict[object, float] = {}
        refined: set[tuple[frozenset[int], float]] = set()
        while waiting and waiting[0][0] < search.cutoff:
            search.prove(waiting[0][0])
            yield 1
            bound, _, closings, cost, is_timed = heapq.heappop(waiting)
            back, clock = self._back(job for job, _ in closings), Clock(problem)
            if not is_timed:
                (job, since), mw = closings[-1], back_mw(problem, back)
                minute = relaxation.first_minute(mw, since)
                fresh = (back, round(minute, 4)) not in refined
                if minute <= since + 1e-9 and fresh:
                    minute = relaxation.first_minute(mw, minute, refine=True)
                    refined.add((back, round(minute, 4)))
                closings = (*closings[:-1], (job, minute))
                bound = max(bound, cost + self._with(back - self._back([job]), job, minute))
                heapq.heappush(
                    waiting, (bound, -next(ticket), closings, cost, minute <= since + 1e-9)
                )
                continue
            if closings:
                job, minute = closings[-1]
                if back == self._all or minute > problem.horizon:
                    search.prove(bound)
                    return
                cost += self._losses.of(problem.index_of(job), minute)
                if not self._is_new(seen, back, minute, cost):
                    continue
            for job, minute in closings:
                clock.record(problem.piece(job), minute)
            for job in self._jobs(back):
                minute = clock.soonest(problem.piece(job))
                child = max(bound, cost + self._with(back, job, minute))
                closed = (*closings, (job, minute))
                heapq.heappush(waiting, (child, -next(ticket), closed, cost, minute == math.inf))
        search.prove(waiting[0][0] if waiting else math.inf)

    def _is_new(
        self, seen: dict[object, float], back: frozenset[int], minute: float, cost: float
    ) -> bool:
        """Where supply alone sets the times, only the cheapest way to a state matters."""
        if self._problem.timed:
            return True
        if seen.get(key := (back, minute), math.inf) <= cost:
            return False
        seen[key] = cost
        return True

    def _with(self, back: frozenset[int], job: int, minute: float) -> float:
        """The least that a piece and all after it cost, if it closes no sooner than `minute`."""
        index = self._problem.index_of(job)
        minute = max(minute, self._release(back | {index}))
        return self._losses.of(index, minute) + self._rest(back | {index}, minute)

    def _rest(self, back: frozenset[int], minute: float) -> float:
        alone = sum([self._losses.of(index, minute) for index in self._all - back])
        return max(alone, self._by_supply(back))

    def _rest_by_supply(self, back: frozenset[int]) -> float:
        options = [
            self._losses.of(index, self._release(back | {index})) + self._by_supply(back | {index})
            for index in self._next(back)
        ]
        return min(options, default=0.0)

    def _first_minute(self, back: frozenset[int]) -> float:
        keep_time()
        problem, mw = self._problem, back_mw(self._problem, back)
        minute = max(problem.now, problem.supply.minute_of(float(mw.sum())))
        if self._relaxation is None or minute == math.inf:
            return minute
        return self._relaxation.first_minute(mw, minute)
