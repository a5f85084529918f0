"""The rows of `[[generators]]` for a case's units, with what no case says filled in."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from scenarios.kinds import kind_in
from scenarios.networks.case import Unit


class Technology(NamedTuple):
    """What is assumed of one kind of unit. The figures are round guesses, not measurements."""

    words: str
    """The case's types and fuels that mean it."""
    ramp_percent_per_min: float
    restart_wait_min: float
    hot_start_min: float


STATIC, UNKNOWN = "wind, solar or static", "unknown type"
TECHNOLOGIES = {
    "nuclear": Technology("nuclear nb", 2, 180, 60),
    "combined cycle": Technology("cc ca cs", 3, 20, 40),
    "gas turbine or engine": Technology("ct gt ic jet", 8, 10, 10),
    "hydro or storage": Technology("hydro hy ror storage ps ba", 20, 5, 5),
    STATIC: Technology("wind wt wp w2 solar pv rtpv csp static", 20, 5, 5),
    "grid connection": Technology("grid", 5, 15, 0),
    "steam": Technology("steam st coal", 2, 30, 45),
    UNKNOWN: Technology("", 2, 20, 30),
}
SPARE = 1.25
"""A unit without a rating is taken to be this many times its output."""


class Row(NamedTuple):
    """The keys of a unit or a load, and the comments on them."""

    keys: dict[str, Any]
    remarks: dict[str, str]


def by_bus(feeders: Sequence[Row]) -> dict[str, list[Row]]:
    """The feeders on each bus."""
    groups: dict[str, list[Row]] = {}
    for feeder in feeders:
        groups.setdefault(feeder.keys["bus"], []).append(feeder)
    return groups


def by_name_or_bus(feeders: Sequence[Row], aliases: Mapping[str, str]) -> dict[str, list[Row]]:
    """What a user's word stands for: the feeder of that name, or else all those on that bus."""
    on_bus = by_bus(feeders)
    also = {alias: on_bus[bus] for alias, bus in aliases.items() if bus in on_bus}
    return also | on_bus | {feeder.keys["name"]: [feeder] for feeder in feeders}


def kind_of(technology: str) -> str:
    """The first kind in `TECHNOLOGIES` that has one of a case's words for a unit."""
    words = set(re.findall(r"\w+", technology.casefold()))
    fitting = (name for name, kind in TECHNOLOGIES.items() if words & set(kind.words.split()))
    return next(fitting, UNKNOWN)


def is_static(unit: Unit) -> bool:
    """Whether it can give no more than it does."""
    return kind_of(unit.technology) == STATIC


def unit_row(unit: Unit, total_load_mw: float) -> Row:
    """A running unit."""
    name = kind_of(unit.technology)
    kind, remarks, rated_mw = TECHNOLOGIES[name], dict(unit.remarks), unit.rated_mw
    if name == STATIC and rated_mw != unit.output_mw:
        rated_mw, remarks["rated_mw"] = unit.output_mw, "assumed: it gives all that it can"
    elif rated_mw is None:
        rated_mw = _round_up(SPARE * (unit.output_mw or total_load_mw * unit.slack))
        remarks["rated_mw"] = "assumed: the case has no rating"
    elif rated_mw < unit.output_mw:
        remarks["rated_mw"] = f"assumed: the case rates it at {rated_mw:g}, below its output"
        rated_mw = unit.output_mw
    ramp = unit.ramp_mw_per_min
    if ramp is None:
        ramp = float(f"{rated_mw * kind.ramp_percent_per_min / 100:.4g}")
        remarks["ramp_mw_per_min"] = f"assumed: {kind.ramp_percent_per_min:g} % a minute ({name})"
    remarks |= dict.fromkeys(("restart_wait_min", "hot_start_min"), f"assumed ({name})")
    keys = {
        "name": unit.name,
        "kind": kind_in(unit.technology),
        "bus": unit.bus,
        "rated_mw": rated_mw,
        "output_mw": unit.output_mw,
        "min_mw": max(0.0, min(unit.min_mw, rated_mw)) or None,
        "ramp_mw_per_min": ramp,
        "restart_wait_min": kind.restart_wait_min,
        "hot_start_min": kind.hot_start_min,
        "voltage_pu": unit.voltage_pu,
        "mvar": unit.mvar or None,
        "min_mvar": unit.min_mvar,
        "max_mvar": unit.max_mvar,
    }
    return Row({key: value for key, value in keys.items() if value is not None}, remarks)


def _round_up(mw: float) -> float:
    """To three significant digits."""
    step = 10.0 ** (math.floor(math.log10(mw)) - 2) if mw > 0 else 1.0
    return round(math.ceil(mw / step) * step, 12)
