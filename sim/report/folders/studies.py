"""A study from its file to its folder: the tables, plots and report beside its samples."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.files.atomic import together, write_json
from scenarios.loading import Source
from scenarios.studies.loading import read_study
from scenarios.studies.model import Study
from sim.report.folders.files import discard, make_folder, plot_files, write_csv
from sim.report.folders.runs import write_run
from sim.report.pages import studies
from sim.report.pages.html import write_page
from sim.report.wording.draws import study_assumptions
from sim.report.wording.studies import LABELS
from sim.results.appraisal import Appraisal
from sim.studies.replaying import Replay
from sim.studies.result import StudyResult
from sim.studies.running import UNTIL_ERROR_SAMPLES, StudyProgress, check_options, run_samples
from sim.studies.store.folder import Folder
from sim.studies.store.manifest import Manifest
from sim.studies.workers.choice import engine_for

PLOTS = ("fan", "exceedance", "convergence", "drivers")
RESULTS = ("summary.json", "samples.csv", "load-means.csv", "report.html", *plot_files(PLOTS))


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
    changes: Mapping[str, Any] | None = None,
    progress: Callable[[StudyProgress], None] | None = None,
) -> StudyResult:
    """Run a Monte Carlo study. Its figures do not depend on how or where the samples run.

    Args:
        source: A study file, a bundled name, or a dict in the file's schema, whose `scenario`
            may also be a dict or a `Scenario`.
        samples: Replaces the file's. With `until_error` it is the most to draw.
        seed: Replaces the file's.
        until_error: Stop when each mean's 95 % interval is within this share of it, such as 0.01,
            and each declared trip, surprise and value has been drawn often enough.
        workers: Processes on this machine; one for each core by default.
        scheduler: The address of a Dask scheduler to run on instead.
        out: A folder for the samples, tables and report. Samples found there are not run again.
        plots: Whether the folder gets plots.
        changes: To the study's scenario, as in `load`.
        progress: Called several times a second.

    Raises:
        InputError: The study is not valid, or the folder holds something else.
        RelightError: An option is out of range, or the workers cannot be had.
    """
    design = read_study(source, changes, samples=samples, seed=seed)
    return run_study(design, samples is None, until_error, workers, scheduler, out, plots, progress)


def run_study(
    design: Study,
    open_ended: bool,
    until_error: float | None,
    workers: int | None,
    scheduler: str | None,
    out: str | os.PathLike[str] | None,
    plots: bool,
    progress: Callable[[StudyProgress], None] | None,
) -> StudyResult:
    """`study`, for one that has been read. If `open_ended`, `until_error` may pass its samples."""
    check_options(until_error, workers, scheduler)
    most = max(design.samples, UNTIL_ERROR_SAMPLES if until_error and open_ended else 0)
    folder = None if out is None else claim(Path(out), design)
    manifest = folder.manifest if folder else Manifest.of(design, study_assumptions(design))
    engine = partial(engine_for, design, workers, scheduler)
    result = run_samples(design, manifest, folder, most, until_error, engine, progress)
    if folder:
        _write_study(folder.path, result, plots)
    return result


def claim(path: Path, design: Study) -> Folder:
    """The study's folder, unless something else is in it."""
    make_folder(path)
    return Folder.claim(path, Manifest.of(design, study_assumptions(design)), RESULTS)


@together()
def _write_study(folder: Path, result: StudyResult, draw: bool) -> None:
    """Write all that is derived from the samples."""
    for name, file in (("samples", "samples.csv"), ("loads", "load-means.csv")):
        table = result.table(name)
        write_csv(folder / file, list(table), _rows(table))
    write_json(folder / "summary.json", result.to_dict())
    pictures = {}
    if draw and len(result.failures) < result.samples:
        from sim import plots
        from sim.plots.saving import save_all

        pictures = save_all(folder, {name: getattr(plots, name)(result) for name in PLOTS})
    else:
        discard(folder / file for file in plot_files(PLOTS))
    write_page(folder, studies.page(result, pictures))


@together()
def write_replay(folder: Path, replay: Replay, draw: bool) -> None:
    """Write what was drawn, and for each method all that `relight run` does."""
    write_json(folder / "summary.json", replay.to_dict())
    labelled = {LABELS[method]: result for method, result in replay.results.items()}
    seed = f"{replay.seed}; --replay {replay.sample} draws this sample again"
    for method, result in replay.results.items():
        appraisal = Appraisal({LABELS[method]: result} | labelled)
        write_run(folder / method, appraisal, draw=draw, seed=seed)


def _rows(table: Mapping[str, Any]) -> Iterator[tuple[Any, ...]]:
    """A few rows at a time, with an empty cell for what is missing."""
    for start in range(0, len(next(iter(table.values()))), 1000):
        yield from zip(*[_cells(c[start : start + 1000]) for c in table.values()], strict=True)


def _cells(column: Any) -> list[Any]:
    if not isinstance(column, np.ndarray):
        return list(column)
    if np.isnan(column).any():
        return [None if math.isnan(value) else value for value in column.tolist()]
    cells: list[Any] = column.tolist()
    return cells
