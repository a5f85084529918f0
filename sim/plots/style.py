"""The look that all plots share. Colours are Okabe and Ito's, for colour-blind readers."""

import io
import os
import warnings
from collections.abc import Iterable
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from scenarios.files.atomic import write_bytes
from sim.comparing import FIXED, OPTIMUM, WITH_LEVELS
from sim.report.wording.formats import MAKER, printable
from sim.report.wording.runs import GIVEN
from sim.report.wording.studies import LABELS

BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
SKY, PURPLE, YELLOW, GREY, BLACK = "#56B4E9", "#CC79A7", "#F0E442", "#BBBBBB", "#222222"

_LOOKS = {
    OPTIMUM: (BLUE, "-"),
    WITH_LEVELS: (GREEN, "-"),
    FIXED: (VERMILION, "--"),
    GIVEN: (BLACK, "-"),
    LABELS["bnb"]: (BLUE, "-"),
    LABELS["replan"]: (PURPLE, "-."),
    LABELS["hindsight"]: (BLACK, ":"),
    "little": (ORANGE, "-"),
    "lp": (SKY, "-"),
}
MINUTES = "Minutes since the fault"


class _NotebookAxes(Axes):
    """Axes that a notebook shows as their picture, though pyplot does not know of them."""

    def _repr_png_(self) -> bytes:
        return _rendered(self, ["png"])[0]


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


def legend_below(ax: Axes, columns: int, title: str | None = None) -> None:
    """A legend under the label of the x axis, where it hides nothing."""
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4,
        ncols=columns,
        columnspacing=1.2,
        frameon=False,
        fontsize=9,
        title=title,
        title_fontsize=9,
    )


def save(ax: Axes, stem: str | os.PathLike[str]) -> str:
    """Write the figure as `stem`.png and `stem`.svg. Returns the SVG."""
    png, svg = _rendered(ax, ["png", "svg"])
    write_bytes(Path(f"{os.fspath(stem)}.png"), png)
    write_bytes(Path(f"{os.fspath(stem)}.svg"), svg)
    return svg.decode()


def _rendered(ax: Axes, formats: Iterable[str]) -> list[bytes]:
    figure = ax.get_figure(root=True)
    assert figure is not None
    engine, files = figure.get_layout_engine(), []
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "relight"}
    with warnings.catch_warnings(), matplotlib.rc_context(settings):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        if engine is not None:  # Lay out once, not twice for each format.
            engine.execute(figure)
            figure.set_layout_engine(None)
        for kind in formats:
            buffer = io.BytesIO()
            metadata = {"Date": None, "Creator": MAKER} if kind == "svg" else {"Software": MAKER}
            figure.savefig(buffer, format=kind, dpi=120, metadata=metadata)
            files.append(buffer.getvalue())
        figure.set_layout_engine(engine)
    return files
