"""Reading text, TOML and JSON files."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from scenarios.errors import refusal
from scenarios.files.decoding import decode, read_bytes
from scenarios.limits import MOST_DEPTH, MOST_LOADS, MOST_TRIPS, too_many

_TOO_DEEP = f"is nested more than {MOST_DEPTH} levels deep, which is the limit"
_DEEP_KEY = re.compile(rf"^[ \t\[]*(?:[\w\"'-]++[ \t]*+\.[ \t]*+){{{MOST_DEPTH}}}", re.MULTILINE)
_HINTS = (
    (r"[\u00a0\u2007\u202f]", "it has a no-break space; type an ordinary one"),
    (r"[\u2018\u2019\u201c\u201d]", "it has curly quotes; type straight ones"),
    (r"^\s*```", "remove the code fence"),
    (r"^\s*(//|/\*)", "remove the comment"),
    (r'"[^"]*\\[^"]*"', "write a path with / in place of \\"),
    (r"=\s*\d+,\d", "write numbers with a decimal point and without separators"),
)


def text_in(content: bytes, path: Path) -> str:
    """The text in the content of a file, with every line end as a newline."""
    return decode(content, path).replace("\r\n", "\n").replace("\r", "\n")


def read_document(path: Path) -> dict[str, Any]:
    """The table of keys in a TOML or JSON file."""
    return parse_document(read_bytes(path), path)


def parse_document(content: bytes, path: Path) -> dict[str, Any]:
    """The table of keys in the content of a TOML or JSON file."""
    text = text_in(content, path)
    suffix = path.suffix.lower()
    is_json = suffix == ".json" or (suffix != ".toml" and text.lstrip().startswith("{"))
    if max(map(text.count, ('"mw"', "[[loads]]", " mw =", " mw=", ",mw="))) > MOST_LOADS:
        raise refusal(path, too_many("loads", MOST_LOADS))
    if text.count("from_site") > MOST_TRIPS:
        raise refusal(path, too_many("trips", MOST_TRIPS))
    if not is_json and _DEEP_KEY.search(text):
        raise refusal(path, _TOO_DEEP)
    try:
        document = json.loads(text, object_pairs_hook=_unique) if is_json else tomllib.loads(text)
    except RecursionError:
        raise refusal(path, _TOO_DEEP) from None
    except ValueError as error:
        cause = f"not valid {'JSON' if is_json else 'TOML'}: {error}{_hint(text, str(error))}"
        raise refusal(path, cause) from None
    if not isinstance(document, dict):
        raise refusal(path, "expected a table of keys at the top")
    _limit_depth(document, path)
    return document


def _hint(text: str, error: str) -> str:
    place = re.search(r"\(char (\d+)\)", error)
    up_to_it = text[: int(place[1]) + 1][-500:] if place else ""
    if "trailing comma" in error or re.search(r",\s*[]}]$", up_to_it):  # Python says so from 3.13.
        return "; remove the comma before the closing bracket"
    number = re.search(r"line (\d+)", error)
    line = text.split("\n", int(number[1]))[int(number[1]) - 1][:500] if number else ""
    return next((f"; {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")


def _limit_depth(document: dict[str, Any], path: Path) -> None:
    level: list[Any] = [document]
    for _ in range(MOST_DEPTH):
        inner = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for items in inner for item in items if isinstance(item, dict | list)]
    if level:
        raise refusal(path, _TOO_DEEP)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {key!r} appears twice in one object")
        table[key] = value
    return table
