"""The sheet of a workbook that holds a scenario's top-level keys, one to a row."""

from functools import cache, partial
from itertools import chain, islice
from typing import Any

from restoration.errors import suggestion
from scenarios.clock import stamps
from scenarios.reading import Rank, notify, some
from scenarios.schema.findings import shown
from scenarios.schema.keys import keys_of
from scenarios.schema.rules.frequency import LIMITS
from scenarios.schema.scenario import ScenarioTable
from scenarios.tables.cells import spelling
from scenarios.tables.cells.sheets import Line, Sheet, as_shown, is_blank
from scenarios.tables.columns.layouts import Layout, Meaning, Trust
from scenarios.tables.columns.multiples import multiplied
from scenarios.tables.columns.quantities import NUMERIC, quantities_of
from scenarios.tables.hints import Hints
from scenarios.tables.origins import Origins
from scenarios.tables.rows.heads import find_head
from scenarios.tables.settling import settle_columns
from scenarios.tables.table import Table

SETTINGS = [key.name for key in keys_of(ScenarioTable).values() if key.holds in (str, int, float)]
FACTOR = "cost_factors."
LOWEST = "lowest_hz"
_DESCRIBING = ("name", "description", "currency", "price_year", "fault_at", "nominal_hz", "format")
"""A cover sheet may have these, too."""
_MOST_ROWS = 50


class SettingsLayout(Layout):
    """A key and its value."""

    noun, most_rows, needs, released = "settings", 1000, (("key",), ("value",)), "key value"

    def __init__(self) -> None:
        super().__init__("settings", quantities_of("settings"))

    def knows(self, name: str) -> bool:
        return name in SETTINGS


@cache
def _keys() -> Layout:
    every = quantities_of("scenario", ScenarioTable)
    return Layout("scenario", {key: every[key] for key in (*SETTINGS, LOWEST)})


def are_settings(sheet: Sheet) -> bool:
    """Whether a sheet of another name is mostly settings. One that has a few is pointed out."""
    rows = [
        [cell for cell in cells[:20] if not is_blank(cell)]
        for _, cells in islice(sheet.lines(), _MOST_ROWS)
    ]
    pairs = [row for row in rows if len(row) == 2 and as_shown(row[1])[:1].isdigit()]
    keys = [it.key for row in pairs for it in _keys().exact_meanings(as_shown(row[0]))[:1]]
    vital = [key for key in dict.fromkeys(keys) if key not in _DESCRIBING]
    if len(vital) > 1 and 2 * len(keys) >= len(rows) and not sheet.hidden:
        notify(sheet.file, "read as the settings", sheet.place(), Rank.ASSUMED)
        return True
    if vital:
        cause = f"not read as settings, though it may give {some(vital)}; if so, call it 'Settings'"
        notify(sheet.file, cause, sheet.place())
    return False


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
    layout, document = _keys(), dict[str, Any]()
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
            if (value := _value(table, line, title, found[0])) is not None:
                document[found[0].key] = value
                worded |= {found[0].key: line} if found[0].trust > Trust.KEY else {}
    if LOWEST in document:
        _settle_dip(table, worded[LOWEST], document, origins)
    limits = {*LIMITS} & {*document, *table.hints.changes}
    if "nominal_hz" in worded and not limits:  # It may only describe the system.
        del document["nominal_hz"]
        cause = "not used, as the frequency has no limit; to find the dips, call it nominal_hz"
        table.note(Rank.LEFT_OUT, cause, worded["nominal_hz"])
    return document


def _settle_dip(table: Table, line: Line, document: dict[str, Any], origins: Origins) -> None:
    """The lowest frequency becomes the fall from the nominal one."""
    lowest, nominal = document.pop(LOWEST), document.get("nominal_hz")
    if nominal is None:
        table.complain(line, "key", "needs a row for nominal_hz, such as 50 or 60")
    elif not 0 < lowest < nominal:
        table.complain(line, "value", f"must be above 0 and below the nominal {nominal:g} Hz")
    elif document.setdefault("max_dip_hz", dip := round(nominal - lowest, 9)) != dip:
        table.complain(line, "key", f"gives max_dip_hz = {dip:g}, and another row differs")
    else:
        origins.add(("max_dip_hz",), table, line, "value")
        table.note(Rank.ASSUMED, f"taken as max_dip_hz = {dip:g}, from {nominal:g} Hz", line)


def _value(table: Table, line: Line, title: str, meaning: Meaning) -> Any:
    cell, holds = table.cell(line, "value"), meaning.quantity.holds
    if meaning.key == "fault_at" or (holds == "moment" and stamps(cell)):
        return as_shown(cell)
    if holds not in NUMERIC:
        return table.read(line, "value", spelling.name_of)
    try:
        if (scaled := multiplied(title, meaning)) is not meaning and scaled.unit:
            table.note(Rank.ASSUMED, f"each 1 is read as {scaled.unit.text}", line)
            meaning = scaled
    except ValueError as error:
        table.complain(line, "key", str(error))
        return None
    amount = partial(table.amount, dimensions=meaning.quantity.dimensions, unit=meaning.unit)
    if meaning.unit is None and not isinstance(cell, str):
        table.complain(line, "key", f"name its unit, as in {meaning.key}")
        return None
    return table.read(line, "value", amount)
