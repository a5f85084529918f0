"""What the folders of runs and of studies have in common."""

import codecs
import csv
import io
import os
import re
import shutil
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from tempfile import SpooledTemporaryFile

from scenarios.errors import refusal
from scenarios.files.atomic import remove, replacing
from scenarios.files.cells import escaped, guarded
from sim.report.wording.formats import MAKER

_DEVICE = re.compile(r"(CON|CONIN\$|CONOUT\$|PRN|AUX|NUL|(COM|LPT)[0-9¹²³]) *(\..*)?", re.I)
"""The names that Windows keeps for devices, with any ending."""


def default_folder(name: str) -> Path:
    """`outputs/<name>`, with whatever a file name cannot safely hold replaced.

    It is the same on every system, so that results can be copied from one to another.
    """
    safe = re.sub(r'[\x00-\x1f\x7f-\x9f\ud800-\udfff<>:"/\\|?*]', "_", name)[:60].strip(". ")
    folder = Path("outputs") / (safe or "scenario")
    if _DEVICE.fullmatch(safe) and not os.path.isdir(folder):  # noqa: PTH112
        return folder.with_name(f"_{safe}")
    return folder


def plot_files(names: Iterable[str]) -> list[str]:
    """The files that hold some plots."""
    return [f"{name}.{suffix}" for name in names for suffix in ("png", "svg")]


def make_folder(folder: Path) -> None:
    """Create a folder for results, or say why it cannot be had."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        why = error.strerror if isinstance(error, OSError) else "this system allows no such name"
        cause = f"cannot be used as a folder for results: {why}; choose another --out"
        raise refusal(folder, cause) from None


def discard(paths: Iterable[Path], mark: str = MAKER) -> None:
    """Remove what an earlier run left and this one does not replace.

    A file counts as ours only if it has the `mark` near its start.
    """
    for path in paths:
        try:
            with path.open("rb") as file:
                start = file.read(2000)
        except OSError:
            continue
        if mark.encode() in start:
            remove(path)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A CSV in which text stays text.

    A file with more than ASCII in it starts with a byte-order mark, without which Excel reads it
    in the local code page.
    """
    lines = chain([header], rows)
    with replacing(path) as file, SpooledTemporaryFile(2**24, dir=str(path.parent)) as body:
        while block := list(islice(lines, 1000)):
            text = _csv_text(block)
            if not text.isascii() and not file.tell():
                file.write(codecs.BOM_UTF8)
            body.write(text.encode())
        body.seek(0)
        shutil.copyfileobj(body, file)


def _csv_text(rows: Sequence[Sequence[object]]) -> str:
    """A row in which some text starts with a blank is quoted, since readers may skip that blank."""
    buffer = io.StringIO()
    plain, quoting = csv.writer(buffer), csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        cells, writer = list(row), plain
        for index, cell in enumerate(row):
            if isinstance(cell, str):
                cells[index] = _cell(cell)
                writer = quoting if cell.startswith(" ") else writer
        writer.writerow(cells)
    return buffer.getvalue()


@lru_cache(4096)
def _cell(text: str) -> str:
    return guarded(escaped(text))
