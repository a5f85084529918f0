"""Frequency data by kind of unit, which stands in for the constants that a unit lacks."""

from collections.abc import Container, Iterator, Mapping
from typing import Any

from scenarios.checks.raw import name_in, rows_in
from scenarios.reading import Rank, notify, some
from scenarios.schema.findings import Finding, Path, shown
from scenarios.tables.vocabulary import phrases

_STEAM = {"droop": 0.05, "lead_s": 2.1, "lag_s": 7, "governor_s": 0.3}
_GAS = {"droop": 0.05, "lag_s": 0.4, "governor_s": 0.1}
_HYDRO = {"droop": 0.05, "lead_s": 5, "lag_s": 38, "governor_s": 0.2, "water_s": 1}
CONSTANTS: Mapping[str, Mapping[str, float]] = {
    "nuclear": {"inertia_s": 5, **_STEAM},
    "combined cycle": {"inertia_s": 5, **_GAS},
    "hydro": {"inertia_s": 3.5, **_HYDRO},
    "steam": {"inertia_s": 3, **_STEAM},
    "gas turbine": {"inertia_s": 4, **_GAS},
    "inverter": {},
}
"""Illustrative. Of several kinds in one text, as in `nuclear steam`, the first here counts."""
OFFER = (
    "or name each unit's kind for illustrative figures, as in "
    f'--set "generators.*.kind=steam"; the kinds are {", ".join(CONSTANTS)}'
)


def kind_in(text: str) -> str | None:
    """The kind that a type or a fuel stands for."""
    found = phrases("unit_kinds").find(text)
    return next((kind for kind in CONSTANTS if kind in found), None)


def assume_constants(document: dict[str, Any], file: str, unset: Container[Path]) -> list[Finding]:
    """With `nominal_hz`, fill in each unit of a kind, but for what is `unset`. Returns doubts."""
    if document.get("nominal_hz") is None or not rows_in(document, "generators"):
        return []
    units = document["generators"] = list(document["generators"])
    filled: dict[tuple[str, ...], list[str]] = {}
    for index, unit in rows_in(document, "generators"):
        kind = kind_in(name_in(unit, "kind")) or ""
        lacking = {
            key: value
            for key, value in CONSTANTS.get(kind, {}).items()
            if key not in unit and ("generators", index, key) not in unset
        }
        if lacking:
            units[index] = {**unit, **lacking}
            filled.setdefault((kind, *lacking), []).append(shown(name_in(unit)))
    for (kind, *keys), names in filled.items():
        figures = ", ".join(f"{key} = {CONSTANTS[kind][key]:g}" for key in keys)
        cause = f"assumed for {some(names)}, as illustrative figures for the kind {kind}: {figures}"
        notify(file, cause, "generators", Rank.ASSUMED)
    return list(_unknown(document))


def without_inertia(document: Mapping[str, Any]) -> set[int]:
    """The units that are meant to have none: they say so, or are behind an inverter."""
    return {
        index
        for index, unit in rows_in(document, "generators")
        if unit.get("inertia_s") == 0 or kind_in(name_in(unit, "kind")) == "inverter"
    }


def _unknown(document: Mapping[str, Any]) -> Iterator[Finding]:
    first: dict[str, int] = {}
    for index, unit in rows_in(document, "generators"):
        is_lacking = "inertia_s" not in unit or "droop" not in unit
        if is_lacking and (text := name_in(unit, "kind")) and not kind_in(text):
            first.setdefault(text, index)
    for text, index in first.items():
        cause = f"no figures are known for {shown(text)}; the kinds are {', '.join(CONSTANTS)}"
        yield ("generators", index, "kind"), cause
