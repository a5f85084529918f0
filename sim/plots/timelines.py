"""What each unit and each load did, and when."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from restoration import Wait
from sim.engine.events import Event, Kind
from sim.plots import style
from sim.results.deadlines import deadlines
from sim.results.run import Result

MOST_UNITS, MOST_LOADS = 20, 35
"""Further units are left out. More loads share the height of so many rows, and some are named."""

_STEADY = "steady, or back on"
_BARS = {
    "cooling": style.SKY,
    "warming up": style.YELLOW,
    "ramping": style.BLUE,
    _STEADY: "#BFE3D6",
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
    Wait.NETWORK: ("d", style.VERMILION, "waited for the network"),
    Wait.SCHEDULE: (">", style.GREEN, "waited for its minute"),
    Wait.LOGGED: ("*", style.BLACK, "closed, by the log"),
    Wait.NOTHING: ("<", style.GREEN, "closed at once"),
    None: ("X", style.VERMILION, "unserved"),
}

_SETBACKS = {Kind.FAILED_START: ("x", "failed start"), Kind.STUCK: ("*", "breaker stuck")}

_Spans = dict[str, list[tuple[str, float, float]]]


class _Band:
    """The rows of the units, or those of the loads."""

    def __init__(self, names: Sequence[str], top: float, most: int) -> None:
        self.crowded = len(names) > most
        self.height = min(1.0, most / max(len(names), 1))
        self.rows = {name: top + (row + 0.5) * self.height for row, name in enumerate(names)}
        self.bottom = top + len(names) * self.height
        self.named = names[:: -(-len(names) // most) or 1]

    def boxes(self, spans: _Spans, label: str) -> list[list[tuple[float, float]]]:
        """The corners of the bars of one state."""
        half = self.height * (0.5 if self.crowded else 0.16 if label == "switching" else 0.38)
        bars = [(self.rows[name], a, b) for name, a, b in spans[label] if b > a]
        return [[(a, y - half), (b, y - half), (b, y + half), (a, y + half)] for y, a, b in bars]


def timeline(result: Result, ax: Axes | None = None) -> Axes:
    """A row for each unit, then one for each load with a mark at each pickup."""
    events, scenario = result.events, result.scenario
    names, unit_count = _units_shown(result)
    units = _Band(names, 0, MOST_UNITS)
    order = dict.fromkeys(step.load for step in result.steps)
    loads = _Band(list(order), units.bottom + bool(names), MOST_LOADS)
    ax = style.axes(ax, height=2.0 + 0.17 * loads.bottom)
    end = 1.04 * events[-1].minute or 1.0
    of_units, of_loads = _unit_spans(events, names, end), _load_spans(events, end)
    for label, colour in _BARS.items():
        if boxes := units.boxes(of_units, label) + loads.boxes(of_loads, label):
            bars = PolyCollection(boxes, facecolors=colour, linewidths=0, label=label)
            bars.set_antialiased(not loads.crowded)  # Or seams would show.
            ax.add_collection(bars)
    _mark(ax, result, units, loads)
    _mark_deadlines(ax, result, loads, end)
    style.mark_now(ax, result)
    named = [(band.rows[name], name) for band in (units, loads) for name in band.named]
    ax.set_yticks([row for row, _ in named], [style.plain(name, 28) for _, name in named], size=8)
    some = f" ({len(loads.named)} of {len(order):,} named)" * loads.crowded
    ax.set(xlim=(0, end), ylim=(loads.bottom + 0.2, -0.2))
    style.time_axis(ax, scenario.fault_at)
    few = f" ({len(names)} of {unit_count:,} shown)" * (len(names) < unit_count)
    rows = f"Units{few}, then loads{some}" if names else f"Loads{some}"
    ax.set(title=f"Timeline: {style.plain(scenario.name)}", ylabel=rows)
    ax.grid(False, axis="y")
    scale = 2 if loads.crowded else 1
    ax.legend(
        loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=8, markerscale=scale
    )
    return ax


def _units_shown(result: Result) -> tuple[list[str], int]:
    """The tripped units first and then those that add most, in file order; and how many exist."""
    weight = {unit.name: (unit.tripped, 0.0) for unit in result.scenario.generators}
    for event in result.events:
        if event.kind == Kind.SYNCHRONISE:
            weight.setdefault(event.name, (True, 0.0))
        elif event.kind == Kind.RAMP and event.name in weight:
            weight[event.name] = weight[event.name][0], event.mw
    shown = set(sorted(weight, key=weight.__getitem__, reverse=True)[:MOST_UNITS])
    return [name for name in weight if name in shown], len(weight)


def _mark(ax: Axes, result: Result, units: _Band, loads: _Band) -> None:
    """A mark for each pickup by what it waited for, and for each setback."""
    size, last = 2.2 if loads.crowded else 4.5, result.events[-1].minute
    others = {wait: (".", style.BLACK, f"waited for {wait}") for wait in Wait if wait not in _MARKS}
    for wait, (marker, colour, label) in (_MARKS | others).items():
        steps = [s for s in result.steps if (None if s.minute is None else s.waited_for) == wait]
        if steps:
            minutes = [last if step.minute is None else step.minute for step in steps]
            places = [loads.rows[step.load] for step in steps]
            ax.plot(minutes, places, marker, color=colour, markersize=size, label=label)
    for kind, (marker, label) in _SETBACKS.items():
        rows = (loads if kind == Kind.STUCK else units).rows
        setbacks = [event for event in result.events if event.kind == kind]
        if found := [(e.minute, rows[e.name]) for e in setbacks if e.name in rows]:
            at, places = map(list, zip(*found, strict=True))
            ax.plot(at, places, marker, color=style.VERMILION, markersize=1.5 * size, label=label)


def _mark_deadlines(ax: Axes, result: Result, loads: _Band, end: float) -> None:
    found = [each for each in deadlines(result.scenario, result.steps) if each.due_min <= end]
    for late, colour in ((False, style.GREEN), (True, style.VERMILION)):
        if group := [each for each in found if each.late == late]:
            minutes, places = [d.due_min for d in group], [loads.rows[d.load] for d in group]
            label, size = f"deadline {'missed' if late else 'kept'}", 5 if loads.crowded else 10
            ax.plot(minutes, places, "|", color=colour, markersize=size, mew=2, label=label)


def _unit_spans(events: Sequence[Event], names: Iterable[str], end: float) -> _Spans:
    states: dict[str, str] = {
        Kind.TRIP: "cooling",
        Kind.FAILED_START: "cooling",
        Kind.WARM_UP: "warming up",
        Kind.SYNCHRONISE: _STEADY,
        Kind.RAMP: _STEADY,
    }
    spans: _Spans = defaultdict(list)
    until = dict.fromkeys(names, end)
    for event in reversed(events):
        if event.kind in states and event.name in until:
            state = "ramping" if event.rate else states[event.kind]
            spans[state].append((event.name, event.minute, until[event.name]))
            until[event.name] = event.minute
    return spans


def _load_spans(events: Sequence[Event], end: float) -> _Spans:
    spans: _Spans = defaultdict(list)
    went_off, back, began = {}, {}, {}
    for event in events:
        if event.kind == Kind.OUTAGE:
            went_off[event.name] = event.minute
        elif event.kind in (Kind.PICKUP, Kind.UNSERVED):
            back[event.name] = event.minute if event.kind == Kind.PICKUP else end
        elif event.kind in (Kind.SWITCH_START, Kind.STUCK):
            began[event.name, event.detail] = event.minute
        elif event.kind == Kind.SWITCH_READY:
            since = began[event.name, event.detail]
            spans["switching"].append((event.name, since, event.minute))
    for name, minute in back.items():
        spans["off"].append((name, went_off[name], minute))
        spans[_STEADY].append((name, minute, end))
    return spans
