"""A generator's process: cooling, warm-up, synchronisation and ramp."""

from collections.abc import Mapping, Sequence

from restoration import Generator
from sim.engine.bus import Bus, Process
from sim.engine.events import Kind


def operate(
    unit: Generator, start_min: float, bus: Bus, failed_starts: Mapping[str, Sequence[float]]
) -> Process:
    """Take a unit from the fault to its full output."""
    env, log = bus.env, bus.log
    bus.pending += 1
    if unit.tripped:
        if unit.tripped_at_min > env.now:
            yield env.timeout(unit.tripped_at_min - env.now)
        log.record(Kind.TRIP, unit.name)
        yield env.timeout(unit.restart_wait_min)
        log.record(Kind.WARM_UP, unit.name)
        yield env.timeout(unit.warm_up_min)
        for pause_min in failed_starts.get(unit.name, ()):
            log.record(Kind.FAILED_START, unit.name)
            yield env.timeout(pause_min)
            log.record(Kind.WARM_UP, unit.name)
            yield env.timeout(unit.warm_up_min)
    bus.synchronise(unit.name, unit.rated_mw)
    if start_min > env.now:
        yield env.timeout(start_min - env.now)
    yield from _ramp(unit, bus)
    bus.pending -= 1


def _ramp(unit: Generator, bus: Bus) -> Process:
    room, points = unit.headroom_mw, unit.ramp_curve
    if not points and unit.ramp_mw_per_min:
        points = ((room / unit.ramp_mw_per_min, room),)
    elapsed = added = 0.0
    for minute, target in points:
        if minute > elapsed and added < room:
            rate = (target - added) / (minute - elapsed)
            bus.feed(unit.name, added, rate)
            yield bus.env.timeout(minute - elapsed if target <= room else (room - added) / rate)
            elapsed, added = minute, min(target, room)
    bus.feed(unit.name, added)
