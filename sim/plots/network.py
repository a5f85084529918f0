"""The worst voltage and the worst loading over time."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from restoration import RelightError
from restoration.network.limits import ROUNDING_PERCENT, ROUNDING_PU
from restoration.network.model import Network
from sim.plots import style
from sim.results.flows import NetworkRecord
from sim.results.run import Result

_LIMIT: dict[str, Any] = {"color": style.BLACK, "linestyle": ":", "linewidth": 1}
_BROKEN: dict[str, Any] = {"color": style.VERMILION, "marker": "x", "linestyle": "", "zorder": 4}
_INHERITED: dict[str, Any] = {"color": "0.8", "marker": "o", "linestyle": "", "zorder": 1}


def network(result: Result, ax: Axes | None = None) -> Axes:
    """The lowest and highest voltage, and below them the highest loading, after each action."""
    record, model = result.network, result.scenario.network
    if record is None or model is None:
        raise RelightError(f"{result.scenario.name} has no network to plot")
    upper = style.axes(ax, 5.6)
    figure, place = upper.get_figure(), upper.get_subplotspec()
    assert figure is not None and place is not None
    halves = place.subgridspec(2, 1)
    upper.set_subplotspec(halves[0])
    lower = style.axes(figure.add_subplot(halves[1], sharex=upper))
    buses = {bus.name: bus for bus in model.buses}
    shown, full = record.readings[1:], _loading_limits(model)
    minutes = [reading.minute for reading in shown]
    lows = [buses[r.lowest_bus].min_pu if r.lowest_bus else None for r in shown]
    highs = [buses[r.highest_bus].max_pu if r.highest_bus else None for r in shown]
    for limits in (lows, highs):
        upper.plot(minutes, _gaps(limits), drawstyle="steps-post", **_LIMIT)
    _trace(upper, record, "highest_pu", style.GREEN, "highest voltage")
    _trace(upper, record, "lowest_pu", style.BLUE, "lowest voltage")
    if any(reading.loading_percent is not None for reading in shown):
        _trace(lower, record, "loading_percent", style.PURPLE, "highest loading")
        fullest = [full.get(reading.loading_branch or "") for reading in shown]
        lower.plot(minutes, _gaps(fullest), drawstyle="steps-post", **_LIMIT)
    else:
        lower.text(0.5, 0.5, "no branch has a rating", ha="center", transform=lower.transAxes)
        lower.set_yticks([])
    _mark_violations(upper, lower, record)
    _mark_inherited(upper, lower, record, model)
    lower.plot([], [], label="limit", **_LIMIT)
    lower.plot([], [], "D", color=style.BLACK, fillstyle="none", label="before the fault")
    upper.set(title=f"Network: {style.plain(result.scenario.name)}", ylabel="Voltage (p.u.)")
    upper.tick_params(labelbottom=False)
    upper.ticklabel_format(axis="y", useOffset=False)
    lower.set_ylabel("Loading (% of rating)")
    style.time_axis(lower, result.scenario.fault_at)
    handles = [*upper.get_legend_handles_labels()[0], *lower.get_legend_handles_labels()[0]]
    style.legend_below(lower, 3, handles=handles)
    return upper


def _loading_limits(model: Network) -> dict[str, float]:
    return {branch.label: model.loading_limit(branch) for branch in model.branches}


def _gaps(values: Sequence[float | None]) -> list[float]:
    return [float("nan") if value is None else value for value in values]


def _trace(ax: Axes, record: NetworkRecord, field: str, colour: str, label: str) -> None:
    before, *values = _gaps([getattr(reading, field) for reading in record.readings])
    minutes = [reading.minute for reading in record.readings[1:]]
    ax.plot(minutes, values, ".-", drawstyle="steps-post", color=colour, markersize=4, label=label)
    ax.plot([0], [before], "D", color=colour, fillstyle="none", markersize=8)


def _mark_violations(upper: Axes, lower: Axes, record: NetworkRecord) -> None:
    """A cross at each value that a plan is blamed for, and a bar where there is no solution."""
    for reading, breaches in zip(record.readings, record.breaches, strict=True):
        for kind, ax in (("voltage", upper), ("loading", lower)):
            if values := [breach.value for breach in breaches if breach.kind == kind]:
                ax.plot([reading.minute] * len(values), _gaps(values), **_BROKEN)
            if breaches and reading.lowest_pu is None:
                ax.axvline(reading.minute, color=style.VERMILION, linewidth=1)
    kinds = {breach.kind for breaches in record.breaches for breach in breaches}
    if kinds - {"diverged"}:
        lower.plot([], [], label="violation", **_BROKEN)
    if "diverged" in kinds:
        lower.plot([], [], color=style.VERMILION, linewidth=1, label="no solution")


def _mark_inherited(upper: Axes, lower: Axes, record: NetworkRecord, model: Network) -> None:
    """A grey disc behind each value that is outside its limit, but no plan is blamed for."""
    buses, limits, marked = {bus.name: bus for bus in model.buses}, _loading_limits(model), False
    for reading, breaches in zip(record.readings[1:], record.breaches[1:], strict=True):
        if reading.lowest_pu is None or reading.highest_pu is None:
            continue
        low, high, full = reading.lowest_pu, reading.highest_pu, reading.loading_percent or 0.0
        for ax, value, is_outside in (
            (upper, low, low < buses[reading.lowest_bus or ""].min_pu - ROUNDING_PU),
            (upper, high, high > buses[reading.highest_bus or ""].max_pu + ROUNDING_PU),
            (lower, full, full > limits.get(reading.loading_branch or "", 100) + ROUNDING_PERCENT),
        ):
            if is_outside and all(breach.value != value for breach in breaches):
                ax.plot([reading.minute], [value], markersize=8, **_INHERITED)
                marked = True
    if marked:
        lower.plot([], [], label="outside, but not the plan's doing", markersize=8, **_INHERITED)
