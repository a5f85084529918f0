"""What each unit and each load did, and when."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from restoration import Wait
from restoration.numeric import MINUTE_TOLERANCE
from sim.engine.events import Event, Kind
from sim.plots import style
from sim.results.deadlines import deadlines
from sim.results.run import Result
from sim.results.units import CRANKED, NEVER_STARTED, UnitTimes, in_turn

MOST_UNITS, MOST_LOADS = 20, 35
"""More loads share the height of so many rows, and some are named. So do the units of a black
start; otherwise further units are left out."""

_STEADY, _FULL, _CRANKED = "steady, or back on", "at full output", "cranked, warming up"
_BARS = {
    "cooling": style.SKY,
    NEVER_STARTED: "#4A4468",
    "warming up": style.YELLOW,
    _CRANKED: "#E8BBD4",
    "ramping": style.BLUE,
    _FULL: "#5DBFA3",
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
    Wait.FREQUENCY: ("p", style.VERMILION, "waited for the frequency limit"),
    Wait.RESTART: ("h", style.ORANGE, "waited until it could be started"),
    Wait.NETWORK: ("d", style.VERMILION, "waited for the network"),
    Wait.SCHEDULE: (">", style.GREEN, "waited for its minute"),
    Wait.LOGGED: ("*", style.BLACK, "closed, by the log"),
    Wait.NOTHING: ("<", style.GREEN, "closed at once"),
    None: ("X", style.VERMILION, "unserved"),
}
_WITH_STARTS = {
    Wait.LOGGED: "done, by the log",
    Wait.NOTHING: "did not wait",
    None: "never done",
}

_SETBACKS = {Kind.FAILED_START: ("x", "failed start"), Kind.STUCK: ("*", "breaker stuck")}

_Spans = dict[str, list[tuple[str, float, float]]]
_Boxes = list[list[tuple[float, float]]]


class Band:
    """Rows with names: those of the units, of the loads, or of the steps."""

    def __init__(self, names: Sequence[str], top: float, most: int) -> None:
        self.crowded = len(names) > most
        self.height = min(1.0, most / max(len(names), 1))
        self.rows = {name: top + (row + 0.5) * self.height for row, name in enumerate(names)}
        self.bottom = top + len(names) * self.height
        self.named = names[:: -(-len(names) // most) or 1]

    def boxes(self, spans: _Spans, label: str) -> _Boxes:
        """The corners of the bars of one state."""
        half = self.height * (0.5 if self.crowded else 0.16 if label == "switching" else 0.38)
        bars = [(self.rows[name], a, b) for name, a, b in spans[label] if b > a]
        return [[(a, y - half), (b, y - half), (b, y + half), (a, y + half)] for y, a, b in bars]

    def draw(self, ax: Axes, boxes: _Boxes, colour: str, label: str) -> None:
        """Draw some bars, if there are any."""
        if boxes:
            bars = PolyCollection(boxes, facecolors=colour, linewidths=0, label=label)
            bars.set_antialiased(not self.crowded)  # Or seams would show.
            ax.add_collection(bars)


def timeline(result: Result, ax: Axes | None = None) -> Axes:
    """A row for each unit, then one for each load, with a mark at each start and each pickup."""
    events, scenario = result.events, result.scenario
    names, unit_count = _units_shown(result)
    units = Band(names, 0, MOST_UNITS)
    order = dict.fromkeys(step.load for step in result.steps)
    loads = Band(list(order), units.bottom + bool(names), MOST_LOADS)
    ax = style.axes(ax, height=2.0 + 0.17 * loads.bottom)
    end = 1.04 * events[-1].minute or 1.0
    of_units, of_loads = _unit_spans(result, names, end), _load_spans(events, end)
    densest = units if units.crowded else loads
    for label, colour in _BARS.items():
        densest.draw(ax, units.boxes(of_units, label) + loads.boxes(of_loads, label), colour, label)
    rows = loads.rows | {key: units.rows[it.unit.name] for key, it in scenario.crankings.items()}
    _mark(ax, result, rows, densest.crowded)
    _mark_setbacks(ax, result, units, loads)
    _mark_deadlines(ax, result, rows, densest.crowded, end)
    style.mark_now(ax, result)
    _name_rows(ax, result, units, loads, end)
    some = f" ({len(loads.named)} of {len(order):,} named)" * loads.crowded
    ax.set(xlim=(0, end), ylim=(loads.bottom + 0.2, -0.2))
    style.time_axis(ax, scenario.fault_at)
    few = f" ({len(names)} of {unit_count:,} shown)" * (len(names) < unit_count)
    few += f" ({len(units.named)} of {unit_count:,} named)" * units.crowded
    subjects = f"Units{few}, then loads{some}" if names else f"Loads{some}"
    ax.set(title=f"Timeline: {style.plain(scenario.name)}", ylabel=subjects)
    ax.grid(False, axis="y")
    scale = 2 if densest.crowded else 1
    ax.legend(
        loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=8, markerscale=scale
    )
    return ax


def _units_shown(result: Result) -> tuple[list[str], int]:
    """The tripped units first and then those that add most, in file order; and how many exist.

    A black start shows them all, in the order in which their restarts begin.
    """
    weight = {unit.name: (unit.tripped, 0.0) for unit in result.scenario.generators}
    for event in result.events:
        if event.kind == Kind.SYNCHRONISE:
            weight.setdefault(event.name, (True, 0.0))
        elif event.kind == Kind.RAMP and event.name in weight:
            weight[event.name] = weight[event.name][0], event.mw
    if result.scenario.crankings:
        return list(dict.fromkeys([*[u.unit for u in in_turn(result.units)], *weight])), len(weight)
    shown = set(sorted(weight, key=weight.__getitem__, reverse=True)[:MOST_UNITS])
    return [name for name in weight if name in shown], len(weight)


def _name_rows(ax: Axes, result: Result, units: Band, loads: Band, end: float) -> None:
    """A unit whose start is due after the end of the plot has that beside its name."""
    starts = result.scenario.crankings.values()
    due = {s.unit.name: f" (due {s.due_min:,.6g})" for s in starts if (s.due_min or 0.0) > end}
    labels = [style.plain(name, 28) + due.get(name, "") for name in units.named]
    labels += [style.plain(name, 28) for name in loads.named]
    ax.set_yticks(
        [band.rows[name] for band in (units, loads) for name in band.named], labels, size=8
    )


def _mark(ax: Axes, result: Result, rows: Mapping[str, float], crowded: bool) -> None:
    """A mark for each action, by what it waited for."""
    size, last, order = 2.2 if crowded else 4.5, result.events[-1].minute, result.order
    renamed = _WITH_STARTS if result.starts else {}
    rim: dict[str, Any] = {"mec": "white", "mew": 0.6} if result.starts and not crowded else {}
    others = {wait: (".", style.BLACK, f"waited for {wait}") for wait in Wait if wait not in _MARKS}
    for wait, (marker, colour, label) in (_MARKS | others).items():
        steps = [s for s in order if (None if s.minute is None else s.waited_for) == wait]
        if steps:
            minutes = [last if step.minute is None else step.minute for step in steps]
            places = [rows[step.load] for step in steps]
            look = {"color": colour, "markersize": size + 2 * bool(rim), **rim}
            ax.plot(minutes, places, marker, label=renamed.get(wait, label), **look)


def _mark_setbacks(ax: Axes, result: Result, units: Band, loads: Band) -> None:
    size = 3.3 if loads.crowded else 6.75
    for kind, (marker, label) in _SETBACKS.items():
        rows = (loads if kind == Kind.STUCK else units).rows
        setbacks = [event for event in result.events if event.kind == kind]
        if found := [(e.minute, rows[e.name]) for e in setbacks if e.name in rows]:
            at, places = map(list, zip(*found, strict=True))
            ax.plot(at, places, marker, color=style.VERMILION, markersize=size, label=label)


def _mark_deadlines(
    ax: Axes, result: Result, rows: Mapping[str, float], crowded: bool, end: float
) -> None:
    found = [each for each in deadlines(result.scenario, result.order) if each.due_min <= end]
    for late, colour in ((False, style.GREEN), (True, style.VERMILION)):
        if group := [each for each in found if each.late == late]:
            minutes, places = [d.due_min for d in group], [rows[d.load] for d in group]
            label, size = f"deadline {'missed' if late else 'kept'}", 5 if crowded else 10
            ax.plot(minutes, places, "|", color=colour, markersize=size, mew=2, label=label)


def _unit_spans(result: Result, names: Sequence[str], end: float) -> _Spans:
    states: dict[str, str] = {
        Kind.TRIP: "cooling",
        Kind.FAILED_START: "cooling",
        Kind.WARM_UP: "warming up",
        Kind.SYNCHRONISE: _STEADY,
        Kind.RAMP: _STEADY,
    }
    spans: _Spans = defaultdict(list)
    until = dict.fromkeys(names, end)
    units = {unit.unit: unit for unit in result.units}
    for event in reversed(result.events):
        if event.kind in states and event.name in until:
            state = "ramping" if event.rate else states[event.kind]
            if unit := units.get(event.name):
                state = _phase(unit, event, state)
            spans[state].append((event.name, event.minute, until[event.name]))
            until[event.name] = event.minute
    return spans


def _phase(unit: UnitTimes, event: Event, state: str) -> str:
    """The state that an event begins, told more closely by what became of the unit."""
    if unit.status == NEVER_STARTED:
        return NEVER_STARTED
    if event.kind == Kind.WARM_UP and unit.status == CRANKED:
        return _CRANKED
    is_last = event.minute >= (unit.full_output_min or 0.0) - MINUTE_TOLERANCE
    return _FULL if event.kind == Kind.RAMP and event.mw and not event.rate and is_last else state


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
