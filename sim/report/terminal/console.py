"""Results go to standard output, and messages and progress to standard error."""

import json
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from sim.report.wording.formats import printable

MOST_ROWS = 200


def console(stderr: bool = False) -> Console:
    """A console that takes no text for markup, and cuts nothing off when it is piped."""
    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="backslashreplace")
    width = None if stream.isatty() else 200
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=width)


def say(text: str, style: str = "", stderr: bool = False) -> None:
    """Print a line of plain text."""
    console(stderr).print(Text(printable(text), style), soft_wrap=True)


def note(text: str) -> None:
    """Print a message that is no part of the result."""
    say(text, stderr=True)


def emit(data: dict[str, Any]) -> None:
    """Print the one JSON object."""
    print(json.dumps(data, indent=2, allow_nan=False))


def fail(error: Exception, as_json: bool) -> NoReturn:
    """Report bad input and exit with status 2."""
    for line in str(error).split("\n"):
        say(f"error: {line}", "red", stderr=True)
    if as_json:
        emit({"error": str(error)})
    raise SystemExit(2)


def table(
    title: str, columns: Sequence[str], rows: Sequence[Sequence[str]], tight: bool = False
) -> None:
    """Print a table. A column whose name starts with ">" is set to the right."""
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=tight)
    for name in columns:
        side: Any = "right" if name.startswith(">") else "left"
        grid.add_column(Text(printable(name.lstrip(">"))), justify=side, overflow="fold")
    for row in rows:
        grid.add_row(*[Text(printable(cell)) for cell in row])
    say(title, "bold")
    console().print(grid)
    say("")
