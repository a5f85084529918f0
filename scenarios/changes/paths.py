"""From a dotted path to the places in a document that it names."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, cast

from restoration.errors import suggestion
from scenarios.checks.money import curves_in_use
from scenarios.checks.raw import name_in, rows_in
from scenarios.names import Names
from scenarios.schema.findings import Path, shown
from scenarios.schema.keys import Table, keys_of
from scenarios.schema.network import NetworkTable
from scenarios.schema.scenario import CurveTable, ScenarioTable
from scenarios.sectors import bundled_curve

ANY = "*"
SCALE = "scale"
_NOUNS = {"generators": "unit", "loads": "load", "crews": "crew", "travel": "trip"}
_NOUNS |= {"costs": "curve", "network.buses": "bus", "network.branches": "branch"}
_COLUMNS = ("minutes", "per_mw", "per_kw")


Rows = dict[str, list[Path]]


class PathError(ValueError):
    """A path names nothing."""


class Place(NamedTuple):
    """One value of a document. It need not be there yet."""

    path: Path
    """Its row by index. A crew that only the loads name has its name instead."""
    label: str
    """As a user would write it."""
    holds: Any = float


def is_setting(path: str) -> bool:
    """Whether a path is outside the tables, whose reading may depend on it."""
    return path.partition(".")[0] not in (*_NOUNS, "network")


class Finder:
    """Keeps each table's names between paths, as there may be a path for each of its rows."""

    def __init__(self, document: Mapping[str, Any]) -> None:
        self._document = document
        self._tables: dict[str, tuple[Rows, Names]] = {}

    def places(self, path: str) -> list[Place]:
        """All that a path names.

        Raises:
            PathError: With the nearest path that would do.
        """
        section = next((name for name in _NOUNS if path.startswith(f"{name}.")), None)
        if section is None:
            return [_setting(self._document, path)]
        path = self._with_bundled_curve(path)
        if section not in self._tables or section == "crews":
            rows = table_rows(self._document, section)
            self._tables[section] = rows, Names(rows)
        return self._within(section, path.removeprefix(f"{section}."))

    def _with_bundled_curve(self, path: str) -> str:
        """A sector's name stands for the bundled curve that a table's rows got for it."""
        named = re.fullmatch(r"(costs\.|loads\..*\.cost\.)(\w+)(\..*)?", path)
        if named and (curve := bundled_curve(named[2])) and curve in curves_in_use(self._document):
            own = self._document.get("costs")
            if not (isinstance(own, Mapping) and Names(map(str, own)).find(named[2])):
                return f"{named[1]}{curve}{named[3] or ''}"
        return path

    def _row_at(self, path: Path) -> Mapping[str, Any]:
        """As the changes so far have left it."""
        if path[0] == "crews":
            return {}
        row: Any = self._document
        for step in path:
            row = row[step]
        return cast(Mapping[str, Any], row)

    def _within(self, section: str, rest: str) -> list[Place]:
        (rows, names), steps, known = self._tables[section], rest.split("."), None
        for cut in range(len(steps) - 1, 0, -1):  # A name may have dots in it.
            written, field = ".".join(steps[:cut]), ".".join(steps[cut:])
            if is_starred := written == ANY and ANY not in rows:
                chosen = _every(rows)
            elif name := names.find(written):
                chosen = dict.fromkeys(_only(section, name, rows[name]), name)
            else:
                continue
            found = [
                Place((*at, *inner), f"{section}.{name}.{label}", holds)
                for at, name in chosen.items()
                for inner, label, holds in _fields(
                    _table_of(section), self._row_at(at), field, is_starred
                )
            ]
            if found:
                return found
            known = written, field, [self._row_at(at) for at in list(chosen)[:100]]
        raise PathError(
            _unknown_field(section, *known) if known else _unknown_row(section, rest, rows)
        )


def _table_of(section: str) -> type[Table]:
    *outer, name = section.split(".")
    table = keys_of(NetworkTable if outer else ScenarioTable)[name].table
    assert table is not None
    return table


def _setting(document: Mapping[str, Any], path: str) -> Place:
    outer, _, inner = path.partition(".")
    if outer == "cost_factors" and inner:
        return Place((outer, inner), path)
    if outer == "network" and not isinstance(document.get(outer), Mapping):
        raise PathError("the scenario has no network")
    known = {name: key.holds for name, key in keys_of(ScenarioTable).items() if not key.table}
    known |= {
        f"network.{n}": key.holds for n, key in keys_of(NetworkTable).items() if not key.table
    }
    if path in known:
        return Place(tuple(path.split(".")), path, known[path])
    if outer in _NOUNS or path in _NOUNS:
        raise PathError(f"is a whole table; name one value, as in {path}.NAME.KEY")
    for section in ("generators", "loads", "crews"):
        if path in keys_of(_table_of(section)):
            raise PathError(f"needs a table and a name; did you mean '{section}.*.{path}'?")
        if Names(table_rows(document, section)).find(outer):
            raise PathError(f"needs its table too; did you mean {f'{section}.{path}'!r}?")
    if inner and outer != "network":
        near = [f"{section}.{inner}" for section in _NOUNS]
        raise PathError(f"the scenario has no table {shown(outer)}{suggestion(path, near)}")
    usage = "; write it as KEY, generators.NAME.KEY or loads.NAME.KEY"
    near = [*known, *[f"{s}.*.{key}" for s in _NOUNS for key in keys_of(_table_of(s))]]
    raise PathError(f"is no key of a scenario{suggestion(path, near) or usage}")


def table_rows(document: Mapping[str, Any], section: str) -> Rows:
    """A table's rows by each name that they answer to."""
    *outer, last = section.split(".")
    holder = document.get(outer[0]) if outer else document
    if not isinstance(holder, Mapping):
        raise PathError("the scenario has no network")
    found: Rows = {}
    if section == "costs":
        curves = costs.items() if isinstance(costs := holder.get(last), Mapping) else ()
        return {str(name): [(last, name)] for name, it in curves if isinstance(it, Mapping)}
    rows = rows_in(holder, last)
    ends = ("from_site", "to_site") if last == "travel" else ("from_bus", "to_bus")
    for index, row in rows:
        name = name_in(row) or "-".join(name_in(row, end) for end in ends)
        found.setdefault(name, []).append((*outer, last, index))
    for index, row in rows if last in ("travel", "branches") else ():
        for name in ("-".join(name_in(row, end) for end in ends[::-1]), f"#{index + 1}"):
            found.setdefault(name, [(*outer, last, index)])
    for _, load in rows_in(document, "loads") if last == "crews" else ():
        for crew in team if isinstance(team := load.get("crew"), list | tuple) else [team]:
            if isinstance(crew, str):
                found.setdefault(crew, [(last, crew)])
    return found


def _every(rows: Rows) -> dict[Path, str]:
    """Each row once, under the first name that is its alone."""
    found: dict[Path, str] = {}
    for name, own in sorted(rows.items(), key=lambda item: len(item[1]) > 1):
        for path in own:
            found.setdefault(path, name)
    return found


def _only(section: str, name: str, rows: list[Path]) -> list[Path]:
    if len(rows) > 1 and section == "network.branches":
        numbers = " or ".join(f"#{int(path[-1]) + 1}" for path in rows[:8])
        raise PathError(f"{len(rows)} branches are called {name}; give one's place, {numbers}")
    return rows


def _fields(
    table: type[Table], row: Mapping[str, Any], field: str, is_starred: bool
) -> Iterator[tuple[Path, str, Any]]:
    """What a field names in one row. A star passes over the rows that have no use for it."""
    keys, (outer, _, inner) = keys_of(table), field.partition(".")
    place, _, innermost = inner.partition(".")
    if field == SCALE and table is CurveTable:
        yield (SCALE,), field, float
    elif outer not in keys:
        return
    elif not inner:
        if not (is_starred and field == "ramp_mw_per_min" and row.get("ramp_curve")):
            yield (outer,), field, keys[outer].holds
    elif outer == "cost":
        shares = row.get(outer)
        if not is_starred or (isinstance(shares, Mapping) and inner in shares and len(shares) > 1):
            yield (outer, inner), field, float
    elif innermost in (axes := keys[outer].axes):
        for k in _numbered(row.get(outer), place):
            is_origin = outer == "ramp_curve" and row[outer][k] in ([0, 0], (0, 0))
            if place != ANY or not (is_origin or (k, innermost) == (0, "off_min")):
                yield (outer, k, axes.index(innermost)), f"{outer}.{k + 1}.{innermost}", float
    elif outer in _COLUMNS and not innermost:
        yield from (
            ((outer, k), f"{outer}.{k + 1}", float) for k in _numbered(row.get("minutes"), place)
        )
    elif (within := keys[outer].table) is None:
        return
    elif keys[outer].holds is list and innermost in keys_of(within):
        for k in _numbered(row.get(outer), place):
            if k or place != ANY or innermost != "from_min":
                yield (outer, k, innermost), f"{outer}.{k + 1}.{innermost}", float
    elif (
        keys[outer].holds is within
        and inner in keys_of(within)
        and (row.get(outer) or not is_starred)
    ):
        yield (outer, inner), field, keys_of(within)[inner].holds


def _numbered(items: object, place: str) -> list[int]:
    count = len(items) if isinstance(items, list | tuple) else 0
    return [k for k in range(count) if place in (ANY, str(k + 1))]


def _known_fields(table: type[Table], rows: Sequence[Mapping[str, Any]]) -> list[str]:
    fields = [*keys_of(table), *[SCALE] * (table is CurveTable)]
    for name, key in keys_of(table).items():
        inner = list(keys_of(key.table) if key.table else key.axes)
        if key.holds is not list:
            fields += [f"{name}.{each}" for each in inner]
        elif any(row.get(name) for row in rows) and (inner or name in _COLUMNS):
            fields += [f"{name}.1.{each}" for each in inner] or [f"{name}.1"]
    return fields


def _unknown_field(section: str, name: str, field: str, rows: Sequence[Mapping[str, Any]]) -> str:
    fields, noun = _known_fields(_table_of(section), rows), _NOUNS[section]
    if name == ANY and (field in fields or not rows):
        return f"no {noun} has any use for {shown(field)}"
    hint = suggestion(field, fields).replace("mean '", f"mean '{section}.{name}.")
    return f"the {noun} has no {shown(field)}{hint or '; it takes ' + ', '.join(fields)}"


def _unknown_row(section: str, rest: str, rows: Rows) -> str:
    if rest == ANY or Names(rows).find(rest):
        return f"needs a key too, one of {', '.join(_known_fields(_table_of(section), []))}"
    steps, keys = rest.split("."), [*keys_of(_table_of(section)), SCALE]
    cut = next((k for k in range(1, len(steps)) if steps[k] in keys), max(len(steps) - 1, 1))
    name, field = ".".join(steps[:cut]), ".".join(steps[cut:])
    if rest in keys:
        return f"needs a name too, or a star for all, as in {section}.*.{rest}"
    names = list(rows)[:20_000]
    hint = suggestion(name, names) or suggestion(name, [n for n in names if name in n.casefold()])
    if hint:
        near = next(each for each in names if hint.endswith(f" {each!r}?"))
        hint = f"; did you mean {f'{section}.{near}.{field}'!r}?"
    elif names:
        hint = f"; it has {', '.join(map(shown, names[:6]))}{', ...' * (len(names) > 6)}"
    return f"the scenario has no {_NOUNS[section]} {shown(name)}{hint}"
