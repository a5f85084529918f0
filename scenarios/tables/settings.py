"""The sheet of a workbook that holds a scenario's top-level keys, one to a row."""

from functools import partial
from itertools import chain
from typing import Any

from restoration.errors import suggestion
from scenarios.schema.findings import shown
from scenarios.schema.keys import keys_of
from scenarios.schema.scenario import ScenarioTable
from scenarios.tables import spelling
from scenarios.tables.headers import Layout, headings_of, text
from scenarios.tables.origins import Origins
from scenarios.tables.sheets import Line, Sheet, is_blank
from scenarios.tables.table import Table, fit

SETTINGS = {
    name: heading
    for name, heading in headings_of(ScenarioTable).items()
    if name in keys_of(ScenarioTable) and keys_of(ScenarioTable)[name].holds in (str, int, float)
}
FACTOR = "cost_factors."
_KEYS = Layout("settings", "", SETTINGS, (), 0)
LAYOUT = Layout(
    "settings",
    "scenario settings",
    {
        "key": text("key setting parameter"),
        "value": text("value", True),
        "help": text("help meaning"),
    },
    ("key", "value"),
    1000,
)


def settings_table(sheet: Sheet) -> Table:
    """The table on a sheet of settings, which needs no header."""
    if fit(sheet, LAYOUT)[0] < 2:
        header: Line = (0, ["key", "value"])
        return Table(sheet._replace(lines=lambda: chain([header], sheet.lines())), LAYOUT)
    return Table(sheet, LAYOUT)


def settings(table: Table, origins: Origins) -> dict[str, Any]:
    """The keys that have a value."""
    document: dict[str, Any] = {}
    for line in table.rows:
        if is_blank(table.cell(line, "value")):
            continue
        title = table.read(line, "key", spelling.name_of) or ""
        meaning = _KEYS.meaning(title)
        if title.startswith(FACTOR):
            name = title.removeprefix(FACTOR)
            origins.add(("cost_factors", name), table, line, "value")
            if (factor := table.read(line, "value", table.amount)) is not None:
                document.setdefault("cost_factors", {})[name] = factor
        elif meaning is None or meaning.factor is None:
            cause = f"unknown key {shown(title)}{suggestion(title, SETTINGS)}"
            table.complain(line[0], str(table.columns["key"]), cause)
        elif meaning.key in document:
            table.complain(line[0], str(table.columns["key"]), f"{meaning.key} is given twice")
        else:
            origins.add((meaning.key,), table, line, "value")
            amount = partial(table.amount, units=meaning.units, factor=meaning.factor)
            value = table.read(line, "value", amount if meaning.numeric else spelling.name_of)
            if value is not None:
                document[meaning.key] = value
    return document
