"""Reading a plan that somebody wrote down."""

import os
from pathlib import Path

from restoration import Row
from scenarios.errors import Fault, InputError
from scenarios.files.cells import unescaped
from scenarios.limits import MOST_PIECES
from scenarios.schema.scenario import FileTable
from scenarios.tables.files import open_table
from scenarios.tables.headers import Heading, Layout, text
from scenarios.tables.sheets import is_blank
from scenarios.tables.spelling import text_of
from scenarios.tables.units import POWER, TIME

PLAN = {
    "load": text("load name loadname feeder feedername"),
    "mw": Heading("- load power size", POWER),
    "minute": Heading("- time at close pickup", TIME),
    "waited_for": text("waitedfor"),
    "cost": text("cost", packed=True),
}
"""`run` writes the last two for the reader's eye; they have no effect."""


def load_plan(path: str | os.PathLike[str]) -> tuple[Row, ...]:
    """The rows of a CSV or XLSX file with the column `load`, and optionally `mw` and `minute`."""
    rows, faults = read_plan(path)
    if faults:
        raise InputError(faults)
    return rows


def read_plan(path: str | os.PathLike[str]) -> tuple[tuple[Row, ...], list[Fault]]:
    """The rows that could be read, and what is wrong with the others."""
    layout = Layout("plan rows", "plan", PLAN, ("load",), MOST_PIECES)
    table = open_table(FileTable.model_construct(file=os.fspath(path)), Path(), layout)
    rows = []
    for line in [] if table.unreadable else table.rows:
        earlier = len(table.faults)
        mw, minute = (table.number(line, key) for key in ("mw", "minute"))
        for key, value in (("mw", mw), ("minute", minute)):
            if value is not None and value < 0:
                cause = f"expected a number, 0 or more, found {value:g}"
                table.complain(line[0], str(table.columns[key]), cause)
        if is_blank(table.cell(line, "load")):
            table.complain(line[0], str(table.columns["load"]), "missing")
        place = f"{table.sheet.file}: {table.sheet.place(line[0])}"
        name = table.read(line, "load", text_of)
        if len(table.faults) == earlier:
            rows.append(Row(unescaped(name or ""), mw, minute, place))
    return tuple(rows), list(table.faults)
