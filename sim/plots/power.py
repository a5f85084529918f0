"""Supply against the load picked up."""

import numpy as np
from matplotlib.axes import Axes

from sim import series
from sim.engine.events import Kind
from sim.plots import style
from sim.result import Result


def supply(result: Result, ax: Axes | None = None) -> Axes:
    """The output added, the load picked up, and the real demand where there are surges."""
    ax = style.axes(ax)
    events = result.events
    minutes = series.sample_minutes(events, 400)
    minutes = np.union1d(minutes, np.maximum(minutes - 1e-7, 0))  # Both sides of each step.
    picked_up = series.total_at(events, Kind.PICKUP, minutes)
    ax.plot(minutes, series.supply_at(events, minutes), color=style.BLACK, label="output added")
    ax.fill_between(minutes, picked_up, color=style.SKY, linewidth=0, label="load picked up")
    ax.plot(minutes, picked_up, color=style.BLUE, linewidth=1)
    if any(event.kind == Kind.SURGE for event in events):
        demand = series.demand_at(events, minutes)
        ax.fill_between(
            minutes, picked_up, demand, color=style.ORANGE, linewidth=0, label="cold load surge"
        )
    total = sum(load.mw for load in result.scenario.loads)
    ax.axhline(total, color=style.BLACK, linestyle=":", linewidth=1, label="all load that went off")
    title = f"Supply and load: {style.plain(result.scenario.name)}"
    ax.set(title=title, xlabel=style.MINUTES, ylabel="Power (MW)")
    ax.set_xlim(left=0)
    ax.set_ylim(bottom=0)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=4, frameon=False)
    return ax
