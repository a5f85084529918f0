"""Black start: a unit's start is a piece, whose cranking power comes back when it synchronises."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from restoration.model import Cranking, Generator, Load, Scenario
from restoration.numeric import Floats
from restoration.plans import Situation, Step, Wait
from restoration.timing.rules.base import Delay, Obstacle, Piece, is_too_large
from restoration.timing.rules.frequency import FrequencyLimit
from restoration.timing.rules.step_limit import StepLimit
from restoration.timing.supply import Supply, ramp_begins, ramp_corners

MOST_NAMED = 8


class BlackStart(Delay):
    """The clock counts cranking as demand for good, and `Supply` steps up by it at the end."""

    key = "crank_mw"

    @classmethod
    def is_set(cls, scenario: Scenario) -> bool:
        return bool(scenario.crankings)

    def longest_wait(self, load: Load) -> float:
        """A unit's whole way to its rating, for which a later piece may have to wait."""
        if not isinstance(load, Cranking):
            return 0.0
        return load.unit.warm_up_after(1e300) + ramp_corners(load.unit)[-1][0]

    def ready(self, piece: Piece) -> tuple[float, Wait]:
        load = piece.load
        return load.ready_min if isinstance(load, Cranking) else -math.inf, Wait.RESTART

    def for_many(self, pieces: Sequence[Piece]) -> Callable[[Floats], Floats]:
        minutes = np.array([[self.ready(piece)[0] for piece in pieces]], float)
        return lambda _: minutes

    def shortfalls(self, supply: Supply, largest: Mapping[str, float]) -> Iterator[Obstacle]:
        """Units that can never be cranked, if one of them is due or the loads need them."""
        scenario = self.scenario
        stuck = [start.unit for name, start in scenario.crankings.items() if name in largest]
        while stuck:
            others = _Others(scenario, stuck)
            left = [unit for unit in stuck if others.lack(unit.crank_mw, quickly=True)]
            left = left if left != stuck else [unit for unit in stuck if others.lack(unit.crank_mw)]
            if left == stuck:
                break
            stuck = left
        if not stuck:
            return
        demand = math.fsum([load.mw for load in scenario.loads])
        step = max([largest.get(load.name, 0.0) for load in scenario.loads])
        are_needed = is_too_large(demand, others.spare_mw) or bool(others.lack(step))
        are_needed = not others.spare_mw or (are_needed and scenario.horizon_min is None)
        if culprits := [unit for unit in stuck if are_needed or unit.due_min is not None]:
            place = scenario.generators.index(culprits[0])
            yield ("generators", place, "crank_mw"), _never(culprits, others, are_needed)


class _Others:
    """What the units can do without some of them."""

    def __init__(self, scenario: Scenario, without: Sequence[Generator]) -> None:
        names = {unit.name for unit in without}
        units = tuple([unit for unit in scenario.generators if unit.name not in names])
        rest = replace(scenario, generators=units)
        self._supply = Supply(rest)
        self.spare_mw = self._supply.mw[-1] if units else 0.0
        self._rules = [rule(rest) for rule in (StepLimit, FrequencyLimit) if rule.is_set(rest)]

    def lack(self, mw: float, quickly: bool = False) -> str:
        """Why they cannot take a step, if so. If `quickly`, they are only tried all together."""
        if is_too_large(mw, self.spare_mw):
            return f"the other units can add {self.spare_mw:.6g} MW"
        for rule in self._rules:
            if is_too_large(mw, most := rule.largest_mw(self._supply, -1)):
                most = most if quickly else rule.most_mw(self._supply)
            if is_too_large(mw, most):
                why = "" if most else ", as they have no inertia or no stable governor"
                step = f"the largest step that the {rule.wait} allows the other units"
                return f"{step} is {most:.6g} MW{why}"
        return ""


def is_optional(piece: Piece) -> bool:
    """Whether it is a start that need not be made."""
    return isinstance(piece.load, Cranking) and piece.load.due_min is None


def _never(units: Sequence[Generator], others: _Others, are_needed: bool) -> str:
    names = ", ".join(repr(unit.name) for unit in units[:MOST_NAMED])
    names += f" and {len(units) - MOST_NAMED:,} more" * (len(units) > MOST_NAMED)
    if not others.spare_mw:
        return (
            f"no unit runs or starts by itself, so nothing can crank {names}; leave crank_mw out "
            "for a unit that can start by itself"
        )
    least, are_many = min(unit.crank_mw for unit in units), len(units) > 1
    need = "the loads need" if are_needed else "due_min asks for"
    return (
        f"{names} can never be cranked: that takes {'at least ' * are_many}{least:.6g} MW, and "
        f"{others.lack(least)}; {need} {'them' if are_many else 'it'}, so check crank_mw and the "
        "limits, or add a unit that starts by itself"
    )


def self_started(unit: Generator, minute: float) -> Generator:
    """The unit as one that needs no cranking, and begins its warm-up at `minute`."""
    return replace(unit, crank_mw=0.0, due_min=None, restart_wait_min=minute - unit.tripped_at_min)


def without_old_starts(
    scenario: Scenario, situation: Situation
) -> tuple[Scenario, tuple[Step, ...]]:
    """A unit that was cranked and is on line by now is like one that started by itself then.

    Returns the scenario with those units so, and what else has closed.
    """
    now, units, closed = situation.minute, dict[str, Generator](), []
    for step in situation.closed:
        start, minute = scenario.crankings.get(step.load), step.minute or 0.0
        if start and step.minute is not None and start.unit.name not in units:
            unit = start.unit
            begins = ramp_begins(unit, scenario.start_min, minute)
            if max(begins, minute + scenario.settle_min) <= now:
                units[unit.name] = self_started(unit, minute)
                continue
        closed.append(step)
    if not units:
        return scenario, situation.closed
    generators = tuple([units.get(unit.name, unit) for unit in scenario.generators])
    return replace(scenario, generators=generators), tuple(closed)
