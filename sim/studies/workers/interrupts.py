"""Ctrl-C while samples run.

Python raises `KeyboardInterrupt` wherever the main thread happens to be. In a finaliser or a fork
hook it is printed and lost, and between two steps of bookkeeping it leaves them half done. A search
takes Ctrl-C to mean "keep the best order so far", which would give a sample that no other run
gives. So the key presses are counted, and each block says how many it sits out.
"""

import math
import signal
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from restoration.solvers.search import on_ctrl_c
from restoration.watch import running


@dataclass
class _Presses:
    count: int = 0
    patience: float = 0
    """How many of them raise nothing where they happen."""

    def add(self, *_: object) -> None:
        self.count += 1
        watch = running.get()
        if watch is not None:
            watch.interrupted = True  # An exception cannot cross a compiled kernel.
        if self.count > self.patience + (watch is not None):
            raise KeyboardInterrupt


_presses: ContextVar[_Presses | None] = ContextVar("presses", default=None)


def interruptible() -> AbstractContextManager[None]:
    """For computing, which Ctrl-C ends at once, whatever the code in the block makes of it."""
    return _block(0)


def patiently() -> AbstractContextManager[None]:
    """For short steps with `stop_if_interrupted` between them. A second Ctrl-C does not wait."""
    return _block(1)


def shielded() -> AbstractContextManager[None]:
    """For what must not be left half done. Any Ctrl-C takes effect at its end."""
    return _block(math.inf)


def stop_if_interrupted() -> None:
    """Raise `KeyboardInterrupt` if Ctrl-C has been pressed."""
    if (presses := _presses.get()) and presses.count:
        raise KeyboardInterrupt


@contextmanager
def _block(patience: float) -> Iterator[None]:
    with _counting() as presses:
        outer, presses.patience = presses.patience, patience
        try:
            if not patience:
                stop_if_interrupted()
            yield
        finally:
            presses.patience = outer
            stop_if_interrupted()


@contextmanager
def _counting() -> Iterator[_Presses]:
    """The count of the enclosing block, or else a new one."""
    if presses := _presses.get():
        yield presses
        return
    presses, usual = _Presses(), sys.unraisablehook

    def unless_counted(lost: Any) -> None:
        if not (presses.count and lost.exc_type is KeyboardInterrupt):
            usual(lost)

    token = _presses.set(presses)
    try:
        with on_ctrl_c(presses.add):
            if signal.getsignal(signal.SIGINT) == presses.add:
                sys.unraisablehook = unless_counted
            yield presses
    finally:
        _presses.reset(token)
        if sys.unraisablehook is unless_counted:
            sys.unraisablehook = usual
