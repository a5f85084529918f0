"""Two kinds of work on two cores, with a result that does not depend on which is quicker."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import copy_context

from restoration.solvers.search import Work
from restoration.watch import LOOK_SECONDS, keep_time

FIRST_TURN, LONGEST_TURN = 500, 4000
"""Nodes that each does before the two meet. Turns grow from the one to the other."""


class _Worker:
    """What it does beyond its share in one turn is taken off the next."""

    def __init__(self, work: Work) -> None:
        self._work, self._credit, self.has_ended = work, 0, False

    def take_turn(self, nodes: int) -> None:
        self._credit += nodes
        while self._credit > 0 and not self.has_ended:
            keep_time()
            asked = next(self._work, None)
            self.has_ended |= asked is None
            self._credit -= asked or 0


def side_by_side(main: Work, other: Work, meet: Callable[[], None]) -> Work:
    """Both take turns at the same time, until `main` ends. They share nothing but in `meet`."""
    first, second, nodes = _Worker(main), _Worker(other), FIRST_TURN
    while not first.has_ended:
        yield nodes * (1 if second.has_ended else 2)
        with ThreadPoolExecutor(1) as core:
            turn = core.submit(copy_context().run, second.take_turn, nodes)
            try:
                first.take_turn(nodes)
                while not wait([turn], LOOK_SECONDS).done:
                    keep_time()
                turn.result()
            except BaseException:
                second.has_ended = True
                raise
        meet()
        nodes = min(nodes + FIRST_TURN // 2, LONGEST_TURN)
