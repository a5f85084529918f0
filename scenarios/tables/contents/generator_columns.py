"""The columns of a table of generators, by their headers or by what they hold."""

from functools import partial

from scenarios.limits import MOST_GENERATORS
from scenarios.schema.scenario import GeneratorTable
from scenarios.tables.cells.spelling import answer_of
from scenarios.tables.columns.assignment import Column
from scenarios.tables.columns.layouts import Layout, Meaning, Trust
from scenarios.tables.columns.quantities import quantities_of
from scenarios.tables.contents.cranking import FLAG, settle_cranking, starts_itself
from scenarios.tables.contents.governors import settle_constants
from scenarios.tables.contents.moments import is_one_event
from scenarios.tables.contents.names import guess_names
from scenarios.tables.contents.restarts import STATES, TIMES, said_off, status_of
from scenarios.tables.guessing import are_short, guess
from scenarios.tables.table import Table


class GeneratorsLayout(Layout):
    """The columns of a table of generators."""

    noun, most_rows, size = "generators", MOST_GENERATORS, "rated_mw"
    needs = (("name", "group"), ("rated_mw",), ("ramp_mw_per_min", "ramp_curve", "ramp_time"))
    of_each = ("rated_mw", "derated")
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
            FLAG: lambda cell: starts_itself(cell) is not None,
        }


def guess_generator_columns(table: Table) -> None:
    """Find what no header names."""
    _guess_flag(table)
    settle_cranking(table)
    settle_constants(table)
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
            partial(_is_status, table),
        )
    if table.keys_meeting(STATES) and not table.keys_meeting(TIMES):
        guess(table, "hot_start_min")
        guess(table, "ready_at", lambda column: not is_one_event(column.sample(table.rows)))
    if "earlier_output" not in table.columns:
        guess(table, "output_mw", partial(_is_output, table))


def _guess_flag(table: Table) -> None:
    """A column of types may have only words such as BSU and NBSU."""
    for column in table.spare_columns() if FLAG not in table.columns else ():
        cells = column.sample(table.rows)
        if cells and all(answer_of(it) is None and starts_itself(it) is not None for it in cells):
            meaning = Meaning(table.layout.quantities[FLAG], None, Trust.GUESSED)
            table.adopt(column._replace(meaning=meaning))


def _is_status(table: Table, column: Column) -> bool:
    """Whether a column gives every unit a status, as one of remarks does not."""
    cells = column.sample(table.rows)
    is_worded = all(answer_of(cell) is None for cell in cells) and are_short(table, column)
    return is_worded and len(cells) > 1 and not {"off", "running"}.isdisjoint(map(status_of, cells))


def _is_output(table: Table, column: Column) -> bool:
    """Whether a column of powers has something for the running units, and for no others."""
    pairs = [(said_off(table, line), table.glance(line, column) > 0) for line in table.rows]
    return (False, True) in pairs and (True, False) in pairs and (True, True) not in pairs
