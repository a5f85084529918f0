"""The search under a rule of the user's, which may be slow to ask (a power flow, say).

The problem is first solved without the rule. That gives a bound, and if its order passes, the
answer. Otherwise passes over the layers heed the refusals that are known, and only their winners
are put to the rule. When that keeps failing, a pass asks about every piece that it keeps.
"""

import math
from collections.abc import Generator, Sequence

from restoration.errors import NoPlanError
from restoration.plans import Closing, Rule
from restoration.problem import Problem, deal
from restoration.solvers.coupled import Coupled
from restoration.solvers.search import Limits, Search, Work, advance
from restoration.timing import Clock, schedule, total_cost

LAZY_PASSES = 2
FIRST_CHECK = 2_000
"""Nodes of the free search before its order is put to the rule; four times as many each time."""
MOST_NAMED = 12


class Ruled(Search):
    """Only orders that the rule has passed, piece by piece, are ever offered."""

    def __init__(
        self, problem: Problem, limits: Limits, rule: Rule, free: Sequence[Search]
    ) -> None:
        super().__init__(limits)
        self._problem, self._rule, self._free = problem, rule, free
        self._answers: dict[object, bool] = {}
        self._kinds = Coupled(problem, limits).kinds
        self._furthest: list[int] = []
        """The longest start of an order that the rule has passed."""
        self._tried: list[int] = []
        self.work = self._work()

    def result(self, stopped_by: str) -> list[int]:
        """The best order that passed, which may be the free search's latest."""
        if not self.closed:
            for _ in self._try_free():
                pass
        if not self.order and self.bound < math.inf:
            self._dive()
        if self.order:
            return self.order
        pieces, back = self._problem.pieces, set(self._furthest)
        names = list(dict.fromkeys(p.load.name for i, p in enumerate(pieces) if i not in back))
        listed = ", ".join(map(repr, names[:MOST_NAMED])) + " and more" * (len(names) > MOST_NAMED)
        verdict = (
            "no order passes"
            if stopped_by == "done"
            else f"the {stopped_by} came before any order passed"
        )
        raise NoPlanError(
            f"{verdict}: after the {len(back)} pieces that could be closed at most, "
            f"{listed} cannot come back"
        )

    def _work(self) -> Work:
        nodes, due, passed = 0, FIRST_CHECK, True
        for asked in advance(self._free):
            yield asked
            nodes += asked
            if nodes >= due:
                due *= 4
                passed = yield from self._try_free()
                if not passed and nodes >= 16 * FIRST_CHECK:
                    break
        else:
            if (yield from self._try_free()):
                return
        yield from self._passes()

    def _try_free(self) -> Generator[int, None, bool]:
        order = [index for search in self._free for index in search.result("done")]
        self.prove(sum(search.bound for search in self._free))
        return (yield from self._try(order))

    def _try(self, order: list[int]) -> Generator[int, None, bool]:
        """Put an order to the rule, and offer it if it passes."""
        self._tried, clock = order, Clock(self._problem)
        for place, index in enumerate(order):
            yield 0
            if not self._allows(clock, index, ask=True):
                return False
            if clock.close(self._problem.pieces[index]).cost == math.inf:
                return False
            if place >= len(self._furthest):
                self._furthest = order[: place + 1]
        self.offer(order, total_cost(schedule(self._problem, order)))
        return True

    def _allows(self, clock: Clock, index: int, ask: bool) -> bool:
        """The rule's answer for a piece; if that is not known and we do not `ask`, yes."""
        piece = self._problem.pieces[index]
        minute = clock.earliest(piece)[0]
        if minute == math.inf:
            return True
        question = clock.question(piece, minute)
        key = _key(question)
        if ask and key not in self._answers:
            self._answers[key] = bool(self._rule(question))
        return self._answers.get(key, True)

    def _dive(self) -> None:
        """With no time left: again and again, the first piece of the last order that passes."""
        pieces, clock = self._problem.pieces, Clock(self._problem)
        left, order = list(self._tried), []
        while left:
            names = {pieces[index].load.name for index in left}
            level = min(pieces[index].load.priority for index in left)
            for index in left:
                load = pieces[index].load
                free = load.priority == level and names.isdisjoint(load.after)
                if free and self._allows(clock, index, ask=True):
                    break
            else:
                break
            clock.close(pieces[index])
            left.remove(index)
            order.append(index)
        for _ in self._try(order + left):
            pass

    def _passes(self) -> Work:
        from restoration.solvers.timed.beam import Pass
        from restoration.solvers.timed.search import GROWTH, TimedSearch

        timed = TimedSearch(self, self._problem, self._kinds, self._problem.closed_mw)
        if not timed.widest:
            return
        bounds = yield from timed.price(self._tried)
        asking = False

        def gate(head: list[int], kind: int) -> Generator[int, None, bool]:
            yield 0
            *closed, index = deal(self._kinds, [*head, kind])
            clock = Clock(self._problem)
            for earlier in closed:
                clock.close(self._problem.pieces[earlier])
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
                if (yield from self._try(timed.completed(attempt.sequence))):
                    break
            if not attempt.crowded or width == timed.widest:
                return
            width = min(GROWTH * width, timed.widest)


def _key(question: Closing) -> object:
    """Equal for questions that differ only by the order in which floats were added."""
    back = question.closed
    draws = frozenset(
        (n, round(back.get(n, 0), 9), round(mw, 9)) for n, mw in question.demand.items()
    )
    return question.load, question.mw, round(question.minute, 9), draws
