"""Writing files so that a reader finds the old content or the new, never a part."""

import csv
import io
import json
import os
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from scenarios import Fault, InputError
from scenarios.cells import guarded


def make_folder(folder: Path) -> None:
    """Create a folder for results, or say why it cannot be had."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot be used as a folder for results: {error.strerror}; choose another --out"
        raise InputError([Fault(str(folder), "", cause)]) from None


def write_bytes(path: Path, content: bytes) -> None:
    """Write beside `path`, then move into place."""
    make_folder(path.parent)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError([Fault(str(path), "", f"cannot be written: {error.strerror}")]) from None
    finally:
        draft.unlink(missing_ok=True)


def write_json(path: Path, data: Any) -> None:
    """Indented JSON."""
    write_bytes(path, (json.dumps(data, indent=2, allow_nan=False) + "\n").encode())


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A CSV in which text stays text.

    A file with more than ASCII in it starts with a byte-order mark, without which Excel reads it
    in the local code page.
    """
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    for row in (header, *rows):
        writer.writerow([guarded(cell) if isinstance(cell, str) else cell for cell in row])
    text = buffer.getvalue()
    write_bytes(path, text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace"))
