"""Long work as it goes on."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.text import Text

from restoration import Progress
from restoration.stages import listening
from restoration.watch import running
from sim.report.terminal.console import console, note
from sim.report.wording.formats import percent, printable
from sim.results.money import money

if TYPE_CHECKING:
    from sim.studies.running import StudyProgress

QUIET_SECONDS = 1.0
REDRAW_SECONDS = 0.05
LOG_SECONDS = 5.0
STALL_SECONDS = 4.0


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    """Show work that takes a while: one line that updates, or a line now and then if piped."""
    screen = console(stderr=True)
    status = screen.status("")
    told, due, stage = False, time.monotonic() + QUIET_SECONDS, ""

    subject = ""
    """What the search is for, where a command makes several."""

    def put(line: str) -> None:
        nonlocal due
        if (now := time.monotonic()) < due:
            return
        due = now + (REDRAW_SECONDS if screen.is_terminal else LOG_SECONDS)
        if screen.is_terminal:
            status.update(Text(printable(line)))
            status.start()
        else:
            note(line)

    def show(state: Progress) -> None:
        nonlocal told
        if state.compiling and not told:
            told = True
            note("Compiling the solver. It takes some seconds, once; the result is cached.")
        if state.seconds < QUIET_SECONDS:
            return
        if math.isfinite(state.gap):
            put(
                f"{subject}best {money(state.best)}  bound {money(state.bound)}  "
                f"gap {state.gap:.4%}  {state.nodes:,} nodes  {state.seconds:.0f} s  "
                "(Ctrl-C keeps the best order)"
            )
        else:
            put(f"{subject}no order works yet  {state.seconds:.0f} s  {stage}".rstrip())

    def hear(doing: str) -> None:
        nonlocal stage, subject
        stage = doing
        if doing.endswith(":"):
            stage, subject = "", f"{doing} "
        if (watch := running.get()) is None or watch.tell is None:
            put(doing.removesuffix(":"))

    try:
        with listening(hear):
            yield show
    finally:
        status.stop()


@contextmanager
def progress_bar() -> Iterator[Callable[["StudyProgress"], None]]:
    """A bar, or a line now and then if piped. It has no thread, so that workers can be forked."""
    from rich import progress as bars

    screen = console(stderr=True)
    bar = bars.Progress(
        bars.BarColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.TimeRemainingColumn(),
        console=screen,
        auto_refresh=False,
        transient=True,
        disable=not screen.is_terminal,
    )
    task, due, lonely = None, time.monotonic() + QUIET_SECONDS, False
    done, stalls_at = -1, 0.0

    def show(state: "StudyProgress") -> None:
        nonlocal task, due, lonely, done, stalls_at
        if task is None:
            task = bar.add_task("", total=state.samples, completed=state.done)
            if state.done:
                note(f"{state.done:,} of these samples are in the folder already.")
        if not state.has_workers and not lonely:
            note("Waiting for workers; start one with: dask worker ADDRESS")
        lonely = not state.has_workers
        if stalls_at < math.inf and (lonely or state.done > done):
            done, stalls_at = state.done, time.monotonic() + STALL_SECONDS
        elif time.monotonic() > stalls_at:
            stalls_at = math.inf
            note(
                "This is taking a while. The solver compiles on its first use, for some "
                "seconds; if it stays slow, lower node_limit."
            )
        line = f"{state.done:,} of {state.samples:,} samples"
        line += f", mean within {percent(state.error)}" if math.isfinite(state.error) else ""
        line += ", waiting for {} ({} so far)".format(*state.seldom) if state.seldom else ""
        line = printable(line)
        bar.update(task, total=state.samples, completed=state.done, description=line, refresh=True)
        if not screen.is_terminal and time.monotonic() > due:
            due = time.monotonic() + LOG_SECONDS
            note(line)

    if screen.is_terminal:
        bar.start()
    try:
        yield show
    finally:
        if screen.is_terminal:
            bar.stop()
