"""Ctrl-C while samples run.

By itself a search takes Ctrl-C to mean "keep the best order so far". In a study that would store
a sample that no other run gives, or lose the key press if the search was about to end anyway.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from restoration.solvers.search import running


@contextmanager
def interruptible() -> Iterator[None]:
    """After a Ctrl-C the block ends in `KeyboardInterrupt`, whatever the code in it made of it."""
    pressed = False

    def interrupt(*_: object) -> None:
        nonlocal pressed
        watch, again, pressed = running.get(), pressed, True
        if watch is None or again:
            raise KeyboardInterrupt
        watch.interrupted = True  # An exception cannot cross a compiled kernel.

    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed:
        raise KeyboardInterrupt
