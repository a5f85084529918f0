"""From validated tables to the model."""

from typing import Any

from restoration import Curve, Scenario, Segment
from scenarios.schema.keys import Table
from scenarios.schema.scenario import CurveTable

_PLAIN = (str, float, int, bool)
_OF_FILES = ("format", "cost_factors", "kind")
"""These keys have done their work once the file is read."""


def build(table: Table, default_name: str) -> Scenario:
    """The scenario that a validated file describes."""
    keys = dict(table)
    costs = {name: curve_of(curve) for name, curve in keys.pop("costs").items()}
    return Scenario(costs=costs, **_fields(keys | {"name": keys["name"] or default_name}))


def _fields(keys: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value if type(value) in _PLAIN else _immutable(value)
        for name, value in keys.items()
        if value is not None and name not in _OF_FILES
    }


def _immutable(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_immutable, value))
    if isinstance(value, dict):
        return tuple(value.items())
    return value.builds(**_fields(vars(value))) if isinstance(value, Table) else value


def curve_of(table: CurveTable) -> Curve:
    """A curve per MW, in the scenario's money."""
    k = table.factor or 1.0
    if table.segments is not None:
        return Curve(tuple(Segment(s.from_min, k * s.a, k * s.b, k * s.c) for s in table.segments))
    per_mw = table.per_mw or [1000 * cost for cost in table.per_kw or ()]
    return Curve.from_points(table.minutes or (), [k * cost for cost in per_mw])
