"""Supply against the load picked up."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes

from restoration.numeric import Floats
from sim.engine.events import Event, Kind
from sim.engine.rules.reserve import cover_of
from sim.engine.units import stretches
from sim.plots import style
from sim.results import series
from sim.results.run import Result

_SLIVER = 0.04
"""Cranking that is less than this share of the plot's height can hardly be seen."""


def supply(result: Result, ax: Axes | None = None) -> Axes:
    """The output added, the load picked up, and on top of that the surges and the cranking."""
    ax = style.axes(ax)
    events, last = result.events, result.events[-1].minute
    fading = _decays_to_come(result)
    shown = max([1.05 * last, *[min(e.minute + 2 / e.rate, 1.3 * last) for e in fading]])
    after = np.linspace(last, last if result.steps[-1].minute is None else shown or 1.0, 60)
    minutes = np.union1d(series.sample_minutes(events, 400), after)
    minutes = np.union1d(minutes, np.maximum(minutes - 1e-7, 0))  # Both sides of each step.
    cranking, drawn = _draw(ax, result, minutes)
    total = sum(load.mw for load in result.scenario.loads)
    ax.axhline(total, color=style.BLACK, linestyle=":", linewidth=1, label="all load that went off")
    style.mark_now(ax, result)
    subject = "Supply and load" if result.scenario.generators else "Load picked up"
    title = f"{subject}: {style.plain(result.scenario.name)}"
    ax.set(title=title, ylabel="Power (MW)")
    style.time_axis(ax, result.scenario.fault_at)
    ax.set_xlim(0, minutes[-1] or 1.0)
    ax.set_ylim(bottom=0)
    style.legend_below(ax, 4 if len(ax.get_legend_handles_labels()[0]) <= 4 else 3)
    if 0 < cranking.max() < _SLIVER * ax.get_ylim()[1]:
        _magnify(ax, result, minutes, cranking, drawn)
    return ax


def _draw(ax: Axes, result: Result, minutes: Floats) -> tuple[Floats, Floats]:
    """The output and the layers of demand. Returns the cranking, and all that is drawn."""
    events = result.events
    demand = picked_up = series.total_at(events, Kind.PICKUP, minutes)
    if result.scenario.generators:
        _draw_output(ax, result, minutes)
    ax.fill_between(minutes, picked_up, color=style.SKY, linewidth=0, label="load picked up")
    ax.plot(minutes, picked_up, color=style.BLUE, linewidth=1)
    if any(event.kind == Kind.SURGE for event in events):
        demand = series.demand_at([*events, *_decays_to_come(result)], minutes)
        ax.fill_between(
            minutes, picked_up, demand, color=style.ORANGE, linewidth=0, label="cold load surge"
        )
    cranking = series.cranking_at([*events, *_crank_ends_to_come(result)], minutes)
    drawn = demand + cranking
    if cranking.any():
        ax.fill_between(minutes, demand, drawn, color=style.PURPLE, linewidth=0, label="cranking")
    return cranking, drawn


def _magnify(ax: Axes, result: Result, minutes: Floats, cranking: Floats, drawn: Floats) -> None:
    """An inset of the first minutes, if the upper left is free and they would look larger there."""
    early, top = minutes <= 1.4 * minutes[cranking.argmax()], ax.get_ylim()[1]
    left = minutes[minutes <= 0.42 * minutes[-1]]
    is_free = max(series.supply_at(result.events, left).max(), drawn[: len(left)].max()) < top / 2
    if is_free and early.sum() > 1 and 0 < (height := 1.15 * drawn[early].max()) < top / 6:
        inset = style.axes(ax.inset_axes((0.06, 0.54, 0.34, 0.33)))
        _draw(inset, result, minutes[early])
        inset.set(xlim=(0, minutes[early][-1]), ylim=(0, height))
        inset.set_title("The first minutes, magnified", size=8, pad=2)
        inset.tick_params(labelsize=7)


def _draw_output(ax: Axes, result: Result, minutes: Floats) -> None:
    added = series.supply_at([*result.events, *_ramps_to_come(result)], minutes)
    cover = cover_of(result.scenario)
    ax.plot(minutes, added, color=style.BLACK, label="output added", zorder=3)
    if cover > 1:
        label = f"less the reserve of {100 * cover - 100:g} %"
        ax.plot(minutes, added / cover, "--", color=style.BLACK, linewidth=1, label=label, zorder=3)


def _ramps_to_come(result: Result) -> list[Event]:
    """A run may end before the units that were started have reached their full output."""
    logged = Counter(event.name for event in result.events if event.kind == Kind.RAMP)
    found, last = list[Event](), result.events[-1].minute
    for unit, times in zip(result.scenario.generators, result.units, strict=True):
        if times.full_output_min is None:
            continue
        minute, added = max(times.synchronised_min or 0.0, result.scenario.start_min), 0.0
        bends = []
        for minutes, rate, reached in [*stretches(unit), (0.0, 0.0, 0.0)]:
            bends.append(Event(max(minute, last), Kind.RAMP, unit.name, added, rate))
            minute, added = minute + minutes, reached
        found += bends[logged[unit.name] :]
    return sorted(found, key=lambda event: event.minute)


def _crank_ends_to_come(result: Result) -> list[Event]:
    """A run may end while units are still being cranked."""
    online = {event.name for event in result.events if event.kind == Kind.SYNCHRONISE}
    return sorted(
        Event(unit.synchronised_min, Kind.CRANK_END, unit.unit, unit.cranking_mw)
        for unit in result.units
        if unit.cranking_mw and unit.synchronised_min is not None and unit.unit not in online
    )


def _decays_to_come(result: Result) -> list[Event]:
    """A run ends at its last pickup, when some surges are still holding."""
    holding: dict[str, list[Event]] = {}
    for event in result.events:
        load = result.scenario.load_named.get(event.name)
        if event.kind == Kind.SURGE and load and (cold := load.cold_load):
            minute, rate = event.minute + cold.hold_min, 1 / cold.decay_min
            decay = Event(minute, Kind.DECAY, event.name, event.mw, rate)
            holding.setdefault(event.name, []).append(decay)
        elif event.kind == Kind.DECAY and holding.get(event.name):
            holding[event.name].pop(0)
    return [decay for decays in holding.values() for decay in decays]
