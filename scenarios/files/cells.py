"""Text in a CSV cell, written so that it is no formula and reads back the same."""

import json
import re

_RISKY = re.compile(r"'*\s*[=+\-@\t\r]")
_BINARY = re.compile(r"[\x00-\x08\x0e-\x1f\ud800-\udfff]")
"""What a reader drops or takes for the sign of a binary file, and what UTF-8 cannot hold."""
_ESCAPE = re.compile(r"\\(b|u00[01]|ud[89a-f])")


def guarded(text: str) -> str:
    """The text with an apostrophe in front, if it could pass for a formula."""
    return "'" + text if _RISKY.match(text) else text


def unguarded(cell: str) -> str:
    """The inverse of `guarded`."""
    return cell[1:] if cell.startswith("'") and _RISKY.match(cell) else cell


def escaped(text: str) -> str:
    """The text as a JSON string if it has control characters, or could pass for such a string."""
    if _BINARY.search(text) or unescaped(text) != text:
        return json.dumps(text)
    return text


def unescaped(cell: str) -> str:
    """The inverse of `escaped`. Any other name in double quotes keeps them."""
    if not (cell.startswith('"') and cell.isascii() and _ESCAPE.search(cell)):
        return cell
    try:
        return str(json.loads(cell))
    except ValueError:
        return cell
