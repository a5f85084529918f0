"""Starts a process that is deaf to Ctrl-C, runs none of the user's script, and ends with us."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from importlib.machinery import ModuleSpec
from multiprocessing import resource_tracker
from multiprocessing.process import BaseProcess
from typing import Any

_starting = threading.Lock()


def start_process(job: Callable[[Any], None], needs_script: bool) -> tuple[BaseProcess, Any]:
    """A process that calls `job` with one end of a pipe, and the other end.

    Nobody else holds the process's end, so its death ends a read or a write at ours, even in the
    middle of a message. It is forked where that is safe, which takes no time.
    """
    forks = sys.platform == "linux" and threading.active_count() == 1
    context: Any = multiprocessing.get_context("fork" if forks else "spawn")
    script = nullcontext() if forks or needs_script else _script_hidden()
    with _starting, script, _ctrl_c_blocked(forks):
        ours, theirs = context.Pipe()
        with theirs:
            process = context.Process(target=_run, args=(job, theirs), daemon=True)
            process.start()
    return process, ours


def _run(job: Callable[[Any], None], pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    job(pipe)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@contextmanager
def _script_hidden() -> Iterator[None]:
    """A spawned process would run the script again, and with it a study that has no main guard.

    `multiprocessing` leaves the main module alone if it goes by the name of a package's.
    """
    main = sys.modules["__main__"]
    spec, main.__spec__ = getattr(main, "__spec__", None), ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = spec


@contextmanager
def _ctrl_c_blocked(forks: bool) -> Iterator[None]:
    """A new process inherits the block, and so is deaf before it can say so itself."""
    if sys.platform == "win32":
        yield
        return
    if not forks:
        resource_tracker.ensure_running()  # Its start would lift the block.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
