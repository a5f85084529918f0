"""Compares what happened with what the plan expected, once the simulation is over."""

import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import accumulate

import numpy as np

from restoration import Generator, Plan, Scenario, Step, Wait
from restoration.numeric import MINUTE_RESOLUTION, MINUTE_TOLERANCE, Floats
from restoration.plans import split
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem
from scenarios.clock import clock_at
from scenarios.reading import some
from sim.checking.lateness import KIND_OF_WAIT, Inquiry, Obstacles
from sim.engine.events import DONE, OUTCOMES, Event
from sim.engine.phrases import verbs
from sim.engine.rules import rules_of
from sim.engine.tasks import Entry, Past
from sim.results.dips import dips
from sim.results.money import amount
from sim.results.run import Result, Violation

WRITTEN_TOLERANCE_MIN = 0.01
"""A written plan may ask for a minute this much too early: people round."""
PLANNED_TOLERANCE_MIN = 1e-5
COST_TOLERANCE = 1e-6
_FOR_UNITS = Wait.GENERATION, Wait.SURGE, Wait.STEP_LIMIT, Wait.FREQUENCY, Wait.NETWORK


def judge(
    scenario: Scenario,
    plan: Plan | None,
    entries: Sequence[Entry],
    events: tuple[Event, ...],
    obstacles: Obstacles | None = None,
    past: Past | None = None,
    units: Mapping[str, Generator] | None = None,
) -> Result:
    """The result of a run. Without a `plan`, the entries' own minutes are what was expected."""
    units = units or {unit.name: unit for unit in scenario.generators}
    steps, energy = _executed(scenario, entries, events)
    cost = math.fsum([step.cost for step in steps])
    planned = plan.cost if plan else cost
    if plan is None and past is None:
        planned = _written_cost(scenario, entries, steps, events[-1].minute)
    tolerance = PLANNED_TOLERANCE_MIN if plan else WRITTEN_TOLERANCE_MIN
    lasts = [end - 1 for end in accumulate([len(entry.sizes) for entry in entries])]
    late, early = [], []
    for entry, last in zip(entries, lasts, strict=True):
        closed = steps[last].minute
        if entry.minute is None:
            if plan and closed is not None and not entry.fault:
                early.append(last)
        elif closed is None or closed > entry.minute + tolerance + MINUTE_TOLERANCE:
            late.append((entry, last))
        elif closed < entry.minute - tolerance:
            early.append(last)
    fate = partial(_fate, scenario)
    inquire = partial(Inquiry, scenario, events, steps, obstacles=obstacles, units=units)
    violations = [
        Violation(kind, entry.load.name, steps[last].minute, f"{cause}; it {fate(steps[last])}")
        for entry, last in zip(entries, lasts, strict=True)
        for kind, cause in entry.fault
    ]
    extra = amount(cost - planned, scenario.currency, cost)
    if late:
        timing = list(_late(scenario, steps, late, tolerance, inquire))
        timing[0] = timing[0]._replace(message=f"{timing[0].message}; extra cost in all: {extra}")
        violations = timing + violations
    violations += _stranded(scenario, steps, [last for _, last in late], obstacles, inquire, events)
    violations += [
        Violation(rule.kind, step.load, step.minute, message)
        for rule in rules_of(scenario)
        for step, message in rule.missed(scenario, steps, partial(when, scenario))
        if step.waited_for != Wait.LOGGED
    ]
    same_cost = math.isclose(cost, planned, rel_tol=COST_TOLERANCE, abs_tol=COST_TOLERANCE)
    same_cost = same_cost or (plan is not None and abs(cost - planned) <= _blur(scenario, steps))
    consistent = not violations and (plan is None or (same_cost and not early))
    if consistent:
        verdict = "The simulation bears the plan out."
    elif violations:
        verdict = f"The plan does not hold: {violations[0].message}."
    elif early:
        step = steps[early[0]]
        verdict = f"{step.load} {fate(step)}, sooner than planned; the cost differs by {extra}."
    else:
        verdict = f"The times hold, but the cost differs from the plan's by {extra}."
    pickups, starts = split(scenario, steps)
    return Result(
        scenario,
        plan,
        consistent,
        planned,
        cost,
        energy,
        verdict,
        tuple(violations),
        pickups,
        events,
        past=past,
        starts=starts,
        dips=dips(scenario, events, units),
    )


def _blur(scenario: Scenario, steps: Sequence[Step]) -> float:
    """What the last digits of the minutes are worth, which is much on a slope of 1e12 a minute.

    Of the two sides of a minute the flatter counts, so that a jump excuses nothing.
    """
    blur = 0.0
    for name, mw, minute, *_ in steps:
        if minute is not None:
            load, moments = (
                scenario.action_named[name],
                minute + MINUTE_RESOLUTION * np.arange(-2, 3, 2),
            )
            blur += abs(np.diff([scenario.loss(load, mw, moment) for moment in moments])).min()
    return float(blur)


def _executed(
    scenario: Scenario, entries: Sequence[Entry], events: Sequence[Event]
) -> tuple[tuple[Step, ...], float]:
    """The whole order in the log, and the MWh not supplied."""
    steps, mw_minutes = [], 0.0
    crews = (crew for entry in entries for _, crew in entry.pieces())
    for minute, kind, name, mw, _, cost, _, detail in events:
        if kind in OUTCOMES:
            closed = minute if kind in DONE else None
            step, crew = Step(name, mw, closed, Wait(detail), cost), next(crews)
            steps.append(step if crew is None else step.by(crew))
            if load := scenario.load_named.get(name):
                mw_minutes += mw * (minute - load.tripped_at_min)
    return tuple(steps), mw_minutes / 60


def _written_cost(
    scenario: Scenario, entries: Sequence[Entry], steps: Sequence[Step], end: float
) -> float:
    """What the rows would cost if their minutes held; the timing rule fills in the others."""
    problem = Problem(scenario)
    clock, costs, executed = Clock(problem), [], iter(steps)
    for load, sizes, asked, _, _ in entries:
        for piece in problem.cut(load, sizes):
            step, mw = next(executed), piece.mw
            if not scenario.is_secure:  # Else only the simulator has looked for a dispatch.
                given = piece if step.crew is None else problem.roster.given_to(piece, step.crew)
                step = clock.close(given, asked or 0.0)
            if asked is not None:
                minute = min(max(asked, load.tripped_at_min), problem.horizon)
                costs.append(scenario.loss(load, mw, minute))
            else:
                costs.append(step.cost if step.cost < math.inf else scenario.loss(load, mw, end))
    return math.fsum(costs)


def _late(
    scenario: Scenario,
    steps: Sequence[Step],
    late: Sequence[tuple[Entry, int]],
    tolerance: float,
    inquire: Callable[[Floats], Inquiry],
) -> Iterator[Violation]:
    asked = np.zeros(len(steps))
    for entry, last in late:
        asked[last] = (entry.minute or 0.0) + tolerance
    inquiry = inquire(asked)
    for entry, last in late:
        step, minute = steps[last], entry.minute or 0.0
        size = math.fsum(entry.sizes)
        asking = f"{step.load} ({size:g} MW) is planned for minute {when(scenario, minute)}"
        outcome = f"it {verbs(entry.load).stays_unserved}{_left_off(scenario, steps, last)}"
        if step.minute is not None:
            delay = step.minute - minute
            outcome = f"the earliest minute is {when(scenario, step.minute)}, {delay:,.2f} min late"
        for kind, cause in inquiry.causes(last):
            yield Violation(kind, step.load, minute, f"{asking}, but {cause}; {outcome}")


def when(scenario: Scenario, minute: float) -> str:
    """A minute for a message, with the clock if that is known."""
    clock = f" ({clock_at(scenario.fault_at, minute)})" if scenario.fault_at else ""
    return f"{minute:,.2f}{clock}"


def _stranded(
    scenario: Scenario,
    steps: Sequence[Step],
    reported: list[int],
    obstacles: Obstacles | None,
    inquire: Callable[[Floats], Inquiry],
    events: Sequence[Event],
) -> list[Violation]:
    """Without a horizon, a piece that never closes breaks the plan even if it names no minute."""
    if scenario.horizon_min is not None or not steps or steps[-1].minute is not None:
        return []
    place, step = next((k, step) for k, step in enumerate(steps) if step.minute is None)
    if place in reported:
        return []
    left_off, does = _left_off(scenario, steps, place), verbs(scenario.action_named[step.load])
    is_dear = any(later.load in scenario.load_named for later in steps[place:])
    charged = "; it and all after it are charged up to when that became {}" * is_dear
    if obstacles and (breach := obstacles(place, sys.float_info.max)):
        message = (
            f"no dispatch was found for {step.load} at this place in the order, however long it "
            f"waits: at best {breach}{left_off}{charged.format('clear')}"
        )
        return [Violation(breach.kind, step.load, None, message)]
    kind, figures = KIND_OF_WAIT.get(step.waited_for, "supply"), ""
    if step.waited_for == Wait.FREQUENCY or scenario.crankings:
        causes = inquire(np.full(len(steps), events[-1].minute)).causes(place)
        figures = next((f": {cause}" for of, cause in causes if of == kind), "")
    message = (
        f"{step.load} can never {does.close} at this place in the order, as it waits for ever for "
        f"{step.waited_for}{figures}{left_off}{charged.format('certain')}"
    )
    return [Violation(kind, step.load, None, message)]


def _left_off(scenario: Scenario, steps: Sequence[Step], place: int) -> str:
    """For the first action that is never made, a clause on the units that it had to do without."""
    if not scenario.crankings or steps[place].waited_for not in _FOR_UNITS:
        return ""
    ahead = {step.load for step in steps[: place + 1]}
    off = [start.unit.name for name, start in scenario.crankings.items() if name not in ahead]
    were = "were" if len(off) > 1 else "was"
    return f"; {some(off, 12)} {were} never started before it" if off else ""


def _fate(scenario: Scenario, step: Step) -> str:
    does, minute = verbs(scenario.action_named[step.load]), step.minute
    return does.stays_unserved if minute is None else f"{does.closes} at minute {minute:,.2f}"
