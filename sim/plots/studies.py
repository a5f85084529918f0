"""What a study found: the spread of the loss, its tail, its precision, and its causes."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from restoration import RelightError
from sim.plots import style
from sim.report.wording.formats import rounded
from sim.report.wording.studies import LABELS, given

if TYPE_CHECKING:
    from sim.studies.result import StudyResult

MOST_POINTS = 400
MOST_DRIVERS = 12


def fan(result: "StudyResult", ax: Axes | None = None, *, method: str | None = None) -> Axes:
    """Each method's mean cumulative loss, and the spread of one: the first, unless named."""
    ax, looks = _begin(result, ax, "Cumulative loss", 4.8), style.looks(result.methods)
    style.time_axis(ax, result.about.fault_at)
    method = method or result.about.methods[0]
    end = max(result.methods[name].restored_min_p95 or 0.0 for name in result.methods) * 1.15
    minutes = np.linspace(0, end or 1.0, 160)
    losses = {name: result.losses(name, minutes) for name in (method, *result.methods)}
    if len(losses[method]):
        for name in result.methods:
            label = f"{LABELS[name]}, mean"
            ax.plot(minutes, losses[name].mean(axis=0), **looks[name], label=label)
        for low, alpha in ((25, 0.3), (5, 0.14)):
            ax.fill_between(
                minutes,
                *np.percentile(losses[method], [low, 100 - low], axis=0),
                color=looks[method]["color"],
                alpha=alpha,
                linewidth=0,
                label=f"{LABELS[method]}, middle {100 - 2 * low} %",
            )
        first = "first " * (len(losses[method]) < len(result.values(method)))
        title = f"Of the {first}{len(losses[method]):,} samples"
        style.legend_below(ax, 3, title=title)
    ax.set_xlim(0, minutes[-1])
    style.cost_axis(ax, "Interruption cost so far", result.about.currency)
    return ax


def exceedance(result: "StudyResult", ax: Axes | None = None) -> Axes:
    """The share of the samples that cost at least each amount."""
    ax = _begin(result, ax, "Chance of exceeding a cost")
    for name, look in style.looks(result.methods).items():
        costs = np.sort(result.values(name))[::-1]
        ranks = _thinned(1, len(costs))
        label = f"{LABELS[name]}: 95th percentile {rounded(result.methods[name].p95)}"
        ax.step(costs[ranks - 1], ranks / len(costs), where="post", **look, label=label)
    ax.axhline(0.05, color=style.GREY, linewidth=1, zorder=1)
    ax.set(yscale="log", ylabel="Samples that cost at least this (%)")
    ax.set_ylim(top=1.3)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.6g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())
    style.cost_axis(ax, "Interruption cost", result.about.currency, vertical=False)
    ax.legend(loc="lower left", frameon=False, fontsize=9)
    return ax


def convergence(result: "StudyResult", ax: Axes | None = None) -> Axes:
    """The mean cost and its 95 % interval as the samples come in."""
    from sim.studies.estimates import reach  # SciPy, which the other plots do without.

    ax = _begin(result, ax, "Mean cost and its 95 % interval")
    for name, look in style.looks(result.methods).items():
        costs = result.values(name)
        counts = _thinned(max(1, min(20, len(costs) // 5)), len(costs))
        shifted = costs - costs[0]
        sums, squares = shifted.cumsum()[counts - 1], (shifted**2).cumsum()[counts - 1]
        means = costs[0] + sums / counts
        variances = np.maximum(squares - sums**2 / counts, 0) / np.maximum(counts - 1, 1)
        half = np.array([reach(count) for count in counts]) * np.sqrt(variances / counts)
        label = f"{LABELS[name]}: {rounded(result.methods[name].mean)}"
        ax.plot(counts, means, **look, marker="o", markevery=[len(counts) - 1], label=label)
        ax.fill_between(counts, means - half, means + half, color=look["color"], alpha=0.1, lw=0)
    ax.set(xscale="log", xlabel="Samples")
    ax.xaxis.set_major_formatter(FuncFormatter(lambda count, _: f"{count:,.0f}"))
    ax.xaxis.set_minor_formatter(FuncFormatter(_round_count))
    style.cost_axis(ax, "Mean cost", result.about.currency)
    style.legend_below(ax, 4)
    return ax


def _by_chance(samples: int, inputs: int) -> float:
    """The strongest rank correlation of so many idle inputs is below this 19 times in 20."""
    from scipy.special import stdtrit

    if samples < 8:  # Even a perfect match may be chance.
        return 1.0
    reach = float(stdtrit(samples - 2, 1 - 0.025 / inputs))
    return reach / float(np.sqrt(samples - 2 + reach**2))


def drivers(result: "StudyResult", ax: Axes | None = None) -> Axes:
    """The inputs that the first method's cost follows most closely."""
    strongest = list(result.drivers.items())[:MOST_DRIVERS]
    method = result.about.methods[0]
    ax = _begin(result, ax, "What drives the cost", 1.7 + 0.24 * max(len(strongest), 2))
    colour = style.method_colour(method)
    bars = ax.barh(range(len(strongest)), [value for _, value in strongest], 0.6, color=colour)
    ax.bar_label(bars, fmt="%+.2f", padding=3, fontsize=9)
    ax.set_yticks(range(len(strongest)), [style.plain(name, 44) for name, _ in strongest], size=9)
    if strongest:
        noise = _by_chance(len(result.values(method)), len(result.drivers))
        ax.axvspan(-noise, noise, color="#E6E6E6", zorder=0, label="could be chance")
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    else:
        ax.text(0.5, 0.5, "No input varies.", ha="center", transform=ax.transAxes)
    ax.axvline(0, color=style.BLACK, linewidth=0.8)
    ax.set(
        xlim=(-1.3, 1.3), xticks=[-1, -0.5, 0, 0.5, 1], ylim=(max(len(strongest), 1) - 0.4, -0.6)
    )
    ax.set(xlabel=f"Rank correlation with the cost, {LABELS[method]}", ylabel="Input")
    ax.grid(False, axis="y")
    return ax


def _begin(result: "StudyResult", ax: Axes | None, title: str, height: float = 4.2) -> Axes:
    if len(result.failures) == result.samples:
        raise RelightError("every sample failed, so there is nothing to plot")
    ax = style.axes(ax, height)
    ax.set_title(f"{title}{given(result)}: {style.plain(result.about.name, 36)}")
    return ax


def _thinned(first: int, last: int) -> np.ndarray:
    """Whole numbers that are evenly spread on a log scale."""
    return np.unique(np.geomspace(first, last, MOST_POINTS).round().astype(int))


def _round_count(count: float, _: object) -> str:
    return f"{count:,.0f}" if count >= 1 and f"{count:.0f}"[0] == "3" else ""
