"""Cost tables, as the curves of a scenario document.

A long table has a row for each point or segment. A wide one has a column for each curve, or for
each duration. One without durations gives each curve a flat value of lost load.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from scenarios.names import gist
from scenarios.reading import Rank
from scenarios.tables.cells import spelling
from scenarios.tables.cells.numbers import is_numeric
from scenarios.tables.cells.sheets import Line, as_shown, is_blank
from scenarios.tables.cells.units import Unit, same_currency, units_in
from scenarios.tables.columns.headers import split
from scenarios.tables.contents.cost_columns import PER_POWER, values
from scenarios.tables.origins import Origins
from scenarios.tables.settling import require, settle_columns
from scenarios.tables.table import Table

_ABOUT = ("currency", "price_year", "factor", "source")


def flat_curve(per_mw_min: float, unit: Unit) -> dict[str, Any]:
    """The curve of a value of lost load."""
    return {"segments": [{"from_min": 0, "b": per_mw_min}], **_money(unit)}


def curves(table: Table, origins: Origins, only: str | None = None) -> dict[str, Any] | None:
    """The curves of a table, by name, or None if its header is at fault.

    With `only`, the table's one curve or its curve of that name, under that name.
    """
    settle_columns(table)
    keys = _value_keys(table)
    is_flat = not table.keys_meeting(("minutes", "from_min", "at"))
    units = [_unit(table, line, key) for key in keys for line in table.rows[:1]]
    if is_flat and not (units and all(u and u.dimension == "money/energy" for u in units)):
        require(table, ["minutes"], "'minutes'", "Duration (h)")
    elif not keys and "from_min" not in table.columns:
        cause = (
            "no column of costs names its unit; call it 'per_kw' or 'per_mw', or with a column "
            "for each curve 'homes (per kW)'"
        )
        table.lacks("per_kw", cause)
    unnamed = "curve" not in table.columns and not all(map(_own_name, keys))
    if only is None and (unnamed or not (keys or "curve" in table.columns)):
        table.lacks("curve", "the header has no column 'curve' for the names of the curves")
    if table.unreadable:
        return None
    groups: dict[str, list[tuple[Line, str]]] = {}
    for name, line, key in _points(table, keys, only):
        groups.setdefault(name, []).append((line, key))
    if only is not None:
        if only not in groups and len(groups) != 1:
            listed = ", ".join(map(repr, list(groups)[:10]))
            table.lacks("curve", f"there is no curve {only!r} among {listed}")
            return None
        groups = {only: groups.get(only) or next(iter(groups.values()))}
    found = {}
    for name, points in groups.items():
        failures, (first, key) = table.failures, points[0]
        origins.add(("costs", name), table, first, "curve" if "curve" in table.columns else key)
        found[name] = _flat(table, points) if is_flat else _curve(table, name, points, origins)
        if table.failures > failures:
            origins.spoil(("costs", name))
    return found


def _value_keys(table: Table) -> list[str]:
    """With a unit in the title, the other columns of numbers are curves."""
    if not table.keys_meeting(("per", "at", "from_min")) and (
        stated := table.margins.unit(PER_POWER)
    ):
        for column in table.spare_columns():
            if all(map(is_numeric, column.sample(table.rows))):
                meaning = values(f"per.{column.title}", stated[0], split(column.title))
                table.columns[meaning.key] = column._replace(meaning=meaning)
    across = sorted(table.keys_meeting(["at"]), key=lambda key: float(key[3:]))
    return table.keys_meeting(["per"]) + across


def _own_name(key: str) -> str:
    return key[4:] if key.startswith("per.") else ""


def _points(table: Table, keys: list[str], only: str | None) -> Iterator[tuple[str, Line, str]]:
    """(curve, row, column of the value) for each point; "from_min" stands for a segment.

    Rows that spell a name a little differently are one curve, unless it is in double quotes. A
    point without a name belongs to the curve above.
    """
    spellings: dict[str, str] = {}
    above = None
    for line in table.rows:
        name = table.read(line, "curve", spelling.name_of)
        if name and not as_shown(table.cell(line, "curve")).startswith('"'):
            name = spellings.setdefault(gist(name), name)
        name = above = name if name is not None or "minutes" not in table.columns else above
        filled = [key for key in ("from_min", *keys) if not table.is_empty(line, key)]
        if not filled:
            table.complain(line, keys[0] if keys else "from_min", "missing")
        for key in filled:
            own = _own_name(key)
            curve = name if name is not None and (len(keys) <= 1 or not own) else own or only
            if curve is not None:
                yield curve, line, key
            elif is_blank(table.cell(line, "curve")):
                table.complain(line, "curve", "missing")


def _flat(table: Table, points: list[tuple[Line, str]]) -> dict[str, Any]:
    line, key = points[-1]
    if len(points) > 1:
        table.complain(line, key, "a second value for this curve, and no column of durations")
    measure = table.read(
        line, key, lambda cell: table.measure_of(cell, ["money/energy"], _unit(table, line, key))
    )
    curve = flat_curve(*measure) if measure else {}
    _describe(table, line, curve)
    return curve


def _curve(table: Table, name: str, points: list[tuple[Line, str]], origins: Origins) -> Any:
    path, form = ("costs", name), points[0][1]
    clock = "from_min" if form == "from_min" else "minutes"
    curve: dict[str, Any] = {}
    before = None
    for index, (line, key) in enumerate(points):
        is_across = key.startswith("at.") and form.startswith("at.")
        minute = float(key[3:]) if is_across else table.number(line, clock)
        if key != form and not is_across:
            table.complain(
                line, key, f"{name!r} began in {table.columns[form]}; keep one curve in one form"
            )
        elif not is_across and table.is_empty(line, clock):
            table.complain(line, clock, "missing")
        elif minute is not None and before is not None and minute <= before:
            cause = f"the durations must ascend, but {minute:g} min follows {before:g} min"
            table.complain(line, key if is_across else clock, cause)
        before = minute
        if form == "from_min":
            terms = {k: v for k in "abc" if (v := table.number(line, k)) is not None}
            curve.setdefault("segments", []).append({"from_min": minute, **terms})
            origins.add((*path, "segments", index), table, line)
        elif key != "from_min":
            if minute is not None and minute < 0:
                table.complain(line, clock, f"must be at least 0, found {minute:g}")
            per = _add_point(table, line, key, minute, curve)
            origins.add((*path, "minutes", index), table, line, clock)
            origins.add((*path, per, index), table, line, key)
        _describe(table, line, curve)
    return curve


def _add_point(
    table: Table, line: Line, key: str, minute: float | None, curve: dict[str, Any]
) -> str:
    """The cost goes under per_kw or per_mw, as the curve's first point has it. Returns which."""
    unit = _unit(table, line, key)
    is_kw = "per_kw" in curve or ("per_mw" not in curve and unit is not None and "/kW" in unit.text)
    per, is_rate = (
        "per_kw" if is_kw else "per_mw",
        unit is not None and unit.dimension == "money/energy",
    )
    scaled = unit and unit._replace(
        factor=unit.factor / Fraction(1000 if is_kw else 1, 60 if is_rate else 1)
    )
    measure = table.read(line, key, lambda cell: table.measure_of(cell, (), scaled))
    cost = measure and measure.value
    if cost is not None and cost < 0:
        table.complain(line, key, f"must be at least 0, found {cost:g}")
    if is_rate and cost is not None and minute is not None:
        cost = cost * minute / 60
        cause = (
            "a rate for each unit of energy, and a curve is the total loss; each value was taken "
            "as the average up to its duration, and multiplied by the hours"
        )
        table.note(Rank.ASSUMED, cause, key="" if key.startswith("at.") else key)
    for about, value in _money(measure.unit).items() if measure else ():
        _agree(table, line, key, curve, about, value)
    curve.setdefault("minutes", []).append(minute)
    curve.setdefault(per, []).append(cost)
    return per


def _unit(table: Table, line: Line, key: str) -> Unit | None:
    """That of the header, of the row, or of the header over the names: `Sector (EUR/kW)`."""
    own = [it for it in units_in(as_shown(table.cell(line, "unit"))) if it.dimension in PER_POWER]
    if unit := table.columns[key].meaning.unit or next(iter(own), None):
        return unit
    found = [
        s.unit
        for title in table.titles
        for s in split(title).units
        if s.unit.dimension in PER_POWER
    ]
    return found[0] if len(set(found)) == 1 else None


def _money(unit: Unit) -> dict[str, Any]:
    return {k: v for k, v in (("currency", unit.currency), ("price_year", unit.price_year)) if v}


def _describe(table: Table, line: Line, curve: dict[str, Any]) -> None:
    """A curve's currency and source may stand in any of its rows."""
    for key in _ABOUT:
        if key in table.columns:
            is_text = key in ("currency", "source")
            value = table.read(line, key, spelling.name_of) if is_text else table.number(line, key)
            if value is not None:
                _agree(table, line, key, curve, key, value)


def _agree(
    table: Table, line: Line, key: str, curve: dict[str, Any], about: str, value: Any
) -> None:
    known = curve.setdefault(about, value)
    if about == "currency" and same_currency(known, value):
        curve[about] = max(known, value, key=len)
    elif known != value and about != "source":
        table.complain(
            line, key, f"{value!r} differs from {known!r}, which this curve has elsewhere"
        )
