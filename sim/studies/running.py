"""Runs the samples that a study lacks, and sums up those that it has."""

import os
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from restoration import RelightError
from scenarios.errors import refusal
from scenarios.studies.model import Study
from scenarios.studies.schema import MOST_SAMPLES
from sim.studies.result import StudyResult
from sim.studies.store.folder import Folder
from sim.studies.store.ledger import Ledger
from sim.studies.store.manifest import Manifest
from sim.studies.tally import Tally
from sim.studies.workers.engines import Engine
from sim.studies.workers.interrupts import patiently, shielded
from sim.studies.workers.scheduling import work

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
    seldom: tuple[str, int] | None = None
    """With `until_error`, the rarest of the things that are still waited for, and its draws."""


def run_samples(
    design: Study,
    manifest: Manifest,
    folder: Folder | None,
    most: int,
    until_error: float | None,
    start_engine: Callable[[], Engine],
    progress: Callable[[StudyProgress], None] | None,
) -> StudyResult:
    """Up to `most` samples. Those in the `folder` are read, and new ones are added to it."""
    ledger, tally = Ledger(folder, most), Tally(manifest, until_error)

    def enough(has_workers: bool = True) -> bool:
        for batch in ledger.in_order():
            tally.add(batch)
            if tally.precise:
                break
        if progress:
            seldom = next(iter(tally.seldom().items()), None) if until_error else None
            progress(StudyProgress(ledger.done, most, tally.error(), has_workers, seldom))
        hopeless = tally.count >= design.samples and not tally.loads.count
        return tally.precise or tally.count == most or hopeless

    if not enough():
        with patiently():
            engine = start_engine()
            try:
                for has_workers in work(engine, ledger):
                    ledger.save(only_if_due=True)
                    if enough(has_workers):
                        break
            finally:
                with shielded(), closing(engine):
                    ledger.save()
    return StudyResult(manifest, tally)


def open_study(folder: str | os.PathLike[str]) -> StudyResult:
    """The result of the samples in a study's folder, up to the first that is missing.

    It needs neither the study file nor the scenario, and runs and writes nothing.
    """
    stored = Folder.open(Path(folder))
    tally = Tally(stored.manifest)
    for batch in Ledger(stored, MOST_SAMPLES, as_it_is=True).in_order():
        tally.add(batch)
    if not tally.count:
        raise refusal(os.fspath(folder), "holds no finished samples yet")
    return StudyResult(stored.manifest, tally)


def check_options(until_error: float | None, workers: int | None, scheduler: str | None) -> None:
    """Refuse options that are out of range, before anything is written."""
    if until_error is not None and not 0 < until_error < 1:
        raise RelightError(
            "the error to stop at is a share between 0 and 1, such as 0.01 or 1%, "
            f"not {until_error:g}"
        )
    if workers is not None and not 1 <= workers <= 1024:
        raise RelightError(f"the number of workers must be from 1 to 1024, not {workers}")
    if workers is not None and scheduler is not None:
        raise RelightError("give workers or a scheduler, not both: a cluster has its own workers")
