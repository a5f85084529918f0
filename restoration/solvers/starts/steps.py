"""The largest step that the frequency allows, for each set of the units that are still to start."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from restoration.model import Cranking
from restoration.numeric import Floats
from restoration.timing.problem import Problem
from restoration.timing.rules.frequency import FrequencyLimit
from restoration.watch import keep_time

MOST_SETS = 4096
"""More are not tabled. Each unit is then taken to add what it would alone, which proves nothing."""


class Steps(NamedTuple):
    """A row for each stretch of time in which no other unit synchronises."""

    minutes: Floats
    """When each row begins."""
    of_sets: Floats
    """A column for each set, a bit for each start; or, if it is not `exact`, for the empty set."""
    gains: Floats
    """If it is not `exact`, what each unit adds to that."""
    exact: bool

    def never_falls(self, most_mw: float) -> bool:
        """Whether it is proved that one more unit on line never bars a step up to that size."""
        table = np.minimum(self.of_sets, most_mw)
        return self.exact and bool((most_within(table) <= table).all())


def steps_of(problem: Problem) -> Steps:
    """For the problem's starts, in their order."""
    rule = next((rule for rule in problem.rules if isinstance(rule, FrequencyLimit)), None)
    if rule is None:
        return Steps(np.zeros(1), np.full((1, 1), np.inf), np.zeros((1, 0)), True)
    number = {unit.name: k for k, unit in enumerate(problem.scenario.generators)}
    loads = [problem.pieces[index].load for index in problem.starts]
    bits = [1 << number[load.unit.name] for load in loads if isinstance(load, Cranking)]
    supply = problem.supply_after(problem.started)
    first = bisect_right(supply.minutes, problem.now) - 1
    rows = dict[int, float]()
    for online, minute in zip(supply.online[first:], supply.minutes[first:], strict=True):
        rows.setdefault(online, minute)

    def largest(online: int, more: int) -> float:
        keep_time()
        return rule.of_set(online | more if online else 0)  # With none on line, none is cranked.

    exact, sets = sum(map(bool, rows)) << len(bits) <= MOST_SETS, [0]
    for bit in bits if exact else ():
        sets += [more | bit for more in sets]
    table = np.array([[largest(online, more) for more in sets] for online in rows])
    alone = np.array(
        [[largest(online, bit) for bit in bits[: 0 if exact else None]] for online in rows]
    )
    return Steps(np.array([*rows.values()]), table, np.maximum(alone - table[:, :1], 0), exact)


def most_within(table: Floats) -> Floats:
    """For each set (columns), the most of all sets within it."""
    most, bit = table.copy(), 1
    while bit < table.shape[1]:
        halves = most.reshape(len(table), -1, 2, bit)
        np.maximum(halves[:, :, 1], halves[:, :, 0], out=halves[:, :, 1])
        bit *= 2
    return most


def sooner_is_better(problem: Problem, steps: Steps | None = None) -> bool:
    """Whether a start that is made sooner never makes a later action wait longer."""
    if not problem.starts or not problem.scenario.max_dip_hz:
        return True
    most = max([piece.load.demand_mw(piece.mw, np.inf) for piece in problem.pieces])
    return (steps or steps_of(problem)).never_falls(most)
