"""What every command does with its input: read it, pass on the notices, and keep it safe."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from restoration import Row, Scenario
from scenarios import InputWarning
from scenarios.errors import refusal
from scenarios.files.atomic import refuse_locked
from scenarios.loading import Source
from scenarios.reading import Reading, recording
from scenarios.tables.contents.logs import SoFar
from sim.checking.given import read_given
from sim.cli.options import Beside
from sim.report.terminal.console import note
from sim.report.wording.readings import changes

MOST_NOTES = 15


@contextmanager
def notices() -> Iterator[None]:
    """Print each `InputWarning` once, as a line on standard error. The first are the weightiest."""
    told: dict[str, None] = {}
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: object) -> None:
            if not issubclass(category, InputWarning):
                usual(message, category, *where)  # type: ignore[arg-type]
            elif str(message) not in told:
                told[str(message)] = None
                if len(told) <= MOST_NOTES:
                    note(f"warning: {message}")

        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            yield
        finally:
            if len(told) > MOST_NOTES:
                note(f"warning: and {len(told) - MOST_NOTES:,} more, which `relight inspect` lists")


class Inputs(NamedTuple):
    """All that a command has read."""

    scenario: Scenario
    files: tuple[Path, ...]
    rows: Sequence[Row]
    """Those of a given plan or log."""
    order: Sequence[Row] | None
    reading: Reading


def inputs_of(
    source: str | None,
    beside: Beside,
    plan: Path | None = None,
    order: Path | None = None,
    so_far: SoFar | None = None,
) -> Inputs:
    """What a command's arguments name. Tables are a scenario by themselves."""
    with notices(), recording() as reading:
        whole = source_or_tables(source, beside.loads)
        given = read_given(whole, beside.tables, beside.hints(), plan, order, so_far)
    for change in changes(reading)[:MOST_NOTES]:
        note(f"set {change}")
    if len(reading.changes) > MOST_NOTES:
        note(f"set {len(reading.changes) - MOST_NOTES:,} more, which --json lists")
    return Inputs(*given, reading)


def shifted(source: str | None, last: str | None, beside: Beside) -> tuple[str | None, str | None]:
    """Where tables stand for the scenario, a lone argument is the one that follows it."""
    return (None, source) if last is None and beside.loads else (source, last)


def source_or_tables(source: str | None, loads: Path | None) -> Source:
    """A scenario's name, or an empty scenario for the tables to fill."""
    if source is None and not loads:
        raise refusal("", "give a SCENARIO, such as nara-1, or both --loads and --generators")
    return {} if source is None else source


def spare(inputs: Iterable[Path], folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder in which one of the results called `names` would replace an input.

    So too if it would replace a file that another program holds.
    """
    targets = list(filter(os.path.exists, (folder / name for name in names)))
    for path in filter(os.path.exists, inputs):
        if any(target.samefile(path) for target in targets):
            raise refusal(path, "is an input, and a result would replace it; choose another --out")
    refuse_locked(targets)


def result_folder(folder: Path, inputs: Iterable[Path], scenario: Scenario) -> Path:
    """Make the folder for a run's report, before the search. No study or input may be lost."""
    from sim.report.folders import files, runs

    runs.spare_study(folder)
    spare(inputs, folder, runs.result_files(scenario))
    files.make_folder(folder)
    return folder
