"""A generator's process: cooling, cranking, warm-up, synchronisation and ramp."""

from collections.abc import Iterator, Mapping, Sequence

from restoration import Generator
from restoration.model import Cranking
from sim.engine.bus import Bus, Process
from sim.engine.events import Kind


def operate(
    unit: Generator, start_min: float, bus: Bus, failed_starts: Mapping[str, Sequence[float]]
) -> Process:
    """Take a unit from the fault to its full output."""
    env, log, pauses = bus.env, bus.log, failed_starts.get(unit.name, ())
    if not unit.needs_cranking:
        bus.pending += 1
    if unit.tripped:
        if not unit.needs_cranking:
            ready_min = max(unit.tripped_at_min, env.now) + unit.restart_wait_min
            bus.joining[unit.name] = _joins_at(ready_min, unit.warm_up_min, pauses)
        if unit.tripped_at_min > env.now:
            yield env.timeout(unit.tripped_at_min - env.now)
        log.record(Kind.TRIP, unit.name)
        if unit.needs_cranking:
            yield bus.cranked(unit.name)  # Perhaps never, so nobody waits for it until then.
            warm_up_min = unit.warm_up_after(env.now - unit.tripped_at_min)
            bus.pending += 1
            bus.joining[unit.name] = _joins_at(env.now, warm_up_min, pauses)
            bus.wake()
        else:
            yield env.timeout(unit.restart_wait_min)
            warm_up_min = unit.warm_up_min
        log.record(Kind.WARM_UP, unit.name)
        yield env.timeout(warm_up_min)
        for pause_min in pauses:
            log.record(Kind.FAILED_START, unit.name)
            yield env.timeout(pause_min)
            log.record(Kind.WARM_UP, unit.name)
            yield env.timeout(warm_up_min)
    bus.synchronise(unit.name, unit.rated_mw, unit)
    if start_min > env.now:
        yield env.timeout(start_min - env.now)
    added = 0.0
    for minutes, rate, reached in stretches(unit):
        bus.feed(unit.name, added, rate)
        yield env.timeout(minutes)
        added = reached
    bus.feed(unit.name, added)
    bus.pending -= 1


def stretches(unit: Generator) -> Iterator[tuple[float, float, float]]:
    """The straight parts of a unit's ramp: the minutes, the rate, and the MW added by the end."""
    room, points = unit.headroom_mw, unit.ramp_curve
    if not points and unit.ramp_mw_per_min:
        points = ((room / unit.ramp_mw_per_min, room),)
    elapsed = added = 0.0
    for minute, target in points:
        if minute > elapsed and added < room:
            rate = (target - added) / (minute - elapsed)
            minutes = minute - elapsed if target <= room else (room - added) / rate
            elapsed, added = minute, min(target, room)
            yield minutes, rate, added


def synchronised_min(start: Cranking, minute: float) -> float:
    """When the unit is on line, if it is started at `minute` and that does not fail."""
    return minute + start.unit.warm_up_after(minute - start.tripped_at_min)


def _joins_at(begun_min: float, warm_up_min: float, pauses: Sequence[float]) -> float:
    return begun_min + warm_up_min * (1 + len(pauses)) + sum(pauses)
