"""Reads from the bus whether a piece may close now, and if not, when to look again."""

import math

from restoration import Wait
from restoration.numeric import MW_FLOOR, MW_SHARE, mw_tolerance
from sim.engine.breakers import Task
from sim.engine.bus import Bus

_GENERATION = Wait.GENERATION


def obstacle(
    bus: Bus, task: Task, now: float, step_fraction: float | None
) -> tuple[Wait, float] | None:
    """What holds the piece back, and until when if nothing on the bus changes; None if nothing."""
    load, mw, _ = task
    own = mw if load.cold_load is None else load.demand_mw(mw, now)
    if step_fraction is not None and own > step_fraction * bus.rated_mw + mw_tolerance(own):
        return Wait.STEP_LIMIT, math.inf
    slack = MW_FLOOR + MW_SHARE * (bus.closed_mw + mw)
    spare = bus.supply_mw(now) - bus.closed_mw - own
    if spare - (bus.surge(now)[0] if bus.surged else 0.0) >= -slack:
        return None
    if bus.surged or load.cold_load:
        minute = _power_at(bus, task, now, slack)
    else:
        minute = now - spare / bus.ramp_mw_per_min if bus.ramp_mw_per_min else math.inf
    if minute == now:  # The wait is shorter than a float can tell.
        return None
    return Wait.SURGE if spare >= -slack else _GENERATION, minute


def _power_at(bus: Bus, task: Task, minute: float, slack: float) -> float:
    """Creep up on the first minute with enough power, by steps that cannot pass it.

    Spare power never grows faster than it does now, and the piece's own demand never shrinks.
    """
    load, mw, _ = task
    while True:
        own = load.demand_mw(mw, minute)
        spare = bus.supply_mw(minute) - bus.closed_mw - own
        surge, relief = bus.surge(minute)
        if surge - spare <= 1e-4 * slack:
            return minute
        if not bus.ramp_mw_per_min and (spare <= slack or not relief):
            return math.inf
        later = minute + (surge - spare) / (bus.ramp_mw_per_min + relief)
        if later == minute or not (relief or load.cold_load):
            return later
        minute = later
