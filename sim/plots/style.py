"""The look that all plots share. Colours are Okabe and Ito's, for colour-blind readers."""

import io
import os
import warnings
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from sim.comparing import FIXED, OPTIMUM, WITH_LEVELS
from sim.output.atomic import write_bytes
from sim.output.sheet import printable

BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
SKY, PURPLE, YELLOW, GREY, BLACK = "#56B4E9", "#CC79A7", "#F0E442", "#BBBBBB", "#222222"

METHOD_COLOURS = {OPTIMUM: BLUE, WITH_LEVELS: GREEN, FIXED: VERMILION}
MINUTES = "Minutes since the fault"


def axes(ax: Axes | None, height: float = 4.5) -> Axes:
    """The axes given, or new ones on a figure of their own that no window manager knows of."""
    if ax is None:
        figure = Figure(figsize=(8.5, height), layout="constrained")
        FigureCanvasAgg(figure)
        ax = figure.add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    ax.grid(color="#E6E6E6", linewidth=0.6)
    return ax


def plain(text: str, longest: int = 60) -> str:
    """A user's text, cut short, with nothing in it that Matplotlib would interpret."""
    text = printable(text)
    text = text if len(text) <= longest else text[: longest - 1] + "…"
    return text.replace("$", r"\$")


def cost_axis(ax: Axes, label: str, currency: str) -> None:
    """Label the vertical axis with a currency, and mark its thousands."""
    ax.set_ylabel(f"{label} ({plain(currency) or 'cost units'})")
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.12g}"))


def save(ax: Axes, stem: str | os.PathLike[str]) -> None:
    """Write the figure as `stem`.png and `stem`.svg."""
    figure = ax.get_figure(root=True)
    assert figure is not None
    engine = figure.get_layout_engine()
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "relight"}
    with warnings.catch_warnings(), matplotlib.rc_context(settings):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        if engine is not None:  # Lay out once, not twice for each format.
            engine.execute(figure)
            figure.set_layout_engine(None)
        for suffix, metadata in (("png", None), ("svg", {"Date": None})):
            buffer = io.BytesIO()
            figure.savefig(buffer, format=suffix, dpi=120, metadata=metadata)
            write_bytes(Path(f"{os.fspath(stem)}.{suffix}"), buffer.getvalue())
        figure.set_layout_engine(engine)
