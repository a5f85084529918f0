"""What each crew did, and when."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from sim.plots import style
from sim.results.deadlines import deadlines
from sim.results.jobs import Job, jobs
from sim.results.run import Result

MOST_CREWS, MOST_DEADLINES_NAMED = 24, 12
NAMES_ACROSS = 40
"""So many slanted names fit side by side."""

_DRIVING, _SWITCHING, _WAITING = "driving", "switching", "waiting to close"
_BARS = {_DRIVING: style.ORANGE, _SWITCHING: style.SKY, _WAITING: "#D9D9D9"}
_HALF, _BELOW = 0.13, 0.24
"""Of a row's height: half a bar, and how far under its middle the deadlines are."""


def crews(result: Result, ax: Axes | None = None) -> Axes:
    """A row for each crew: its driving, switching and waiting, its closings and their deadlines."""
    scenario, every = result.scenario, jobs(result.scenario, result.events)
    shown = set(sorted(every, key=lambda name: not every[name])[:MOST_CREWS])
    rows = [own for name, own in every.items() if name in shown]
    ax = style.axes(ax, height=1.9 + min(0.85 * max(len(rows), 1), 9.0))
    last = result.events[-1].minute
    end = 1.12 * last or 1.0  # With room for the last name.
    spans = [(row, *span) for row, own in enumerate(rows) for span in _spans(own, last)]
    for label, colour in _BARS.items():
        boxes = [
            [(a, y - _HALF), (b, y - _HALF), (b, y + _HALF), (a, y + _HALF)]
            for y, state, a, b in spans
            if state == label and b > a
        ]
        if boxes:
            ax.add_collection(PolyCollection(boxes, facecolors=colour, linewidths=0, label=label))
    _mark_closings(ax, rows, end)
    _mark_deadlines(ax, result, rows, end)
    style.mark_now(ax, result)
    ax.set_yticks(range(len(rows)), [style.plain(name, 20) for name in every if name in shown])
    ax.set(xlim=(0, end), ylim=(max(len(rows), 1) - 0.5, -0.7))
    few = f" ({len(rows)} of {len(every):,} shown)" * (len(rows) < len(every))
    ax.set_title(f"Crews{few}: {style.plain(scenario.name)}")
    style.time_axis(ax, scenario.fault_at)
    ax.grid(False, axis="y")
    if ax.get_legend_handles_labels()[0]:
        style.legend_below(ax, 6)
    return ax


def _spans(own: Sequence[Job], last: float) -> Iterator[tuple[str, float, float]]:
    """A job that did not close lasts until the next begins, or until the run ends."""
    for job, following in zip_longest(own, own[1:]):
        end = following.leave_min if following else last
        stages = job.leave_min, job.arrive_min, job.ready_min, job.close_min
        for label, since, until in zip(_BARS, stages, stages[1:], strict=False):
            if since is not None:
                yield label, since, end if until is None else until


def _mark_closings(ax: Axes, rows: Sequence[Sequence[Job]], end: float) -> None:
    """A stroke for each, and above it the load's name where there is room."""
    closed = [
        (job.close_min, row, job.load)
        for row, own in enumerate(rows)
        for job in own
        if job.close_min is not None
    ]
    if not closed:
        return
    minutes, places, _ = zip(*closed, strict=True)
    ax.plot(minutes, places, "|", color=style.BLACK, markersize=17, label="closing")
    named: dict[int, float] = {}
    for minute, row, name in closed if len(rows) <= MOST_CREWS // 2 else ():
        if minute - named.get(row, -end) >= end / NAMES_ACROSS:
            named[row] = minute
            ax.text(
                minute,
                row - 1.3 * _HALF,
                style.plain(name, 18),
                size=7,
                rotation=35,
                rotation_mode="anchor",
                in_layout=False,
            )


def _mark_deadlines(ax: Axes, result: Result, rows: Sequence[Sequence[Job]], end: float) -> None:
    """A mark under the row of the crew that was last at the load, tied to that closing."""
    places = _rows_of_loads(rows)
    found = [d for d in deadlines(result.scenario, result.steps) if d.load in places]
    for late, colour, marker in ((False, style.GREEN, "^"), (True, style.VERMILION, "X")):
        group = [d for d in found if d.late == late and d.due_min <= end]
        if not group:
            continue
        minutes, levels = [d.due_min for d in group], [places[d.load] + _BELOW for d in group]
        backs = [end if d.back_min is None else d.back_min for d in group]
        ax.hlines(levels, minutes, backs, color=colour, linewidth=0.8)
        ax.vlines(backs, [level - _BELOW for level in levels], levels, color=colour, linewidth=0.8)
        label = f"deadline {'missed' if late else 'kept'}"
        ax.plot(minutes, levels, marker, color=colour, markersize=6, label=label, clip_on=False)
        for deadline, level in zip(group, levels, strict=True):
            if len(found) <= MOST_DEADLINES_NAMED:
                name = style.plain(deadline.load, 18)
                ax.text(deadline.due_min, level + 0.07, name, size=7, ha="center", va="top")


def _rows_of_loads(rows: Sequence[Sequence[Job]]) -> Mapping[str, int]:
    visits = [(job.step or 0, job.load, row) for row, own in enumerate(rows) for job in own]
    return {name: row for _, name, row in sorted(visits)}
