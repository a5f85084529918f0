"""What each unit and each load did, and when."""

from collections import defaultdict
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from restoration import Wait
from sim.engine.events import Event, Kind
from sim.plots import style
from sim.result import Result

MOST_LABELS = 60

_BARS = {
    "cooling": style.SKY,
    "warming up": style.YELLOW,
    "ramping": style.BLUE,
    "steady, or back on": "#BFE3D6",
    "off": "#D9D9D9",
    "switching": "#8C8C8C",
}
_MARKS = {
    Wait.GENERATION: ("o", style.BLACK, "waited for generation"),
    Wait.SURGE: ("^", style.ORANGE, "waited for a surge"),
    Wait.CREW: ("s", style.VERMILION, "waited for its crew"),
    Wait.BREAKER: ("P", style.VERMILION, "waited for its breaker"),
    Wait.SETTLING: ("D", style.PURPLE, "waited for settling"),
    Wait.STEP_LIMIT: ("v", style.BLUE, "waited for the step limit"),
    Wait.SCHEDULE: (">", style.GREEN, "waited for its minute"),
    Wait.NOTHING: ("<", style.GREEN, "closed at once"),
    None: ("X", style.VERMILION, "unserved"),
}

_Spans = dict[str, list[tuple[int, float, float]]]


def timeline(result: Result, ax: Axes | None = None) -> Axes:
    """A row for each unit, then one for each load with a mark at each pickup."""
    events, scenario = result.events, result.scenario
    units = {unit.name: row for row, unit in enumerate(scenario.generators)}
    order = dict.fromkeys(step.load for step in result.steps)
    loads = {name: len(units) + 1 + row for row, name in enumerate(order)}
    rows = len(units) + 1 + len(loads)
    ax = style.axes(ax, height=2.0 + 0.19 * min(rows, MOST_LABELS))
    last = events[-1].minute
    end = 1.04 * last or 1.0
    spans = _unit_spans(events, units, end) | _load_spans(events, loads, end)
    spans["steady, or back on"] = spans.pop("steady", []) + spans.pop("on", [])
    for label, colour in _BARS.items():
        half = 0.16 if label == "switching" else 0.38 if rows <= MOST_LABELS else 0.5
        boxes = [
            [(a, row - half), (b, row - half), (b, row + half), (a, row + half)]
            for row, a, b in spans.get(label, [])
            if b > a
        ]
        if boxes:
            ax.add_collection(PolyCollection(boxes, facecolors=colour, linewidths=0, label=label))
    size = 4.5 if rows <= MOST_LABELS else 2.0
    for wait, (marker, colour, label) in _MARKS.items():
        steps = [s for s in result.steps if (None if s.minute is None else s.waited_for) == wait]
        if steps:
            minutes = [last if step.minute is None else step.minute for step in steps]
            places = [loads[step.load] for step in steps]
            ax.plot(minutes, places, marker, color=colour, markersize=size, label=label)
    named = [*units.items(), *loads.items()][:: -(-rows // MOST_LABELS)]
    ax.set_yticks([row for _, row in named], [style.plain(name, 28) for name, _ in named], size=8)
    ax.set(xlim=(0, end), ylim=(rows - 0.3, -0.7), xlabel=style.MINUTES)
    ax.set(title=f"Timeline: {style.plain(scenario.name)}", ylabel="Loads in order, below units")
    ax.grid(False, axis="y")
    ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=8)
    return ax


def _unit_spans(events: Sequence[Event], rows: dict[str, int], end: float) -> _Spans:
    states = {Kind.TRIP: "cooling", Kind.WARM_UP: "warming up", Kind.SYNCHRONISE: "steady"}
    spans: _Spans = defaultdict(list)
    until = dict.fromkeys(rows, end)
    for event in reversed(events):
        if event.name in rows and (event.kind in states or event.kind == Kind.RAMP):
            state = states.get(Kind(event.kind), "ramping" if event.rate else "steady")
            spans[state].append((rows[event.name], event.minute, until[event.name]))
            until[event.name] = event.minute
    return spans


def _load_spans(events: Sequence[Event], rows: dict[str, int], end: float) -> _Spans:
    spans: _Spans = defaultdict(list)
    went_off, back, began = {}, {}, {}
    for event in events:
        if event.kind == Kind.OUTAGE:
            went_off[event.name] = event.minute
        elif event.kind in (Kind.PICKUP, Kind.UNSERVED):
            back[event.name] = event.minute if event.kind == Kind.PICKUP else end
        elif event.kind == Kind.SWITCH_START:
            began[event.name] = event.minute
        elif event.kind == Kind.SWITCH_READY:
            spans["switching"].append((rows[event.name], began[event.name], event.minute))
    for name, row in rows.items():
        spans["off"].append((row, went_off[name], back[name]))
        spans["on"].append((row, back[name], end))
    return spans
