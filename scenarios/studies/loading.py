"""A bundled name, a path or a dict in; a checked study out."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from restoration import Scenario
from restoration.errors import suggestion
from scenarios.bundled import examples, locate
from scenarios.errors import Fault, InputError, refusal
from scenarios.files.documents import read_document
from scenarios.loading import Source, read
from scenarios.names import name_from
from scenarios.reading import notify, recording
from scenarios.schema.findings import describe, findings
from scenarios.studies.model import Study
from scenarios.studies.resolving import Resolver
from scenarios.studies.schema import StudyTable
from scenarios.tables.hints import Hints
from scenarios.writing.document import to_dict

_SETTINGS = set(StudyTable.model_fields) - {"format", "scenario", "faults", "vary", "surprises"}


def read_study(source: Source, changes: Mapping[str, Any] | None = None, **overrides: Any) -> Study:
    """Read and check a study and its scenario. Overrides that are not None replace its keys.

    The `changes` are to the scenario.

    Raises:
        InputError: With every problem found, each with its file, place and cause.
    """
    if isinstance(source, Mapping):
        document, file, folder, name = dict(source), "", Path(), "study"
    else:
        path, file = locate(source), os.fspath(source)
        document, folder, name = read_document(path), path.parent, name_from(path.stem)
    if "scenario" not in document and "loads" in document:
        cause = (
            "is a scenario, not a study; a study file names its scenario and says what to draw, "
            "as `relight examples nara-1-study` shows"
        )
        raise refusal(file, cause)
    given = {key: value for key, value in overrides.items() if value is not None}
    table, faults = _validated(document, given, file)
    try:
        with recording() as reading:
            scenario = _scenario(table, file, folder, changes or {})
    except InputError as error:
        raise InputError([*faults, *error.faults]) from None
    if scenario.network is not None:
        cause = "a study leaves the network out, so line loadings and voltages are not checked"
        notify(file, cause, "scenario")
    resolver = Resolver(replace(scenario, network=None))
    study = resolver.study(table, name)
    faults += [Fault(file, describe(at, document), cause) for at, cause in resolver.found]
    if faults:
        raise InputError(faults)
    return replace(study, changes=tuple(map(str, reading.changes.values())))


def _validated(
    document: dict[str, Any], given: dict[str, Any], file: str
) -> tuple[StudyTable, list[Fault]]:
    """The table and its faults. Wrong settings take their defaults, so that checking goes on."""
    try:
        return StudyTable.model_validate(document | given), []
    except ValidationError as error:
        found = list(findings(error, StudyTable))
    faults = [Fault("" if at[0] in given else file, describe(at, document), c) for at, c in found]
    wrong = {at[0] for at, _ in found}
    if wrong <= _SETTINGS:
        with suppress(ValidationError):
            rest = {key: value for key, value in (document | given).items() if key not in wrong}
            return StudyTable.model_validate(rest), faults
    raise InputError(faults)


def _scenario(table: StudyTable, file: str, folder: Path, changes: Mapping[str, Any]) -> Scenario:
    source = table.scenario
    if isinstance(source, Scenario):
        if not changes:
            return source
        source = to_dict(source)
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        beside = [folder / name, folder / name.replace("\\", "/")]
        source = next(filter(os.path.isfile, beside), examples().get(name))
        if source is None:
            hint = suggestion(name, examples())
            cause = f"there is no file {str(beside[0])!r}, nor a bundled example {name!r}{hint}"
            raise refusal(file, cause, "scenario")
    elif not isinstance(source, Mapping):
        raise refusal(file, "expected a bundled name or a path", "scenario")
    return read(source, feasible=table.faults is None, hints=Hints(changes=changes)).scenario
