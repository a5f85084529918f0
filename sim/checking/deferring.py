"""A list as an operator would work it, who picks up load while a start cannot yet be made."""

import math
from collections import deque

from restoration import Plan, Row, Scenario
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem
from restoration.timing.rules.black_start import is_optional
from restoration.timing.rules.crews import piece_of


def with_starts_put_off(scenario: Scenario, plan: Plan) -> list[Row]:
    """The plan's pickups in their order, and each start at the first place where it idles nobody.

    That is where it can be made no later than the next pickup could close.
    """
    clock, rows = Clock(Problem(scenario)), list[Row]()
    starts = [piece_of(scenario, step) for step in plan.order if step.load in scenario.crankings]
    pickups = deque(piece_of(scenario, step) for step in plan.steps)
    while pickups:
        closes = clock.earliest(pickups[0])[0] if starts else math.inf
        minutes = [clock.earliest(start)[0] for start in starts]
        if (soonest := min(minutes, default=math.inf)) <= closes and soonest < math.inf:
            piece = starts.pop(minutes.index(soonest))
        else:
            piece = pickups.popleft()
        step = clock.close(piece)
        rows.append(Row(step.load, step.mw).by(step.crew))
    return rows + [Row(start.load.name) for start in starts if not is_optional(start)]
