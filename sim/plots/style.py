"""The look that all plots share. Colours are Okabe and Ito's, for colour-blind readers."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from scenarios.clock import clock_at
from sim.plots.saving import png
from sim.report.wording.formats import printable
from sim.report.wording.studies import LABELS
from sim.results.labels import FIXED, GIVEN, OLD, OPTIMUM, RANKED, STARTS_FIRST, WITH_LEVELS
from sim.results.run import Result

BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
SKY, PURPLE, YELLOW, GREY, BLACK = "#56B4E9", "#CC79A7", "#F0E442", "#BBBBBB", "#222222"

_LOOKS = {
    OPTIMUM: (BLUE, "-"),
    WITH_LEVELS: (GREEN, "-"),
    FIXED: (VERMILION, "--"),
    RANKED: (ORANGE, "-."),
    STARTS_FIRST: (SKY, "--"),
    GIVEN: (BLACK, "-"),
    OLD: (PURPLE, ":"),
    LABELS["bnb"]: (BLUE, "-"),
    LABELS["replan"]: (PURPLE, "-."),
    LABELS["hindsight"]: (BLACK, ":"),
    "little": (ORANGE, "-"),
    "lp": (SKY, "-"),
}


class _NotebookAxes(Axes):
    """Axes that a notebook shows as their picture, though pyplot does not know of them."""

    def _repr_png_(self) -> bytes:
        return png(self)


def looks(labels: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A colour and a dash for each label. A method has the same ones in every plot."""
    spare = cycle([(colour, dash) for dash in ("-", "-.") for colour in (SKY, ORANGE, GREY)])
    chosen = {label: _LOOKS.get(LABELS.get(label, label)) or next(spare) for label in labels}
    return {label: {"color": c, "linestyle": dash} for label, (c, dash) in chosen.items()}


def method_colour(method: str) -> str:
    """The colour that `looks` gives a method."""
    return str(looks([method])[method]["color"])


def axes(ax: Axes | None, height: float = 4.2) -> Axes:
    """The axes given, or new ones on a figure of their own that no window manager knows of."""
    if ax is None:
        figure = Figure(figsize=(8.0, height), layout="constrained")
        FigureCanvasAgg(figure)
        ax = figure.add_subplot(axes_class=_NotebookAxes)
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    ax.grid(color="#E6E6E6", linewidth=0.6)
    return ax


def plain(text: str, longest: int = 60) -> str:
    """A user's text, cut short, with nothing in it that Matplotlib would interpret."""
    text = printable(text)
    text = text if len(text) <= longest else text[: longest - 1] + "…"
    return text.replace("$", r"\$")


def cost_axis(ax: Axes, label: str, currency: str, vertical: bool = True) -> None:
    """Label an axis with a currency, and mark its thousands."""
    axis = ax.yaxis if vertical else ax.xaxis
    axis.set_label_text(f"{label} ({plain(currency, 30) or 'cost units'})")
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.12g}"))
    if not vertical:
        axis.set_major_locator(MaxNLocator(6))


def time_axis(ax: Axes, fault_at: str | None) -> None:
    """Label the x axis with minutes, and under each the clock if that is known."""

    def both(minute: float, _: object) -> str:
        clock = clock_at(fault_at, minute) if fault_at and minute >= 0 else ""
        return f"{minute:,.10g}\n{clock}"

    clock = f" at {fault_at}, and the clock" if fault_at else ""
    ax.set_xlabel(f"Minutes since the fault{clock}")
    if fault_at:
        ax.xaxis.set_major_formatter(FuncFormatter(both))
        ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 1.5, 3, 6, 10], integer=True))


def mark_now(ax: Axes, result: Result) -> None:
    """A line between a log and what is planned, if the result has both."""
    if result.past:
        ax.axvline(result.past.now, color=GREEN, linewidth=1, label="now")


def legend_below(ax: Axes, columns: int, **options: Any) -> None:
    """A legend under the label of the x axis, where it hides nothing."""
    lines = ax.xaxis.get_major_formatter()(0, 0).count("\n")
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4 + 1.3 * lines,
        ncols=columns,
        columnspacing=1.2,
        frameon=False,
        fontsize=9,
        title_fontsize=9,
        **options,
    )
