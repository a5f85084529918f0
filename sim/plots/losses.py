"""Cumulative loss over time."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from sim import series
from sim.comparing import FIXED
from sim.output.sheet import money
from sim.plots import style
from sim.result import Result


def loss(results: Result | Mapping[str, Result], ax: Axes | None = None) -> Axes:
    """The cumulative loss of a result, or of several by label."""
    labelled = {"this plan": results} if isinstance(results, Result) else results
    ax = style.axes(ax)
    spare = iter((style.PURPLE, style.ORANGE, style.SKY))
    for label, result in labelled.items():
        minutes, values = series.loss_trajectory(result.events)
        if len(minutes) > 1 and minutes[1] == 0:  # The jump at the fault would flatten the rest.
            minutes, values = minutes[1:], values[1:]
        ax.plot(
            minutes,
            values,
            color=style.METHOD_COLOURS.get(label) or next(spare, style.BLACK),
            linestyle="--" if label == FIXED else "-",
            marker="o",
            markevery=[len(minutes) - 1],
            label=f"{style.plain(label)}: {money(result.simulated_cost)}",
        )
    scenario = next(iter(labelled.values())).scenario
    ax.set(title=f"Cumulative loss: {style.plain(scenario.name)}", xlabel=style.MINUTES)
    style.cost_axis(ax, "Interruption cost so far", scenario.currency)
    ax.set_xlim(left=0)
    ax.legend(loc="best", frameon=False)
    return ax
