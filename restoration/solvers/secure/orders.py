"""Orders as the secure clock plays them: whole, or with the pieces that are held up put off."""

import math
from collections.abc import Generator, Sequence
from typing import NamedTuple

from restoration.network.secure.clock import Fleet, Memory, SecureClock
from restoration.network.secure.redispatch import Found
from restoration.plans import Rule, Step, Wait
from restoration.solvers.fixed import eligible
from restoration.stages import announce
from restoration.timing.clock import total_cost
from restoration.timing.problem import Problem
from restoration.timing.rules.base import Piece
from restoration.watch import seconds_left

PACE, LAGS = 0.6, (0.15, 0.25)
"""The share of the time that a first order should take; and lags that each coarsen it tenfold."""


class Played(NamedTuple):
    """An order, or the start of one, with its steps and the dispatch of those that close."""

    order: tuple[int, ...] = ()
    steps: tuple[Step, ...] = ()
    found: tuple[Found, ...] = ()
    obstacle: str = ""
    """Why it goes no further, if its cost is infinite."""

    @property
    def cost(self) -> float:
        """Of the steps so far."""
        return math.inf if self.obstacle else total_cost(self.steps)

    def head(self, count: int) -> "Played":
        """The first pieces, as far as they closed."""
        count = min(count, len(self.found))
        return Played(self.order[:count], self.steps[:count], self.found[:count])


Playing = Generator[int, None, Played]


class Player:
    """A node is one piece that is timed."""

    def __init__(self, problem: Problem, fleet: Fleet, rule: Rule | None, memory_mb: float) -> None:
        self.problem, self.fleet, self._rule = problem, fleet, rule
        self._memory = Memory(problem.scenario, memory_mb)
        self.furthest = 0
        """The most pieces that have closed in one order."""

    def clock_after(self, head: Played, afresh: bool = False) -> SecureClock:
        """If `afresh`, it takes no dispatch from another order."""
        clock = SecureClock(self.problem, self.fleet, None if afresh else self._memory)
        for step, found in zip(head.steps, head.found, strict=True):
            clock.repeat(step, found)
        return clock

    def play(
        self, order: Sequence[int], head: Played | None = None, afresh: bool = False
    ) -> Playing:
        """The rest of an order that begins with `head`."""
        played = head or Played()
        clock = self.clock_after(played, afresh)
        for index in order[len(played.order) :]:
            yield 1
            if (played := self.extended(played, clock, index)).obstacle:
                break
        return played

    def play_in_time(self, order: Sequence[int]) -> Playing:
        """A whole order, with coarser minutes while the time limit seems too near for it."""
        played, redispatch, seconds = Played(), self.fleet.redispatch, seconds_left()
        clock = self.clock_after(played)
        try:
            for done, index in enumerate(order):
                yield 1
                spent = 1 - seconds_left() / seconds if 0 < seconds < math.inf else 0.0
                lag = spent - PACE * done / len(order)
                redispatch.haste = 10.0 ** sum(lag > mark for mark in LAGS)
                if (played := self.extended(played, clock, index)).obstacle:
                    break
        finally:
            redispatch.haste = 1.0
        return played

    def extended(self, head: Played, clock: SecureClock, index: int) -> Played:
        """With one more piece, which closes on the clock."""
        piece = self.problem.piece(index)
        announce(
            f"finding a dispatch for pickup {len(head.order) + 1:,} of {len(self.problem.pieces):,}"
        )
        if self._refuses(clock, piece):
            return head._replace(obstacle=f"your rule refuses {piece.load.name!r}")
        step = clock.close(piece)
        if step.cost == math.inf:
            cause = f"at best {clock.obstacle}" if step.waited_for == Wait.NETWORK else ""
            if step.minute is not None or (self.problem.horizon < math.inf and not cause):
                cause = "it misses its deadline"
            cause = cause or f"it waits for ever for {step.waited_for}"
            return head._replace(obstacle=f"if {step.load!r} is next, {cause}")
        self.furthest = max(self.furthest, len(clock.found))
        return Played((*head.order, index), (*head.steps, step), tuple(clock.found))

    def put_off(self, wanted: Sequence[int], patience: float) -> Playing:
        """The wanted order, but a piece that the network holds up lets others go first.

        It is held up if it takes `patience` times as long as supply and the other rules need.
        """
        played, left = Played(), list(wanted)
        clock, freed = self.clock_after(played), dict[int, float]()
        while left and not played.obstacle:
            candidates = eligible(self.problem, left)
            index = yield from self._choose(clock, played, candidates, freed, patience)
            left.remove(index)
            played = self.extended(played, clock, index)
        return played

    def _choose(
        self,
        clock: SecureClock,
        played: Played,
        candidates: list[int],
        freed: dict[int, float],
        patience: float,
    ) -> Generator[int, None, int]:
        """By Smith's rule, of the candidates up to the first that is not held up.

        `freed` is when each that was held up could have closed. It is not timed again while some
        other piece can close sooner than that.
        """
        problem, best, soonest = self.problem, (-math.inf, candidates[0]), math.inf
        now = played.found[-1].minute if played.found else problem.now
        level = problem.closed_mw + math.fsum([step.mw for step in played.steps])
        supplied, loss = problem.supply.minute_of, problem.scenario.loss
        for index in sorted(candidates, key=lambda index: max(freed.get(index, now), now)):
            load, mw, _, _ = piece = problem.piece(index)
            if freed.get(index, now) > soonest:
                break
            yield 1
            minute, wait = clock.earliest(piece)
            minute = freed[index] = math.inf if self._refuses(clock, piece) else minute
            if minute == math.inf:
                continue
            worth = (loss(load, mw, minute + 1) - loss(load, mw, minute)) / (minute - now + 1e-9)
            best, soonest = max(best, (worth, index)), min(soonest, minute)
            usual = max(clock.soonest(piece) - now, supplied(level + mw) - supplied(level))
            if wait != Wait.NETWORK or minute - now <= patience * usual:
                del freed[index]
                break
        return best[1]

    def _refuses(self, clock: SecureClock, piece: Piece) -> bool:
        if self._rule is None or (minute := clock.earliest(piece)[0]) == math.inf:
            return False
        return not self._rule(clock.question(piece, minute))
