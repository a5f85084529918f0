"""Writing files so that a reader finds the old content or the new, never a part."""

import json
import os
import shutil
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, BinaryIO

from scenarios.errors import InputError, refusal

RETRY_SECONDS = (0.02, 0.05, 0.1, 0.3)
"""Windows moves no file that is open, as a new one is for a moment in a virus scanner."""
_CLOSE_IT = "if it is open in another program, such as Excel, close it and try again"

Changes = dict[Path, Path | None]
"""For each file its finished draft, or None if it is to be removed."""
_pending: ContextVar[Changes | None] = ContextVar("pending", default=None)


@contextmanager
def together() -> Iterator[Changes]:
    """The files written or removed in the block change at its end: all of them, or none."""
    if (changes := _pending.get()) is not None:
        yield changes
        return
    changes = {}
    token = _pending.set(changes)
    try:
        yield changes
        _carry_out(changes)
    finally:
        _pending.reset(token)
        _drop(changes.values())


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file beside `path` to write to, which is moved into place when it is complete.

    It has the folder's usual permissions, which a file from `tempfile` would not.
    """
    draft = _beside(path)
    with together() as changes:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            _drop([changes.get(path)])
            changes[path] = draft
        except OSError as error:
            raise refusal(path, f"cannot be written: {error.strerror}") from None
        finally:
            if changes.get(path) != draft:
                _drop([draft])


def remove(path: Path) -> None:
    """Remove a file that is out of date."""
    with together() as changes:
        changes.setdefault(path, None)


def write_bytes(path: Path, content: bytes, overwrite: bool = True) -> None:
    """Write a whole file."""
    if not overwrite and os.path.lexists(path):
        raise refusal(path, "exists already, and was left as it is; choose another name")
    with replacing(path) as file:
        file.write(content)


def write_json(path: Path, data: Any) -> None:
    """Indented JSON."""
    write_bytes(path, (json.dumps(data, indent=2, allow_nan=False) + "\n").encode())


def refuse_locked(paths: Iterable[Path]) -> None:
    """Find a file that another program holds, before any work is spent on its new content."""
    for path in paths:
        try:
            if path.is_file() and os.access(path, os.W_OK):
                path.open("r+b").close()
        except PermissionError as error:
            raise _unchanged(path, "written", error) from None
        except OSError:
            continue


def _carry_out(changes: Changes) -> None:
    """Make the changes. If one fails, those before it are undone."""
    former: Changes = {}
    try:
        for path, draft in changes.items():
            try:
                if len(changes) > 1:
                    former[path] = _keep(path)
                _move(draft, path)
            except OSError as error:
                _drop([former.pop(path, None)])
                raise _unchanged(path, "written" if draft else "removed", error) from None
    except BaseException:
        for path, copy in former.items():
            with suppress(OSError):
                _move(copy, path)
        raise
    finally:
        _drop(former.values())


def _keep(path: Path) -> Path | None:
    """A copy of a file, if there is one. A hard link would share its lock."""
    if not path.exists():
        return None
    copy = _beside(path)
    try:
        shutil.copy2(path, copy)
    except BaseException:
        _drop([copy])
        raise
    return copy


def _move(draft: Path | None, path: Path) -> None:
    for pause in (*RETRY_SECONDS, None):
        try:
            if draft:
                draft.replace(path)
            else:
                path.unlink(missing_ok=True)
            return
        except PermissionError:
            if pause is None:
                raise
            time.sleep(pause)


def _unchanged(path: Path, verb: str, error: OSError) -> InputError:
    advice = f"; {_CLOSE_IT}" if isinstance(error, PermissionError) else ""
    cause = error.strerror or error
    return refusal(path, f"cannot be {verb}: {cause}; nothing was replaced{advice}")


def _beside(path: Path) -> Path:
    """A name that is short, since a whole path on Windows may have only 260 characters."""
    return path.parent / f".{uuid.uuid4().hex[:12]}.tmp"


def _drop(drafts: Iterable[Path | None]) -> None:
    for draft in filter(None, drafts):
        with suppress(OSError):
            draft.unlink()
