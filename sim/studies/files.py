"""The tables, plots and report that a study leaves beside its samples."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from sim.output.atomic import discard, write_csv, write_json
from sim.output.files import plot_files, write_run
from sim.report import studies
from sim.report.pages import write_page
from sim.studies.folder import PLOTS
from sim.studies.replaying import Replay
from sim.studies.result import StudyResult
from sim.studies.wording import LABELS


def write_study(folder: Path, result: StudyResult, draw: bool) -> None:
    """Write all that is derived from the samples."""
    for name, file in (("samples", "samples.csv"), ("loads", "load-means.csv")):
        table = result.table(name)
        write_csv(folder / file, list(table), _rows(table))
    write_json(folder / "summary.json", result.to_dict())
    pictures = {}
    if draw and len(result.failures) < result.samples:
        from sim import plots

        pictures = {name: plots.save(getattr(plots, name)(result), folder / name) for name in PLOTS}
    else:
        discard(folder / file for file in plot_files(PLOTS))
    write_page(folder, studies.page(result, pictures))


def write_replay(folder: Path, replay: Replay, draw: bool) -> None:
    """Write what was drawn, and for each method all that `relight run` does."""
    write_json(folder / "summary.json", replay.to_dict())
    labelled = {LABELS[method]: result for method, result in replay.results.items()}
    seed = f"{replay.seed}; --replay {replay.sample} draws this sample again"
    for method, result in replay.results.items():
        beside = {label: other for label, other in labelled.items() if other is not result}
        write_run(folder / method, result, LABELS[method], beside, draw=draw, seed=seed)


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
