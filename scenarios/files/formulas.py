"""Text in CSV cells that a spreadsheet must not take for a formula."""

import re

_RISKY = re.compile(r"'*\s*[=+\-@\t\r]")


def guarded(text: str) -> str:
    """The text with an apostrophe in front, if it could pass for a formula."""
    return "'" + text if _RISKY.match(text) else text


def unguarded(cell: str) -> str:
    """The inverse of `guarded`."""
    return cell[1:] if cell.startswith("'") and _RISKY.match(cell) else cell
