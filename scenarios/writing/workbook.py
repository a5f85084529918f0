"""A scenario as a workbook to fill in, with units and help."""

import io
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill

from scenarios.damage import damage_functions
from scenarios.errors import refusal
from scenarios.names import Names, gist
from scenarios.schema import scenario as schema
from scenarios.schema.findings import shown
from scenarios.schema.keys import Key, Table, keys_of
from scenarios.schema.network import NETWORK_KEYS
from scenarios.schema.rules.crews import CrewTable, TripTable
from scenarios.sectors import Sectors
from scenarios.tables.cells import crews
from scenarios.tables.cells.sheets import letters
from scenarios.tables.cells.spelling import all_simple, as_json, spelt
from scenarios.tables.cells.workbooks import AUTHOR
from scenarios.tables.contents.load_columns import LoadsLayout
from scenarios.tables.contents.settings import FACTOR, SETTINGS
from scenarios.tables.rows.parts import SETTINGS_HEADER

MOST_SHARE_COLUMNS = 12
MOST_CHARACTERS = 32_767
"""In one cell. openpyxl drops the rest without a word."""
COST_KEYS = [
    Key("curve", "", "required", "The name that loads refer to, in each of the curve's rows."),
    *[key for key in keys_of(schema.CurveTable).values() if key.name != "segments"],
    *keys_of(schema.SegmentTable).values(),
]
INTRODUCTION = (
    "Replace the example rows with your own, save, and run: relight run THIS-FILE.xlsx",
    "An empty cell takes the default. Columns may be deleted or moved.",
    "Times are minutes since the fault and power is MW, unless a header names another unit, as in "
    "kW or switch_h.",
    "A cost is the whole loss after that many minutes off, not a rate per kWh.",
    "Crews and Travel may stay empty. Travel may also be a matrix, with a row and a column for "
    "each site.",
)


def workbook_bytes(document: Mapping[str, Any], path: Path) -> bytes:
    """The sheets Scenario, Loads, Generators, Costs, Crews, Travel and Help."""
    book = Workbook()
    book.remove(book.active)
    top = [key for key in keys_of(schema.ScenarioTable).values() if key.name in SETTINGS]
    settings = [[key.name, document.get(key.name), key.meaning] for key in top]
    settings += [[FACTOR + name, k] for name, k in document.get("cost_factors", {}).items()]
    _sheet(book, "Scenario", SETTINGS_HEADER, settings)
    tables = {
        "Loads": _spelt_rows(schema.LoadTable, _loads(document)),
        "Generators": _spelt_rows(schema.GeneratorTable, document.get("generators", ())),
        "Costs": (COST_KEYS, list(_points(document.get("costs", {})))),
        "Crews": _spelt_rows(
            CrewTable, ({"ready_min": 0} | it for it in document.get("crews", ()))
        ),
        "Travel": _spelt_rows(TripTable, document.get("travel", ())),
    }
    lines: list[Sequence[object]] = [[None] * 4 + [line] for line in INTRODUCTION]
    for title, (keys, rows) in tables.items():
        own = list(dict.fromkeys(name for row in rows for name in row))
        names = [key.name for key in keys]
        names[3:3] = [name for name in own if name not in names]
        is_taken = title == "Loads" and Names(document.get("costs", {})).find("customers")
        header = ["customer count" if is_taken and it == "customers" else it for it in names]
        sheet = _sheet(book, title, header, [[row.get(name) for name in names] for row in rows])
        for key in keys:
            meaning = (key.in_a_cell.format(key.example) or key.meaning).replace("`", "")
            lines.append([title, key.name, key.unit, key.default, meaning])
            text = f"{meaning} [{key.unit}]".removesuffix(" []")
            sheet.cell(1, names.index(key.name) + 1).comment = Comment(text, AUTHOR, 110, 320)
    for name, curve in damage_functions().items():
        lines.append(["bundled curve", name, curve.money, None, f"{curve.source}. {curve.caveat}"])
    _sheet(book, "Help", ("sheet", "column", "unit", "default", "meaning"), lines)
    _refuse_cut_cells(book, path)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _refuse_cut_cells(book: Any, path: Path) -> None:
    for sheet in book:
        for number, row in enumerate(sheet.values, start=1):
            for index, value in enumerate(row):
                if isinstance(value, str) and len(value) >= MOST_CHARACTERS:
                    cause = f"{shown(value)} is too long for a cell; write TOML or JSON"
                    raise refusal(path, cause, f"sheet {sheet.title!r}, {letters(index)}{number}")


def _loads(document: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    mixes = [row["cost"] for row in document["loads"] if isinstance(row["cost"], Mapping)]
    mixed = list(dict.fromkeys(name for mix in mixes for name in mix))
    layout = LoadsLayout(Sectors(mixed))
    columns = [
        name
        for name in mixed[:MOST_SHARE_COLUMNS]
        if all_simple([name])
        and name not in keys_of(schema.LoadTable)
        and [m.key for m in layout.meanings(name)] == [f"cost.{name}"]
    ]
    seen: list[str] = []
    for load in document["loads"]:
        row, cost = dict(load), load["cost"]
        if isinstance(cost, Mapping):
            order = [name for name in dict.fromkeys([*seen, *cost]) if name in cost]
            if order == list(cost) and all(cost.values()) and set(cost) <= set(columns):
                seen += [name for name in cost if name not in seen]
                row |= {"cost": None, **cost}
            else:
                row["cost"] = _Spelt(_pairs(cost))
        elif not cost:
            row["cost"] = _Spelt(as_json(cost))
        if isinstance(crew := load.get("crew"), list):
            is_simple = len(crew) > 1 and all_simple(crew)
            row["crew"] = _Spelt("; ".join(crew) if is_simple else as_json(crew))
        elif crew and not crews.is_plain(crew):
            row["crew"] = _Spelt(as_json(crew))
        yield row


def _spelt_rows(
    table: type[Table], rows: Iterable[Mapping[str, Any]]
) -> tuple[list[Key], list[dict[str, Any]]]:
    """The keys that a workbook has columns for, and the rows with each value fit for one cell."""
    keys = [key for key in keys_of(table).values() if key.name not in NETWORK_KEYS]
    compound = [key for key in keys if key.table or key.holds is list]
    return keys, [
        {**row, **{key.name: _cell(row[key.name]) for key in compound if row.get(key.name)}}
        for row in rows
    ]


def _cell(value: Any) -> str:
    if isinstance(value, Mapping):
        return _Spelt(_pairs(value))
    items: Any = [value] if isinstance(value, str) else value
    if isinstance(items[0], str):
        return _Spelt("; ".join(items) if all_simple(items) else as_json(items))
    return _Spelt("; ".join(":".join(map(_digits, point)) for point in items))


def _points(costs: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    alike = Counter(map(gist, costs))
    for name, curve in costs.items():
        cell = _Spelt(as_json(name)) if alike[gist(name)] > 1 or not name else name
        lists = {key: value for key, value in curve.items() if isinstance(value, list)}
        about = {key: value for key, value in curve.items() if key not in lists}
        rows = lists.pop("segments", None) or [
            dict(zip(lists, point, strict=True)) for point in zip(*lists.values(), strict=True)
        ]
        for index, row in enumerate(rows):
            yield {"curve": cell, **row, **({} if index else about)}


class _Spelt(str):
    """Text that is already as a cell should hold it."""


def _digits(number: float) -> str:
    return repr(number).removesuffix(".0")


def _pairs(table: Mapping[str, float]) -> str:
    if not all_simple(table):
        return as_json(dict(table))
    return "; ".join(f"{name}={_digits(value)}" for name, value in table.items())


def _sheet(book: Any, title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> Any:
    sheet = book.create_sheet(title)
    widths = [len(name) for name in header]
    for number, row in enumerate([header, *rows], start=1):
        for index, value in enumerate(row):
            if value is not None and value != "":
                cell = sheet.cell(number, index + 1)
                _put(cell, value)
                widths[index] = max(widths[index], len(str(cell.value)))
                if header[index] in ("help", "meaning"):
                    cell.alignment = Alignment(wrap_text=True)
    for index, cell in enumerate(sheet[1]):
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDEBF7")
        sheet.column_dimensions[letters(index)].width = min(widths[index] + 3, 90)
    sheet.freeze_panes = "B2"
    return sheet


def _put(cell: Any, value: object) -> None:
    """Text stays text, even when the cell is edited. openpyxl would drop a 17th digit."""
    if isinstance(value, bool):
        value = "yes" if value else "no"
    elif isinstance(value, float) and float(f"{value:.16g}") != value:
        value = repr(value)
    elif isinstance(value, str) and not isinstance(value, _Spelt):
        value = spelt(value)
    cell.value = str(value) if isinstance(value, str) else value
    if isinstance(value, str):
        cell.data_type = "s"
        cell.quotePrefix = value[0] in "=+-@'"
