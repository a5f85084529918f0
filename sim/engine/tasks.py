"""An order as the simulator gets it."""

from typing import NamedTuple

from restoration import Load, Wait

Hold = tuple[Wait, float | None]
"""What a task waits for, and until when if nothing changes; None if a process will say when."""


class Task(NamedTuple):
    """One piece for the dispatcher to close."""

    load: Load
    mw: float
    not_before: float = 0.0
    """The minute that a written plan asks for."""


class Entry(NamedTuple):
    """A plan's row, with the pieces that it stands for."""

    load: Load
    sizes: tuple[float, ...]
    minute: float | None
    fault: tuple[tuple[str, str], ...] = ()
    """(kind, cause) of each violation that the row's place in the order makes."""
