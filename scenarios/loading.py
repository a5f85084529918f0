"""A bundled name, a path or a dict in; a checked scenario out."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from restoration import Scenario
from restoration.timing.rules import obstacles
from restoration.timing.supply import Supply
from scenarios import money
from scenarios.assembly import Assembly
from scenarios.building import build
from scenarios.catalogue import locate
from scenarios.errors import InputError, notify
from scenarios.networks.soundness import network_obstacles
from scenarios.references import cross_check, oversize, twin_crews
from scenarios.schema import ScenarioTable
from scenarios.validation import Finding, findings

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
    scenario = _checked(parts, name)
    supply = Supply(scenario) if feasible else None
    _refuse(parts, [*network_obstacles(scenario, not feasible), *obstacles(scenario, supply)])
    return Loaded(scenario, tuple(parts.files))


def _checked(parts: Assembly, default_name: str) -> Scenario:
    document = parts.document
    if "samples" in document and "loads" not in document:
        _refuse(parts, [((), "is a study, not a scenario; run it with `relight study`")])
    found, doubts = money.settle(document)
    found += cross_check(document, lambda path: parts.fault(path, "").place)
    try:
        table = ScenarioTable.model_validate(document)
    except ValidationError as error:
        found = [*findings(error, ScenarioTable), *found]
    _refuse(parts, found)
    doubts += [*money.rates(table.costs), *money.strays(document, table.costs)]
    for path, cause in [*doubts, *twin_crews(document)]:
        file, place, _ = parts.fault(path, cause)
        notify(file, cause, place)
    return build(table, default_name)


def _refuse(parts: Assembly, found: list[Finding], even_if_none: bool = True) -> None:
    """Raise what was found together with the problems in reading, or those alone."""
    faults = [parts.fault(*finding) for finding in found if not parts.origins.is_spoilt(finding[0])]
    if found or (even_if_none and parts.origins.faults):
        raise InputError([*parts.origins.faults, *faults])
