"""Black start: a unit's start is a piece, whose cranking power comes back when it synchronises."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from restoration.model import Cranking, Generator, Load, Scenario
from restoration.numeric import Floats
from restoration.plans import Situation, Step, Wait
from restoration.timing.rules.base import Delay, Obstacle, Piece, is_too_large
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
        while True:
            there = [unit for unit in scenario.generators if unit not in stuck]
            spare = math.fsum([ramp_corners(unit)[-1][1] for unit in there]) / supply.cover
            before, stuck = stuck, [unit for unit in stuck if is_too_large(unit.crank_mw, spare)]
            if len(stuck) == len(before):
                break
        demand = math.fsum([load.mw for load in scenario.loads])
        is_short = is_too_large(demand, spare) and supply.minute_of(demand) < math.inf
        is_short = not spare or (is_short and scenario.horizon_min is None)
        if culprits := [unit for unit in stuck if is_short or unit.due_min is not None]:
            place = scenario.generators.index(culprits[0])
            yield ("generators", place, "crank_mw"), _never(culprits, spare, demand * is_short)


def is_optional(piece: Piece) -> bool:
    """Whether it is a start that need not be made."""
    return isinstance(piece.load, Cranking) and piece.load.due_min is None


def _never(units: Sequence[Generator], spare_mw: float, demand_mw: float) -> str:
    names = ", ".join(repr(unit.name) for unit in units[:MOST_NAMED])
    names += f" and {len(units) - MOST_NAMED:,} more" * (len(units) > MOST_NAMED)
    if not spare_mw:
        return (
            f"no unit runs or starts by itself, so nothing can crank {names}; leave crank_mw out "
            "for a unit that can start by itself"
        )
    least = min(unit.crank_mw for unit in units)
    return (
        f"{names} can never be cranked: that takes {'at least ' * (len(units) > 1)}{least:.6g} MW, "
        f"and the other units can add {spare_mw:.6g} MW"
        + f", while the loads need {demand_mw:.6g} MW" * bool(demand_mw)
        + "; check crank_mw, or add a unit that starts by itself"
    )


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
                waited = minute - unit.tripped_at_min
                units[unit.name] = replace(
                    unit, crank_mw=0.0, restart_wait_min=waited, due_min=None
                )
                continue
        closed.append(step)
    if not units:
        return scenario, situation.closed
    generators = tuple([units.get(unit.name, unit) for unit in scenario.generators])
    return replace(scenario, generators=generators), tuple(closed)
