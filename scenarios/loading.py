"""A bundled name, a path or a dict in; a checked scenario out."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from restoration import Scenario
from restoration.timing.rules import obstacles, rules_of
from restoration.timing.supply import Supply
from scenarios.assembly import Assembly
from scenarios.bundled import locate
from scenarios.checks import characters, money
from scenarios.checks.networks import network_obstacles
from scenarios.checks.references import cross_check, oversize, twin_spellings
from scenarios.errors import InputError, notify, refusal
from scenarios.names import name_from
from scenarios.schema.building import build
from scenarios.schema.findings import Finding, findings
from scenarios.schema.scenario import ScenarioTable

File = str | os.PathLike[str]
Source = File | Mapping[str, Any]


class Loaded(NamedTuple):
    """A scenario, and every file that was read for it."""

    scenario: Scenario
    files: tuple[Path, ...]


def load(source: Source, *, loads: File | None = None, generators: File | None = None) -> Scenario:
    """Read and check a scenario. What was assumed or left unused is told in `InputWarning`s.

    Args:
        source: A bundled name, a TOML, JSON or XLSX file, or a dict in the file's schema.
        loads: A CSV or XLSX file that replaces the scenario's loads.
        generators: One that replaces its generators.

    Raises:
        InputError: With every problem found, each with its file, place and cause.
    """
    return read(source, loads=loads, generators=generators).scenario


def as_scenario(source: Scenario | Source) -> Scenario:
    """A scenario as it is, and anything else loaded."""
    if not isinstance(source, Scenario | str | os.PathLike | Mapping):
        found = type(source).__name__
        raise refusal("", f"expected a scenario, a bundled name, a path or a dict, not a {found}")
    return source if isinstance(source, Scenario) else load(source)


def read(
    source: Source,
    *,
    loads: File | None = None,
    generators: File | None = None,
    feasible: bool = True,
) -> Loaded:
    """`load`, with the files. A healthy system need not be `feasible`: its loads are not off."""
    if isinstance(source, Mapping):
        parts, name = Assembly(), Path(loads).stem if loads else "scenario"
        parts.document = dict(source)
    else:
        parts, name = Assembly(os.fspath(source)), Path(source).stem
        parts.open(locate(source))
    given = {"loads": loads, "generators": generators}
    parts.read_tables({kind: file for kind, file in given.items() if file is not None})
    _refuse(parts, list(oversize(parts.document)), even_if_none=False)
    scenario = _checked(parts, name_from(name))
    found = obstacles(scenario, rules_of(scenario), Supply(scenario) if feasible else None)
    _refuse(parts, [*network_obstacles(scenario, not feasible), *found])
    return Loaded(scenario, tuple(parts.files))


def _checked(parts: Assembly, default_name: str) -> Scenario:
    document = parts.document
    if "samples" in document and "loads" not in document:
        _refuse(parts, [((), "is a study, not a scenario; run it with `relight study`")])
    mended = characters.mend_labels(document)
    found, doubts = money.settle(document)
    found += characters.broken_curve_names(document)
    found += cross_check(document, lambda path: parts.fault(path, "").place)
    try:
        table = ScenarioTable.model_validate(document)
    except ValidationError as error:
        found = [*findings(error, ScenarioTable), *found]
    _refuse(parts, found)
    curves = dict(table)["costs"]
    doubts += [*money.rates(curves), *money.strays(document, curves)]
    for path, cause in [*mended, *doubts, *twin_spellings(document)]:
        file, place, _ = parts.fault(path, cause)
        notify(file, cause, place)
    return build(table, default_name)


def _refuse(parts: Assembly, found: list[Finding], even_if_none: bool = True) -> None:
    """Raise what was found together with the problems in reading, or those alone."""
    faults = [parts.fault(*finding) for finding in found if not parts.origins.is_spoilt(finding[0])]
    if found or (even_if_none and parts.origins.faults):
        raise InputError([*parts.origins.faults, *faults])
