"""Quantities over time, rebuilt from the event log alone."""

from collections.abc import Sequence

import numpy as np

from restoration.numeric import Floats
from restoration.sums import Decays, Ramps
from sim.engine.events import Event, Kind

_READINGS = (Kind.METER, Kind.PICKUP, Kind.UNSERVED)


def loss_at(events: Sequence[Event], minutes: Floats, just_before: bool = False) -> Floats:
    """The cumulative loss at each of `minutes`.

    Between two readings the loss is a parabola, fixed by the first one's value and rate and by
    the value just before the second.
    """
    readings = [(0.0, 0.0, 0.0, 0.0)] + [
        (event.minute, event.loss, event.rate, event.cost if event.kind == Kind.METER else 0.0)
        for event in events
        if event.kind in _READINGS
    ]
    times, loss, rate, jump = np.array(readings).T
    spans = np.diff(times)
    excess = loss[1:] - jump[1:] - loss[:-1] - rate[:-1] * spans
    bend = np.divide(excess, spans**2, out=np.zeros_like(spans), where=spans > 1e-6)
    clipped = np.clip(minutes, 0, times[-1])
    last = np.maximum(times.searchsorted(minutes, "left" if just_before else "right") - 1, 0)
    passed = clipped - times[last]
    values: Floats = loss[last] + passed * (rate[last] + np.append(bend, 0.0)[last] * passed)
    return values


def loss_trajectory(events: Sequence[Event], samples: int = 200) -> tuple[Floats, Floats]:
    """Minutes and cumulative loss from the fault to the end, with both sides of each jump."""
    minutes = sample_minutes(events, samples)
    before, after = loss_at(events, minutes, just_before=True), loss_at(events, minutes)
    jumps = ~np.isclose(before, after, rtol=1e-9, atol=1e-9)
    keep = np.column_stack([jumps, np.ones_like(jumps)]).ravel()
    return minutes.repeat(2)[keep], np.column_stack([before, after]).ravel()[keep]


def sample_minutes(events: Sequence[Event], samples: int = 200) -> Floats:
    """The minute of every event, and evenly spaced ones between to draw curves with."""
    times = [event.minute for event in events]
    return np.union1d(times, np.linspace(0, max(times), samples))


def supply_at(events: Sequence[Event], minutes: Floats) -> Floats:
    """The MW that the units have added."""
    ramps, rows = Ramps(), [(-1.0, 0.0, 0.0)]
    for event in events:
        if event.kind == Kind.RAMP:
            ramps.bend(event.name, event.minute, event.mw, event.rate)
            rows.append((event.minute, ramps.mw, ramps.rate))
    times, mw, rate = np.array(rows).T
    last = times.searchsorted(minutes, "right") - 1
    total: Floats = mw[last] + rate[last] * (minutes - times[last])
    return total


def total_at(events: Sequence[Event], kind: Kind, minutes: Floats) -> Floats:
    """The summed `mw` of the events of one kind so far: MW picked up, or rating on line."""
    rows = [(-1.0, 0.0), *[(event.minute, event.mw) for event in events if event.kind == kind]]
    times, mw = np.array(rows).T
    totals: Floats = mw.cumsum()[times.searchsorted(minutes, "right") - 1]
    return totals


def cranking_at(events: Sequence[Event], minutes: Floats) -> Floats:
    """What the units that are being cranked draw. It is no part of `demand_at`."""
    ended = total_at(events, Kind.CRANK_END, minutes)
    return np.round(total_at(events, Kind.START, minutes) - ended, 9) + 0.0


def demand_at(events: Sequence[Event], minutes: Floats) -> Floats:
    """What the pieces that are back really draw, with their surges."""
    total = total_at(events, Kind.PICKUP, minutes) + total_at(events, Kind.SURGE, minutes)
    due = sorted((event for event in events if event.kind == Kind.DECAY), reverse=True)
    fading, begun_mw = Decays(), 0.0
    for place in minutes.argsort().tolist() if due else ():
        minute = float(minutes[place])
        while due and due[-1].minute <= minute:
            event = due.pop()
            fading.add(event.mw, event.minute, 1 / event.rate)
            begun_mw += event.mw
        total[place] += fading.at(minute)[0] - begun_mw
    return total
