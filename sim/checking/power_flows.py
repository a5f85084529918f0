"""Solves the network after each pickup, with the units and the loads as the log has them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from restoration import Scenario
from restoration.network.limits import Breach
from restoration.network.model import Network
from restoration.network.states import SYNCHRONISED_WITHIN_MIN, State, States
from restoration.numeric import Flags, Floats
from sim.engine.events import Event, Kind
from sim.results.flows import NetworkRecord, Reading
from sim.results.run import Result, Violation

BEFORE, AFTER = "before the fault", "the fault"


def with_network(result: Result) -> Result:
    """The result with its power flows, and with the violations that they show."""
    scenario = result.scenario
    network, states = scenario.network, States(scenario)
    assert network is not None
    readings = [
        _reading(network, 0.0, BEFORE, states.before),
        _reading(network, 0.0, AFTER, states.after),
    ]
    breached: list[tuple[Breach, ...]] = [(), ()]
    seen: dict[tuple[str, str], list[tuple[Event, Breach]]] = {}
    units = _Units(scenario, result.events)
    for pickup, drawn in _pickups(result.events):
        ramped, online = units.at(pickup.minute)
        state = states.at(states.demand(drawn), ramped, online)
        can_give = float((states.output_mw + ramped) @ online)
        readings.append(_reading(network, pickup.minute, pickup.name, state, can_give))
        breached.append(state.breaches)
        for breach in state.breaches:
            seen.setdefault((breach.kind, breach.element), []).append((pickup, breach))
    inherited = states.before.breaches, states.unaided
    tripped = (unit for unit in scenario.generators if unit.tripped)
    guessed = tuple(unit.name for unit in tripped if unit.before_mw is None and not unit.output_mw)
    record = NetworkRecord(tuple(readings), *inherited, tuple(breached), guessed)
    result = replace(result, network=record)
    if not seen:
        return result
    violations = (*result.violations, *map(_violation, seen.values()))
    verdict = f"The plan does not hold: {violations[0].message.removesuffix('.')}."
    return replace(result, consistent=False, verdict=verdict, violations=violations)


class _Units:
    """Which units are on line at a minute, and how far they have ramped."""

    def __init__(self, scenario: Scenario, events: Sequence[Event]) -> None:
        self._place = {unit.name: index for index, unit in enumerate(scenario.generators)}
        self._synchronised = np.full(len(self._place), np.inf)
        for event in events:
            if event.kind == Kind.SYNCHRONISE and event.name in self._place:
                self._synchronised[self._place[event.name]] = event.minute
        self._due = [e for e in reversed(events) if e.kind == Kind.RAMP and e.name in self._place]
        self._ramps = np.zeros((len(self._place), 3))

    def at(self, minute: float) -> tuple[Floats, Flags]:
        """Asked with minutes that never fall."""
        while self._due and self._due[-1].minute <= minute:
            event = self._due.pop()
            self._ramps[self._place[event.name]] = event.minute, event.mw, event.rate
        since, mw, rate = self._ramps.T
        return mw + rate * (minute - since), self._synchronised <= minute + SYNCHRONISED_WITHIN_MIN


def _pickups(events: Sequence[Event]) -> Iterator[tuple[Event, dict[str, float]]]:
    """Each pickup, with what every load draws just after it."""
    steady: dict[str, float] = {}
    fading: list[Event] = []
    changes = [e for e in events if e.kind in (Kind.PICKUP, Kind.SURGE, Kind.DECAY)]
    for event, following in zip(changes, [*changes[1:], None], strict=False):
        change = -event.mw if event.kind == Kind.DECAY else event.mw
        steady[event.name] = steady.get(event.name, 0.0) + change
        if event.kind == Kind.DECAY:
            fading.append(event)
        elif event.kind == Kind.PICKUP:
            drawn = dict(steady)
            if following and following.kind == Kind.SURGE:
                drawn[event.name] += following.mw
            for surge in fading:
                drawn[surge.name] += surge.mw * math.exp(surge.rate * (surge.minute - event.minute))
            yield event, drawn


def _reading(
    network: Network, minute: float, after: str, state: State, can_give_mw: float = math.inf
) -> Reading:
    flow, count = state.flow, 0 if can_give_mw == math.inf else len(state.breaches)
    if flow is None:
        return Reading(minute, after, count)
    size, loading = abs(flow.voltage), flow.loading_percent
    low, high = int(size.argmin()), int(size.argmax())
    fullest = int(loading.argmax()) if any(b.rating_mva for b in network.branches) else None
    return Reading(
        minute,
        after,
        count,
        float(size[low]),
        network.buses[low].name,
        float(size[high]),
        network.buses[high].name,
        None if fullest is None else float(loading[fullest]),
        None if fullest is None else network.branches[fullest].label,
        flow.losses_mw,
        round(max(0.0, float(flow.output_mw.sum()) - can_give_mw), 6),
    )


def _violation(history: Sequence[tuple[Event, Breach]]) -> Violation:
    """An element is reported once, at the first pickup that puts it outside its limit."""
    pickup, first = history[0]
    message = f"once {pickup.name} closes at minute {pickup.minute:,.2f}, {first}"
    if later := len(history) - 1:
        message += f"; so too after {later} later pickup{'s' * (later > 1)}"
        event, worst = max(history, key=lambda entry: entry[1].excess)
        if worst is not first:
            message += f", at worst {worst.figure(worst.value)} at minute {event.minute:,.2f}"
    return Violation(first.kind, pickup.name, pickup.minute, message)
