"""What now? The rest of a restoration, planned from the end of its log."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from restoration import NoPlanError, Plan, PlanningError, Row, Scenario, Step
from restoration.planning import without_priority
from restoration.plans import OUT_OF_REACH
from restoration.solvers.given import rows_of
from restoration.solvers.promises import attainable_dues, with_dues
from restoration.timing.problem import Problem
from restoration.timing.rules.deadlines import dues_of, late_loads
from restoration.watch import Watch
from scenarios.clock import minute_of
from scenarios.loading import File, Source
from scenarios.reading import recording, some
from scenarios.tables.contents.logs import SoFar
from scenarios.tables.hints import Hints
from sim.checking.given import Given, Order, read_given
from sim.checking.logs import Logbook
from sim.checking.situations import plan_on, situation_of
from sim.checking.synchronisations import as_synchronised
from sim.engine.tasks import Past
from sim.questions import old_orders
from sim.questions.budget import Budget, fitted
from sim.results.replan import Replan
from sim.results.run import Result
from sim.running import follow

FOR_DEADLINES = 0.6
"""The most of the time limit that goes into finding out which deadlines can be kept."""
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
        log: What was closed or started: rows or steps, or the path of any file that `check` reads.
        now: Minutes since the fault, or a clock time. Nothing new closes earlier.
        old: The order that is being followed: a plan, a result, rows, names or a file. The search
            begins with it, and the result has the cost of carrying on with it. Rows, names or a
            file without any start are taken to follow the starts of all units.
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
    so_far = SoFar(now if ignore_later else None)
    with recording():
        order = _rows_of_result(old) if isinstance(old, Result) else old
        file = log if isinstance(log, str | os.PathLike) else None
        given = read_given(scenario, {}, Hints(), file, order, so_far)
    if not isinstance(log, str | os.PathLike):
        given = given._replace(rows=rows_of(log))
    if isinstance(old, Plan | Result) and not old.starts:
        given = given._replace(order=rows_of(fitted(given.scenario, given.order or ())))
    minute = minute_of(now, given.scenario.fault_at, "--now")
    return replanned(given, so_far, minute, under_way, crews_at or {}, options)


def replanned(
    given: Given,
    so_far: SoFar,
    now: float,
    under_way: str | None,
    crews_at: Mapping[str, str],
    options: dict[str, Any],
) -> Replan:
    """`replan`, once all is read."""
    (scenario, _, rows, listed), news = as_synchronised(given, so_far, now)
    if listed and _has_start(given.scenario, given.order) and not _has_start(scenario, listed):
        listed = rows_of(fitted(scenario, listed))  # It still leaves the other units off.
    under_way = under_way or ("any" if listed is None else "old")
    if under_way not in UNDER_WAY or (under_way == "old" and listed is None):
        raise PlanningError("the work under way is any, none, or old if an old order is named")
    levels = not options.get("ignore_priority")
    book = Logbook(scenario, old_orders.with_its_crews(rows, listed or ()), now, so_far, not levels)
    past, notes = book.past(crews_at), [*news, *book.notes]
    past = past._replace(under_way=()) if under_way == "none" else past
    carried: tuple[Step, ...] = ()
    before = None
    if listed is not None:
        past, carried = old_orders.carried_on(scenario, past, listed, under_way == "old")
        notes += old_orders.omissions(scenario, listed, carried)
        if (before := old_orders.simulated(scenario, past, carried, levels)) is None:
            notes.append("The old order can no longer bring every load back.")
    plan = _planned(scenario, past, carried, options)
    result = follow(scenario, plan, past)
    notes += [f"By the model, {it}." for it in (result.network.logged if result.network else ())]
    if plan.stopped_by == OUT_OF_REACH:
        how = "by its cost" if scenario.network else "as early as was found"
        notes.append(f"No order was found that keeps every deadline. Put {how}: {some(plan.late)}.")
        if not scenario.crankings.keys().isdisjoint(plan.late):
            notes.append("If a unit may stay off once it is late, --set its due_min=none.")
    is_same = before is not None and _order_in(before) == _order_in(result)
    return Replan(**vars(result), notes=tuple(notes), old=before, keeps_old_order=is_same)


def _has_start(scenario: Scenario, order: Sequence[Row] | None) -> bool:
    return any(row.load in scenario.crankings for row in order or ())


def _rows_of_result(result: Result) -> list[Row]:
    rows = rows_of(result.order)
    for step, minute in result.arrivals.items() if isinstance(result, Replan) else ():
        rows[step - 1].on_site_min = minute
    return rows


def _order_in(result: Result) -> list[tuple[str, float, str | None]]:
    return [(step.load, step.mw, step.crew) for step in result.order]


def _planned(
    scenario: Scenario, past: Past, carried: Sequence[Step], options: dict[str, Any]
) -> Plan:
    """The best plan. A control room needs one even when a deadline is out of reach."""
    if options.get("method", "bnb") != "bnb":
        return plan_on(scenario, past, **options)
    options = {"start_from": fitted(scenario, carried) if carried else None} | options
    situation = situation_of(scenario, past)
    if not (dues := dues_of(Problem(scenario, situation).pieces)):
        return plan_on(scenario, past, **options)
    budget = Budget(options.pop("time_limit", 60), options)
    levelled = without_priority(scenario) if options.get("ignore_priority") else scenario
    watch = Watch(FOR_DEADLINES * budget.left)
    eased, steps = attainable_dues(levelled, situation, carried, watch)
    budget.watch.leave_out(watch.left_out)
    attempts = [eased]
    if scenario.network:  # It only delays, so a deadline that was put off is still out of reach.
        kept = {name: due if due == dues[name] else None for name, due in eased.items()}
        latest = Problem(scenario, situation).latest  # A start without any need not be made.
        kept |= {n: latest for n in scenario.crankings if eased.get(n) and not kept[n]}
        attempts = [kept, dict.fromkeys(dues)][: 1 + any(kept.values())]
    for place, attempt in enumerate(attempts):
        order = fitted(scenario, steps) if steps else None
        more = {"start_from": order, "time_limit": budget.left / (len(attempts) - place)}
        try:
            found = plan_on(with_dues(scenario, attempt), past, **options | more)
            break
        except NoPlanError:
            if attempt is attempts[-1]:
                raise
    rest = found.order[len(past.closings) :]
    left_off = dues.keys() - {step.load for step in rest}
    if attempt != dues and (late := (*late_loads(scenario, rest), *sorted(left_off))):
        return replace(found, status="feasible", late=late, stopped_by=OUT_OF_REACH)
    return found
