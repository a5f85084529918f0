"""What each improvement would save."""

from matplotlib.axes import Axes

from sim.plots import style
from sim.report.wording.formats import counted
from sim.results.levers import Ranking
from sim.results.money import money

MOST_BARS = 25
_KINDS = {
    "restart": (style.BLUE, "restart"),
    "ramp": (style.SKY, "ramp"),
    "crew": (style.ORANGE, "one more crew"),
    "remote": (style.GREEN, "remote control"),
    "level": (style.PURPLE, "level"),
    "deadline": (style.VERMILION, "deadline"),
    "branch": (style.YELLOW, "branch"),
    # Okabe and Ito have no more colours, so three are Paul Tol's.
    "self-start": ("#332288", "start by itself"),
    "cranking": ("#999933", "cranking power"),
    "warm-up": ("#882255", "warm-up"),
    "frequency": (style.GREY, "frequency limit"),
}


def savings(ranking: Ranking, ax: Axes | None = None) -> Axes:
    """A bar for each proved saving, and a line for the range that the two gaps leave."""
    shown = [lever for lever in ranking.levers if lever.saving is not None][:MOST_BARS]
    ax = style.axes(ax, height=2.2 + 0.25 * len(shown))
    for kind, (colour, label) in _KINDS.items():
        if bars := {k: it.saving for k, it in enumerate(shown) if it.kind == kind and it.saving}:
            ax.barh(list(bars), list(bars.values()), 0.7, color=colour, label=label)
    highs = [it.at_most or 0.0 for it in shown]
    lows = [it.at_least or 0.0 if it.saving else 0.0 for it in shown]
    lows = [max(low, 2 * min(it.saving or 0.0, 0.0)) for low, it in zip(lows, shown, strict=True)]
    right = max([abs(it.saving or 0.0) for it in shown], default=0.0)
    right = min(max(highs), 2 * right) if right and max(highs) > 0 else max([*highs, right])
    right = right or 1.0
    if any(high - low > 0.005 * right for low, high in zip(lows, highs, strict=True)):
        ends = [min(high, right) for high in highs]
        label = "what the gaps leave open"
        ax.hlines(range(len(shown)), lows, ends, color=style.BLACK, linewidth=1, label=label)
        cut = [row for row, high in enumerate(highs) if high > right]
        ax.plot([right] * len(cut), cut, ">", color=style.BLACK, markersize=4)
    for row, (lever, high) in enumerate(zip(shown, highs, strict=True)):
        text = money(lever.saving, ranking.plan.cost) if lever.saving else lever.verdict
        text = text if lever.saving or high <= right else f"up to {money(high, ranking.plan.cost)}"
        ax.annotate(
            text,
            (min(max(high, 0), right), row),
            (4, 0),
            textcoords="offset points",
            va="center",
            size=8,
            in_layout=False,
        )
    ax.set_yticks(range(len(shown)), [style.plain(lever.label, 42) for lever in shown], size=8)
    ax.set(xlim=(1.05 * min([0.0, *lows]), 1.4 * right), ylim=(max(len(shown), 1) - 0.4, -0.6))
    few = f" ({len(shown)} of {counted(len(ranking.levers), 'lever')})"
    few *= len(shown) < len(ranking.levers)
    ax.set_title(f"What would help most: {style.plain(ranking.scenario.name, 24)}{few}", size=11)
    style.cost_axis(ax, "Saving by itself", ranking.scenario.currency, vertical=False)
    ax.grid(False, axis="y")
    if ax.get_legend_handles_labels()[0]:
        style.legend_below(ax, 3)
    return ax
