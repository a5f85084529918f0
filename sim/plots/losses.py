"""Cumulative loss over time."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from sim.plots import style
from sim.report.wording.appraisals import is_its_own_baseline, over
from sim.report.wording.deadlines import remark
from sim.report.wording.formats import percent
from sim.results import series
from sim.results.appraisal import Appraisal
from sim.results.labels import RIVALS, STARTS_FIRST, label_of
from sim.results.money import money
from sim.results.run import Result


def loss(results: Result | Mapping[str, Result], ax: Axes | None = None) -> Axes:
    """The cumulative loss of a result, or of several by label."""
    labelled = {label_of(results): results} if isinstance(results, Result) else results
    ax = style.axes(ax)
    looks, drawn = style.looks(labelled), len(ax.get_lines())
    like = max(abs(result.simulated_cost) for result in labelled.values())
    for place, (label, result) in enumerate(labelled.items()):
        minutes, values = series.loss_trajectory(result.events)
        if len(minutes) > 1 and minutes[1] == 0:  # The jump at the fault would flatten the rest.
            minutes, values = minutes[1:], values[1:]
        ax.plot(
            minutes,
            values,
            **looks[label],
            linewidth=1.5 if place else 3,  # It still shows where others lie on top of it.
            markersize=6 if place else 9,
            marker="o",
            markevery=[len(minutes) - 1],
            label=f"{style.plain(label)}: {money(result.simulated_cost, like)}{remark(result)}"
            + _doubt(label, result),
        )
    first = next(iter(labelled.values()))
    scenario = first.scenario
    style.mark_now(ax, first)
    ax.set_title(f"Cumulative loss: {style.plain(scenario.name)}")
    style.time_axis(ax, scenario.fault_at)
    style.cost_axis(ax, "Interruption cost so far", scenario.currency)
    ax.set_xlim(left=0)
    lines = ax.get_lines()[drawn:]  # Named outright, or a label such as "_a" is hidden.
    labels = [str(line.get_label()) for line in lines]
    title = _saving(labelled)
    if is_tall := (title or "").count("\n") > 1:  # It needs room of its own, above the lines.
        low, high = ax.get_ylim()
        ax.set_ylim(low, high + 0.8 * (high - low))
    ax.legend(
        lines,
        labels,
        loc="upper left" if is_tall else "best",
        frameon=False,
        title=title,
        alignment="left",
    )
    return ax


def _saving(labelled: Mapping[str, Result]) -> str | None:
    """What the first saves, since the eye would take it from the dearer baseline."""
    appraisal = Appraisal(labelled)
    if is_its_own_baseline(appraisal) or (appraisal.saving or 0.0) <= 0:
        return None
    text = f"Saves {percent(appraisal.saving or 0.0)} over {over(appraisal)}"
    idle = ",\nwhich stands idle for a start" * (
        RIVALS[appraisal.saving_over or ""] in appraisal.idle
    )
    text += idle
    if (gain := appraisal.saving_over_starts_first) is None:
        return text
    usual = STARTS_FIRST + (", which does too" if idle else ",\nwhich stands idle for a start") * (
        STARTS_FIRST in appraisal.idle
    )
    if gain.amount > 0:
        return f"{text},\nand {percent(gain.share)} over {usual}"
    costs = f"{percent(-gain.share)} more than" if gain.amount else "the same as"
    return f"{text},\nbut costs {costs} {usual}"


def _doubt(label: str, result: Result) -> str:
    """Why a cost may mislead: it has no end, or a better plan of that kind would be cheaper."""
    if result.stranded_mw:
        return f", and {result.stranded_mw:,.6g} MW stays off for ever"
    is_open = label == STARTS_FIRST and result.plan is not None and result.plan.status != "optimal"
    return " (not proved)" * is_open
