"""From validated tables to the model."""

from typing import Any

from restoration import ColdLoad, Curve, Generator, Load, Scenario, Segment
from restoration.network.model import Branch, Bus, Network
from scenarios.schema import CurveTable, GeneratorTable, LoadTable, NetworkTable, ScenarioTable


def build(table: ScenarioTable, default_name: str) -> Scenario:
    """The scenario that a validated file describes."""
    return Scenario(
        name=table.name or default_name,
        generators=tuple(map(_generator, table.generators)),
        loads=tuple(map(_load, table.loads)),
        costs={name: curve_of(curve) for name, curve in table.costs.items()},
        network=None if table.network is None else _network(table.network),
        **table.model_dump(
            exclude={"format", "name", "generators", "loads", "costs", "cost_factors", "network"}
        ),
    )


def _generator(table: GeneratorTable) -> Generator:
    converted: dict[str, Any] = {"ramp_curve": tuple(table.ramp_curve or ())}
    return Generator(**dict(table) | converted)


def _load(table: LoadTable) -> Load:
    converted: dict[str, Any] = {
        "cost": tuple(table.cost.items()),
        "after": tuple(dict.fromkeys(table.after)),
        "cold_load": ColdLoad(**dict(table.cold_load)) if table.cold_load else None,
    }
    return Load(**dict(table) | converted)


def _network(table: NetworkTable) -> Network:
    converted: dict[str, Any] = {
        "buses": tuple(Bus(**dict(bus)) for bus in table.buses),
        "branches": tuple(Branch(**dict(branch)) for branch in table.branches),
    }
    return Network(**dict(table) | converted)


def curve_of(table: CurveTable) -> Curve:
    """A curve per MW, in the scenario's money."""
    k = table.factor or 1.0
    if table.segments is not None:
        return Curve(tuple(Segment(s.from_min, k * s.a, k * s.b, k * s.c) for s in table.segments))
    per_mw = table.per_mw or [1000 * cost for cost in table.per_kw or ()]
    return Curve.from_points(table.minutes or (), [k * cost for cost in per_mw])
