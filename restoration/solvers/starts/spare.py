"""Takes the starts that save nothing out of an order, so that a tie goes to the plan with fewer."""

import math
from collections.abc import Callable

from restoration.numeric import COST_ROUNDING
from restoration.plans import Wait
from restoration.timing.clock import schedule, total_cost
from restoration.timing.problem import Problem
from restoration.timing.rules.black_start import is_optional
from restoration.timing.supply import ramp_begins
from restoration.watch import keep_time, overtime

MOST_TIMED = 5000
"""Actions, to try each start by itself."""


def without_spare_starts(
    problem: Problem, order: list[int], passes: Callable[[list[int]], bool] | None = None
) -> list[int]:
    """The order without the starts that save nothing.

    Those that come on line after all else go at once. In a short order each is tried too.
    """
    steps = schedule(problem, order)
    made, last = dict[int, float | None](), 0.0
    for job, step in zip(order, steps, strict=True):
        if not is_optional(problem.piece(job)):
            last = max(last, step.minute or 0.0)
        elif step.waited_for != Wait.EARLIER_PIECE and not problem.starts_first:
            made[job] = step.minute
    late = {
        job for job, minute in made.items() if minute is None or _joins(problem, job, minute) > last
    }
    singles = [{job} for job in reversed(made)] if len(made) * len(order) <= MOST_TIMED else []
    with overtime():
        for spare in [late, *singles] if late else singles:
            keep_time()
            fewer = sorted(order, key=spare.__contains__)
            if fewer != order and is_no_dearer(
                total_cost(schedule(problem, fewer)), total_cost(steps)
            ):
                order = fewer if passes is None or passes(fewer) else order
    return order


def _joins(problem: Problem, job: int, minute: float) -> float:
    start = problem.scenario.crankings[problem.piece(job).load.name]
    return ramp_begins(start.unit, problem.scenario.start_min, minute)


def is_no_dearer(cost: float, other: float) -> bool:
    """But for rounding."""
    return cost <= other + COST_ROUNDING * abs(other) < math.inf
