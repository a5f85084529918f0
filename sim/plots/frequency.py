"""The dip of each step against its limit."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from restoration import RelightError
from sim.engine.rules.frequency import TOLERANCE
from sim.plots import style
from sim.plots.timelines import MOST_LOADS, Band
from sim.report.wording.formats import moment
from sim.report.wording.frequency import hertz
from sim.results.run import Result

_PICKUP, _START, _BEYOND, _UNBOUNDED = "pickup", "start of a unit", "beyond the limit", "no bound"
_COLOURS = {
    _PICKUP: style.SKY,
    _START: style.PURPLE,
    _BEYOND: style.VERMILION,
    _UNBOUNDED: style.GREY,
}


def dips(result: Result, ax: Axes | None = None) -> Axes:
    """A bar for the dip of each action, and beside it the first slope if that is limited."""
    scenario, found = result.scenario, result.dips
    if not found:
        cause = "no action was made" if scenario.nominal_hz else "it has no nominal_hz"
        raise RelightError(f"{scenario.name} has no dips to plot: {cause}")
    band = Band([str(dip.step) for dip in found], 0, MOST_LOADS)
    first = style.axes(ax, 2.0 + 0.22 * max(band.bottom, 4))
    kinds = [_START if dip.action in scenario.crankings else _PICKUP for dip in found]
    panels = [(first, [dip.dip_hz for dip in found], scenario.max_dip_hz, "Dip (Hz)")]
    if most := scenario.max_rocof_hz_per_s:
        slopes = [dip.rocof_hz_per_s for dip in found]
        panels.append((_beside(first), slopes, most, "First slope (Hz/s)"))
    drawn = set[str]()
    for panel, values, limit, label in panels:
        drawn |= _draw(panel, band, kinds, values, limit)
        panel.set_xlabel(label)
    named = [found[int(step) - 1] for step in band.named]
    labels = [
        f"{style.plain(dip.action, 28)}, {dip.step_mw:,.1f} MW, "
        f"minute {moment(scenario.fault_at, dip.minute)}"
        for dip in named
    ]
    first.set_yticks([band.rows[step] for step in band.named], labels, size=8)
    some = f" ({len(named)} of {len(found):,} named)" * band.crowded
    first.set(ylim=(band.bottom + 0.2, -0.2), ylabel=f"Steps in their order{some}")
    first.set_title(f"Frequency: {style.plain(scenario.name, 40)}", loc="left")
    handles: list[Patch | Line2D] = [
        Patch(color=colour, label=kind) for kind, colour in _COLOURS.items() if kind in drawn
    ]
    if any(limit for _, _, limit, _ in panels):
        handles.append(Line2D([], [], color=style.BLACK, linestyle=":", label="limit"))
    style.legend_below(first, 5 // len(panels) + 1, handles=handles)
    return first


def _beside(left: Axes) -> Axes:
    """Give the right half of some axes to new ones with the same rows."""
    figure, place = left.get_figure(), left.get_subplotspec()
    assert figure is not None and place is not None
    halves = place.subgridspec(1, 2)
    left.set_subplotspec(halves[0])
    right = style.axes(figure.add_subplot(halves[1], sharey=left))
    right.tick_params(labelleft=False)
    return right


def _draw(
    ax: Axes, band: Band, kinds: Sequence[str], values: Sequence[float | None], limit: float | None
) -> set[str]:
    """One panel, across all of which a bar with no bound goes. Returns the kinds of its bars."""
    end = 1.08 * max([limit or 0.0, *filter(None, values)]) or 1.0
    spans: dict[str, list[tuple[str, float, float]]] = {kind: [] for kind in _COLOURS}
    for (step, row), usual, value in zip(band.rows.items(), kinds, values, strict=True):
        is_beyond = limit and (value is None or value > limit * (1 + TOLERANCE))
        kind = _BEYOND if is_beyond else _UNBOUNDED if value is None else usual
        spans[kind].append((step, 0.0, end if value is None else value))
        if not band.crowded:
            _write(ax, row, value, end)
    for kind, colour in _COLOURS.items():
        band.draw(ax, band.boxes(spans, kind), colour, kind)
    if limit:
        ax.axvline(limit, color=style.BLACK, linestyle=":", linewidth=1.5)
    ax.set_xlim(0, end)
    ax.grid(False, axis="y")
    return {kind for kind, bars in spans.items() if bars}


def _write(ax: Axes, row: float, value: float | None, end: float) -> None:
    """A figure stands within its bar if there is room, so that the limit does not cross it."""
    tip = end if value is None else value
    offset, side = (-3, "right") if tip > 0.25 * end else (3, "left")
    look: dict[str, Any] = {"size": 7, "ha": side, "va": "center", "annotation_clip": False}
    ax.annotate(hertz(value), (tip, row), (offset, 0), textcoords="offset points", **look)
