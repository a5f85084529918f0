"""Scenarios out: as a dict, or as a TOML, JSON or XLSX file that reads back the same."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from restoration import Scenario
from scenarios.errors import refusal
from scenarios.files.atomic import write_bytes
from scenarios.names import ACCENTS, half_character
from scenarios.writing.document import to_dict
from scenarios.writing.toml import Remarks, toml_text

SUFFIXES = (".toml", ".json", ".xlsx")


def save(scenario: Scenario, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a scenario as TOML, JSON or a workbook, by the ending of `path`.

    Raises:
        InputError: The ending is another, or the file exists or cannot be written.
    """
    write_bytes(Path(path), encode(_stated(scenario), Path(path)), overwrite)


def _stated(scenario: Scenario) -> dict[str, Any]:
    """A scenario keeps no kinds, so a unit without inertia says so, or it would seem forgotten."""
    document = to_dict(scenario)
    if scenario.nominal_hz is not None and scenario.sets("inertia_s"):
        for unit in document["generators"]:
            unit.setdefault("inertia_s", 0.0)
    return document


def encode(document: Mapping[str, Any], path: Path, remarks: Remarks | None = None) -> bytes:
    """A document in the format that `path` ends in. Only TOML has room for `remarks`."""
    suffix = path.suffix.lower()
    if cause := half_character(json.dumps(document, ensure_ascii=False)):
        raise refusal(path, f"cannot be written: the scenario {cause}")
    if suffix == ".toml":
        return _bytes(toml_text(document, remarks or {}))
    if suffix == ".json":
        return _bytes(json.dumps(document, indent=2, ensure_ascii=False) + "\n")
    if suffix != ".xlsx":
        raise refusal(path, f"the name must end in one of {', '.join(SUFFIXES)}")
    if "network" in document:
        raise refusal(path, "a workbook cannot hold a network; write TOML or JSON")
    from scenarios.writing.workbook import workbook_bytes

    return workbook_bytes(document, path)


def _bytes(text: str) -> bytes:
    """UTF-8, with separate accents as escapes, or reading would join them to their letters."""
    return ACCENTS.sub(lambda marks: json.dumps(marks[0])[1:-1], text).encode()
