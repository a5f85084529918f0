"""Numba's cache of machine code, made safe: whatever is wrong with it costs time and no more."""

import pickle
import pkgutil
import sys
import zlib
from contextlib import suppress
from functools import cache
from typing import Any

from numba.core import caching, serialize

BUILT_ON = {"restoration.solvers.starts": "restoration.solvers.timed"}
"""The searches whose kernels call those of another."""


def keep_on_disk(compiled: Any) -> None:
    """Give a kernel a cache. Where no folder can hold one, it compiles anew in every process."""
    function = compiled.py_func
    search = ".".join(function.__module__.split(".")[:3])
    shared = _checksum("restoration", "numeric", _fingerprint(__package__))
    shared ^= _fingerprint(BUILT_ON[search]) if search in BUILT_ON else 0
    function.__qualname__ += f"_{_fingerprint(search) ^ shared:08x}"
    with suppress(Exception):
        compiled._cache = _Cache(function)


class _Checked(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Machine code with a wrong bit would load, and then crash or give a wrong answer."""

    def reduce(self, result: Any) -> tuple[int, bytes]:
        content = serialize.dumps(super().reduce(result))
        return zlib.crc32(content), content

    def rebuild(self, context: Any, stored: tuple[int, bytes]) -> Any:
        checksum, content = stored
        if zlib.crc32(content) != checksum:
            raise ValueError("the cached code is damaged")
        return super().rebuild(context, pickle.loads(content))


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Checked

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            found = super().load_overload(signature, context)
            if found is None or found.signature.args == tuple(signature):
                return found
        except Exception:  # Damaged pickles raise anything.
            pass
        with suppress(Exception):
            self.flush()
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)


@cache
def _fingerprint(package: str, folder: str = "") -> int:
    """A checksum of the package's source, for the name that a kernel is cached under.

    Numba watches only a kernel's own file, so after an upgrade it could go on with old callees.
    """
    checksum = 0
    for module in pkgutil.iter_modules(
        [f"{root}/{folder}" for root in sys.modules[package].__path__]
    ):
        checksum ^= _fingerprint(package, f"{folder}{module.name}/") if module.ispkg else 0
        checksum = _checksum(package, folder + module.name + "/__init__" * module.ispkg, checksum)
    return checksum


def _checksum(package: str, module: str, so_far: int) -> int:
    try:
        return zlib.crc32(pkgutil.get_data(package, f"{module}.py") or b"", so_far)
    except OSError:  # Installed without its source, and then nothing is cached.
        return so_far
