"""Results go to standard output, and messages and progress to standard error."""

import json
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from restoration import Plan, Progress, Step
from sim.output.sheet import counted, dearest, fold, money, printable, span

MOST_ROWS = 200
QUIET_SECONDS = 1.0
LOG_SECONDS = 5.0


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


def table(title: str, columns: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Print a table. A column whose name starts with ">" is set to the right."""
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for name in columns:
        side: Any = "right" if name.startswith(">") else "left"
        grid.add_column(Text(printable(name.lstrip(">"))), justify=side, overflow="fold")
    for row in rows:
        grid.add_row(*[Text(printable(cell)) for cell in row])
    say(title, "bold")
    console().print(grid)
    say("")


def show_steps(title: str, steps: Sequence[Step]) -> None:
    """Print the sequence, with consecutive blocks of a load in one row."""
    lines = fold(steps)
    rows, like = [], dearest(lines)
    for number, line in enumerate(lines[:MOST_ROWS], start=1):
        cells = (line.load, f"{line.mw:g}", str(line.pieces), span(line))
        rows.append((str(number), *cells, line.waited_for, money(line.cost, like)))
    table(title, (">#", "load", ">MW", ">pieces", ">minute", "waited for", ">cost"), rows)
    if len(lines) > MOST_ROWS:
        say(f"... and {len(lines) - MOST_ROWS:,} more rows; --json and --out give them all.")


def proof(plan: Plan) -> str:
    """What is known about a plan's optimality, in words."""
    if plan.bound is None or plan.gap is None:
        return "the fixed order, which ignores cost"
    nodes = counted(plan.nodes, "node")
    figures = f"bound {money(plan.bound)}, gap {plan.gap:.4%}, {nodes}, {plan.seconds:.3f} s"
    ending = "" if plan.status == "optimal" else f", stopped by the {plan.stopped_by}"
    return f"{plan.status} by {plan.method}{ending} ({figures})"


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    """Show a search that takes a while: one line that updates, or a line now and then if piped."""
    screen = console(stderr=True)
    status = screen.status("")
    told, due = False, QUIET_SECONDS

    def show(state: Progress) -> None:
        nonlocal told, due
        if state.compiling and not told:
            told = True
            note("Compiling the solver. It takes up to a minute, once; the result is cached.")
        if state.seconds < due or not math.isfinite(state.gap):
            return
        line = (
            f"best {money(state.best)}  bound {money(state.bound)}  gap {state.gap:.4%}  "
            f"{state.nodes:,} nodes  {state.seconds:.0f} s  (Ctrl-C keeps the best order)"
        )
        if screen.is_terminal:
            status.update(Text(line))
            status.start()
        else:
            due = state.seconds + LOG_SECONDS
            note(line)

    try:
        yield show
    finally:
        status.stop()
