"""From a figure to its PNG and SVG."""

import io
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from scenarios import InputWarning
from scenarios.files.atomic import write_bytes
from sim.plots import fonts
from sim.report.wording.formats import MAKER


def save(ax: Axes, stem: str | os.PathLike[str]) -> str:
    """Write the figure as `stem`.png and `stem`.svg. Returns the SVG."""
    _prepare([ax])
    return _written(ax, stem)


def save_all(folder: Path, drawn: Mapping[str, Axes]) -> dict[str, str]:
    """`save` for several plots by name, with one warning for all if a font is missing."""
    _prepare(drawn.values())
    return {name: _written(ax, folder / name) for name, ax in drawn.items()}


def png(ax: Axes) -> bytes:
    """The figure as a picture."""
    _prepare([ax])
    return _rendered(ax, ["png"])[0]


def _prepare(plots: Iterable[Axes]) -> None:
    with fonts.any_weight():
        missing = fonts.add_fallbacks([_figure(ax) for ax in plots])
    if missing:
        warnings.warn(fonts.complaint(missing), InputWarning, stacklevel=3)


def _figure(ax: Axes) -> Figure:
    figure = ax.get_figure(root=True)
    assert figure is not None
    return figure


def _written(ax: Axes, stem: str | os.PathLike[str]) -> str:
    picture, svg = _rendered(ax, ["png", "svg"])
    write_bytes(Path(f"{os.fspath(stem)}.png"), picture)
    write_bytes(Path(f"{os.fspath(stem)}.svg"), svg)
    return svg.decode()


def _rendered(ax: Axes, formats: Iterable[str]) -> list[bytes]:
    figure = _figure(ax)
    engine, files = figure.get_layout_engine(), []
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "relight"}
    with warnings.catch_warnings(), matplotlib.rc_context(settings), fonts.any_weight():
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
