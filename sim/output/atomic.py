"""Writing files so that a reader finds the old content or the new, never a part."""

import codecs
import csv
import io
import json
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import Any, BinaryIO

from scenarios.cells import guarded
from scenarios.errors import refusal

MAKER = "Relight, with Matplotlib"
"""What the plots' metadata names as their maker."""


def make_folder(folder: Path) -> None:
    """Create a folder for results, or say why it cannot be had."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot be used as a folder for results: {error.strerror}; choose another --out"
        raise refusal(folder, cause) from None


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file beside `path` to write to, which is moved into place when it is complete."""
    make_folder(path.parent)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise refusal(path, f"cannot be written: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)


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
        try:
            if mark.encode() in start:
                path.unlink()
        except OSError as error:
            raise refusal(path, f"is out of date and cannot be removed: {error.strerror}") from None


def write_bytes(path: Path, content: bytes) -> None:
    """Write a whole file."""
    with replacing(path) as file:
        file.write(content)


def write_json(path: Path, data: Any) -> None:
    """Indented JSON."""
    write_bytes(path, (json.dumps(data, indent=2, allow_nan=False) + "\n").encode())


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A CSV in which text stays text.

    A file with more than ASCII in it starts with a byte-order mark, without which Excel reads it
    in the local code page.
    """
    lines = chain([header], rows)
    with replacing(path) as file, SpooledTemporaryFile(2**24, dir=str(path.parent)) as body:
        while block := list(islice(lines, 1000)):
            buffer = io.StringIO()
            csv.writer(buffer).writerows(
                [guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in block
            )
            text = buffer.getvalue()
            if not text.isascii() and not file.tell():
                file.write(codecs.BOM_UTF8)
            body.write(text.encode("utf-8", "replace"))
        body.seek(0)
        shutil.copyfileobj(body, file)
