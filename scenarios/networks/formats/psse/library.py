"""Has powerio read the equipment of a PSS/E file. powerio is imported only here."""

import json
import re
from typing import Any

from scenarios.errors import refusal
from scenarios.extras import install_hint
from scenarios.networks.formats.equivalents import Doubts
from scenarios.networks.formats.psse.contents import Contents

Row = dict[str, Any]
"""An element in powerio's own format, whose impedances are on the system's base."""

_PREAMBLE = re.compile(r"^[A-Z_.]+: (PSS/E .{0,12}read error: )?")
_NO_NUMBER = re.compile(r'field (\d+) "(.*)" is not')
_HARMLESS = re.compile(r"system wide|`caseid\.|RETAINED_SOURCE_ONLY|`impcor` table|OWNER section")
"""Findings on the solver's settings, and on what is read here in another way."""


def equipment(contents: Contents, doubts: Doubts) -> Row:
    """The tables of a file. What powerio has changed or dropped goes among the doubts."""
    source = contents.header.source
    try:
        import powerio
    except ImportError as error:
        broken = "" if error.name == "powerio" else f", which fails to load ({error})"
        cause = f"a PSS/E file needs powerio{broken}; install it with: {install_hint('psse')}"
        raise refusal(source, cause) from None
    try:
        module = powerio.parse(contents.text.encode(), format=contents.format, name="case")
        document = json.loads(powerio.serialize(module).text or "")
    except ValueError as error:
        cause, place = _PREAMBLE.sub("", " ".join(str(error).split()))[:300], ""
        if found := _NO_NUMBER.search(cause):
            cause = f"field {int(found[1]) + 1} should be a number, and is {found[2][:40]!r}"
            place = contents.places.get(found[2], "")
        raise refusal(source, cause, place) from None
    for finding in document.get("diagnostics", ()):
        if not _HARMLESS.search(f"{finding['code']} {finding['message']}"):
            doubts["The library that reads the file reports"].append(finding["message"])
    tables: Row = document["value"]["data"]
    tables["transformers_3w"] = [row.get("value", row) for row in tables["transformers_3w"]]
    return tables


def properties(tables: Row, kind: str) -> dict[str, Row]:
    """By an element's `uid`, the fields for which powerio has no place of their own."""
    return {
        entry["component"]["local_id"]: entry["properties"]
        for entry in (tables.get("detailed_connectivity") or {}).get("component_metadata", ())
        if entry["component"]["component_type"] == kind
    }
