"""An order as the simulator gets it."""

from collections.abc import Iterable
from itertools import zip_longest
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
    crew: str | None = None
    """The crew that is to work the breaker, if the load needs one."""


class Entry(NamedTuple):
    """A plan's row, with the pieces that it stands for."""

    load: Load
    sizes: tuple[float, ...]
    minute: float | None
    fault: tuple[tuple[str, str], ...] = ()
    """(kind, cause) of each violation that the row's place in the order makes."""
    crews: tuple[str, ...] = ()
    """The crew of each piece; none if the load needs none, or while the choice is open."""

    def pieces(self) -> Iterable[tuple[float, str | None]]:
        """The size and the crew of each."""
        return zip_longest(self.sizes, self.crews)
