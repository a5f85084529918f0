"""Picks the way: every order of a few actions, or else the compiled search."""

import math
from collections.abc import Sequence

from restoration.solvers.search import Search, Work, rescaling
from restoration.solvers.starts.every_order import EveryOrder, are_few_actions
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem


def with_starts(search: Search, problem: Problem, kinds: Sequence[Sequence[int]]) -> Work:
    """Works for `search`, which holds the best order and the bound, and has an order already."""
    if are_few_actions(problem, kinds):
        yield from EveryOrder(search, problem).run(Clock(problem))
        search.prove(math.inf)
        return
    from restoration.solvers.starts.many_actions import ManyActions

    yield from rescaling(search, lambda: ManyActions(search, problem, kinds).run())
