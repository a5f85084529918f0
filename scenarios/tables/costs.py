"""Cost tables, as the curves of a scenario document.

A long table has a row for each point or segment, and a wide one a column for each curve.
"""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from scenarios.errors import notify
from scenarios.limits import MOST_COST_ROWS
from scenarios.names import gist
from scenarios.tables import spelling
from scenarios.tables.headers import Heading, Layout, Meaning, text
from scenarios.tables.origins import Origins
from scenarios.tables.sheets import Line, is_blank
from scenarios.tables.table import Table
from scenarios.tables.units import TIME, squashed

COSTS = {
    "curve": text("curve name sector class group cost"),
    "minutes": Heading("- duration time off outage", TIME),
    "from_min": Heading("from", TIME),
    "a": Heading("a"),
    "b": Heading("b"),
    "c": Heading("c"),
    "currency": text("currency"),
    "price_year": Heading("priceyear"),
    "factor": Heading("factor"),
    "source": text("source"),
}
_ABOUT = ("currency", "price_year", "factor", "source")
_UNIT = re.compile(
    r"(?P<curve>.*?)[\s_,]*(?:[(\[][^()\[\]/]{0,12}?)?(?:per[\s_]*|/\s*)(?:unserved[\s_]*)?"
    r"(?P<unit>[km]wh?)(?:[\s_]*peak)?[)\]]?",
    re.IGNORECASE | re.DOTALL,
)
_NO_NAME = re.compile(r"((total|interruption)?(cost|loss|damage|value))?([a-z]{3}\d{4}|usd|eur)?")


def _values(title: str) -> Meaning | None:
    """A column of costs has its unit, and in a wide table the curve's name before it."""
    parts = _UNIT.fullmatch(title[:200])
    if parts is None:
        return None
    curve = "" if _NO_NAME.fullmatch(squashed(parts["curve"])) else parts["curve"]
    return Meaning(f"per_{parts['unit'].lower()}.{curve}", Fraction(1))


class _CostLayout(Layout):
    def score(self, cells: Any) -> tuple[int, int]:
        keys = {column.meaning.key for column in self.columns(cells)}
        return int(len(keys) > 1 and bool(keys & {"minutes", "from_min"})), len(keys)


LAYOUT = _CostLayout("cost points", "costs curves", COSTS, ("minutes",), MOST_COST_ROWS, _values)


def curves(table: Table, origins: Origins, only: str | None = None) -> dict[str, Any] | None:
    """The curves of a table, by name, or None if its header is at fault.

    With `only`, the table's one curve or its curve of that name, under that name.
    """
    values = [key for key in table.columns if key.startswith("per_")]
    if "from_min" in table.columns and "minutes" not in table.columns:
        table.faults = [fault for fault in table.faults if "no column 'minutes'" not in fault.cause]
    elif "minutes" in table.columns and not values:
        cause = (
            "no column of costs names its unit; call it 'per_kw' or 'per_mw', or with a column "
            "for each curve 'homes (per kW)'"
        )
        table.lacks("per_kw", cause)
    unnamed = "curve" not in table.columns and not all(key.partition(".")[2] for key in values)
    if only is None and (unnamed or not (values or "curve" in table.columns)):
        table.lacks("curve", "the header has no column 'curve' for the names of the curves")
    if table.unreadable - ({"minutes"} if "from_min" in table.columns else set()):
        return None
    groups: dict[str, list[tuple[Line, str]]] = {}
    for name, line, key in _points(table, values, only):
        groups.setdefault(name, []).append((line, key))
    if only is not None:
        if only not in groups and len(groups) != 1:
            listed = ", ".join(map(repr, list(groups)[:10]))
            table.complain(table.header_row, "", f"there is no curve {only!r} among {listed}")
            return None
        groups = {only: groups.get(only) or next(iter(groups.values()))}
    return {name: _curve(table, name, points, origins) for name, points in groups.items()}


def _points(table: Table, values: list[str], only: str | None) -> Iterator[tuple[str, Line, str]]:
    """(curve, row, column of the value) for each point; "from_min" stands for a segment.

    Rows that spell a name a little differently are one curve, unless it is in double quotes.
    """
    spellings: dict[str, str] = {}
    for line in table.rows:
        name = table.read(line, "curve", spelling.name_of)
        if name and not str(table.cell(line, "curve")).lstrip().startswith('"'):
            name = spellings.setdefault(gist(name), name)
        filled = [key for key in ("from_min", *values) if not is_blank(table.cell(line, key))]
        if not filled:
            key = values[0] if values else "from_min"
            table.complain(line[0], str(table.columns[key]), "missing")
        for key in filled:
            own = key.partition(".")[2]
            curve = name if name is not None and (len(values) <= 1 or not own) else own or only
            if curve is not None:
                yield curve, line, key
            elif is_blank(table.cell(line, "curve")):
                table.complain(line[0], str(table.columns.get("curve", "")), "missing")


def _curve(table: Table, name: str, points: list[tuple[Line, str]], origins: Origins) -> Any:
    path, known = ("costs", name), len(table.faults)
    first, form = points[0]
    unit = form.partition(".")[0]
    clock = "from_min" if form == "from_min" else "minutes"
    origins.add(path, table, first, "curve" if "curve" in table.columns else form)
    curve: dict[str, Any] = {}
    before = None
    for index, (line, key) in enumerate(points):
        minute = table.number(line, clock)
        if key != form:
            cause = f"{name!r} began in {table.columns[form]}; keep one curve in one form"
            table.complain(line[0], str(table.columns[key]), cause)
        elif is_blank(table.cell(line, clock)):
            table.complain(line[0], str(table.columns.get(clock, "")), "missing")
        elif minute is not None and before is not None and minute <= before:
            cause = f"the durations must ascend, but {minute:g} min follows {before:g} min"
            table.complain(line[0], str(table.columns[clock]), cause)
        before = minute
        if form == "from_min":
            terms = {k: v for k in "abc" if (v := table.number(line, k)) is not None}
            curve.setdefault("segments", []).append({"from_min": minute, **terms})
            origins.add((*path, "segments", index), table, line)
        else:
            cost = table.number(line, key)
            for value, column in ((minute, clock), (cost, key)):
                if value is not None and value < 0:
                    cause = f"must be at least 0, found {value:g}"
                    table.complain(line[0], str(table.columns[column]), cause)
            if unit.endswith("h") and cost is not None and minute is not None:
                cost = cost * minute / 60
            curve.setdefault("minutes", []).append(minute)
            curve.setdefault(unit.removesuffix("h"), []).append(cost)
            origins.add((*path, "minutes", index), table, line, clock)
            origins.add((*path, unit.removesuffix("h"), index), table, line, key)
        _describe(table, line, curve)
    if unit.endswith("h"):
        cause = (
            f"{name!r} is a rate for each unit of energy, and a curve is the total loss; each "
            "value was taken as the average up to its duration, and multiplied by the hours"
        )
        notify(table.sheet.file, cause, table.place(table.header_row, form))
    if len(table.faults) > known:
        origins.spoil(path)
    return curve


def _describe(table: Table, line: Line, curve: dict[str, Any]) -> None:
    """A curve's currency and source may stand in any of its rows."""
    for key in _ABOUT:
        if key in table.columns:
            numeric = COSTS[key].numeric
            value = table.number(line, key) if numeric else table.read(line, key, spelling.name_of)
            if value is not None and curve.setdefault(key, value) != value and key != "source":
                cause = f"differs from {curve[key]!r} in an earlier row of this curve"
                table.complain(line[0], str(table.columns[key]), cause)
