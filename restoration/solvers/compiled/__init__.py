"""Kernels, compiled with Numba on their first use: cached, announced, and off the search's clock.

A kernel is called from Python. What it calls is a `leaf` or a `helper`, which stay plain functions
for Python, so that a single call needs no compiler.
"""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from restoration.solvers.compiled.cache import keep_on_disk
from restoration.solvers.compiled.inlining import inline
from restoration.watch import Stopped, aside, running

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """A function that Python calls."""
    return _entry(function, allocates=True)


def lean_kernel(function: F) -> F:
    """A kernel that allocates nothing, and so compiles and runs without counting references."""
    return _entry(function, allocates=False)


def leaf(function: F) -> F:
    """A function that kernels call, and that allocates nothing.

    Counting references would take most of the time of a small function over a tuple of arrays.
    """
    inline(function, allocates=False)
    return function


def helper(function: F) -> F:
    """A function that kernels call, and that makes arrays."""
    inline(function, allocates=True)
    return function


def _entry(function: F, allocates: bool) -> F:
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": allocates}
    compiled = numba.njit(**options)(function)
    if compiled is function:  # NUMBA_DISABLE_JIT
        return function
    keep_on_disk(compiled)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        watch = running.get()
        if watch is None or not watch.heavy:
            return compiled(*arguments)
        if not compiled.signatures:  # Only this thread can stop the clock for the compiler.
            compiled.compile(tuple(map(numba.typeof, arguments)))
        return aside(partial(compiled, *arguments))

    return cast(F, call)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Kernels compile their callees from within, so only the outermost one is timed."""

    def __init__(self) -> None:
        self._depth = 0

    def on_start(self, _: object) -> None:
        self._depth += 1
        if self._depth == 1 and (watch := running.get()):
            watch.set_compiling(True)

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if not self._depth and (watch := running.get()):
            watch.set_compiling(False)


class _Interrupter(event.Listener):  # type: ignore[misc]
    """Ctrl-C does not wait for the compiler."""

    def on_start(self, _: object) -> None:
        if (watch := running.get()) and watch.strict and watch.interrupted:
            raise Stopped

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _Announcer())
event.register("numba:run_pass", _Interrupter())
