"""Ctrl-C while samples run.

By itself a search takes Ctrl-C to mean "keep the best order so far". In a study that would store
a sample that no other run gives, or lose the key press if the search was about to end anyway.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from restoration.solvers.search import on_ctrl_c, running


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

    with on_ctrl_c(interrupt):
        yield
    if pressed:
        raise KeyboardInterrupt
