"""The rows of a table as the rows of a scenario document, key by key."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from scenarios.names import Names
from scenarios.schema.findings import shown
from scenarios.schema.keys import Key, keys_of
from scenarios.schema.keys import Table as Keys
from scenarios.tables.cells import spelling
from scenarios.tables.cells.sheets import Cell, Line
from scenarios.tables.cells.units import atoms
from scenarios.tables.columns.layouts import Layout
from scenarios.tables.columns.quantities import NUMERIC, quantities_of
from scenarios.tables.origins import Origins
from scenarios.tables.table import Table

Reader = Callable[[Line], Any]
"""Gives a row's value for one key, or None for the default."""
TWICE = "this row also gives {} in columns of its own; keep one of the two"


def plain_readers(table: Table, keys: type[Keys], names: Names) -> dict[str, Reader]:
    """A reader for each key that has a column, by the key's type."""
    readers: dict[str, Reader] = {}
    for name, column in table.columns.items():
        key = keys_of(keys).get(name.partition(".")[0])
        if key and column.meaning.quantity.is_key:
            if column.meaning.quantity.holds in NUMERIC:
                readers[name] = partial(table.number, key=name)
            else:
                readers[name] = partial(table.read, key=name, parse=_parser(table, key, names))
    return readers


def records(
    table: Table, kind: str, readers: Mapping[str, Reader], origins: Origins
) -> list[dict[str, Any]]:
    """The rows of a table of `kind`, such as "loads". An empty cell gives no key."""
    rows = []
    known = {key.partition(".")[0] for key in readers} | {need[0] for need in table.layout.needs}
    for index, line in enumerate(table.rows):
        origins.add((kind, index), table, line)
        row: dict[str, Any] = {}
        parts: dict[str, dict[str, Any]] = {}
        spoilt = set(table.unreadable)
        for key, read in readers.items():
            failures, value = table.failures, read(line)
            outer, _, inner = key.partition(".")
            if table.failures > failures:
                spoilt.add(key)
            elif value is not None:
                (parts.setdefault(outer, {}) if inner else row)[inner or outer] = value
        for key, value in parts.items():
            if row.setdefault(key, value) is not value:
                table.complain(line, key, TWICE.format(key))
        for key in {key.partition(".")[0] for key in spoilt} & known:
            origins.spoil((kind, index, key))
            row[key] = ...  # No key takes it, so the checks that span keys wait for a value.
        rows.append(row)
    return rows


def _parser(table: Table, key: Key, names: Names) -> Callable[[Cell], Any]:
    """What reads a cell of text, by the type of its key."""
    if key.table:
        return partial(_keys, table, key, Layout("", quantities_of("", key.table)))
    if key.holds is list and key.example:
        return partial(_points, table, key)
    if key.holds is list:
        table.literal[key.name] = names
        return partial(spelling.names_of, known=names)
    return spelling.flag_of if key.holds is bool else spelling.name_of


def _keys(table: Table, key: Key, layout: Layout, cell: Cell) -> dict[str, float]:
    values = []
    for title, value in spelling.pairs_of(cell, key.example):
        found = layout.exact_meanings(title)
        if not found or (found[0].unit is None and not re.search(r"[a-z]\s*$", str(value))):
            raise ValueError(f"{shown(title)} is not one of {', '.join(layout.quantities)}")
        values.append(
            (found[0].key, table.amount(value, found[0].quantity.dimensions, found[0].unit))
        )
    return once(values)


def _points(table: Table, key: Key, cell: Cell) -> list[list[float]]:
    """Pairs of a time and a power or a time, in the units and the order that the header gives."""
    written = [s.unit for s in table.columns[key.name].meaning.header.units]
    stated = {unit.dimension: unit for unit in written}
    units = [atoms()["mw" if axis == "mw" else "min"] for axis in key.axes]
    wanted = dict.fromkeys(unit.dimension for unit in units)
    if others := stated.keys() - wanted:
        cure = " and ".join(f"{dimension}s" for dimension in wanted)
        raise ValueError(f"the header has {stated[others.pop()].text}; give {cure}")
    units = [stated.get(unit.dimension, unit) for unit in units]
    units = written if len(wanted) == 1 and len(written) == len(units) else units
    order = -1 if list(stated) == ["power", "time"] else 1
    table.account.units[key.name] = " : ".join([unit.text for unit in units][::order])
    return [
        [
            table.amount(part, [unit.dimension], unit)
            for part, unit in zip(pair[::order], units, strict=True)
        ]
        for pair in spelling.pairs_of(cell, key.example)
    ]


def once(pairs: list[tuple[str, float]]) -> dict[str, float]:
    """Pairs as a table.

    Raises:
        ValueError: A name is there twice.
    """
    if len(dict(pairs)) < len(pairs):
        raise ValueError("a name appears twice in this cell")
    return dict(pairs)
