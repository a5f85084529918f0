"""The dispatcher of `replan`, who plans the remaining loads again at each surprise."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import simpy

from restoration import Crew, Load, NoPlanError, Plan, Scenario, Situation, Step
from restoration.model import START_OF, Cranking
from scenarios.schema.rules.frequency import CONSTANTS, LIMITS
from sim.engine.bus import Process
from sim.engine.events import Event, Kind
from sim.engine.simulation import Simulation
from sim.engine.tasks import Task
from sim.studies.methods.forecasts import GRACE_MIN, Due, UnitForecast, is_same
from sim.studies.methods.standby import Standby
from sim.studies.methods.work import WorkForecast

_OF_UNITS = {Kind.TRIP, Kind.WARM_UP, Kind.FAILED_START, Kind.SYNCHRONISE, Kind.RAMP}
_GIVEN = ("start_min", "block_mw", "nominal_hz", *LIMITS)


def tasks_for(steps: Sequence[Step], true: Scenario, back: Iterable[Step] = ()) -> list[Task]:
    """The real pieces that are not `back`, in a plan's order.

    The plan may have been made for other sizes. Where a load has more pieces than it knew of,
    they follow the last one that it did, with the same crew. A unit that turns out to start by
    itself has no start.
    """
    loads = true.action_named
    left = {name: true.piece_sizes(load) for name, load in loads.items()}
    for step in back:
        left[step.load].remove(step.mw)
    lasts = {step.load: place for place, step in enumerate(steps)}
    tasks = []
    for place, step in enumerate(steps):
        name, mw, sizes = step.load, step.mw, left.get(step.load, [])
        if place == lasts[name]:
            tasks += [Task(loads[name], size, 0.0, step.crew) for size in sizes]
        elif sizes:
            size = sizes.pop(sizes.index(mw) if mw in sizes else 0)
            tasks.append(Task(loads[name], size, 0.0, step.crew))
    return tasks


def _with_crews_of(true: Scenario, believed: Scenario) -> Scenario:
    """A crew gets an entry in `crews` by a draw too, and from then on reports for duty."""
    if len(true.crews) == len(believed.crews):
        return believed
    crews = [believed.crew_named.get(crew.name, Crew(crew.name)) for crew in true.crews]
    return replace(believed, crews=tuple(crews))


class Replanner:
    """Starts from what was believed, and corrects it by the events that have happened.

    Of the true scenario it reads only what an action draws, when that is first tried; a unit's
    response to a step, when it synchronises; and the block size, the start and the limits on
    frequency, when the work begins. A unit that needs cranking says when it is ready for that.
    """

    def __init__(
        self,
        simulation: Simulation,
        believed: Scenario,
        planner: Callable[[Scenario, Situation | None], Plan],
        overdue_min: float,
    ) -> None:
        self.plans: list[Plan] = []
        self._env, self._true = simulation.env, simulation.scenario
        self._believed, self._planner, self._overdue_min = believed, planner, overdue_min
        self._units = {unit.name: UnitForecast(unit, overdue_min) for unit in believed.generators}
        self._loads = dict(believed.load_named)
        self._work = WorkForecast(_with_crews_of(self._true, believed), self._loads, overdue_min)
        self._untried = set(believed.action_named)
        self._decayed: set[str] = set()
        self._turns: dict[str, float] = {}
        """The minute of each load's next piece in the present plan."""
        self._next = ""
        """The load that the dispatcher waits to close; empty before the start."""
        self._alarm: tuple[float, simpy.Event | None] = math.inf, None
        self._surprised = False
        simulation.watch(self._see)
        self._wake = simulation.bus.wake
        self._standby = Standby(simulation) if self._true.crankings else None
        self._given = {key: getattr(self._true, key) for key in _GIVEN}

    def first_order(self) -> list[Task]:
        """The order at the start, from all that has been seen since the fault."""
        believed = self._believed
        self._put_off()
        self._surprised |= any(getattr(believed, key) != it for key, it in self._given.items())
        if self._surprised and (order := self._plan(None)):
            return order
        return self._adopt(self._planner(believed, None))

    def review(self, tasks: Iterable[Task]) -> list[Task] | None:
        """A new order if there has been a surprise since the last one."""
        first, standby = next(iter(tasks)), self._standby
        self._next = first.load.name
        if standby and self._next in self._untried and standby.is_stuck(first):
            self._try(self._next)
        self._put_off()
        order = self._plan(self._work.situation(self._env.now)) if self._surprised else None
        if standby and (rescue := standby.review(order or tasks)):
            order, self._turns = rescue, {}
        if order:
            self._next = order[0].load.name
        self._keep_watch()
        return order

    def _keep_watch(self) -> None:
        """Call the dispatcher if there is a surprise, or else wait for what is due next.

        So without surprises the dispatcher is never disturbed, and does just what `bnb` does.
        """
        if self._surprised:
            self._wake()
            return
        minute = min([self._trial_min(), *[due.minute for due in self._dues()]]) + 2 * GRACE_MIN
        if minute < self._alarm[0]:
            bell = self._env.timeout(max(0.0, minute - self._env.now))
            bell.callbacks.append(self._ring)
            self._alarm = minute, bell

    def _ring(self, bell: simpy.Event) -> None:
        if bell is self._alarm[1]:
            self._alarm = math.inf, None
            self._put_off()
            self._keep_watch()

    def _dues(self) -> list[Due]:
        return [*[unit.due for unit in self._units.values()], *self._work.dues()]

    def _trial_min(self) -> float:
        """When the next load is tried for the first time."""
        return self._turns.get(self._next, math.inf) if self._next in self._untried else math.inf

    def _put_off(self) -> None:
        """Take note of all that should have happened by now, and has not."""
        now = self._env.now
        if now >= self._trial_min() + GRACE_MIN:
            self._try(self._next)
        for due in self._dues():
            self._surprised |= due.put_off(now, self._overdue_min)
        if self._surprised:
            self._work.expect_the_same_again()

    def _plan(self, situation: Situation | None) -> list[Task] | None:
        """The best order by the present forecast; None if by that forecast there is none."""
        self._surprised = False
        horizon = self._believed.horizon_min
        if horizon is not None and self._env.now > horizon:
            return None
        forecast = replace(
            self._believed,
            generators=tuple(unit.expected() for unit in self._units.values()),
            loads=tuple(self._loads.values()),
            crews=self._work.crews() if self._true.crews else (),
            **self._given,
        )
        try:
            return self._adopt(self._planner(forecast, situation))
        except NoPlanError:
            return None

    def _adopt(self, plan: Plan) -> list[Task]:
        self.plans.append(plan)
        self._turns = {s.load: s.minute for s in reversed(plan.order) if s.minute is not None}
        self._work.follow(plan.steps)
        return tasks_for(plan.order, self._true, self._work.back)

    def _see(self, event: Event) -> None:
        if event.kind in _OF_UNITS:
            if event.name in self._units:
                self._see_unit(event, self._units[event.name])
        elif event.kind == Kind.START:
            self._surprised |= self._units[event.name.removeprefix(START_OF)].see_start(event)
            self._surprised |= event.name not in self._turns
            self._untried.discard(event.name)
            self._work.back.append(Step(event.name, event.mw, event.minute))
        elif event.kind == Kind.ON_DUTY:
            self._surprised |= self._work.see(event, self._untried)
        elif event.name in self._loads:
            self._surprised |= self._work.see(event, self._untried)
            self._see_load(event, self._loads[event.name])
        if self._next:
            self._keep_watch()

    def _see_unit(self, event: Event, forecast: UnitForecast) -> None:
        self._surprised |= forecast.see(event)
        if event.kind == Kind.SYNCHRONISE and self._true.nominal_hz:
            unit = next(it for it in self._true.generators if it.name == event.name)
            self._surprised |= forecast.learn(**{key: getattr(unit, key) for key in CONSTANTS})
        elif event.kind == Kind.TRIP and (start := self._true.crankings.get(START_OF + event.name)):
            self._env.process(self._hear_ready(start, forecast))

    def _hear_ready(self, start: Cranking, forecast: UnitForecast) -> Process:
        yield self._env.timeout(start.unit.restart_wait_min)
        self._surprised |= forecast.see_ready(self._env.now, start.mw)
        if self._next:
            self._keep_watch()

    def _see_load(self, event: Event, load: Load) -> None:
        minute, name = event.minute, event.name
        if event.kind == Kind.OUTAGE:
            self._learn(replace(load, tripped_at_min=minute))
        elif event.kind == Kind.PICKUP and name in self._untried:
            self._try(name)
        elif event.kind == Kind.DECAY and (cold := load.cold_load) and name not in self._decayed:
            self._decayed.add(name)
            held = minute - next(s.minute or 0.0 for s in self._work.back if s.load == name)
            if not (is_same(held, cold.hold_min) and is_same(1 / event.rate, cold.decay_min)):
                cold = replace(cold, hold_min=held, decay_min=1 / event.rate)
                self._learn(replace(load, cold_load=cold))

    def _try(self, name: str) -> None:
        """An action's turn has come, which shows what it draws."""
        self._untried.remove(name)
        if start := self._true.crankings.get(name):
            self._surprised |= self._units[start.unit.name].learn(crank_mw=start.mw)
            return
        load, true = self._loads[name], self._true.load_named[name]
        cold = load.cold_load
        if cold and true.cold_load:
            cold = replace(cold, peak=true.cold_load.peak, build_min=true.cold_load.build_min)
        self._learn(replace(load, mw=true.mw, cold_load=cold))

    def _learn(self, load: Load) -> None:
        self._surprised |= load != self._loads[load.name]
        self._loads[load.name] = load
