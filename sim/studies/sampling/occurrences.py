"""What a study declares may happen. A mean is not to be trusted until each has been drawn."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scenarios.schema.values import LARGEST
from scenarios.studies.distributions import Quantity, Values
from scenarios.studies.model import Faults, Study, Surprise
from scenarios.studies.surprises import SURPRISES
from sim.studies.estimates import ENOUGH_DRAWS, SAMPLES_PER_SKEWNESS, Moments
from sim.studies.sampling.faults import can_trip, chance_of_at_least, trip_chance
from sim.studies.sampling.sampler import Sampler

LEAST_PAIR_CHANCE = 1e-3
"""Two things at once are waited for if they are at least this likely."""
SHORT_LIST = 12
LEAST_VARIANCE_SHARE = 0.05
"""In a longer list of values, one is waited for if it makes up this share of the variance."""
LEAST_SKEWNESS = 3.0
TAIL_STEPS = 2000

Lot = tuple[int, float, float]
"""A place among a sample's uniform numbers, and the range that the number there must fall in."""
Span = tuple[str, float, float]
"""Some draws of a distribution in words, and the range of uniform numbers that gives them."""


class Occurrence(NamedTuple):
    """Something that a sample may hold, as plain data by which it can be counted."""

    name: str
    lots: Sequence[Lot] = ()
    inputs: Sequence[int] = ()
    """The places of inputs that must be above 0."""
    any_two: bool = False
    """Whether two of the lots and inputs will do, in place of all."""
    load: int | None = None
    """The place of a load that must have been shed."""
    entry: int = 0
    """The same for the loads of one of `[[surprises]]`."""


def occurrences(study: Study) -> Iterator[Occurrence]:
    """Each trip, surprise and rare value that can be drawn, but need not be."""
    sampler = Sampler(study)
    columns = {name: place for place, name in enumerate(sampler.inputs)}
    for variation, place in zip(study.variations, sampler.variation_places, strict=True):
        name = f"a {'factor on' if variation.relative else 'value of'} {variation.target}"
        for size, low, high in _rare_draws(variation.quantity):
            yield Occurrence(f"{name} {size}", [(place, low, high)])
    units = [unit.name for unit in study.scenario.generators]
    tripping = can_trip(study.faults, units) if study.faults else set()
    if study.faults:
        trips = {unit: columns[f"tripped.{unit}"] for unit in units if unit in tripping}
        yield from _of_faults(study.faults, units, trips, sampler.fault_place)
    loads = {name: place for place, name in enumerate(study.scenario.load_named)}
    loses = any(unit.output_mw for unit in study.scenario.generators if unit.name in tripping)
    entries: dict[object, int] = {}
    for surprise, place in zip(study.surprises, sampler.surprise_places, strict=True):
        kind, exposed = SURPRISES[surprise.kind], Occurrence("")
        if study.faults:
            if not loses or (kind.needs == "tripped" and surprise.name not in tripping):
                continue
            if kind.section == "loads":
                alike = surprise.kind, surprise.probability, surprise.size
                entry = entries.setdefault(alike, len(entries))
                exposed = Occurrence("", load=loads[surprise.name], entry=entry)
            else:
                needed = f"tripped.{surprise.name}" if kind.needs else "lost_mw"
                exposed = Occurrence("", inputs=[columns[needed]])
        for name, lots in _of_surprise(surprise, place, certain=not study.faults):
            yield exposed._replace(name=name, lots=lots)
    chances = [surprise.probability for surprise in study.surprises]
    if not study.faults and _is_rare_pair(chance_of_at_least(2, chances)):
        lots = [(at, 0.0, p) for at, p in zip(sampler.surprise_places, chances, strict=True)]
        yield Occurrence("two surprises at once", lots, any_two=True)


def _of_faults(
    faults: Faults, units: Sequence[str], trips: dict[str, int], first: int
) -> Iterator[Occurrence]:
    for place, (unit, chance) in enumerate(zip(units, faults.probabilities, strict=True), first):
        if unit in trips and chance < 1:
            yield Occurrence(f"a trip of {unit}", inputs=[trips[unit]])
        if 0.5 < chance < 1 and not faults.trip_count:
            yield Occurrence(f"no trip of {unit}", [(place, chance, 1.0)])
    for group in faults.groups:
        if 0 < (group.probability or 0) < 1:
            together = [trips[unit] for unit in group.units]
            yield Occurrence(f"the common trip of {', '.join(group.units)}", inputs=together)
    two = chance_of_at_least(2, faults.probabilities) / (trip_chance(faults) or 1.0)
    if not faults.trip_count and _is_rare_pair(two):
        yield Occurrence("two trips at once", inputs=list(trips.values()), any_two=True)


def _is_rare_pair(chance: float) -> bool:
    return LEAST_PAIR_CHANCE <= chance < 0.5


def _of_surprise(surprise: Surprise, place: int, certain: bool) -> Iterator[tuple[str, list[Lot]]]:
    """`certain` says that what it strikes is there in every sample."""
    name, chance = f"{surprise.kind} of {surprise.name}", surprise.probability
    if not chance:
        return
    strikes = place, 0.0, chance
    if chance < 1 or not certain:
        yield f"a {name}", [strikes]
    if 0.5 < chance < 1:
        yield f"no {name}", [(place, chance, 1.0)]
    for size, low, high in _rare_draws(surprise.size):
        yield f"a {name} with a size {size}", [strikes, (place + 1, low, high)]


@lru_cache(maxsize=64)
def _rare_draws(quantity: Quantity) -> tuple[Span, ...]:
    shape = quantity.distribution
    return tuple(_listed(quantity, shape) if isinstance(shape, Values) else _long_tail(quantity))


def _long_tail(quantity: Quantity) -> Iterator[Span]:
    """A skewed distribution's top, so thin that drawing it often enough meets Cochran's rule.

    The samples' own skewness is too low just when that top is missing from them.
    """
    quantile = quantity.distribution.quantile
    grid = [quantile((step + 0.5) / TAIL_STEPS) for step in range(TAIL_STEPS)]
    values = np.clip(grid, max(quantity.low, -LARGEST), min(quantity.high, LARGEST))
    moments = Moments((), powers=3)
    moments.add(values)
    if (skewness := moments.skewness()) > LEAST_SKEWNESS:
        top = ENOUGH_DRAWS / (SAMPLES_PER_SKEWNESS * skewness**2)
        yield f"above {quantile(1 - top):.3g}", 1 - top, 1.0


def _listed(quantity: Quantity, listed: Values) -> Iterator[Span]:
    """The values of a list that are worth waiting for."""
    spans: dict[float, tuple[float, float]] = {}
    for value, (low, high) in zip(listed.values, pairwise((0.0, *listed.shares)), strict=True):
        dropped = quantity.out_of_range == "redraw" and not quantity.low <= value <= quantity.high
        if low < high and not dropped:
            spans[value] = spans.get(value, (low, high))[0], high
    if len(spans) < 2:
        return
    chances = {value: high - low for value, (low, high) in spans.items()}
    mean = math.fsum(v * p for v, p in chances.items()) / math.fsum(chances.values())
    spreads = {value: chance * (value - mean) ** 2 for value, chance in chances.items()}
    least = 0 if len(spans) <= SHORT_LIST else LEAST_VARIANCE_SHARE * math.fsum(spreads.values())
    yield from ((f"of {v:.12g}", *span) for v, span in spans.items() if spreads[v] >= least)
