"""Draws which units of a healthy system trip, and which loads are shed for them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from restoration import Load, Scenario
from restoration.numeric import mw_tolerance
from scenarios.schema.scenario import LISTS_OF_LOADS
from scenarios.studies.model import Faults


class Outage(NamedTuple):
    """One fault."""

    tripped: frozenset[str]
    shed: Mapping[str, tuple[float, float]]
    """For each load that is off, the MW shed and its whole MW."""
    lost_mw: float
    backed_off: float
    """The share by which running units give way because more was shed than lost."""

    @property
    def shed_mw(self) -> float:
        """All the load that is off."""
        return math.fsum([mw for mw, _ in self.shed.values()])

    def strike(self, healthy: Scenario) -> Scenario:
        """The system just after the fault."""
        units = []
        for unit in healthy.generators:
            if unit.name in self.tripped:
                unit = replace(unit, tripped=True, output_mw=0.0)
            elif self.backed_off and unit.output_mw <= unit.rated_mw:
                unit = replace(unit, output_mw=unit.output_mw * (1 - self.backed_off))
            units.append(unit)
        loads = [self._off(load) for load in healthy.loads if load.name in self.shed]
        return replace(healthy, generators=tuple(units), loads=tuple(loads))

    def _off(self, load: Load) -> Load:
        mw, whole = self.shed[load.name]
        kept: dict[str, Any] = {
            key: tuple(name for name in getattr(load, key) if name in self.shed)
            for key in LISTS_OF_LOADS
            if getattr(load, key)
        }
        if mw == whole and not kept:
            return load
        return replace(load, mw=mw if load.mw == whole else load.mw * mw / whole, **kept)


class FaultModel:
    """Turns `width` uniform numbers into an outage.

    Units and common causes are independent events. A condition on how many of them happen is met
    exactly, by drawing each with its chance given the condition and the events before it.
    """

    def __init__(self, faults: Faults, healthy: Scenario) -> None:
        self._faults = faults
        units = zip(healthy.generators, faults.probabilities, strict=True)
        self._events: list[tuple[tuple[str, ...], float]]
        self._events = [((unit.name,), chance) for unit, chance in units]
        self._events += [(g.units, g.probability) for g in faults.groups if g.probability]
        self._tied = _ties(faults)
        counted = [chance for _, chance in self._events]
        if faults.trip_count:
            self._chances = _given_exactly(faults.probabilities, faults.trip_count)
        else:
            self._chances = _given_any(counted) if faults.at_least_one else []
        self.width = len(self._events) + len(healthy.loads) * (faults.shed_order is None)

    def draw(self, healthy: Scenario, uniforms: Sequence[float]) -> Outage:
        """Trip units, then shed until their output is made up for."""
        tripped = self._trips(uniforms)
        lost = math.fsum([u.output_mw for u in healthy.generators if u.name in tripped])
        order = self._faults.shed_order
        if order is None:
            lots = zip(uniforms[len(self._events) :], healthy.load_named, strict=False)
            order = tuple(name for _, name in sorted(lots))
        shed, left, slack = {}, lost, mw_tolerance(lost)
        for name in order:
            if left <= slack:
                break
            load = healthy.load_named[name]
            mw = load.mw
            if left < mw - slack and self._faults.shed_exactly:
                mw = left
            elif left < mw - slack and healthy.block_mw and not load.whole:
                mw = min(mw, healthy.block_mw * math.ceil((left - slack) / healthy.block_mw))
            shed[name] = mw, load.mw
            left -= mw
        running = [u for u in healthy.generators if u.name not in tripped]
        giving = math.fsum([u.output_mw for u in running if u.output_mw <= u.rated_mw])
        backed_off = min(1.0, -left / giving) if left < -slack and giving else 0.0
        return Outage(frozenset(tripped), shed, lost, backed_off)

    def _trips(self, uniforms: Sequence[float]) -> set[str]:
        tripped: set[str] = set()
        count = 0
        for place, (units, chance) in enumerate(self._events):
            if place < len(self._chances):
                row = self._chances[place]
                chance = row[min(count, len(row) - 1)]
            if uniforms[place] < chance:
                tripped.update(units)
                count += 1
        return _with_tied(tripped, self._tied)


def can_trip(faults: Faults, units: Sequence[str]) -> set[str]:
    """The units that some sample may trip."""
    only_certain = faults.probabilities.count(1) == faults.trip_count
    chances = zip(units, faults.probabilities, strict=True)
    found = {unit for unit, chance in chances if chance == 1 or (chance and not only_certain)}
    found.update(*[group.units for group in faults.groups if group.probability])
    return _with_tied(found, _ties(faults))


def trip_chance(faults: Faults) -> float | None:
    """The chance that anything trips, if `at_least_one` leaves out the samples without a trip."""
    chances = [*faults.probabilities, *[group.probability or 0.0 for group in faults.groups]]
    if not faults.at_least_one or faults.trip_count or 1 in chances:
        return None
    return chance_of_at_least(1, chances)


def chance_of_at_least(count: int, chances: Sequence[float]) -> float:
    """The chance that so many of some independent events happen."""
    reached = [1.0] + [0.0] * count
    for chance in chances:
        reached[1:] = [chance * less + (1 - chance) * same for less, same in pairwise(reached)]
    return reached[count]


def _ties(faults: Faults) -> list[set[str]]:
    return [set(group.units) for group in faults.groups if group.probability is None]


def _with_tied(tripped: set[str], ties: Sequence[set[str]]) -> set[str]:
    while more := [units for units in ties if units & tripped and units - tripped]:
        tripped.update(*more)
    return tripped


def _given_exactly(chances: Sequence[float], count: int) -> list[list[float]]:
    """Each event's chance by how many came before it, given that `count` happen in all."""
    rows = []
    reach = [0.0] * count + [1.0, 0.0]  # How likely the later events are to complete the count.
    for chance in reversed(chances):
        with_it = [chance * later for later in reach[1:]]
        either = [a + (1 - chance) * b for a, b in zip(with_it, reach, strict=False)]
        rows.append([a / total if total else 0.0 for a, total in zip(with_it, either, strict=True)])
        largest = max(either)
        reach = [total / largest for total in either] + [0.0]
    return rows[::-1]


def _given_any(chances: Sequence[float]) -> list[list[float]]:
    """Each event's chance while none has happened and after one has, given that one does."""
    rows = []
    some = 0.0
    for chance in reversed(chances):
        some = chance + (1 - chance) * some
        rows.append([chance / some if some else 0.0, chance])
    return rows[::-1]
