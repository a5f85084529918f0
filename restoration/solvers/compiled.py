"""Compiling kernels with Numba: cached, announced, and kept off the search's clock."""

import pkgutil
import sys
import time
import zlib
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from restoration.solvers.search import running

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile a function on its first use."""
    return _compile(function)


def leaf(function: F) -> F:
    """Compile a function that allocates nothing, without the counting of references.

    That counting would take most of the time of a small function over a tuple of arrays.
    """
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: F, **options: object) -> F:
    """Where no folder can hold the cache, compile anew in every process."""
    options |= {"nogil": True, "error_model": "numpy"}
    search = ".".join(function.__module__.split(".")[:3])
    function.__qualname__ += f"_{_fingerprint(search):08x}"
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        return cast(F, numba.njit(**options)(function))


@cache
def _fingerprint(package: str, folder: str = "") -> int:
    """A checksum of the package's source, for the name that a kernel is cached under.

    Numba watches only a kernel's own file, so after an upgrade it could go on with old callees.
    """
    checksum = 0
    for module in pkgutil.iter_modules(
        [f"{root}/{folder}" for root in sys.modules[package].__path__]
    ):
        file = folder + module.name + "/__init__" * module.ispkg
        checksum ^= _fingerprint(package, f"{folder}{module.name}/") if module.ispkg else 0
        try:
            checksum = zlib.crc32(pkgutil.get_data(package, f"{file}.py") or b"", checksum)
        except OSError:  # Installed without its source, and then nothing is cached.
            continue
    return checksum


class _Announcer(event.Listener):  # type: ignore[misc]
    """Kernels compile their callees from within, so only the outermost one is timed."""

    def __init__(self) -> None:
        self._began: list[float] = []

    def on_start(self, _: object) -> None:
        self._began.append(time.perf_counter())
        if len(self._began) == 1 and (watch := running.get()):
            watch.report(compiling=True)

    def on_end(self, _: object) -> None:
        began = self._began.pop()
        if not self._began and (watch := running.get()):
            watch.leave_out(time.perf_counter() - began)


event.register("numba:compile", _Announcer())
