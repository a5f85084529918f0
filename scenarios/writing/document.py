"""From the model back to the keys of a file."""

from typing import Any

from restoration import Curve, Load, Scenario
from restoration.network.model import Network
from scenarios.damage import damage_functions
from scenarios.schema import scenario as schema
from scenarios.schema.keys import Table, keys_of
from scenarios.schema.network import NetworkTable


def to_dict(scenario: Scenario) -> dict[str, Any]:
    """A scenario in the file's schema, without the keys that are at their defaults."""
    tables = ("generators", "loads", "costs", "network")
    top = _keys(scenario, schema.ScenarioTable, tables)
    rows = {key: top.pop(key) for key in list(top) if isinstance(top[key], list)}
    units = [_keys(unit, schema.GeneratorTable) for unit in scenario.generators]
    return {
        "format": schema.FORMAT,
        **top,
        **({"generators": units} if units else {}),
        "loads": [_load(load) for load in scenario.loads],
        **rows,
        "costs": {name: _curve(name, curve) for name, curve in scenario.costs.items()},
        **({"network": network_keys(scenario.network)} if scenario.network else {}),
    }


def network_keys(network: Network) -> dict[str, Any]:
    """A network in the file's schema."""
    return _keys(network, NetworkTable)


def _keys(item: object, table: type[Table], skip: tuple[str, ...] = ()) -> dict[str, Any]:
    keys = {}
    for name, field in table.model_fields.items():
        value = getattr(item, name, None)
        if name not in skip and value not in (None, (), field.default):
            keys[name] = _plain(value, keys_of(table)[name].table)
    return keys


def _plain(value: Any, table: type[Table] | None) -> Any:
    if isinstance(value, tuple):
        return [_plain(item, table) for item in value]
    return _keys(value, table) if table else value


def _load(load: Load) -> dict[str, Any]:
    (name, share), *others = load.cost
    cost = name if share == 1 and not others else dict(load.cost)
    return _keys(load, schema.LoadTable) | {"cost": cost}


def _curve(name: str, curve: Curve) -> dict[str, Any]:
    table: dict[str, Any] = {
        "segments": [_keys(part, schema.SegmentTable) for part in curve.segments]
    }
    if curve.points:
        minutes, per_mw = zip(*curve.points, strict=True)
        table = {"minutes": list(minutes), "per_mw": list(per_mw)}
    bundled = damage_functions().get(name)
    return table | ({"source": bundled.source} if bundled and bundled.curve == curve else {})
