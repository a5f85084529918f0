"""The sheet of a workbook that holds a scenario's top-level keys, one to a row."""

from functools import partial
from itertools import chain, islice
from typing import Any

from restoration.errors import suggestion
from scenarios.clock import stamps
from scenarios.reading import Rank
from scenarios.schema.findings import shown
from scenarios.schema.keys import keys_of
from scenarios.schema.rules.frequency import LIMITS
from scenarios.schema.scenario import ScenarioTable
from scenarios.tables.cells import spelling
from scenarios.tables.cells.sheets import Line, Sheet, as_shown, is_blank
from scenarios.tables.columns.layouts import Layout, Meaning, Trust
from scenarios.tables.columns.quantities import NUMERIC, quantities_of
from scenarios.tables.hints import Hints
from scenarios.tables.origins import Origins
from scenarios.tables.rows.heads import find_head
from scenarios.tables.settling import settle_columns
from scenarios.tables.table import Table

SETTINGS = [key.name for key in keys_of(ScenarioTable).values() if key.holds in (str, int, float)]
FACTOR = "cost_factors."


class SettingsLayout(Layout):
    """A key and its value."""

    noun, most_rows, needs, released = "settings", 1000, (("key",), ("value",)), "key value"

    def __init__(self) -> None:
        super().__init__("settings", quantities_of("settings"))

    def knows(self, name: str) -> bool:
        return name in SETTINGS


def settings_table(sheet: Sheet, hints: Hints) -> Table | None:
    """The table on a sheet of settings, which needs no header. None if it has no rows."""
    layout, lines = SettingsLayout(), sheet.lines
    if not (head := find_head(sheet, layout, hints)).suits(layout):
        header: Line = (0, ["key", "value"])
        sheet, head = sheet._replace(lines=lambda: chain([header], lines())), head._replace(stop=1)
    has_rows = any(islice(sheet.lines(), head.stop, None))
    return Table(sheet, layout, hints) if has_rows else None


def settings(table: Table, origins: Origins) -> dict[str, Any]:
    """The keys that have a value. A row that is like no key is pointed out."""
    settle_columns(table)
    every = quantities_of("scenario", ScenarioTable)
    layout, document = Layout("scenario", {key: every[key] for key in SETTINGS}), dict[str, Any]()
    worded: dict[str, Line] = {}
    for line in list(table.rows):
        if is_blank(table.cell(line, "value")):
            continue
        title = table.read(line, "key", spelling.name_of) or ""
        found = layout.exact_meanings(title)
        if title.startswith(FACTOR):
            name = title.removeprefix(FACTOR)
            origins.add(("cost_factors", name), table, line, "value")
            if (factor := table.read(line, "value", table.amount)) is not None:
                document.setdefault("cost_factors", {})[name] = factor
        elif not found and (near := suggestion(title, SETTINGS)):
            table.complain(line, "key", f"unknown key {shown(title)}{near}")
        elif not found:
            table.margins.add(line, "row that is no setting")
        elif found[0].key in document:
            table.complain(line, "key", f"{found[0].key} is given twice")
        else:
            origins.add((found[0].key,), table, line, "value")
            if (value := _value(table, line, found[0])) is not None:
                document[found[0].key] = value
                worded |= {found[0].key: line} if found[0].trust > Trust.KEY else {}
    limits = {*LIMITS} & {*document, *table.hints.changes}
    if "nominal_hz" in worded and not limits:  # It may only describe the system.
        del document["nominal_hz"]
        cause = "not used, as the frequency has no limit; to find the dips, call it nominal_hz"
        table.note(Rank.LEFT_OUT, cause, worded["nominal_hz"])
    return document


def _value(table: Table, line: Line, meaning: Meaning) -> Any:
    cell, holds = table.cell(line, "value"), meaning.quantity.holds
    if meaning.key == "fault_at" or (holds == "moment" and stamps(cell)):
        return as_shown(cell)
    if holds not in NUMERIC:
        return table.read(line, "value", spelling.name_of)
    amount = partial(table.amount, dimensions=meaning.quantity.dimensions, unit=meaning.unit)
    if meaning.unit is None and not isinstance(cell, str):
        table.complain(line, "key", f"name its unit, as in {meaning.key}")
        return None
    return table.read(line, "value", amount)
