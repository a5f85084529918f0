"""Orders are played on the secure clock, and bounds come only from relaxations.

Waiting never lets a later piece close sooner, so the problem without the network gives a bound and
a first order. That order is then mended and polished, or for a few pieces all orders are tried.
A dispatch that was not found proves nothing, so no bound rests on one.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from restoration.errors import NoPlanError
from restoration.network.plans import RELAXATION_LIMIT
from restoration.network.secure.clock import Fleet, SecureClock
from restoration.network.secure.relaxation import MOST_BUSES, Relaxation
from restoration.plans import Rule, Step, Wait
from restoration.solvers.all_levels import kinds_of
from restoration.solvers.fixed import by_deadline, fixed_order
from restoration.solvers.given import nearest_allowed
from restoration.solvers.ranked import ranked_steps
from restoration.solvers.search import Limits, Search, Work, advance
from restoration.solvers.secure.bounds import LeastLosses, back_mw, sliced_bound
from restoration.solvers.secure.few_pieces import FewPieces, are_few_states
from restoration.solvers.secure.moves import polish
from restoration.solvers.secure.orders import Played, Player
from restoration.solvers.starts.every_order import EveryOrder, are_few_actions
from restoration.solvers.starts.spare import is_no_dearer, without_spare_starts
from restoration.solvers.starts.steps import sooner_is_better
from restoration.timing.clock import schedule, total_cost
from restoration.timing.problem import Problem
from restoration.watch import overtime

FIRST_CHECK = 2_000
"""Nodes of the free search before its order is played; four times as many each time."""
WITH_STARTS = 10_000
"""So many with starts, since its first orders make them all, and may wait hours for one."""
FIRST_BOUND = 16_000
"""If its bound is still loose, it gets so many before the first order is mended."""
FREE_SHARE = 0.03
"""The free search ends once its own gap is no more than this share of the whole."""
WORTH_RELAXING = 0.015
"""With many pieces, the relaxation seldom narrows a smaller gap."""
MOST_RELAXATIONS = 3
CLOSE_ENOUGH = 0.05
"""If the relaxation's order is within this gap, the free one is not mended too."""
LITTLE_PATIENCE, MUCH_PATIENCE = 1.2, 6.0
TRIFLE = 2e-6


class SecureSearch(Search):
    """Every order that is offered has a dispatch for each of its pickups."""

    last_limit = RELAXATION_LIMIT

    def __init__(
        self,
        problem: Problem,
        fleet: Fleet,
        limits: Limits,
        rule: Rule | None,
        free: Sequence[Search],
    ) -> None:
        super().__init__(limits)
        self._problem, self._rule, self._free = problem, rule, free
        self.fleet = fleet
        self._player = Player(problem, self.fleet, rule, limits.memory_mb)
        self._losses = LeastLosses(problem, self.fleet)
        self._gained = self._losses.most_gained()
        self._free_work, self._free_nodes, self._free_ended = advance(free), 0, False
        self._are_few = not problem.has_cranking and are_few_states(problem, kinds_of(problem))
        self._wanted: list[int] = []
        self._polished: list[int] = []
        self.best = Played()
        """The best order, or else the longest start of one."""
        self._is_fresh, self._has_listed = True, False
        self.work = self._work()

    def result(self, stopped_by: str) -> list[int]:
        """The best order that passed. If there is none yet, a little more time is spent on one."""
        self._prove_free()
        if not self.order and self.bound < math.inf:
            with overtime():
                for _ in chain(self._given(), self._first_orders()):
                    if self.order:
                        break
        if self.order:
            return self.order
        raise NoPlanError(self._failure(stopped_by))

    def _start(self) -> None:
        for search in self._free:
            search.start()
        self.floor = math.fsum([search.floor for search in self._free]) - self._gained

    def _work(self) -> Work:
        yield from self._given()
        yield from self._search_freely(WITH_STARTS if self._problem.starts else FIRST_CHECK)
        yield from self._first_orders()
        if self._problem.has_cranking:  # No relaxation will suggest an order.
            yield from self._listed()
        yield from self._refute()
        if self._are_few:
            yield from self._search_freely(2 * FIRST_BOUND)
            few = FewPieces(self, self._player, self._losses, self._relaxation)
            yield from few.best_plan(self._keep)
            yield from self._replay()
            if self._relaxation:
                yield from few.bound()
            return
        yield from self._polish()
        yield from self._listed()
        while self._free_may_help():
            if not self._free_is_better():
                yield from self._search_freely(4 * self._free_nodes + FIRST_CHECK)
            yield from self._first_orders()
            yield from self._polish()
        yield from self._polish()
        if self._problem.has_cranking:
            yield from self._with_starts()
        yield from self._replay()

    def _with_starts(self) -> Work:
        """Every order, if they are few. Then the best goes without the starts that it can spare."""
        problem, player = self._problem, self._player

        def keep(order: list[int], steps: tuple[Step, ...], clock: SecureClock) -> None:
            self._keep(Played(tuple(order), steps, tuple(clock.found)))

        if are_few_actions(problem, kinds_of(problem)):
            yield from EveryOrder(self, problem, self._rule).run(player.clock_after(Played()), keep)
        if self.order and (fewer := without_spare_starts(problem, self.order)) != self.order:
            played = yield from player.play(fewer)
            if is_no_dearer(played.cost, self.cost):
                self.best, self.order, self._is_fresh = played, fewer, False

    def _given(self) -> Work:
        if given := self._problem.first_order:
            self._keep((yield from self._player.play_in_time(given)), True)

    def _polish(self) -> Work:
        if self.order and self.order != self._polished:
            trifle = max(0.1 * self.limits.gap, TRIFLE) * abs(self.cost)
            yield from polish(self._player, self.best, trifle, self._keep)
            self._polished = self.order

    def _keep(self, played: Played, is_fresh: bool = False) -> None:
        if played.cost < self.cost:
            self.offer(list(played.order), played.cost)
            self.best, self._is_fresh = played, is_fresh
        elif not self.order and len(played.order) >= len(self.best.order):
            self.best = played

    def _search_freely(self, nodes: int) -> Work:
        self._free_ended = True
        for asked in self._free_work:
            yield asked
            self._free_nodes += asked
            if self._free_nodes >= nodes:
                self._free_ended = False
                break
        self._prove_free()

    def _prove_free(self) -> None:
        for search in self._free:
            search.result("done")
        if self._waiting_never_helps:
            self.prove(math.fsum([search.bound for search in self._free]) - self._gained)
        else:
            self.prove(math.fsum([search.floor for search in self._free]) - self._gained)

    @cached_property
    def _waiting_never_helps(self) -> bool:
        return sooner_is_better(self._problem)

    def _free_may_help(self) -> bool:
        own = sum([search.cost - search.bound for search in self._free])
        narrow = self.order and own <= FREE_SHARE * (self.cost - self.bound)
        return self._free_is_better() or not (self._free_ended or narrow)

    def _is_free_loose(self) -> bool:
        cost = sum([search.cost for search in self._free])
        bound = sum([search.bound for search in self._free])
        return self.limits.gap_of(cost, bound) > WORTH_RELAXING

    def _free_is_better(self) -> bool:
        return self._free_order() != self._wanted

    def _free_order(self) -> list[int]:
        return [index for search in self._free for index in search.result("done")]

    def _first_orders(self) -> Work:
        """The free search's order as it is, and with the pieces that are held up put off."""
        wanted = self._free_order()
        if wanted == self._wanted:
            return
        play = self._player.play if self.order else self._player.play_in_time
        played = yield from play(wanted)
        self._keep(played, not self._wanted)
        if self._free_nodes < FIRST_BOUND and self._is_free_loose():
            yield from self._search_freely(FIRST_BOUND)
        relaxed = not self._wanted and not self._are_few and self._is_loose()
        if relaxed:
            if self.limits.gap_of(self.cost, self.bound) > CLOSE_ENOUGH:
                yield from self._listed()
            yield from self._relaxed(wanted)
        held = played.obstacle or any(step.waited_for == Wait.NETWORK for step in played.steps)
        if held and not (relaxed and self.limits.gap_of(self.cost, self.bound) < CLOSE_ENOUGH):
            self._keep((yield from self._player.put_off(wanted, LITTLE_PATIENCE)))
        self._wanted = wanted

    @cached_property
    def _relaxation(self) -> Relaxation | None:
        small = self.fleet.redispatch.states.grid.circuit.size <= MOST_BUSES
        is_fixed = not self._problem.scenario.crankings
        return Relaxation(self._problem, self.fleet) if small and is_fixed else None

    def _refute(self) -> Work:
        """Every order ends with all load back. If no state like that passes, none does."""
        problem = self._problem
        if not self.order and problem.horizon == math.inf and self._relaxation:
            yield 1
            whole = back_mw(problem, range(len(problem.pieces)))
            since = max(problem.now, problem.supply.minute_of(float(whole.sum())))
            if self._relaxation.first_minute(whole, since, refine=True) == math.inf:
                self.prove(math.inf)

    def _is_loose(self) -> bool:
        gap = self.limits.gap_of(self.cost, self.bound)
        return gap > WORTH_RELAXING and self._relaxation is not None

    def _relaxed(self, free: list[int]) -> Work:
        """The relaxation's bound, and the order in which it brings the load back."""
        problem, relaxation, before, wanted = self._problem, self._relaxation, math.inf, free
        assert relaxation is not None
        for _ in range(MOST_RELAXATIONS):
            closings = [found.minute for found in self.best.found]
            if len(closings) < len(problem.pieces):
                closings.append(min(self.fleet.settled_min, problem.horizon))
            before, given = self.cost, (problem, relaxation, self._losses, np.array(closings))
            bound, lateness = yield from sliced_bound(*given)
            self.prove(bound)
            wanted = nearest_allowed(
                problem, sorted(free, key=lambda job: lateness[problem.index_of(job)])
            )
            self._keep((yield from self._player.play(wanted)))
            if not self._is_loose() or not self.cost < (1 - WORTH_RELAXING) * before:
                break
        self._keep((yield from self._player.put_off(wanted, MUCH_PATIENCE)))

    def _listed(self) -> Work:
        """The baselines, if they might be cheaper."""
        if self._has_listed:
            return
        problem, self._has_listed = self._problem, True
        fixed = fixed_order(problem, clock=self._player.clock_after(Played()))
        if problem.punctual and not self.order:
            self._keep((yield from self._player.play(fixed_order(problem, by_deadline(problem)))))
        plain = [step for step, _ in ranked_steps(problem, lambda: False)]
        if total_cost(schedule(problem, fixed)) - self._gained < self.cost:
            self._keep((yield from self._player.play(fixed)))
        if total_cost(plain) - self._gained < self.cost:
            order, kinds = [], problem.group(fixed, lambda piece: (piece.load.name, piece.mw))
            twins = {problem.pieces[kind[0]][:2]: iter(kind) for kind in kinds}
            for step, _ in ranked_steps(problem, lambda: False, self._player.clock_after(Played())):
                yield 1
                order.append(next(twins[problem.scenario.action_named[step.load], step.mw]))
            self._keep((yield from self._player.play(order)))

    def _replay(self) -> Work:
        """Dispatches that were found for other orders need not be near each other. These are."""
        if self.order and not self._is_fresh:
            played = yield from self._player.play(self.order, afresh=True)
            if played.cost <= self.cost + 1e-5 * abs(self.cost):
                self.best, self.cost, self._is_fresh = played, played.cost, True
                self.bound = min(self.bound, self.cost)

    def _failure(self, stopped_by: str) -> str:
        count = f"{self._player.furthest:,} of {len(self._problem.pieces):,} pieces"
        if self.bound == math.inf:
            verdict = "no order passes, whatever the dispatch"
        elif stopped_by in ("done", self.last_limit):
            verdict = "no order was found that passes, though none is proved impossible"
        else:
            verdict = f"the {stopped_by} came before any order passed"
        if not self.best.obstacle:
            return f"{verdict}: {count} had a dispatch by then, and none had been refused one"
        remedy = "set horizon_min to plan for the load that can come back"
        if self._problem.punctual:
            remedy = "relax the deadlines, or " + remedy
        if self.bound < math.inf and stopped_by not in ("done", self.last_limit):
            remedy = "another order may pass, so let the search run for longer"
        return f"{verdict}: the longest start has {count}; {self.best.obstacle}; {remedy}"
