"""The numbers of a scenario that a study can vary: their names, ranges, and how to change them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from restoration import Curve, Generator, Load, Scenario, Segment
from scenarios.schema.keys import Table, keys_of
from scenarios.schema.rules.crews import CrewTable, TripTable
from scenarios.schema.scenario import GeneratorTable, LoadTable, ScenarioTable
from scenarios.schema.values import LARGEST, SMALLEST

_TABLES: dict[str, type[Table]] = {
    "": ScenarioTable,
    "generators": GeneratorTable,
    "loads": LoadTable,
    "crews": CrewTable,
    "travel": TripTable,
}
_AXES = {"ramp_curve": ("minutes", "mw"), "warm_up_table": ("off_min", "minutes")}


@cache
def _ranges(section: str, within: str = "") -> dict[str, tuple[float, float]]:
    """The numeric keys of a table with their least and greatest values, as the schema has them."""
    found, table = {}, keys_of(_TABLES[section])[within].holds if within else _TABLES[section]
    for name, field in table.model_json_schema()["properties"].items():
        for option in field.get("anyOf", [field]):
            if option.get("type") == "number" or name == "priority":
                low = option.get("minimum", option.get("exclusiveMinimum", -math.inf) + SMALLEST)
                found[name] = float(low), float(option.get("maximum", LARGEST))
    return found


class Draft:
    """A scenario whose numbers are being changed."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._top: dict[str, Any] = {}
        self._parts: dict[str, Any] = {}

    def part(self, section: str, key: int | str) -> Any:
        """A row of a table by its place, a curve by its name, or a top-level value."""
        if not section:
            return self._top.get(str(key), getattr(self._scenario, str(key)))
        return (self._parts.get(section) or self._whole(section))[key]

    def put(self, section: str, key: int | str, part: Any) -> None:
        """Replace what `part` gives."""
        if not section:
            self._top[str(key)] = part
            return
        if section not in self._parts:
            whole = self._whole(section)
            self._parts[section] = dict(whole) if section == "costs" else list(whole)
        self._parts[section][key] = part

    def _whole(self, section: str) -> Any:
        """A crew that only the loads name gets an entry too."""
        scenario = self._scenario
        return [*scenario.crew_named.values()] if section == "crews" else getattr(scenario, section)

    def last_trip_min(self) -> float:
        """When the last unit or load went off."""
        sections = [
            self._parts.get(s) or getattr(self._scenario, s) for s in ("generators", "loads")
        ]
        return float(max(part.tripped_at_min for parts in sections for part in parts))

    def scenario(self) -> Scenario:
        """The result, which is the very scenario given if nothing was changed."""
        changes = dict(self._top)
        for section, parts in self._parts.items():
            changes[section] = parts if section == "costs" else tuple(parts)
        return replace(self._scenario, **changes) if changes else self._scenario


class Target(NamedTuple):
    """One number. `field` is its path within a generator, load, crew, trip or curve."""

    section: str
    key: int | str
    name: str = ""
    field: tuple[Any, ...] = ()

    def __str__(self) -> str:
        steps = [part + 1 if isinstance(part, int) else part for part in self.field]
        return ".".join(map(str, [self.section, self.name, *steps] if self.section else [self.key]))

    def read(self, draft: Draft) -> float | None:
        """The present value; None for an optional key that is not set."""
        value: Any = draft.part(self.section, self.key)
        match self.field:
            case ("scale",):
                value = 1.0
            case ("cost", curve):
                value = dict(value.cost)[curve]
            case ("ramp_curve" | "warm_up_table" as table, place, axis):
                value = getattr(value, table)[place][_AXES[table].index(axis)]
            case ("minutes" | "per_mw" | "per_kw" as column, place):
                value = value.points[place][column != "minutes"] / _per(column)
            case _:
                for step in self.field:
                    value = value[step] if isinstance(step, int) else getattr(value, step)
        return None if value is None else float(value)

    def limits(self, draft: Draft) -> tuple[float, float]:
        """The least and the greatest value that the scenario, as it stands, can take here."""
        part = draft.part(self.section, self.key)
        match self.field or self.key:
            case "start_min":
                horizon = draft.part("", "horizon_min")
                return draft.last_trip_min(), LARGEST if horizon is None else horizon
            case "horizon_min":
                return draft.part("", "start_min"), LARGEST
            case ("tripped_at_min",):
                return 0.0, draft.part("", "start_min")
            case ("due_min",):
                return draft.part("", "start_min"), LARGEST
            case ("cost", _):
                return 0.0, 1.0
            case ("segments", place, "from_min"):
                return _between([s.from_min for s in part.segments], place, SMALLEST)
            case ("segments", _, _):
                return -LARGEST, LARGEST
            case ("minutes", place):
                return _between([minute for minute, _ in part.points], place, SMALLEST)
            case ("scale",) | ("per_mw" | "per_kw", _):
                return 0.0, LARGEST
            case ("ramp_curve", place, axis):
                column = [point[axis == "mw"] for point in part.ramp_curve]
                return _between(column, place, 0.0 if axis == "mw" else SMALLEST)
            case ("warm_up_table", place, axis):
                column = [row[axis == "minutes"] for row in part.warm_up_table]
                return _between(column, place, 0.0 if axis == "minutes" else SMALLEST)
            case (outer, name):
                return _ranges(self.section, outer)[name]
            case (name,) | name:
                return _ranges(self.section)[str(name)]

    def write(self, draft: Draft, value: float) -> None:
        """Give the number a new value."""
        part = draft.part(self.section, self.key)
        match self.field:
            case ():
                part = value
            case _ if self.section == "costs":
                part = _changed_curve(part, self.field, value)
            case (name,):
                part = replace(part, **{name: round(value) if name == "priority" else value})
            case ("cost", curve):
                part = replace(part, cost=_changed_shares(part.cost, curve, value))
            case (outer, name):
                part = replace(part, **{outer: replace(getattr(part, outer), **{name: value})})
            case (table, place, axis):
                points = _changed_point(getattr(part, table), place, axis == _AXES[table][1], value)
                part = replace(part, **{table: points})
        draft.put(self.section, self.key, part)


def targets(scenario: Scenario) -> Iterator[Target]:
    """Every number of a scenario that can be varied."""
    for name in _ranges(""):
        yield Target("", name)
    for place, unit in enumerate(scenario.generators):
        yield from (Target("generators", place, unit.name, field) for field in _of_unit(unit))
    for place, load in enumerate(scenario.loads):
        yield from (Target("loads", place, load.name, field) for field in _of_load(load))
    for name, curve in scenario.costs.items():
        yield from (Target("costs", name, name, field) for field in _of_curve(curve))
    for place, name in enumerate(scenario.crew_named):
        yield from (Target("crews", place, name, (key,)) for key in _ranges("crews"))
    last = {(trip.from_site, trip.to_site): place for place, trip in enumerate(scenario.travel)}
    for (origin, end), place in last.items():
        if origin != end:
            yield Target("travel", place, f"{origin}-{end}", ("minutes",))


def by_name(scenario: Scenario, every: Sequence[Target]) -> dict[str, Target]:
    """Targets by their paths. A trip that holds both ways also answers to the way back."""
    trips = [(scenario.travel[int(it.key)], it) for it in every if it.section == "travel"]
    back = {str(it._replace(name=f"{trip.to_site}-{trip.from_site}")): it for trip, it in trips}
    return back | {str(target): target for target in every}


def matches(pattern: str, target: Target) -> bool:
    """Whether a pattern names a target. `*` stands for a name, or for a place in a list."""
    if "*" not in pattern or not target.section:
        return pattern == str(target)
    steps = pattern.rsplit(".", len(target.field))
    return (
        steps[0] in (f"{target.section}.*", f"{target.section}.{target.name}")
        and len(steps) == 1 + len(target.field)
        and all(
            step in ("*", str(part + 1)) if isinstance(part, int) else step == part
            for step, part in zip(steps[1:], target.field, strict=True)
        )
    )


def _declared(section: str, part: Generator | Load) -> Iterator[tuple[Any, ...]]:
    yield from ((name,) for name in _ranges(section))
    for outer, key in keys_of(_TABLES[section]).items():
        if key.holds is key.table and getattr(part, outer):
            yield from ((outer, name) for name in _ranges(section, outer))


def _of_unit(unit: Generator) -> Iterator[tuple[Any, ...]]:
    unused = "ramp_mw_per_min" if unit.ramp_curve else ""
    yield from (field for field in _declared("generators", unit) if field != (unused,))
    for place, (minute, _) in enumerate(unit.ramp_curve):
        if minute > 0:
            yield from (("ramp_curve", place, axis) for axis in _AXES["ramp_curve"])
    for place in range(len(unit.warm_up_table)):
        yield from (("warm_up_table", place, axis) for axis in _AXES["warm_up_table"][not place :])


def _of_load(load: Load) -> Iterator[tuple[Any, ...]]:
    yield from _declared("loads", load)
    if len(load.cost) > 1:
        yield from (("cost", curve) for curve, _ in load.cost)


def _of_curve(curve: Curve) -> Iterator[tuple[Any, ...]]:
    yield ("scale",)
    for place in range(len(curve.points)):
        yield from ((column, place) for column in ("minutes", "per_mw", "per_kw"))
    for place in range(0 if curve.points else len(curve.segments)):
        yield from (("segments", place, name) for name in Segment._fields[place == 0 :])


def _per(column: str) -> float:
    return 1000.0 if column == "per_kw" else 1.0


def _between(values: Sequence[float], place: int, gap: float) -> tuple[float, float]:
    """Room for one of some ascending values."""
    padded = [0.0, *values, math.inf]
    return padded[place] + gap, min(padded[place + 2] - gap, LARGEST)


def _changed_point(
    points: tuple[tuple[float, float], ...], place: int, second: bool, value: float
) -> tuple[tuple[float, float], ...]:
    point = (points[place][0], value) if second else (value, points[place][1])
    return (*points[:place], point, *points[place + 1 :])


def _changed_curve(curve: Curve, field: tuple[Any, ...], value: float) -> Curve:
    if field == ("scale",):
        return Curve(
            tuple(Segment(at, value * a, value * b, value * c) for at, a, b, c in curve.segments),
            tuple((minute, value * cost) for minute, cost in curve.points),
        )
    column, place = field[:2]
    if column == "segments":
        segments = list(curve.segments)
        segments[place] = segments[place]._replace(**{field[2]: value})
        return Curve(tuple(segments))
    points = _changed_point(curve.points, place, column != "minutes", value * _per(column))
    return Curve.from_points(*zip(*points, strict=True))


def _changed_shares(
    shares: tuple[tuple[str, float], ...], curve: str, value: float
) -> tuple[tuple[str, float], ...]:
    """One share set, and the rest divided among the others as before."""
    rest = math.fsum(share for name, share in shares if name != curve)
    return tuple(
        (
            name,
            value
            if name == curve
            else (1 - value) * (old / rest if rest else 1 / (len(shares) - 1)),
        )
        for name, old in shares
    )
