"""Reading text, TOML and JSON files."""

import json
import tomllib
from pathlib import Path
from typing import Any

from scenarios.errors import Fault, InputError


def read_text(path: Path) -> str:
    """The text of a file."""
    try:
        return path.read_bytes().decode("utf-8-sig")
    except OSError as error:
        raise InputError([Fault(str(path), "", f"cannot be read: {error.strerror}")]) from None
    except UnicodeDecodeError as error:
        place = f"byte {error.start}"
        raise InputError([Fault(str(path), place, "not UTF-8 text; save it as UTF-8")]) from None


def read_document(path: Path) -> dict[str, Any]:
    """The table of keys in a TOML or JSON file."""
    text = read_text(path)
    suffix = path.suffix.lower()
    is_json = suffix == ".json" or (suffix != ".toml" and text.lstrip().startswith("{"))
    try:
        document = json.loads(text, object_pairs_hook=_unique) if is_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause = f"not valid {'JSON' if is_json else 'TOML'}: {error}"
        raise InputError([Fault(str(path), "", cause)]) from None
    if not isinstance(document, dict):
        raise InputError([Fault(str(path), "", "expected a table of keys at the top")])
    return document


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {key!r} appears twice in one object")
        table[key] = value
    return table
