"""An order as the simulator gets it."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from restoration import Crew, Load, Wait

Hold = tuple[Wait, float | None]
"""What a task waits for, and until when if nothing changes; None if a process will say when."""


class Task(NamedTuple):
    """One piece for the dispatcher to close, or one start to make if its load is a `Cranking`."""

    load: Load
    mw: float
    not_before: float = 0.0
    """The minute that a written plan asks for."""
    crew: str | None = None
    """The crew that is to work the breaker, if the load needs one."""


class Past(NamedTuple):
    """What a log says has happened by `now`."""

    now: float
    closings: tuple[Task, ...]
    """The pickups and starts, in order. Each was at its `not_before`, whatever the rules say."""
    crews: tuple[Crew, ...]
    """Where each crew last stood, and from when it was free."""
    under_way: tuple[Task, ...] | None = None
    """What crews have been at since then. None stands for whatever each is to close next."""

    def meanwhile(self, order: Sequence[Task]) -> Sequence[Task]:
        """The work that went on before `now`, if this order is to follow."""
        if self.under_way is None:
            return order
        return [*[task for task in order if task.crew is None], *self.under_way]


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
