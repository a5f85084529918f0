"""The timing rule: each piece closes at the first minute at which every rule holds."""

import math
from collections.abc import Iterable

from restoration.model import Load
from restoration.numeric import MINUTE_TOLERANCE, mw_tolerance
from restoration.plans import Closing, Step, Wait
from restoration.problem import Piece, Problem

SETTLED_MW = 1e-12
"""The search for a closing time stops when the deficit is this share of the demand."""

_NOTHING, _GENERATION = Wait.NOTHING, Wait.GENERATION


class Clock:
    """Closes pieces one after another, and says when and at what cost."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._scenario = problem.scenario
        self._supply = problem.supply
        self._level = 0.0
        self._last = -math.inf
        self._crews: dict[str, float] = {}
        self._closed: dict[str, float] = {}
        self._surges: list[tuple[float, float, float, str]] = []
        """(end of the hold, extra MW, decay minutes, load)."""
        self._cut_off = False
        for step in problem.closed:
            if step.minute is not None:
                self._record(self._scenario.load_named[step.load], step.mw, step.minute)
        self._crews.clear()  # Each piece's `ready_min` already allows for its crew's past work.

    def close(self, piece: Piece, not_before: float = 0.0) -> Step:
        """Close the next piece. Without a horizon, one that never can has an infinite cost."""
        load, mw, _ = piece
        horizon = self._problem.horizon
        minute, wait = self.earliest(piece, not_before)
        if minute == math.inf:
            self._cut_off = True
            cost = self._scenario.loss(load, mw, horizon) if horizon < math.inf else math.inf
            return Step(load.name, mw, None, wait, cost)
        self._record(load, mw, minute)
        return Step(load.name, mw, minute, wait, self._scenario.loss(load, mw, minute))

    def earliest(self, piece: Piece, not_before: float = 0.0) -> tuple[float, Wait]:
        """When the piece could close next (infinite if unserved), and what it would wait for."""
        if self._cut_off:
            return math.inf, Wait.EARLIER_PIECE
        load, mw, ready = piece
        now = self._problem.now
        minute, wait = self._last if self._last > now else now, _NOTHING
        if load.crew in self._crews:
            ready = self._crews[load.crew] + load.switch_min
        if ready > minute:
            minute, wait = ready, Wait.BREAKER if load.crew is None else Wait.CREW
        if self._last + self._scenario.settle_min > minute:
            minute, wait = self._last + self._scenario.settle_min, Wait.SETTLING
        if not_before > minute:
            minute, wait = not_before, Wait.SCHEDULE
        horizon = self._problem.horizon
        if minute <= horizon + MINUTE_TOLERANCE:
            if self._surges or load.cold_load or self._scenario.max_step_fraction is not None:
                minute, wait = self._first_with_power(load, mw, minute, wait)
            elif (powered := self._supply.minute_of(self._level + mw)) > minute:
                minute, wait = powered, _GENERATION
        if minute > horizon:
            minute = horizon if minute <= horizon + MINUTE_TOLERANCE else math.inf
        return minute, wait

    def question(self, piece: Piece, minute: float) -> Closing:
        """What a rule is asked about closing `piece` next, at `minute`."""
        load, mw, _ = piece
        demand = dict(self._closed)
        for hold_end, extra, decay, name in self._surges:
            demand[name] += extra * math.exp(-max(0.0, minute - hold_end) / decay)
        demand[load.name] = demand.get(load.name, 0.0) + load.demand_mw(mw, minute)
        return Closing(load.name, mw, minute, dict(self._closed), demand)

    def _record(self, load: Load, mw: float, minute: float) -> None:
        self._level += mw
        self._last = minute
        self._closed[load.name] = self._closed.get(load.name, 0.0) + mw
        if load.crew is not None:
            self._crews[load.crew] = minute
        if (cold := load.cold_load) and (extra := load.demand_mw(mw, minute) - mw) > 0:
            self._surges.append((minute + cold.hold_min, extra, cold.decay_min, load.name))

    def _first_with_power(
        self, load: Load, mw: float, minute: float, wait: Wait
    ) -> tuple[float, Wait]:
        """The first minute from `minute` at which both the step limit and supply allow it.

        Waiting also makes the piece's own surge grow, so the margin can fall as well as rise.
        Between two knots or ends of a hold, supply less the other surges is concave, so steps
        along its tangent never pass the first minute that works.
        """
        fraction = self._scenario.max_step_fraction or math.inf
        slack = mw_tolerance(self._level + mw)
        chasing = False
        while minute < math.inf:
            supply, rate, rated, change = self._supply.stretch(minute)
            own = load.demand_mw(mw, minute)
            if fraction < math.inf and own > fraction * rated + mw_tolerance(own):
                minute, wait, chasing = change, Wait.STEP_LIMIT, False
                continue
            spare = supply - self._level - own
            surge, relief, hold_ends = self._surge_at(minute)
            deficit = surge - spare
            if deficit <= (SETTLED_MW * (self._level + own) if chasing else slack):
                break
            if wait not in (Wait.GENERATION, Wait.SURGE):
                wait = Wait.SURGE if spare >= -slack else Wait.GENERATION
            if rate == 0 and spare <= slack:  # A surge decays for ever, but never to nothing.
                minute, chasing = change, False
                continue
            rise = rate + relief
            target = minute + _safe_step(load, mw, minute, deficit, rise) if rise else math.inf
            if target == minute:
                break
            change = min(change, hold_ends)
            minute, chasing = min(target, change), target < change
        return minute, wait

    def _surge_at(self, minute: float) -> tuple[float, float, float]:
        """The closed pieces' extra MW, how fast it falls, and when the next hold ends."""
        total = relief = 0.0
        next_end = math.inf
        for hold_end, extra, decay, _ in self._surges:
            if hold_end > minute:
                total += extra
                next_end = min(next_end, hold_end)
            else:
                left = extra * math.exp((hold_end - minute) / decay)
                total += left
                relief += left / decay
        return total, relief, next_end


def _safe_step(load: Load, mw: float, minute: float, deficit: float, rise: float) -> float:
    """Minutes for which a deficit is sure to last, when spare supply grows at most at `rise`."""
    step = deficit / rise
    cold = load.cold_load
    if cold is None or not cold.build_min:
        return step
    growth = (mw * cold.peak - load.demand_mw(mw, minute)) / cold.build_min
    window = deficit / (rise - growth) if growth < 0.99 * rise else 100 * step
    least_growth = growth * math.exp(-window / cold.build_min)
    return min(window, deficit / (rise - least_growth)) if least_growth < rise else window


def schedule(problem: Problem, order: Iterable[int]) -> tuple[Step, ...]:
    """The steps of an order."""
    clock = Clock(problem)
    return tuple([clock.close(problem.pieces[index]) for index in order])


def total_cost(steps: Iterable[Step]) -> float:
    """The cost of a plan."""
    return math.fsum([step.cost for step in steps])
