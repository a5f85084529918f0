"""Cuts each bus's load into feeders, and gives each a mix of customers."""

import math
import random
import statistics
from collections.abc import Mapping
from typing import NamedTuple

from scenarios.networks.units import Row

SECTORS = ("lbnl2015:residential", "lbnl2015:small_ci", "lbnl2015:medium_large_ci")
FEEDER_MW = 15.0
SMALLEST_SHARE = 0.4
"""Sizes are drawn between this share of the largest size and the largest."""
MOST_FEEDERS = 5000
STEPS_MW = (0.5, 0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6)
LEFT_OVER = 0.002


class District(NamedTuple):
    """A kind of feeder. What its small businesses and industry leave is residential."""

    frequency: float
    rank: int
    small_percent: tuple[int, int]
    large_percent: tuple[int, int]


DISTRICTS = {
    "commercial": District(0.25, 1, (15, 40), (20, 50)),
    "industrial": District(0.2, 2, (0, 15), (70, 85)),
    "residential": District(0.55, 3, (0, 20), (0, 20)),
}


def size_step(loads: Mapping[str, complex]) -> float:
    """What sizes are multiples of: the coarsest step that leaves next to nothing over."""
    sizes = [load.real for load in loads.values()]
    for step in STEPS_MW:
        over = sum(mw - step * math.floor(mw / step + 1e-6) for mw in sizes)
        if over <= LEFT_OVER * sum(sizes) and 10 * step <= statistics.median(sizes):
            break
    return step


def cut(bus: str, load: complex, largest_mw: float, step_mw: float, seed: int) -> list[Row]:
    """The feeders of one bus. They depend on nothing else in the case, nor on the fault.

    Less than one step may be left over, and stays with the bus.
    """
    draws = random.Random(f"{seed} {bus}")
    left, most = math.floor(load.real / step_mw + 1e-6), max(1, round(largest_mw / step_mw))
    least, rows = math.ceil(SMALLEST_SHARE * most), list[Row]()
    while left:
        steps = (
            left if left <= most else _between(draws, least, max(least, min(most, left - least)))
        )
        left -= steps
        mw = round(steps * step_mw, 9)
        keys = {"name": f"{bus}-{len(rows) + 1}", "bus": bus, "mw": mw}
        rows.append(customers(keys | {"mvar": round(mw * load.imag / load.real, 6)}, draws))
        rows[-1].remarks["mw"] = "assumed share of the bus's load"
    return rows


def customers(keys: dict[str, object], draws: random.Random) -> Row:
    """A feeder with a district drawn for it, and that district's mix and rank."""
    name = draws.choices(list(DISTRICTS), [kind.frequency for kind in DISTRICTS.values()])[0]
    kind = DISTRICTS[name]
    small, large = _between(draws, *kind.small_percent), _between(draws, *kind.large_percent)
    mix = zip(SECTORS, (100 - small - large, small, large), strict=True)
    cost = {sector: percent / 100 for sector, percent in mix if percent}
    remarks = {"cost": "assumed", "rank": f"assumed ({name})"}
    return Row(keys | {"cost": cost, "rank": kind.rank}, remarks)


def _between(draws: random.Random, low: int, high: int) -> int:
    """From `random()` alone, whose sequence Python keeps from one version to the next."""
    return low + int(draws.random() * (high - low + 1))
