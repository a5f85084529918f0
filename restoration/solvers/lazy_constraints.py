"""A rule that is slow to ask, a power flow or the user's own, as a lazy constraint.

The problem is first solved without the rule. That gives a bound, and if its order passes, the
answer. Otherwise that order is mended by putting off the pieces that are refused, and polished by
moving single pieces a few places. Then passes over the layers heed the refusals that are known, and
only their winners are put to the rule. When that keeps failing, a pass asks about every piece that
it keeps. With starts, all orders are tried instead.

A rule may have a method `why_not(closing)`, whose words go into the error when no order passes.
"""

import math
from collections import Counter
from collections.abc import Collection, Generator, Iterator, Sequence

from restoration.errors import NoPlanError
from restoration.numeric import COST_ROUNDING
from restoration.plans import Closing, Rule
from restoration.solvers.all_levels import kinds_of
from restoration.solvers.enumeration import Enumeration, are_few
from restoration.solvers.fixed import eligible, may_overtake
from restoration.solvers.search import Limits, Search, Work, advance
from restoration.solvers.starts.every_order import EveryOrder
from restoration.solvers.starts.spare import without_spare_starts
from restoration.timing.clock import Clock, questions, schedule, total_cost
from restoration.timing.problem import Problem
from restoration.watch import keep_time, overtime

LAZY_PASSES = 2
FIRST_CHECK = 2_000
"""Nodes of the free search before its order is put to the rule; four times as many each time."""
FARTHEST_MOVE = 6
MOST_NAMED = 12
MOST_REASONS = 5


class OnPickups:
    """A rule of the user's, which is not asked about starts."""

    def __init__(self, rule: Rule, starts: Collection[str]) -> None:
        self._rule, self._starts = rule, starts

    def __call__(self, closing: Closing) -> bool:
        return closing.load in self._starts or self._rule(closing)

    def why_not(self, closing: Closing) -> str:
        """The rule's own words, if it has any."""
        why_not = getattr(self._rule, "why_not", None)
        return why_not(closing) if why_not and closing.load not in self._starts else ""


class LazyConstraints(Search):
    """Only orders that the rule has passed, piece by piece, are ever offered."""

    def __init__(
        self, problem: Problem, limits: Limits, rule: Rule, free: Sequence[Search]
    ) -> None:
        super().__init__(limits)
        self._problem, self._rule, self._free = problem, rule, free
        self._answers: dict[object, bool] = {}
        self._kinds = kinds_of(problem)
        self._furthest: list[int] = []
        """The longest start of an order that the rule has passed."""
        self._tried: list[int] = []
        self._quick: list[int] = []
        """The free search's order before its first node."""
        self._mended: list[list[int]] = []
        self._last_refusal: Closing | None = None
        """A closing that would end the order, if no piece can."""
        self.work = self._work()

    def result(self, stopped_by: str) -> list[int]:
        """The best order that passed, which may be the free search's latest."""
        with overtime():
            for _ in () if self.order else self._try_given():
                keep_time()
            for _ in () if self.closed else self._try_free():
                keep_time()
            for _ in self._mend() if not self.order and self.bound < math.inf else ():
                keep_time()
        if self.order and self._problem.starts:
            return without_spare_starts(self._problem, self.order, self._passes_whole)
        if self.order:
            return self.order
        pieces, back = self._problem.pieces, set(map(self._problem.index_of, self._furthest))
        names = list(dict.fromkeys(p.load.name for i, p in enumerate(pieces) if i not in back))
        listed = ", ".join(map(repr, names[:MOST_NAMED])) + " and more" * (len(names) > MOST_NAMED)
        verdict, fate = (
            ("no order passes", "cannot come back")
            if stopped_by == "done" or self.bound == math.inf
            else (f"the {stopped_by} came before any order passed", "had not come back")
        )
        summary = (
            f"{verdict}: after the longest start that was found, {len(back)} of {len(pieces)} "
            f"pieces, {listed} {fate}"
        )
        lines = [summary]
        with overtime():
            lines += self._reasons()
        raise NoPlanError("\n".join(lines))

    def _passes_whole(self, order: list[int]) -> bool:
        return all(map(self._rule, questions(self._problem, schedule(self._problem, order))))

    def _reasons(self) -> Iterator[str]:
        """Why the pieces that might follow the longest start are refused, if the rule can say."""
        why_not = getattr(self._rule, "why_not", None)
        if why_not is None:
            return
        if self._last_refusal and (reason := why_not(self._last_refusal)):
            minute = self._last_refusal.minute
            yield f"with every load back at minute {minute:,.2f}, whatever the order, {reason}"
        pieces, clock = self._problem.pieces, Clock(self._problem)
        for job in self._furthest:
            clock.close(self._problem.piece(job))
        told, back = 0, map(self._problem.index_of, self._furthest)
        for index in eligible(self._problem, sorted(set(range(len(pieces))).difference(back))):
            piece, minute = pieces[index], clock.earliest(pieces[index])[0]
            if minute < math.inf and (reason := why_not(clock.question(piece, minute))):
                yield f"if {piece.load.name!r} closes next, at minute {minute:,.2f}, {reason}"
                if (told := told + 1) == MOST_REASONS:
                    return

    def _work(self) -> Work:
        nodes, due, passed = 0, FIRST_CHECK, True
        yield from self._try_given()
        for asked in advance(self._free):
            if asked and not self._quick:
                self._quick = self._free_order()
            yield asked
            nodes += asked
            if nodes >= due:
                due *= 4
                passed = yield from self._try_free()
                if not passed and nodes >= 16 * FIRST_CHECK:
                    break
        else:
            if (yield from self._try_free()):
                self.out_of_memory = any(search.out_of_memory for search in self._free)
                return
        if not self.order:
            yield from self._mend()
        yield from self._polish()
        if self.bound < math.inf and self._problem.has_cranking:
            yield from EveryOrder(self, self._problem, self._rule).run(Clock(self._problem))
            self.prove(math.inf)
        elif self.bound < math.inf and are_few(self._problem, self._kinds):
            yield from Enumeration(self, self._problem, self._kinds, self._refusal).run()
        elif self.bound < math.inf:
            yield from self._passes()

    def _start(self) -> None:
        for search in self._free:
            search.start()
        self.floor = math.fsum([search.floor for search in self._free])

    def _free_order(self) -> list[int]:
        return [index for search in self._free for index in search.result("done")]

    def _try_given(self) -> Work:
        if given := self._problem.first_order:
            yield from self._try(given)

    def _try_free(self) -> Generator[int, None, bool]:
        order = self._free_order()
        self.prove(sum(search.bound for search in self._free))
        return (yield from self._try(order))

    def _try(self, order: list[int], passed: int = 0) -> Generator[int, None, bool]:
        """Put an order to the rule from the place `passed` on, and offer it if it passes."""
        return (yield from self._refusal(order, passed)) is None

    def _refusal(self, order: list[int], passed: int = 0) -> Generator[int, None, int | None]:
        """As `_try`, but it returns the place at which the order fails."""
        self._tried, clock, steps = order, Clock(self._problem), []
        for place, index in enumerate(order):
            yield 0
            if place >= passed and not self._allows(clock, index, ask=True):
                return place
            steps.append(clock.close(self._problem.piece(index)))
            if steps[-1].cost == math.inf:
                return place
            if place >= len(self._furthest):
                self._furthest = order[: place + 1]
        self.offer(order, total_cost(steps))
        return None

    def _allows(self, clock: Clock, index: int, ask: bool) -> bool:
        """The rule's answer for a piece; if that is not known and we do not `ask`, yes."""
        piece = self._problem.piece(index)
        minute = clock.earliest(piece)[0]
        if minute == math.inf:
            return True
        key = piece.load.name, piece.mw, round(minute, 9), clock.digest(minute)
        if ask and key not in self._answers:
            self._answers[key] = bool(self._rule(clock.question(piece, minute)))
        return self._answers.get(key, True)

    def _mend(self) -> Work:
        """Mend the last order, or else the quick one, so that a longer search never finds less."""
        tried = self._tried
        for order in filter(None, (tried, self._quick)):
            if not self.order and self.bound < math.inf and order not in self._mended:
                yield from self._put_off(order)
                self._mended.append(order)
        self._tried = tried

    def _put_off(self, wanted: list[int]) -> Work:
        """Again and again, the first piece of an order that passes.

        A piece that is refused rests for longer each time, so that it is not asked at every place.
        """
        clock = Clock(self._problem)
        left, order = list(wanted), list[int]()
        refusals, due = Counter[int](), Counter[int]()
        while left:
            for index in sorted(eligible(self._problem, left), key=lambda i: due[i] > len(order)):
                yield 0
                if self._allows(clock, index, ask=True):
                    break
                refusals[index] += 1
                due[index] = len(order) + refusals[index]
            else:
                break
            clock.close(self._problem.piece(index))
            left.remove(index)
            order.append(index)
        if not (yield from self._try(order + left)) and not self.order:
            yield from self._try_endings()

    def _polish(self) -> Work:
        """Move one piece of the best order while that saves and passes, the shortest moves first.

        If supply alone sets the times, a move by so many places makes only as many new states.
        """
        tried, reach = self._tried, 1
        while reach <= FARTHEST_MOVE:
            before = self.cost
            for first in range(len(self.order) - reach):
                for turn in (1, reach)[: min(reach, 2)]:
                    yield 1
                    order, end = list(self.order), first + reach + 1
                    overtaken, ahead = order[first : first + turn], order[first + turn : end]
                    order[first:end] = ahead + overtaken
                    allowed = all(
                        may_overtake(self._problem, a, b) for a in ahead for b in overtaken
                    )
                    if allowed and self._saves(order):
                        yield from self._try(order, first)
            reach = 1 if self.cost < before else reach + 1
        self._tried = tried

    def _saves(self, order: list[int]) -> bool:
        """Whether an order is cheaper than the best by enough to be worth a question."""
        trifle = max(0.01 * self.limits.gap, COST_ROUNDING) * abs(self.cost)
        return total_cost(schedule(self._problem, order)) < self.cost - trifle

    def _try_endings(self) -> Work:
        """If supply alone sets the times, the last state is that of every order. Can any end?"""
        problem = self._problem
        if problem.timed:
            return
        for kind in self._kinds:
            yield 0
            clock, last = Clock(problem), problem.pieces[kind[0]]
            for index, piece in enumerate(problem.pieces):
                if index != kind[0]:
                    clock.close(piece)
            if self._allows(clock, kind[0], ask=True):
                return
        self._last_refusal = clock.question(last, clock.earliest(last)[0])
        self.prove(math.inf)

    def _passes(self) -> Work:
        from restoration.solvers.timed.beam import Pass
        from restoration.solvers.timed.search import GROWTH, TimedSearch

        timed = TimedSearch(self, self._problem, self._kinds, self._problem.closed_mw)
        self.start()
        self.out_of_memory = not timed.widest
        if self.out_of_memory:
            return
        bounds = yield from timed.price(self._tried)
        asking = False

        def gate(head: list[int], job: int) -> Generator[int, None, bool]:
            yield 0
            *closed, index = timed.sequences.dealt([*head, job])
            clock = Clock(self._problem)
            for earlier in closed:
                clock.close(self._problem.piece(earlier))
            allowed = self._allows(clock, index, asking)
            if allowed and asking and len(closed) >= len(self._furthest):
                self._furthest = [*closed, index]
            return allowed

        width = 1
        while True:
            for turn in range(LAZY_PASSES + 1):
                asking = turn == LAZY_PASSES
                attempt = Pass(timed.rules, bounds, width, self.cutoff, gate)
                yield from attempt.run(timed.start)
                self.prove(min(attempt.bound, attempt.cost))
                if attempt.sequence is None or attempt.cost >= self.cost:
                    break
                if (yield from self._try(timed.sequences.completed(attempt.sequence))):
                    break
            self.out_of_memory = attempt.crowded and width == timed.widest
            if not attempt.crowded or self.out_of_memory:
                return
            width = min(GROWTH * width, timed.widest)
