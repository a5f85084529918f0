"""Has powerio read the equipment of a PSS/E file. powerio is imported only here."""

import json
import re
from typing import Any

from scenarios.errors import refusal
from scenarios.extras import install_hint
from scenarios.networks.formats.equivalents import Doubts
from scenarios.networks.formats.psse.contents import APOSTROPHE, TOO_LARGE, Contents

Row = dict[str, Any]
"""An element in powerio's own format, whose impedances are on the system's base."""

_PREAMBLE = re.compile(r"^[A-Z_.]+: (PSS/E .{0,12}read error: )?")
_NO_NUMBER = re.compile(r'field (\d+) "(.*)" is not')
_IN_SUBSTATION = re.compile(r"(RAWX|internal PSS/E|PSS/E (?=substation)) ?")
_NOT_FINITE = re.compile(r'''"(?!\w*name")\w+": ?"(-?Infinity|NaN)"''')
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
        text = powerio.serialize(module).text or ""
    except ValueError as error:
        raise refusal(source, *_cause_and_place(str(error), contents)) from None
    if _NOT_FINITE.search(text):
        raise refusal(source, TOO_LARGE)
    document = json.loads(text.replace(APOSTROPHE, "'"))
    for finding in document.get("diagnostics", ()):
        if not _HARMLESS.search(f"{finding['code']} {finding['message']}"):
            doubts["The library that reads the file reports"].append(finding["message"])
    tables: Row = document["value"]["data"]
    tables["transformers_3w"] = [row.get("value", row) for row in tables["transformers_3w"]]
    return tables


def _cause_and_place(message: str, contents: Contents) -> tuple[str, str]:
    """powerio counts fields from 0, and reads the substations of a RAW file as if it were RAWX."""
    cause = _PREAMBLE.sub("", " ".join(message.split()))[:300]
    if found := _NO_NUMBER.search(cause):
        index, cell = int(found[1]), found[2].strip()
        cause = f"field {index + 1} should be a number, and is {cell[:40]!r}"
        return cause, contents.places.get((index, cell), "")
    if contents.format == "psse" and (found := _IN_SUBSTATION.match(cause)):
        return cause[found.end() :], "substation data"
    return cause, ""


def properties(tables: Row, kind: str) -> dict[str, Row]:
    """By an element's `uid`, the fields for which powerio has no place of their own."""
    return {
        entry["component"]["local_id"]: entry["properties"]
        for entry in (tables.get("detailed_connectivity") or {}).get("component_metadata", ())
        if entry["component"]["component_type"] == kind
    }
