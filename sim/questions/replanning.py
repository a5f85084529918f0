"""What now? The rest of a restoration, planned from the end of its log."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from restoration import NoPlanError, Plan, PlanningError, Row, Scenario, Step
from restoration.planning import without_priority
from restoration.plans import OUT_OF_REACH
from restoration.solvers.given import nearest_allowed, order_like
from restoration.solvers.promises import attainable_dues, with_dues
from restoration.timing.clock import schedule
from restoration.timing.problem import Problem
from restoration.timing.rules.deadlines import dues_of, late_loads
from restoration.watch import Watch
from scenarios.clock import minute_of
from scenarios.loading import File, Source
from scenarios.reading import recording, some
from scenarios.tables.hints import Hints
from sim.checking.given import Order, read_given, rows_of
from sim.checking.logs import Logbook
from sim.checking.orders import entry_of, mark_levels
from sim.checking.situations import plan_on, situation_of
from sim.engine.tasks import Past, Task
from sim.results.replan import Replan
from sim.results.run import Result
from sim.running import follow, play

UNDER_WAY = ("old", "any", "none")


def replan(
    scenario: Scenario | Source,
    log: Sequence[Row | Step] | File,
    now: float | str,
    *,
    old: Order | Result | None = None,
    under_way: str | None = None,
    crews_at: Mapping[str, str] | None = None,
    ignore_later: bool = False,
    **options: Any,
) -> Replan:
    """Take a log's closings as facts, then plan and simulate the rest from `now`.

    If no order keeps every deadline any more, the earliest ones that can be kept are, the other
    loads come back as soon as they then can, and the result has `due` violations.

    Args:
        scenario: As for `run`. News comes in by `load(..., changes=...)`.
        log: What has closed: rows or steps, or the path of any file that `check` reads.
        now: Minutes since the fault, or a clock time. Nothing new closes earlier.
        old: The order that is being followed: a plan, a result, rows, names or a file. The search
            begins with it, and the result has the cost of carrying on with it.
        under_way: What each crew has been at since its last closing. "old": its next job in the
            old order, the default if there is one. "any": whichever job it now gets, the default
            otherwise. "none": nothing, so it sets out now.
        crews_at: By crew, the site at which it stands idle now; "" for where it last closed.
        ignore_later: Leave out the closings after `now`, which are otherwise an error.
        options: Passed on to `plan`.

    Raises:
        InputError: The scenario, the log or the old order is not valid.
        NoPlanError: No order brings the remaining loads back, and there is no horizon.
    """
    file = log if isinstance(log, str | os.PathLike) else None
    with recording():
        order = _rows_of_result(old) if isinstance(old, Result) else old
        scenario, _, rows, listed = read_given(scenario, {}, Hints(), file, order, is_so_far=True)
    under_way = under_way or ("any" if listed is None else "old")
    if under_way not in UNDER_WAY or (under_way == "old" and listed is None):
        raise PlanningError("the work under way is any, none, or old if an old order is named")
    rows = rows if isinstance(log, str | os.PathLike) else rows_of(log)
    levels = not options.get("ignore_priority")
    book = Logbook(
        scenario, rows, minute_of(now, scenario.fault_at, "--now"), ignore_later, not levels
    )
    past = book.past(crews_at or {})
    past = past._replace(under_way=()) if under_way == "none" else past
    carried: tuple[Step, ...] = ()
    if listed is not None:
        past, carried = _carried_on(scenario, past, listed, under_way == "old")
        options |= {"start_from": carried} if options.get("method", "bnb") == "bnb" else {}
    plan, notes = _planned(scenario, past, options)
    result = follow(scenario, plan, past)
    before = None if listed is None else _simulated(scenario, past, carried, levels)
    if listed is not None and before is None:
        notes.append("The old order can no longer bring every load back.")
    logged = result.network.logged if result.network else ()
    notes = [*book.notes, *[f"By the model, {breach}." for breach in logged], *notes]
    is_same = before is not None and _order_in(before) == _order_in(result)
    return Replan(**vars(result), notes=tuple(notes), old=before, keeps_old_order=is_same)


def _rows_of_result(result: Result) -> list[Row]:
    rows = rows_of(result.steps)
    for step, minute in result.arrivals.items() if isinstance(result, Replan) else ():
        rows[step - 1].on_site_min = minute
    return rows


def _order_in(result: Result) -> list[tuple[str, float, str | None]]:
    return [(step.load, step.mw, step.crew) for step in result.steps]


def _carried_on(
    scenario: Scenario, past: Past, rows: Sequence[Row], is_under_way: bool
) -> tuple[Past, tuple[Step, ...]]:
    """The rest of the old order; and the past with its crews at their next jobs in it."""
    problem = Problem(scenario, situation_of(scenario, past))
    steps = schedule(problem, nearest_allowed(problem, order_like(problem, rows), levels=False))
    if not is_under_way:
        return past, steps
    nexts = {step.crew: scenario.load_named[step.load] for step in reversed(steps)}
    sizes = {step.crew: step.mw for step in reversed(steps)}
    arrivals = {(row.load, row.crew): row.on_site_min for row in rows if row.on_site_min}
    crews, tasks = [], []
    for crew in past.crews:
        if load := nexts.get(crew.name):
            drive = problem.roster.drive_min(crew.name, load)
            sets_out = min(arrivals.get((load.name, crew.name), 0.0) - drive, past.now)
            crew = replace(crew, ready_min=max(crew.ready_min, sets_out))
            if max(crew.ready_min, scenario.start_min) < past.now:
                tasks.append(Task(load, sizes[crew.name], 0.0, crew.name))
        crews.append(crew)
    return past._replace(crews=tuple(crews), under_way=tuple(tasks)), steps


def _simulated(scenario: Scenario, past: Past, rest: Sequence[Step], levels: bool) -> Result | None:
    """The old order as it would go, with each piece as early as it can."""
    done = [entry_of(scenario, step) for step in situation_of(scenario, past).closed]
    entries = [entry_of(scenario, step)._replace(minute=None) for step in rest]
    entries = done + (list(mark_levels(entries)) if levels else entries)
    result = play(scenario, lambda: (None, entries), past=past)
    strands = result.steps[-1].minute is None and scenario.horizon_min is None
    return None if strands else result


def _planned(scenario: Scenario, past: Past, options: dict[str, Any]) -> tuple[Plan, list[str]]:
    """The best plan. A control room needs one even when a deadline is out of reach."""
    try:
        return plan_on(scenario, past, **options), []
    except NoPlanError as error:
        failure = error
    situation = situation_of(scenario, past)
    dues = dues_of(Problem(scenario, situation).pieces)
    if not dues or options.get("method", "bnb") != "bnb":
        raise failure
    levelled = without_priority(scenario) if options.get("ignore_priority") else scenario
    eased, steps = attainable_dues(levelled, situation, Watch(options.get("time_limit", 60)))
    kept = {name: due if due == dues[name] else None for name, due in eased.items()}
    tried = [kept, dict.fromkeys(dues)]
    for attempt in tried if scenario.network else [eased, *tried]:
        with suppress(NoPlanError):
            found = plan_on(with_dues(scenario, attempt), past, **options | {"start_from": steps})
            if not (late := late_loads(scenario, found.steps[len(past.closings) :])):
                return found, []
            how = "back as soon as the others allow" if attempt is eased else "placed by its cost"
            note = f"No order was found that keeps every deadline. Late, and {how}: {some(late)}."
            return replace(found, status="feasible", late=late, stopped_by=OUT_OF_REACH), [note]
    raise failure
