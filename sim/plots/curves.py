"""Cost curves against the time spent off."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from restoration import Curve
from scenarios import DamageFunction
from sim.plots import style

LONGEST_MIN = 480
MOST_IN_LEGEND = 12
COLOURS = (style.BLUE, style.VERMILION, style.GREEN, style.ORANGE, style.PURPLE, style.BLACK)


def curves(costs: Mapping[str, Curve], currency: str = "", ax: Axes | None = None) -> Axes:
    """The loss per kW over the first eight hours; on a log scale if the curves lie far apart."""
    ax = style.axes(ax)
    looks = cycle([(colour, dash) for dash in ("-", "--") for colour in COLOURS])
    ends, lowest = [], np.inf
    for (name, curve), (colour, dash) in zip(costs.items(), looks, strict=False):
        breaks = np.array([s.from_min for s in curve.segments if 1 < s.from_min < LONGEST_MIN])
        minutes = np.union1d(np.linspace(1, LONGEST_MIN, 480), [*breaks, *(breaks - 1e-6)])
        per_kw = curve.at(minutes) / 1000
        ax.plot(minutes, per_kw, color=colour, linestyle=dash, label=style.plain(name, 40))
        ends.append(per_kw[-1])
        lowest = min(lowest, per_kw.min())
    if lowest > 0 and max(ends) > 10 * min(ends):
        ax.set_yscale("log")
        ax.set_ylim(bottom=max(lowest, min(ends) / 100))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.6g}"))
    ax.set(xlabel="Minutes off", xlim=(0, LONGEST_MIN), xticks=range(0, LONGEST_MIN + 1, 60))
    ax.set_ylabel(f"Loss per kW ({style.plain(currency) or 'cost units'})")
    lines = ax.get_lines()[:MOST_IN_LEGEND]
    labels = [str(line.get_label()) for line in lines]
    ax.legend(lines, labels, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=9)
    return ax


def panels(groups: Mapping[str, Mapping[str, DamageFunction]]) -> Axes:
    """One panel for each group, since their money differs. Returns the last."""
    ax = style.axes(None, 0.6 + 3 * len(groups))
    figure = ax.figure
    ax.remove()
    for place, (title, group) in enumerate(groups.items(), start=1):
        ax = figure.add_subplot(len(groups), 1, place)
        costs = {name: function.curve for name, function in group.items()}
        curves(costs, next(iter(group.values())).money, ax).set_title(style.plain(title))
    return ax
