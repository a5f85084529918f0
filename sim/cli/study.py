"""`relight study`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from sim.cli import options as o

if TYPE_CHECKING:
    from scenarios.studies.model import Study
    from sim.studies.result import StudyResult
    from sim.studies.running import StudyProgress

INTERRUPTED = 130
STALL_SECONDS = 4.0


def study(
    source: Annotated[
        str, Argument(metavar="STUDY", help="A study file, or a bundled name such as nara-faults.")
    ],
    samples: Annotated[int | None, Option(help="How many to draw, in place of the file's.")] = None,
    seed: Annotated[int | None, Option(help="The seed, in place of the file's.")] = None,
    until_error: Annotated[
        str | None,
        Option(
            metavar="SHARE",
            help="Go on until each mean's 95 % interval is within this share of it, such as 1%. "
            "--samples is then the most to draw.",
        ),
    ] = None,
    workers: Annotated[
        int | None, Option(help="Processes on this machine. [default: one for each core]")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the Dask scheduler at this address.")
    ] = None,
    replay: Annotated[
        int | None, Option(metavar="N", help="Run only sample N, in full and with its plots.")
    ] = None,
    out: o.Out = None,
    plots: o.Plots = True,
    as_json: o.Json = False,
) -> None:
    """Compare methods over many sampled faults and surprises.

    Finished samples are kept in the folder. The same command resumes, or extends to more samples.
    """
    from scenarios.studies.loading import read_study
    from sim.cli import reading, terminal
    from sim.output.files import default_folder
    from sim.output.sheet import percent
    from sim.studies.folder import Folder
    from sim.studies.running import run_study

    share = None if until_error is None else _share(until_error)
    with reading.notices():
        design = read_study(source, samples=samples, seed=seed)
    folder = out or default_folder(design.name)
    if replay is not None:
        _replay(design, replay, folder, plots, as_json)
        return
    try:
        with _progress_bar() as progress:
            result = run_study(design, samples, share, workers, scheduler, folder, plots, progress)
    except KeyboardInterrupt:
        terminal.note(f"Interrupted. Finished samples are in {folder}; the same command goes on.")
        raise Exit(INTERRUPTED) from None
    if as_json:
        terminal.emit(result.to_dict())
    else:
        _show(result)
    _warn(result)
    if share and share < result.error < float("inf"):
        reached = f"{percent(result.error)} of the mean, not {percent(share)}"
        terminal.note(f"warning: the samples ran out at an error of {reached}; raise --samples")
    stored = max((part.stop for part in Folder.open(folder).ranges()), default=0)
    if stored > result.samples and not share:
        terminal.note(f"The folder keeps {stored:,} samples; --samples {stored} reports them all.")
    terminal.note(f"Results are in {folder}")
    if len(result.failures) == result.samples:
        raise Exit(1)


def _share(text: str) -> float:
    from restoration import RelightError

    number = text.strip().removesuffix("%")
    try:
        return float(number.replace(",", ".")) / (100 if number != text.strip() else 1)
    except ValueError:
        raise RelightError(f"--until-error is a share such as 1% or 0.01, not {text!r}") from None


def _show(result: "StudyResult") -> None:
    from sim.cli import terminal
    from sim.studies import wording

    about = result.about
    money = f" in {about.currency}" * bool(about.currency)
    if len(result.failures) < result.samples:
        terminal.table(f"{about.name}, seed {about.seed}: cost{money}", *wording.costs(result))
        if result.differences:
            terminal.table("Differences on the same draws", *wording.differences(result))
        terminal.table("Energy and time", *wording.service(result))
    terminal.say(" ".join(wording.answer(result)), "bold")


def _warn(result: "StudyResult") -> None:
    from sim.cli import terminal
    from sim.studies import wording

    for caution in wording.cautions(result):
        terminal.note(f"warning: {caution}")


def _replay(design: "Study", sample: int, folder: Path, plots: bool, as_json: bool) -> None:
    from sim.cli import terminal
    from sim.output.sheet import amount
    from sim.studies.files import write_replay
    from sim.studies.folder import Folder
    from sim.studies.manifest import Manifest
    from sim.studies.replaying import replay_study
    from sim.studies.wording import label
    from sim.studies.worlds import Sampler

    found = replay_study(design, sample)
    Folder.claim(folder, Manifest.of(design))
    folder /= f"sample-{sample}"
    write_replay(folder, found, plots)
    if as_json:
        terminal.emit(found.to_dict())
    else:
        idle, most = Sampler(design).idle, terminal.MOST_ROWS
        drawn = [(name, f"{x:,.6g}") for name, x in found.inputs.items() if x != idle.get(name)]
        if more := drawn[most:]:
            drawn[most:] = [(f"and {len(more):,} more in summary.json", "")]
        terminal.table(f"Drawn for sample {sample}", ("input", ">value"), drawn)
        for method, result in found.results.items():
            cost = amount(result.simulated_cost, result.scenario.currency)
            terminal.show_steps(f"{label(method)}: {cost}", result.steps)
        if not found.results and not found.errors:
            terminal.say("No load went off in this sample, so it costs nothing.")
    for method, cause in found.errors.items():
        terminal.note(f"{method} failed: {cause}")
    terminal.note(f"Results are in {folder}")
    if found.errors:
        raise Exit(1)


@contextmanager
def _progress_bar() -> "Iterator[Callable[[StudyProgress], None]]":
    """A bar, or a line now and then if piped. It has no thread, so that workers can be forked."""
    import math
    import time

    from rich import progress as bars

    from sim.cli import terminal
    from sim.output.sheet import percent

    screen = terminal.console(stderr=True)
    bar = bars.Progress(
        bars.BarColumn(),
        bars.TextColumn("{task.description}", markup=False),
        bars.TimeRemainingColumn(),
        console=screen,
        auto_refresh=False,
        transient=True,
        disable=not screen.is_terminal,
    )
    task, due, lonely = None, time.monotonic() + terminal.QUIET_SECONDS, False
    done, stalls_at = -1, 0.0

    def show(state: "StudyProgress") -> None:
        nonlocal task, due, lonely, done, stalls_at
        if task is None:
            task = bar.add_task("", total=state.samples, completed=state.done)
            if state.done:
                terminal.note(f"{state.done:,} of these samples are in the folder already.")
        if not state.has_workers and not lonely:
            terminal.note("Waiting for workers; start one with: dask worker ADDRESS")
        lonely = not state.has_workers
        if stalls_at < math.inf and (lonely or state.done > done):
            done, stalls_at = state.done, time.monotonic() + STALL_SECONDS
        elif time.monotonic() > stalls_at:
            stalls_at = math.inf
            terminal.note(
                "This is taking a while. The solver compiles on its first use, for up to a "
                "minute; if it stays slow, lower node_limit."
            )
        line = f"{state.done:,} of {state.samples:,} samples"
        line += f", mean within {percent(state.error)}" if math.isfinite(state.error) else ""
        bar.update(task, total=state.samples, completed=state.done, description=line, refresh=True)
        if not screen.is_terminal and time.monotonic() > due:
            due = time.monotonic() + terminal.LOG_SECONDS
            terminal.note(line)

    if screen.is_terminal:
        bar.start()
    try:
        yield show
    finally:
        if screen.is_terminal:
            bar.stop()
