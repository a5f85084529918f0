"""Solves the network after each action, with the units and the loads as the log has them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from restoration import Scenario, Wait
from restoration.model import START_OF
from restoration.network.limits import Breach
from restoration.network.model import Network
from restoration.network.plans import guessed_units
from restoration.network.states import State, States
from restoration.numeric import SYNCHRONISED_WITHIN_MIN
from restoration.stages import announce
from sim.checking.dispatches import Verifier, minutes_below_min
from sim.engine.events import DONE, Event, Kind
from sim.engine.telemetry import Telemetry
from sim.results.flows import HeldUp, NetworkRecord, Reading
from sim.results.run import Result, Violation

if TYPE_CHECKING:
    from sim.engine.secure_dispatch import SecureDispatch

MOST_HELD_UP, LONG_WAIT_MIN = 3, 1.0
BEFORE, AFTER = "before the fault", "the fault"


def with_network(result: Result, secure: "SecureDispatch | None") -> Result:
    """The result with its power flows, and with the violations that they show."""
    scenario = result.scenario
    network, states = scenario.network, secure.redispatch.states if secure else States(scenario)
    assert network is not None
    points, verifier = tuple(secure.points if secure else ()), Verifier(scenario, states)
    readings = [
        _reading(network, 0.0, BEFORE, states.before),
        _reading(network, 0.0, AFTER, states.after),
    ]
    breached: list[tuple[Breach, ...]] = [(), ()]
    seen: dict[tuple[str, str], list[tuple[Event, Breach]]] = {}
    of_log = seen.copy()
    joined = {e.name: e.minute for e in result.events if e.kind == Kind.SYNCHRONISE}
    synchronised = np.array([joined.get(unit.name, np.inf) for unit in scenario.generators])
    order, noun = result.order, "action" if scenario.crankings else "pickup"
    starts = [START_OF + unit.name for unit in scenario.generators]
    waiting = set(scenario.crankings)
    for place, (pickup, telemetry) in enumerate(_pickups(scenario, result.events)):
        announce(f"checking the power flow after {noun} {place + 1:,} of {len(order):,}")
        started = np.array([name not in waiting for name in starts], bool)
        waiting.discard(pickup.name)
        is_logged = pickup.detail == Wait.LOGGED
        if secure and is_logged:
            continue
        minute, online = pickup.minute, telemetry.online.copy()
        drawn, ramped = telemetry.drawn_mw(minute), telemetry.ramped_mw(minute)
        if secure:
            demand = states.demand(drawn)
            state = verifier.state(points[place], minute, demand, states.output_mw + ramped, online)
        else:
            online = started & (synchronised <= minute + SYNCHRONISED_WITHIN_MIN)
            for name in scenario.crankings.keys() & compress(starts, online):
                drawn.pop(name, None)
            state = states.at(states.demand(drawn), ramped, online)
        can_give = float((states.output_mw + ramped) @ online)
        readings.append(_reading(network, pickup.minute, pickup.name, state, can_give))
        breached.append(state.breaches)
        for breach in state.breaches:
            (of_log if is_logged else seen).setdefault((breach.kind, breach.element), []).append(
                (pickup, breach)
            )
    minutes = [reading.minute for reading in readings[2:]]
    below = minutes_below_min(scenario, joined, minutes, [p for p in points if p.units])
    inherited = states.before.breaches, states.unaided
    guessed, held = guessed_units(scenario), tuple(_held_up(result, secure) if secure else ())
    record = NetworkRecord(
        tuple(readings), *inherited, tuple(breached), guessed, points, bool(secure), below, held
    )
    logged = tuple(_violation(history).message for history in of_log.values())
    result = replace(result, network=replace(record, logged=logged))
    found = [*map(_violation, seen.values())]
    for place, fault in secure.spoiled.items() if secure else ():
        load, _, closed, *_ = order[place]
        message = f"the plan's dispatch for {load} was given up, as {fault}"
        found.append(Violation("supply", load, closed, message))
    if not found:
        return result
    violations = (*result.violations, *found)
    verdict = f"The plan does not hold: {violations[0].message.removesuffix('.')}."
    return replace(result, consistent=False, verdict=verdict, violations=violations)


def _held_up(result: Result, secure: "SecureDispatch") -> Iterator[HeldUp]:
    """The longest waits for the network, with what was in the way when each began."""
    order = result.order
    waits = [
        (math.inf if step.minute is None else step.minute - since, place, since)
        for place, step in enumerate(order)
        if step.waited_for == Wait.NETWORK and (since := secure.held_since(place)) is not None
    ]
    for minutes, place, since in sorted(waits, reverse=True)[:MOST_HELD_UP]:
        if minutes >= LONG_WAIT_MIN and (breach := secure.obstacle(place, since)):
            yield HeldUp(order[place].load, since, order[place].minute, str(breach))


def _pickups(scenario: Scenario, events: Sequence[Event]) -> Iterator[tuple[Event, Telemetry]]:
    """Each pickup and start, with what is known just after it and its surge."""
    telemetry = Telemetry(scenario)
    changes = [event for event in events if event.kind in Telemetry.KINDS]
    for event, following in zip(changes, [*changes[1:], None], strict=False):
        if event.kind != Kind.SURGE:
            telemetry.hear(event)
        if event.kind in DONE:
            if following and following.kind == Kind.SURGE:
                telemetry.hear(following)
            yield event, telemetry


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
    """An element is reported once, at the first action that puts it outside its limit."""
    pickup, first = history[0]
    closes = "is made" if pickup.kind == Kind.START else "closes"
    noun = "action" if any(event.kind == Kind.START for event, _ in history[1:]) else "pickup"
    message = f"once {pickup.name} {closes} at minute {pickup.minute:,.2f}, {first}"
    if later := len(history) - 1:
        message += f"; so too after {later} later {noun}{'s' * (later > 1)}"
        event, worst = max(history, key=lambda entry: entry[1].excess)
        if worst is not first:
            message += f", at worst {worst.figure(worst.value)} at minute {event.minute:,.2f}"
    return Violation(first.kind, pickup.name, pickup.minute, message)
