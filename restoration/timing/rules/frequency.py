"""Frequency: a step is no larger than the units on line can take within the dip and its slope."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Self

from restoration.frequency import Frequency
from restoration.model import Load, Scenario
from restoration.plans import Wait
from restoration.timing.rules.base import Obstacle, StepRule, is_too_large
from restoration.timing.supply import Supply

EVERY_SET = 8
"""With more units to crank, a load is held only against all of them, and all but one."""


class FrequencyLimit(StepRule):
    key, wait = "nominal_hz", Wait.FREQUENCY

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        self.frequency, self._largest = Frequency(scenario), dict[int, float]()

    @classmethod
    def is_set(cls, scenario: Scenario) -> bool:
        limit = scenario.max_dip_hz or scenario.max_rocof_hz_per_s
        return bool(limit and scenario.nominal_hz and scenario.generators)

    def afresh(self) -> Self:
        return self

    def longest_wait(self, load: Load) -> float:
        return 0.0

    def largest_mw(self, supply: Supply, knot: int) -> float:
        return self.of_set(supply.online[knot])

    def most_mw(self, supply: Supply) -> float:
        return max(step for _, step in self._chances(supply))

    def of_set(self, online: int) -> float:
        """The largest step of some units, a bit for each."""
        if online not in self._largest:
            units = [u for k, u in enumerate(self.scenario.generators) if online >> k & 1]
            self._largest[online] = self.frequency.largest_step_mw(units)
        return self._largest[online]

    def shortfalls(self, supply: Supply, largest: Mapping[str, float]) -> Iterator[Obstacle]:
        scenario, last = self.scenario, self.of_set(supply.online[-1])
        for index, load in enumerate(scenario.loads):
            mw = largest.get(load.name, 0.0)
            if not is_too_large(load.demand_mw(mw, supply.minutes[-1]), last):
                continue
            chances = [(load.demand_mw(mw, at), step) for at, step in self._chances(supply)]
            if all(is_too_large(*chance) for chance in chances):
                own, step = max(chances, key=lambda chance: chance[1] / chance[0])
                yield ("loads", index, "mw"), self._never(load.name, own, step)

    def _chances(self, supply: Supply) -> Iterator[tuple[float, float]]:
        """The first minute of each set of units that can be on line, and its largest step."""
        bits = [1 << k for k, unit in enumerate(self.scenario.generators) if unit.needs_cranking]
        for online, minute in dict(
            zip(supply.online[::-1], supply.minutes[::-1], strict=True)
        ).items():
            chosen = [bit for bit in bits if bit & online]
            most = len(chosen) if len(bits) <= EVERY_SET else int(online == supply.online[-1])
            for count in range(most + 1):
                for left_off in combinations(chosen, count):
                    yield minute, self.of_set(online - sum(left_off))

    def _never(self, name: str, own_mw: float, step_mw: float) -> str:
        scenario = self.scenario
        limits = [f"max_dip_hz = {scenario.max_dip_hz or 0:g}"] * bool(scenario.max_dip_hz)
        if slope := scenario.max_rocof_hz_per_s:
            limits.append(f"max_rocof_hz_per_s = {slope:g}")
        remedy = "split the load, set a smaller block_mw, or raise the limit"
        if not step_mw:
            remedy = "no set of them has inertia and a stable governor; check their constants"
        return (
            f"no set of units can ever take {name!r} within {' and '.join(limits)}: a piece of it "
            f"draws {own_mw:.6g} MW at closing, and the largest step allowed is {step_mw:.6g} MW; "
            + remedy
        )
