"""The points in time at which pieces may close, and what each costs there."""

import math
from collections.abc import Sequence

import numpy as np

from restoration.numeric import MINUTE_TOLERANCE, Floats
from restoration.timing.problem import Problem
from restoration.timing.rules.base import Piece

MOST_POINTS = 2048
ON_A_POINT = 1e-9
"""So small a share of a step is the rounding of a float."""


class Grid:
    """Even steps from now on. The last point stands for all later minutes, and for never."""

    def __init__(
        self, problem: Problem, last_minute: float, durations: Floats, fewest: int, most: int
    ) -> None:
        """A step is a power of two, and divides the `durations` if at `most` points can do that."""
        self.begin = float(min(problem.now, problem.horizon))
        span = max(min(last_minute, problem.horizon) - self.begin, 1e-3)
        most = max(min(most, MOST_POINTS), 16)
        self.step_min = 2.0 ** math.floor(math.log2(span / min(fewest, most / 2)))
        while 2 * span / self.step_min <= most and not self.divides(durations):
            self.step_min /= 2
        self.points = int(span / self.step_min) + 1
        self.minutes: Floats = self.begin + self.step_min * np.arange(self.points, dtype=float)

    def divides(self, durations: Floats) -> bool:
        """Whether each is a whole number of steps."""
        return not (durations % self.step_min).any()

    def steps_in(self, minutes: float) -> int:
        """The whole steps in a stretch of time."""
        return int(min(max(minutes / self.step_min + ON_A_POINT, 0), self.points - 1))

    def point_before(self, minute: float) -> int:
        """The last point that is not after a minute."""
        return self.steps_in(minute - self.begin)

    def point_after(self, minute: float) -> int:
        """The first point that is not before a minute."""
        steps = min((minute - self.begin) / self.step_min - ON_A_POINT, self.points - 1)
        return math.ceil(max(steps, 0))

    def costs(
        self, problem: Problem, pieces: Sequence[Piece], stake: float, on_points: bool
    ) -> Floats:
        """Values at the points whose straight lines are nowhere above the pieces' costs.

        None is far more than the `stake` above the piece's least, so that no penalty drowns others.
        If all closings are `on_points`, the lines between them do not matter.
        """
        minutes = np.minimum(self.minutes, problem.horizon)
        costs = problem.least_costs(pieces, np.append(minutes, max(problem.latest, minutes[-1])))
        if on_points:
            costs[:, :-1] = problem.costs(pieces, minutes[:-1])
        np.minimum(costs, costs.min(axis=1, keepdims=True) + 2 * stake, out=costs)
        if on_points:
            return costs
        rises = np.minimum(problem.least_slopes(pieces, minutes) * self.step_min, 2 * stake)
        rises[:, self.minutes[1:] > problem.horizon] = 0
        np.minimum(costs[:, 1:], costs[:, :-1] + rises, out=costs[:, 1:])
        blur = rises * (4 * (MINUTE_TOLERANCE + math.ulp(minutes[-1])) / self.step_min)
        costs[:, :-1] -= blur
        costs[:, 1:] -= blur
        return costs
