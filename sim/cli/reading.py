"""What every command does with its input: read it, pass on the notices, and keep it safe."""

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from scenarios import InputWarning
from scenarios.errors import MOST_SHOWN, refusal
from scenarios.files.atomic import refuse_locked
from scenarios.loading import Loaded, read
from sim.report.terminal.console import note


@contextmanager
def notices() -> Iterator[None]:
    """Print each `InputWarning` once, as a line on standard error."""
    told: set[str] = set()
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *where: object) -> None:
            if not issubclass(category, InputWarning):
                usual(message, category, *where)  # type: ignore[arg-type]
            elif str(message) not in told and len(told) < MOST_SHOWN:
                told.add(str(message))
                note(f"warning: {message}")

        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield


def scenario_of(source: str | None, loads: Path | None, generators: Path | None) -> Loaded:
    """The scenario that a command's arguments name. Two tables are one by themselves."""
    if source is None and not (loads and generators):
        raise refusal("", "give a SCENARIO, such as nara-1, or both --loads and --generators")
    with notices():
        return read({} if source is None else source, loads=loads, generators=generators)


def spare(inputs: Iterable[Path], folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder in which one of the results called `names` would replace an input.

    So too if it would replace a file that another program holds.
    """
    targets = list(filter(os.path.exists, (folder / name for name in names)))
    for path in filter(os.path.exists, inputs):
        if any(target.samefile(path) for target in targets):
            raise refusal(path, "is an input, and a result would replace it; choose another --out")
    refuse_locked(targets)


def result_folder(folder: Path, inputs: Iterable[Path]) -> Path:
    """Make the folder for a run's report, before the search. No study or input may be lost."""
    from sim.report.folders import files, runs

    runs.spare_study(folder)
    spare(inputs, folder, runs.RESULT_FILES)
    files.make_folder(folder)
    return folder
