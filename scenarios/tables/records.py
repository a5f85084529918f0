"""Tables of loads and of generators, as the rows of a scenario document."""

import math
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from scenarios.limits import MOST_GENERATORS, MOST_LOADS
from scenarios.names import Names
from scenarios.schema.findings import shown
from scenarios.schema.keys import Key, keys_of
from scenarios.schema.scenario import GeneratorTable, LoadTable
from scenarios.tables import spelling
from scenarios.tables.headers import Layout, Meaning, headings_of
from scenarios.tables.origins import Origins
from scenarios.tables.sheets import Cell, Line, is_blank
from scenarios.tables.table import Table
from scenarios.tables.units import POWER, SHARE, TIME

TABLES = {"loads": LoadTable, "generators": GeneratorTable}
LOADS, GENERATORS = headings_of(LoadTable), headings_of(GeneratorTable)
_SHARE_TITLE = re.compile(
    r"(?P<lead>(?:share|cost)(?: of)?[\s_.:]+|% ?)?(?P<curve>.+?)(?P<tail>[\s_]+share)?"
    r"(?:[\s_]*[(\[]?(?P<unit>%|(?<=[\s_(\[])(?:pct|percent|share))[)\]]?)?",
    re.IGNORECASE | re.DOTALL,
)


def generators_layout(required: Sequence[str] = ("name", "rated_mw")) -> Layout:
    """The columns of a table of generators."""
    return Layout("generators", "generators units", GENERATORS, required, MOST_GENERATORS)


def loads_layout(curves: Names, required: Sequence[str] = ("name", "mw")) -> Layout:
    """The columns of a table of loads. A column that is named for a curve holds its shares."""

    def share(title: str) -> Meaning | None:
        if curve := curves.find(title):
            return Meaning(f"cost.{curve}", Fraction(1), 0, SHARE)
        parts = _SHARE_TITLE.fullmatch(title[:200])
        if parts is None:
            return None
        lead = (parts["lead"] or "").lower()
        curve = curves.find(parts["curve"])
        if curve is None and not (parts["tail"] or lead.startswith("share")):
            return None
        unit = "%" if "%" in lead else (parts["unit"] or "").lower()
        return Meaning(f"cost.{curve or parts['curve']}", SHARE.get(unit, Fraction(1)), 0, SHARE)

    return Layout("loads", "loads feeders", LOADS, required, MOST_LOADS, share)


def records(table: Table, kind: str, curves: Names, origins: Origins) -> list[dict[str, Any]]:
    """The rows of a table of `kind`, "loads" or "generators". An empty cell gives no key."""
    _demand_alternatives(table)
    _drop_totals(table)
    cells = (table.cell(line, "name") for line in table.rows)
    names = Names(spelling.name_of(cell) for cell in cells if isinstance(cell, str | int | float))
    parsers = {n: _parser(table, key, names, curves) for n, key in keys_of(TABLES[kind]).items()}
    rows = []
    for index, line in enumerate(table.rows):
        origins.add((kind, index), table, line)
        row, spoilt = _record(table, line, parsers)
        for key in {key.partition(".")[0] for key in spoilt | table.unreadable}:
            origins.spoil((kind, index, key))
            row[key] = ...  # No key takes it, so the checks that span keys wait for a value.
        rows.append(row)
    return rows


def _parser(table: Table, key: Key, names: Names, curves: Names) -> Callable[[Cell], Any]:
    """What reads a cell of text, by the type of its key."""
    if key.table:
        return partial(_keys, table, key, Layout(key.name, "", headings_of(key.table), (), 0))
    if key.holds is list and key.example:
        return partial(_points, table, key)
    if key.holds is list:
        return partial(spelling.names_of, known=names)
    if key.holds is dict:
        return partial(_cost, table, curves=curves)
    return spelling.flag_of if key.holds is bool else spelling.name_of


def _record(
    table: Table, line: Line, parsers: dict[str, Callable[[Cell], Any]]
) -> tuple[dict[str, Any], set[str]]:
    row: dict[str, Any] = {}
    parts: dict[str, dict[str, Any]] = {}
    spoilt = set()
    for key, column in table.columns.items():
        if is_blank(table.cell(line, key)):
            continue
        if column.meaning.numeric:
            value: Any = table.number(line, key)
        else:
            value = table.read(line, key, parsers[key])
        outer, _, inner = key.partition(".")
        if value is None:
            spoilt.add(key)
        elif not inner:
            row[key] = value
        elif value or outer != "cost":
            parts.setdefault(outer, {})[inner] = value
    for key, value in parts.items():
        if row.setdefault(key, value) is not value:
            cause = f"this row also gives {key} in columns of its own; keep one of the two"
            table.complain(line[0], str(table.columns[key]), cause)
    return row, spoilt


def _demand_alternatives(table: Table) -> None:
    """Report once a table that has none of the columns that could give a needed key."""
    keys = {key.partition(".")[0] for key in {*table.columns, *table.unreadable}}
    if "mw" in table.layout.required and "cost" not in keys:
        cause = (
            "the header has neither a column 'cost' nor a column of shares that is named for a "
            "curve, such as 'lbnl2015:residential'; `relight curves` lists the bundled curves"
        )
        table.lacks("cost", cause)
    if "rated_mw" in table.layout.required and not keys & {"ramp_mw_per_min", "ramp_curve"}:
        table.lacks("ramp_mw_per_min", "the header has no column 'ramp_mw_per_min' or 'ramp_curve'")


def _drop_totals(table: Table) -> None:
    """A row called Total is in doubt if it is the last, or is as large as the rows above it."""
    size = "mw" if "mw" in table.columns else "rated_mw"
    if not any(spelling.is_total(table.cell(line, "name")) for line in table.rows):
        return
    sizes = [_size(table, table.cell(line, size)) for line in table.rows]
    kept, whole, above = [], sum(sizes), 0.0
    for line, own in zip(table.rows, sizes, strict=True):
        name = table.cell(line, "name")
        is_sum = any(math.isclose(own, others, rel_tol=1e-3) for others in (above, whole - own))
        above += own
        if spelling.is_total(name) and (is_sum or line is table.rows[-1]):
            cause = (
                f"{shown(name)} may be a sum of the other rows; delete the row, or if it is one of "
                f"the {table.layout.noun}, rename it or type its name in double quotes"
            )
            table.complain(line[0], str(table.columns["name"]), cause)
            above = 0.0
        else:
            kept.append(line)
    table.rows = kept


def _size(table: Table, cell: Cell) -> float:
    try:
        return table.amount(cell, POWER)
    except ValueError:
        return 0.0


def _cost(table: Table, cell: Cell, curves: Names) -> str | dict[str, float]:
    name = spelling.name_of(cell)
    if found := curves.find(name):
        return found
    if "=" not in name and not re.search(r":\s*[\d.]", name):
        return name
    pairs = spelling.pairs_of(cell, "homes=0.8; shops=0.2")
    return _once([(curves.find(key) or key, table.amount(share, SHARE)) for key, share in pairs])


def _keys(table: Table, key: Key, layout: Layout, cell: Cell) -> dict[str, float]:
    values = []
    for title, value in spelling.pairs_of(cell, key.example):
        meaning = layout.meaning(title)
        if meaning is None or (meaning.factor is None and not re.search(r"[a-z]\s*$", str(value))):
            raise ValueError(f"{shown(title)} is not one of {', '.join(layout.headings)}")
        values.append((meaning.key, table.amount(value, meaning.units, meaning.factor)))
    return _once(values)


def _points(table: Table, key: Key, cell: Cell) -> list[list[float]]:
    pairs = spelling.pairs_of(cell, key.example)
    return [[table.amount(minute, TIME), table.amount(mw, POWER)] for minute, mw in pairs]


def _once(pairs: list[tuple[str, float]]) -> dict[str, float]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("a name appears twice in this cell")
    return dict(pairs)
