"""A table of generators, as the rows of a scenario document."""

import math
from functools import partial
from typing import Any

from scenarios.limits import MOST_GENERATORS
from scenarios.names import Names
from scenarios.reading import Rank
from scenarios.schema.scenario import GeneratorTable
from scenarios.tables.cells.sheets import Line, is_blank
from scenarios.tables.cells.spelling import answer_of
from scenarios.tables.columns.assignment import Column
from scenarios.tables.columns.layouts import Layout
from scenarios.tables.columns.quantities import quantities_of
from scenarios.tables.contents.moments import Trips, is_one_event
from scenarios.tables.contents.names import guess_names, name_reader
from scenarios.tables.contents.powers import Powers
from scenarios.tables.contents.records import plain_readers, records
from scenarios.tables.contents.restarts import STATES, TIMES, Restarts, said_off, status_of
from scenarios.tables.guessing import are_short, guess
from scenarios.tables.origins import Origins
from scenarios.tables.rows.sums import drop_sums
from scenarios.tables.table import Table


class GeneratorsLayout(Layout):
    """The columns of a table of generators."""

    noun, most_rows, size = "generators", MOST_GENERATORS, "rated_mw"
    needs = (("name", "group"), ("rated_mw",), ("ramp_mw_per_min", "ramp_curve", "ramp_time"))
    vital = ("status", "hot_start_min")
    released = (
        "name rated_mw ramp_mw_per_min ramp_curve output_mw tripped tripped_at_min "
        "restart_wait_min cold_extra_min cooling_per_min hot_start_min"
    )

    def __init__(self) -> None:
        super().__init__("generators", quantities_of("generators", GeneratorTable))
        self.tests |= {
            "status": status_of,
            "tripped": lambda cell: answer_of(cell) is not None or status_of(cell),
            "running": lambda cell: answer_of(cell) is not None,
        }


def guess_columns(table: Table) -> None:
    """Find what no header names."""
    if "rated_mw" not in table.columns and (column := table.columns.pop("derated", None)):
        table.adopt(column, "rated_mw")
    if not table.keys_meeting(("name", "group")):
        guess_names(table)
    if not table.keys_meeting(GeneratorsLayout.needs[2]):
        guess(table, "ramp_mw_per_min")
    if not table.keys_meeting(STATES) and not guess(table, "tripped"):
        guess(
            table,
            "status",
            partial(are_short, table),
        )
    if table.keys_meeting(STATES) and not table.keys_meeting(TIMES):
        guess(table, "hot_start_min")
        guess(table, "ready_at", lambda column: not is_one_event(column.sample(table.rows)))
    if "earlier_output" not in table.columns:
        guess(table, "output_mw", partial(_is_output, table))


def _is_output(table: Table, column: Column) -> bool:
    """Whether a column of powers has something for the running units, and nothing for the others."""
    pairs = [(said_off(table, line), table.glance(line, column) > 0) for line in table.rows]
    return (False, True) in pairs and (True, False) in pairs and (True, True) not in pairs


def read_generators(table: Table, trips: Trips, origins: Origins) -> list[dict[str, Any]]:
    """The units that can give power. A table that needs only names may give any other key."""
    needs, is_whole = table.layout.needs, len(table.layout.needs) > 1
    table.settle_columns()
    table.require(needs[0], "'name'", "name")
    if is_whole:
        table.require(needs[1], "'rated_mw', such as 'Rating (MW)'", "Rating (MW)")
    if is_whole and table.hints.assume.ramp_percent is None:
        table.require(needs[2], "'ramp_mw_per_min' or 'ramp_curve'", "Ramp (MW/min)")
    drop_sums(table)
    if "output_mw" in table.columns:
        table.set_aside("earlier_output", "the present output is given")
    powers, restarts = Powers(table, "unit_power_factor"), Restarts(table, trips, is_whole)
    readers = plain_readers(table, GeneratorTable, Names(())) | restarts.readers()
    readers |= {
        "name": name_reader(table),
        "rated_mw": partial(_rating, table, powers),
        "output_mw": partial(_output, table, powers),
        "ramp_mw_per_min": partial(_ramp, table, powers, restarts),
    }
    rows = records(table, "generators", readers, origins)
    powers.close()
    return rows


def _rating(table: Table, powers: Powers, line: Line) -> float | None:
    if table.is_merged(line, "rated_mw"):
        table.note(Rank.CHECK, "merged, and taken as the rating of each unit", line, "rated_mw")
    rated, derated = powers.mw(line, "rated_mw"), table.number(line, "derated")
    output = table.glance(line, "output_mw")
    if (
        rated
        and derated
        and output <= derated < rated
        and not math.isclose(derated + output, rated)
    ):
        table.note(Rank.ASSUMED, "what is available today is taken in place of the rating", line)
        return derated
    return rated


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
