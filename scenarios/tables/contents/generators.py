"""A table of generators, as the rows of a scenario document."""

import math
from functools import partial
from typing import Any

from scenarios.names import Names
from scenarios.reading import Rank, some
from scenarios.schema.findings import shown
from scenarios.schema.scenario import GeneratorTable
from scenarios.tables.cells.sheets import Line, is_blank
from scenarios.tables.contents.cranking import Cranking, set_by_option
from scenarios.tables.contents.deadlines import deadline_reader
from scenarios.tables.contents.governors import constant_readers, without_governor
from scenarios.tables.contents.moments import Trips
from scenarios.tables.contents.names import name_reader
from scenarios.tables.contents.powers import Powers
from scenarios.tables.contents.records import plain_readers, records
from scenarios.tables.contents.restarts import STATES, Restarts
from scenarios.tables.origins import Origins
from scenarios.tables.rows.sums import drop_sums
from scenarios.tables.settling import require, settle_columns
from scenarios.tables.table import Table


def read_generators(
    table: Table, trips: Trips, origins: Origins, has_frequency: bool = False
) -> list[dict[str, Any]]:
    """The units that can give power. A table that needs only names may give any other key."""
    needs, is_whole = table.layout.needs, len(table.layout.needs) > 1
    settle_columns(table)
    require(table, needs[0], "'name'", "name")
    if is_whole and "rated_mw" not in table.columns:
        _ask_for_ratings(table)
    if is_whole and table.hints.assume.ramp_percent is None:
        require(table, needs[2], "'ramp_mw_per_min' or 'ramp_curve'", "Ramp (MW/min)")
    drop_sums(table)
    if _is_headroom(table):
        table.set_aside("derated", "it seems to be the rating less the output", Rank.CHECK)
    if "output_mw" in table.columns:
        for line in () if table.keys_meeting(STATES) else table.rows:
            if table.glance(line, "earlier_output") and not table.glance(line, "output_mw"):
                table.note(Rank.CHECK, "its output fell to 0, but no column says it tripped", line)
        table.set_aside("earlier_output", "the present output is given")
    powers, restarts = Powers(table, "unit_power_factor"), Restarts(table, trips, is_whole)
    constants, name = constant_readers(table, has_frequency), name_reader(table)
    cranking = Cranking(table, powers, restarts.is_blackout)
    readers = plain_readers(table, GeneratorTable, Names(())) | restarts.readers() | constants
    readers |= {
        "name": name,
        "crank_mw": lambda line: cranking.mw(line, table.name_in(line), restarts.is_off(line)),
        "due_min": deadline_reader(table, trips.fault_at, restarts.tripped_at),
        "rated_mw": partial(_rating, table, powers, restarts),
        "output_mw": partial(_output, table, powers),
        "ramp_mw_per_min": partial(_ramp, table, powers, restarts),
    }
    rows = records(table, "generators", readers, origins)
    powers.close()
    return list(map(without_governor, rows))


def _ask_for_ratings(table: Table) -> None:
    """Without a column of them, `--set` may give each unit its own."""
    is_set = set_by_option(table.hints.changes, "rated_mw")
    names = [table.name_in(line) for line in table.rows]
    lacking = [name for name in names if name and not is_set(name)]
    if lacking or not any(names):
        what = "'rated_mw', such as 'Rating (MW)'"
        if lacking:
            option = shown(f"generators.{lacking[0]}.rated_mw=MW")
            what += f"; add it, or give the rating of {some([*map(shown, lacking)])}"
            what += f", as in --set {option}"
        require(table, ["rated_mw"], what, "Rating (MW)")


def _rating(table: Table, powers: Powers, restarts: Restarts, line: Line) -> float | None:
    if table.merged_over(line, "rated_mw") > 1:
        table.note(Rank.CHECK, "merged, and taken as the rating of each unit", line, "rated_mw")
    rated, derated = powers.mw(line, "rated_mw"), table.number(line, "derated")
    if rated is None or derated is None or derated >= rated:
        return rated
    if not derated and restarts.is_off(line):
        table.note(Rank.ASSUMED, "not available now, and taken to come back at its rating", line)
        return rated
    table.note(Rank.ASSUMED, "what is available today is taken in place of the rating", line)
    return derated


def _is_headroom(table: Table) -> bool:
    """Whether what is available is, for each unit that runs, just its rating less its output."""
    keys = ("rated_mw", "output_mw", "derated")
    rows = [[table.glance(line, key) for key in keys] for line in table.rows]
    rests = [math.isclose(rated - output, rest) for rated, output, rest in rows if output]
    return bool(rests) and all(rests)


def _output(table: Table, powers: Powers, line: Line) -> float | None:
    if "earlier_output" in table.columns:
        cause = "the running units are taken to give now what they gave before the fault"
        table.note(Rank.ASSUMED, cause, key="earlier_output")
        return table.number(line, "earlier_output")
    measure = table.measure(line, "output_mw")
    if measure and measure.unit.dimension == "share":
        return measure.value * (powers.mw(line, "rated_mw") or 0)
    return powers.converted(line, "output_mw", measure)


def _ramp(table: Table, powers: Powers, restarts: Restarts, line: Line) -> float | None:
    key, percent = "ramp_mw_per_min", table.hints.assume.ramp_percent
    if (measure := table.measure(line, key)) and measure.unit.dimension == "power/time":
        return measure.value
    share = measure and measure.value
    if share is None and table.is_empty(line, key) and table.is_empty(line, "ramp_curve"):
        if minutes := table.number(line, "ramp_time"):
            share = 1 / minutes
        elif percent is not None:
            share = percent / 100
        elif not is_blank(table.cell(line, key)) and not restarts.is_off(line):
            table.note(Rank.CHECK, "it has no ramp rate, so it stays at its output", line)
            return 0.0
    if share is not None and "rated_mw" not in table.columns:
        table.complain(None, key, "a share of the rating needs a column of ratings")
    return None if share is None else float(f"{share * (powers.mw(line, 'rated_mw') or 0):.12g}")
