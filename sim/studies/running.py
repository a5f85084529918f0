"""The entry points to studies."""

import os
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from restoration import RelightError
from scenarios.errors import refusal
from scenarios.loading import Source
from scenarios.studies.loading import read_study
from scenarios.studies.model import Study
from scenarios.studies.schema import MOST_SAMPLES
from sim.studies.engines import engine_for
from sim.studies.files import write_study
from sim.studies.folder import Folder
from sim.studies.ledger import Ledger
from sim.studies.manifest import Manifest
from sim.studies.result import StudyResult
from sim.studies.scheduling import work
from sim.studies.tally import Tally

UNTIL_ERROR_SAMPLES = 1_000_000
"""Where a study gives up on a precision, unless it is told."""


class StudyProgress(NamedTuple):
    """The state of a running study."""

    done: int
    """Finished samples, those found in the folder included."""
    samples: int
    error: float
    """How far the widest 95 % interval reaches, as a share of its mean."""
    has_workers: bool = True


def study(
    source: Source,
    *,
    samples: int | None = None,
    seed: int | None = None,
    until_error: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    plots: bool = True,
    progress: Callable[[StudyProgress], None] | None = None,
) -> StudyResult:
    """Run a Monte Carlo study. Its figures do not depend on how or where the samples run.

    Args:
        source: A study file, a bundled name, or a dict in the file's schema, whose `scenario`
            may also be a dict or a `Scenario`.
        samples: Replaces the file's. With `until_error` it is the most to draw.
        seed: Replaces the file's.
        until_error: Stop when each mean's 95 % interval is within this share of it, such as 0.01.
        workers: Processes on this machine; one for each core by default.
        scheduler: The address of a Dask scheduler to run on instead.
        out: A folder for the samples, tables and report. Samples found there are not run again.
        plots: Whether the folder gets plots.
        progress: Called several times a second.

    Raises:
        InputError: The study is not valid, or the folder holds something else.
        RelightError: An option is out of range, or the workers cannot be had.
    """
    design = read_study(source, samples=samples, seed=seed)
    return run_study(design, samples, until_error, workers, scheduler, out, plots, progress)


def run_study(
    design: Study,
    samples: int | None,
    until_error: float | None,
    workers: int | None,
    scheduler: str | None,
    out: str | os.PathLike[str] | None,
    plots: bool,
    progress: Callable[[StudyProgress], None] | None,
) -> StudyResult:
    """`study`, for a study that has been loaded."""
    _check_options(until_error, workers, scheduler)
    most = design.samples
    if until_error and samples is None:
        most = max(most, UNTIL_ERROR_SAMPLES)
    manifest = Manifest.of(design)
    folder = None if out is None else Folder.claim(Path(out), manifest)
    ledger, tally = Ledger(folder, most), Tally(manifest, until_error)

    def enough(has_workers: bool = True) -> bool:
        for batch in ledger.in_order():
            tally.add(batch)
            if tally.precise:
                break
        if progress:
            progress(StudyProgress(ledger.done, most, tally.error(), has_workers))
        hopeless = tally.count >= design.samples and not tally.loads.count
        return tally.precise or tally.count == most or hopeless

    if not enough():
        try:
            with closing(engine_for(design, workers, scheduler)) as engine:
                for has_workers in work(engine, ledger):
                    ledger.save(only_if_due=True)
                    if enough(has_workers):
                        break
        finally:
            ledger.save()
    result = StudyResult(manifest, tally)
    if folder:
        write_study(folder.path, result, plots)
    return result


def open_study(folder: str | os.PathLike[str]) -> StudyResult:
    """The result of the samples in a study's folder, up to the first that is missing.

    It needs neither the study file nor the scenario, and runs and writes nothing.
    """
    stored = Folder.open(Path(folder))
    tally = Tally(stored.manifest)
    for batch in Ledger(stored, MOST_SAMPLES).in_order():
        tally.add(batch)
    if not tally.count:
        raise refusal(os.fspath(folder), "holds no finished samples yet")
    return StudyResult(stored.manifest, tally)


def _check_options(until_error: float | None, workers: int | None, scheduler: str | None) -> None:
    if until_error is not None and not 0 < until_error < 1:
        raise RelightError(
            "the error to stop at is a share between 0 and 1, such as 0.01 or 1%, "
            f"not {until_error:g}"
        )
    if workers is not None and not 1 <= workers <= 1024:
        raise RelightError(f"the number of workers must be from 1 to 1024, not {workers}")
    if workers is not None and scheduler is not None:
        raise RelightError("give workers or a scheduler, not both: a cluster has its own workers")
