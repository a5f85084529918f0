"""A bundled name, a path or a dict in; a checked scenario out."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from restoration import Scenario
from restoration.feasibility import order_obstacles, power_obstacles
from restoration.supply import Supply
from scenarios.building import build
from scenarios.catalogue import locate
from scenarios.documents import read_document
from scenarios.errors import Fault, InputError
from scenarios.references import cross_check
from scenarios.schema import ScenarioTable
from scenarios.validation import describe, findings

Source = str | os.PathLike[str] | Mapping[str, Any]


def load(source: Source) -> Scenario:
    """Read and check a scenario: a bundled name, a TOML or JSON file, or a dict in their schema.

    Raises:
        InputError: With every problem found, each with its file, place and cause.
    """
    if isinstance(source, Mapping):
        return _checked(dict(source), "", "scenario")
    path = locate(source)
    return _checked(read_document(path), os.fspath(source), Path(source).stem)


def _checked(document: dict[str, Any], file: str, default_name: str) -> Scenario:
    found = list(cross_check(document))
    try:
        table = ScenarioTable.model_validate(document)
    except ValidationError as error:
        found = [*findings(error, ScenarioTable), *found]
    if not found:
        scenario = build(table, default_name)
        found = [*order_obstacles(scenario), *power_obstacles(scenario, Supply(scenario))]
    if found:
        raise InputError(Fault(file, describe(path, document), cause) for path, cause in found)
    return scenario
