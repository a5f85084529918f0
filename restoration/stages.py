"""What long work outside a search is doing, for whoever wants to show it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def announce(stage: str) -> None:
    """Say what is being done, such as "solving the healthy power flow". It is cheap to repeat."""
    if listener := _listener.get():
        listener(stage)


def announce_search(purpose: str) -> None:
    """Say what the next search is for, where there are several. Such a stage ends in a colon."""
    announce(f"{purpose}:")


@contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    """Have `listener` told of each stage that is announced within the block."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
