"""The step limit: a closing adds at most `max_step_fraction` of the synchronised rating."""

import math
from collections.abc import Iterator, Mapping

from restoration.model import Load
from restoration.plans import Wait
from restoration.timing.rules.base import Obstacle, StepRule, is_too_large
from restoration.timing.supply import Supply


class StepLimit(StepRule):
    key, wait = "max_step_fraction", Wait.STEP_LIMIT

    def longest_wait(self, load: Load) -> float:
        return 0.0

    def largest_mw(self, supply: Supply, knot: int) -> float:
        return self._limit(supply.rated_mw[knot])

    def shortfalls(self, supply: Supply, largest: Mapping[str, float]) -> Iterator[Obstacle]:
        for index, load in enumerate(self.scenario.loads):
            mw, minute = largest.get(load.name, 0.0), supply.minutes[-1]
            if not is_too_large(load.demand_mw(mw, minute), self.largest_mw(supply, -1)):
                continue
            needed, own, rated = _easiest_step(load, mw, supply)
            if is_too_large(own, self._limit(rated)):
                remedy = f", or raise max_step_fraction to {math.ceil(needed * 1e3) / 1e3:g}"
                yield (
                    ("loads", index, "mw"),
                    f"{load.name!r} can never pass the step limit: a piece of it draws {own:.6g} "
                    f"MW at closing, and the limit is {self._limit(rated):.6g} MW; split the load "
                    f"or set a smaller block_mw{remedy if needed <= 1 else ''}",
                )

    def _limit(self, rated_mw: float) -> float:
        return (self.scenario.max_step_fraction or 0.0) * rated_mw


def _easiest_step(load: Load, mw: float, supply: Supply) -> tuple[float, float, float]:
    """The least share of the synchronised rating that a piece takes, its demand, the rating."""
    ratings = zip(supply.minutes, supply.rated_mw, strict=True)
    steps = [(load.demand_mw(mw, minute), rated) for minute, rated in ratings if rated > 0]
    return min(((own / rated, own, rated) for own, rated in steps), default=(math.inf, mw, 0.0))
