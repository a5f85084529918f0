"""What is needed to repeat a result: the version, and a digest of the input."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

import numpy as np

_LABELS = {"description"}


@cache
def version() -> str:
    """This Relight's version."""
    from importlib import metadata

    try:
        return metadata.version("relight")
    except metadata.PackageNotFoundError:
        return "unknown"


def digest(data: object) -> str:
    """The SHA-256 of what an input means, whatever its file looked like.

    Fields at their defaults are left out, so a release that adds one keeps every digest.
    """
    text = json.dumps(_plain(data), sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _plain(data: Any) -> Any:
    if is_dataclass(data):
        kept = [f for f in fields(data) if f.compare and f.name not in _LABELS]
        pairs = [(f.name, _plain(getattr(data, f.name)), f.default) for f in kept]
        changed = {name: value for name, value, usual in pairs if value != _plain(usual)}
        return {type(data).__name__: changed}
    if isinstance(data, Mapping):
        return {str(key): _plain(value) for key, value in data.items()}
    if isinstance(data, tuple | list | np.ndarray):
        return [_plain(value) for value in data]
    return float(data) if type(data) is int and abs(data) < 2**53 else data
