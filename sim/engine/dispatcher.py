"""The process that gets an order at the start and works through it."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from math import inf
from typing import Any

import simpy

from restoration import Scenario, Wait
from restoration.model import Cranking
from restoration.numeric import MINUTE_TOLERANCE
from sim.engine.bus import Bus, Process
from sim.engine.events import Kind
from sim.engine.meter import Meter
from sim.engine.rules.base import Check
from sim.engine.tasks import Hold, Past, Task

Adviser = Callable[[Iterable[Task]], Sequence[Task] | None]
"""Asked each time the dispatcher looks up: a new order of the tasks that remain, or None."""

FOR_POWER = (Wait.GENERATION, Wait.SURGE)


class Dispatcher:
    """Makes each pickup and start as soon as the rules, the plan's minute and the bus allow.

    At a tie, whatever frees a piece counts first: the dispatcher looks again after every change
    on the bus, and gives up only just after the horizon.
    """

    def __init__(self, scenario: Scenario, bus: Bus, meter: Meter, rules: Sequence[Check]) -> None:
        self._env, self._bus, self._meter, self._rules = bus.env, bus, meter, rules
        self._start_min, horizon = scenario.start_min, scenario.horizon_min
        self._deadline = inf if horizon is None else horizon + MINUTE_TOLERANCE
        self._questions: list[Callable[[Task, float], Hold | None]] = []
        self._acts, self._told = _hooks(rules, "operate"), _hooks(rules, "closed")
        self._minds_ties = any(rule.minds_ties for rule in rules)
        self._order: deque[Task] = deque()
        self._waited = Wait.NOTHING

    def run(
        self, get_order: Callable[[], Sequence[Task]], adviser: Adviser | None, past: Past | None
    ) -> Process:
        """Wait for the start, take the order, and close one piece after another."""
        if past is None:
            yield self._env.timeout(self._start_min)
            self._take(get_order())
        else:
            yield from self._catch_up(past, get_order())
        while self._order:
            if adviser and (advice := adviser(self._order)):
                self._take(advice)
            task, now = self._order[0], self._env.now
            hold = self._first_hold(task, now)
            if hold is None:
                self._close(task, now)
            elif self._is_futile(hold, now):
                self._give_up(hold)
            else:
                yield from self._wait(hold, now)

    def _catch_up(self, past: Past, order: Sequence[Task]) -> Process:
        """Let the log's closings happen, and the crews work, until the present."""
        env, logged = self._env, self._env.process(self._relive(past.closings))
        if order:
            yield env.timeout(self._start_min)
            self._take(past.meanwhile(order))
        yield logged
        if order:
            yield env.timeout(max(min(past.now, self._deadline) - env.now, 0.0))
            self._take(order)
            if past.now > self._deadline:
                self._give_up((Wait.NOTHING, None))

    def _relive(self, closings: Iterable[Task]) -> Process:
        for task in closings:
            yield self._env.timeout(max(task.not_before - self._env.now, 0.0))
            while self._minds_ties and (hold := self._bus.tie(task, self._env.now)):
                yield from self._wait(hold, self._env.now)
            if not isinstance(load := task.load, Cranking):
                self._bus.log.record(Kind.SWITCH_END, load.name, task.mw, detail=task.crew or "")
            self._pick_up(task, Wait.LOGGED)
            for rule in self._rules:
                rule.recall(task, self._env.now)

    def _take(self, tasks: Sequence[Task]) -> None:
        self._bus.log.record(Kind.PLAN, detail=f"{len(tasks)} pieces")
        if self._order and tasks[0] != self._order[0]:
            self._waited = Wait.NOTHING
        self._order = deque(tasks)
        for rule in self._rules:
            rule.take(tasks)
        self._questions = _hooks([rule for rule in self._rules if not rule.on_power], "holds")
        if any(task.not_before for task in tasks):
            self._questions.append(_too_early)
        if self._minds_ties:
            self._questions.append(self._bus.tie)
        on_power = [rule for rule in self._rules if rule.on_power]
        self._questions += _hooks([rule for rule in on_power if not rule.after_supply], "holds")
        if not self._bus.ample:
            self._questions.append(self._bus.holds)
        self._questions += [rule.holds for rule in on_power if rule.after_supply]

    def _first_hold(self, task: Task, now: float) -> Hold | None:
        for holds in self._questions:
            if hold := holds(task, now):
                return hold
        return None

    def _close(self, task: Task, now: float) -> None:
        for operate in self._acts:
            if not operate(task):
                return
        self._order.popleft()
        self._pick_up(task, self._waited)
        self._waited = Wait.NOTHING
        for closed in self._told:
            closed(task, now)

    def _pick_up(self, task: Task, waited: Wait) -> None:
        if isinstance(task.load, Cranking):
            self._bus.log.record(Kind.START, task.load.name, task.mw, detail=waited)
        else:
            self._meter.charge(Kind.PICKUP, task.load, task.mw, waited)
            self._bus.closed_mw += task.mw

    def _is_futile(self, hold: Hold, now: float) -> bool:
        """Time is up, or there is no end to the wait and nothing more will happen on the bus."""
        return now >= self._deadline or (hold[1] == self._deadline == inf and not self._bus.pending)

    def _wait(self, hold: Hold, now: float) -> Process:
        """Sleep until the hold ends, or time is up, or something changes on the bus."""
        env, until = self._env, hold[1]
        alarm = until if until is not None and until < self._deadline else self._deadline
        self._bus.sleeper = env.active_process
        try:
            yield simpy.Timeout(env, alarm - now) if alarm < inf else env.event()
        except simpy.Interrupt:
            pass
        else:
            self._bus.sleeper = None
            if until is not None and until > self._deadline:
                self._give_up(hold)
        if until is not None or env.now > now:  # Work that took no time was no wait.
            self._note(hold[0])

    def _note(self, reason: Wait) -> None:
        """Keep the last thing that the piece waited for, but of two lacks of power the first."""
        if reason is Wait.NOTHING:
            return
        if self._waited not in FOR_POWER or reason not in FOR_POWER:
            self._waited = reason

    def _give_up(self, hold: Hold) -> None:
        self._note(hold[0])
        while self._order:
            load, mw, _, _ = self._order.popleft()
            if isinstance(load, Cranking):
                self._bus.log.record(Kind.NO_START, load.name, mw, detail=self._waited)
            else:
                self._meter.charge(Kind.UNSERVED, load, mw, self._waited)
            self._waited = Wait.EARLIER_PIECE


def _hooks(rules: Iterable[Check], name: str) -> list[Any]:
    """The methods of that name which the rules have overridden."""
    return [getattr(r, name) for r in rules if getattr(type(r), name) is not getattr(Check, name)]


def _too_early(task: Task, now: float) -> Hold | None:
    return (Wait.SCHEDULE, task.not_before) if task.not_before > now else None
