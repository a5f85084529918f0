"""`relight study`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from sim.cli import options as o

if TYPE_CHECKING:
    from scenarios.studies.model import Study

INTERRUPTED = 130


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
            help="Go on until each mean's 95 % interval is within this share of it, such as 1%, "
            "and rare trips and surprises have been drawn often enough. "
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
    changes: o.Changes = None,
    out: o.Out = None,
    plots: o.Plots = True,
    as_json: o.Json = False,
) -> None:
    """Compare methods over many sampled faults and surprises.

    Finished samples are kept in the folder. The same command resumes, or extends to more samples.
    """
    from scenarios.studies.loading import read_study
    from sim.cli import reading
    from sim.report.folders import files, studies
    from sim.report.terminal.console import emit, note
    from sim.report.terminal.progress import progress_bar
    from sim.report.terminal.studies import show_study, warn
    from sim.studies.store.folder import Folder

    share = None if until_error is None else o.share("--until-error", until_error)
    with reading.notices():
        design = read_study(source, o.changes_in(changes), samples=samples, seed=seed)
    folder = out or files.default_folder(design.name)
    if replay is not None:
        _replay(design, replay, folder, plots, as_json)
        return
    try:
        with reading.notices(), progress_bar() as progress:
            result = studies.run_study(
                design,
                open_ended=samples is None,
                until_error=share,
                workers=workers,
                scheduler=scheduler,
                out=folder,
                plots=plots,
                progress=progress,
            )
    except KeyboardInterrupt:
        note(f"Interrupted. Finished samples are in {folder}; the same command goes on.")
        raise Exit(INTERRUPTED) from None
    if as_json:
        emit(result.to_dict())
    else:
        show_study(result)
    warn(result, share, max((part.stop for part in Folder.open(folder).ranges()), default=0))
    note(f"Results are in {folder}")
    if len(result.failures) == result.samples:
        raise Exit(1)


def _replay(design: "Study", sample: int, folder: Path, plots: bool, as_json: bool) -> None:
    from sim.cli import reading
    from sim.report.folders.studies import claim, write_replay
    from sim.report.terminal.console import emit, note
    from sim.report.terminal.studies import show_replay
    from sim.studies.replaying import replay_sample
    from sim.studies.sampling.sampler import Sampler

    found = replay_sample(design, sample)
    claim(folder, design)
    folder /= f"sample-{sample}"
    with reading.notices():
        write_replay(folder, found, plots)
    if as_json:
        emit(found.to_dict())
    else:
        show_replay(found, Sampler(design).idle)
    for method, cause in found.errors.items():
        note(f"{method} failed: {cause}")
    note(f"Results are in {folder}")
    if found.errors:
        raise Exit(1)
