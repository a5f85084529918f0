"""Takes the minute at which a log has a unit on line as a fact, in place of the model's."""

from collections.abc import Sequence
from dataclasses import replace

from restoration import Generator, Row, Scenario
from restoration.model import START_OF
from restoration.numeric import MINUTE_TOLERANCE
from scenarios.clock import slack_min
from scenarios.names import Names
from scenarios.tables.contents.logs import CLOSE, SoFar
from sim.checking.given import Given
from sim.checking.logs import CLOCK_MIN
from sim.checking.verdict import when


def as_synchronised(given: Given, so_far: SoFar, now: float) -> tuple[Given, list[str]]:
    """What was given, with the warm-ups that the log bears out, and a note on each that changed.

    A unit whose start has no time in the log is on line all the same, and is no action any more.
    """
    scenario, units, notes = given.scenario, [], []
    for unit in scenario.generators:
        started = _started(given.rows, unit)
        minute = _synchronised(unit, started, so_far) if unit.tripped else None
        if minute is not None and minute >= now + slack_min(scenario.fault_at):
            notes.append(f"Left out, as later than now: the synchronisation of {unit.name}.")
        elif minute is not None:
            unit, note = _on_line(scenario, unit, started, minute)
            notes += [note] * bool(note)
        units.append(unit)
    if tuple(units) == scenario.generators:
        return given, notes
    changed = replace(scenario, generators=tuple(units))
    gone = scenario.crankings.keys() - changed.crankings.keys()
    rows = [row for row in given.rows if row.load not in gone]
    order = given.order and [row for row in given.order if row.load not in gone]
    return given._replace(scenario=changed, rows=rows, order=order), notes


def _started(rows: Sequence[Row], unit: Generator) -> float | None:
    return next((row.minute for row in rows if row.load == START_OF + unit.name), None)


def _synchronised(unit: Generator, started: float | None, so_far: SoFar) -> float | None:
    """The first since its start and its last trip or failure."""
    minutes = [minute for name, minute in so_far.synchronised if name == unit.name]
    if not minutes:
        return None
    own = Names([unit.name, START_OF + unit.name])
    lost = [it.minute or 0.0 for it in so_far.setbacks if it.kind != CLOSE and own.find(it.name)]
    since = max(unit.tripped_at_min, started or 0.0)
    return min((it for it in minutes if it >= since and it > max(lost, default=-1)), default=None)


def _on_line(
    scenario: Scenario, unit: Generator, started: float | None, minute: float
) -> tuple[Generator, str]:
    """The unit that synchronises at `minute`, and the note if that is news."""
    note = f"{unit.name} is on line from minute {when(scenario, minute)}, as the log says"
    off_min = minute - unit.tripped_at_min
    timed = replace(unit, cold_extra_min=0.0, cooling_per_min=0.0, warm_up_table=())
    if unit.needs_cranking and started is None:
        timed = replace(timed, crank_mw=0.0, due_min=None, restart_wait_min=0.0)
        note += ". The log has no time for its start, so its cranking is left out."
        return replace(timed, hot_start_min=off_min), note
    if started is None:
        started = unit.tripped_at_min + unit.restart_wait_min
        timed = replace(timed, restart_wait_min=min(unit.restart_wait_min, off_min))
    modelled = started + unit.warm_up_after(started - unit.tripped_at_min)
    if abs(modelled - minute) < CLOCK_MIN - MINUTE_TOLERANCE:
        return unit, ""
    note += f", and not from the model's {when(scenario, modelled)}."
    return replace(timed, hot_start_min=max(0.0, minute - started)), note
