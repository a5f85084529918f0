"""Holds units back where ramping them all to their ratings leaves no order that passes.

A piece closes as soon as supply covers it, so the ramps alone settle which units serve the last
loads. First only the units that drive the worst flow are capped, and only by what it takes. Failing
that, all the running units are, which brings the flows nearer to the healthy ones.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

import restoration
from restoration import Closing, NoPlanError, Scenario
from restoration.network.limits import Breach
from restoration.network.rule import NetworkRule
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem
from restoration.timing.rules.base import Piece
from scenarios.errors import InputError
from scenarios.loading import load
from scenarios.networks.units import Row

ROUNDS = 8
MARGIN = 2.0
"""Units are cut by this many times what a straight line says is enough."""
SHARES = (0.5, 0.2, 0.0)
"""Of their room, what all the running units may add. Each is tried in turn."""
MOST_WORK = 300_000
"""Buses times power flows, beyond which a trial, or all the rounds, would hold up the import."""
PERCENT_PER_PU = 1000
"""0.01 p.u. outside a voltage limit is taken to be as bad as 10 % of overload."""

Document = Callable[[], dict[str, Any]]


def restrain(units: Sequence[Row], document: Document) -> tuple[bool, str]:
    """Cap units until a quick search finds an order that passes: whether it did, and a note."""
    keys = document()
    if len(keys["loads"]) * len(keys["network"]["buses"]) > MOST_WORK:
        return True, "It is too large to try here whether an order passes; `relight plan` tells."
    scenario = _loaded(document)
    obstacle = scenario and _obstacle(scenario)
    if not obstacle:
        return True, ""
    free = {
        index: unit
        for index, unit in enumerate(units)
        if "ramp_curve" not in unit.keys and unit.keys["ramp_mw_per_min"] > 0
    }
    for _ in _attempts(free, document):
        if (scenario := _loaded(document)) and not _obstacle(scenario):
            names = [unit.keys["name"] for unit in free.values() if "ramp_curve" in unit.keys]
            some = ", ".join(names[:6]) + f" and {len(names) - 6} more" * (len(names) > 6)
            return True, (
                f"With all units ramping to their ratings, no order was found that passes: "
                f"{obstacle}. So a ramp_curve, marked as assumed, stops these short: {some}."
            )
    _release(free)
    return False, f"No order was found that passes: {obstacle}. Edit the scenario, or use --shed."


def _attempts(free: dict[int, Row], document: Document) -> Iterator[None]:
    """Sets one group of caps after another."""
    work = len(free) * len(document()["network"]["buses"])
    for _ in range(min(ROUNDS, MOST_WORK // max(work, 1))):
        scenario = _loaded(document)
        caps = _relief(scenario, list(free)) if scenario else {}
        if not caps:
            break
        for index, mw in caps.items():
            _cap(free[index], mw)
        yield
    for share, as_before in [*((share, False) for share in SHARES), (0.0, True)]:
        _release(free)
        for unit in free.values():
            keys = unit.keys
            if not keys.get("tripped"):
                _cap(unit, share * (keys["rated_mw"] - keys["output_mw"]))
            elif as_before:
                _cap(unit, keys["before_mw"])
        yield


def _relief(scenario: Scenario, candidates: list[int]) -> dict[int, float]:
    """By unit, the MW that it may add so that the worst state of a cheap order is in limits."""
    rule = NetworkRule(scenario)
    closings = list(_closings(scenario))
    for chosen in (closings[-1:], closings):
        points = [rule.operating_point(closing) for closing in chosen]
        scores = [badness(rule.states.at(*point).breaches) for point in points]
        if worst := max(scores, default=0.0):
            break
    else:
        return {}
    demand, ramped, online = points[scores.index(worst)]
    gains = {}
    for index in candidates:
        if trial := 0.05 * ramped[index]:
            less = ramped - trial * (np.arange(len(ramped)) == index)
            gains[index] = (worst - badness(rule.states.at(demand, less, online).breaches)) / trial
    caps, left = {}, MARGIN * worst
    for index in sorted(gains, key=lambda index: -gains[index]):
        if left > 0 and gains[index] > 0.3 * max(gains.values()) > 0:
            cut = min(float(ramped[index]), left / gains[index])
            caps[index], left = float(ramped[index]) - cut, left - cut * gains[index] - 1e-9
    return caps


def _closings(scenario: Scenario) -> Iterator[Closing]:
    problem = Problem(scenario)
    clock = Clock(problem)
    for step in restoration.plan(scenario, node_limit=0, ignore_network=True).steps:
        if step.minute is not None:
            piece = Piece(scenario.load_named[step.load], step.mw, step.minute)
            yield clock.question(piece, step.minute)
            clock.close(piece)


def badness(breaches: Sequence[Breach]) -> float:
    """How far the elements are beyond what a plan is allowed, in all."""
    return sum(
        abs(value - (earlier or limit)) * (PERCENT_PER_PU if kind == "voltage" else 1)
        if value is not None and limit is not None
        else 1e3
        for kind, _, value, limit, earlier in breaches
    )


def _cap(unit: Row, most_mw: float) -> None:
    keys, most_mw = unit.keys, float(f"{max(most_mw, 0.0) * (1 + 1e-6):.7g}")
    if most_mw < keys["rated_mw"] - keys.get("output_mw", 0.0):
        minutes = max(float(f"{most_mw / keys['ramp_mw_per_min']:.7g}"), 1e-6) if most_mw else 1
        keys["ramp_curve"] = [[minutes, most_mw]]
        unit.remarks["ramp_curve"] = "assumed: held back for the network's sake"


def _release(free: dict[int, Row]) -> None:
    for unit in free.values():
        unit.keys.pop("ramp_curve", None)
        unit.remarks.pop("ramp_curve", None)


def _loaded(document: Document) -> Scenario | None:
    """None if the caps leave too little generation."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return load(document())
    except InputError:
        return None


def _obstacle(scenario: Scenario) -> str:
    """Why a quick search finds no order that passes; empty if it finds one."""
    if not Problem(scenario).timed:  # Every order ends in one state, so one flow may settle it.
        for last in list(_closings(scenario))[-1:]:
            if reason := NetworkRule(scenario).why_not(last):
                return f"with every load back, whatever the order, {reason.removesuffix('.')}"
    try:
        restoration.plan(scenario, time_limit=None, node_limit=0)
    except NoPlanError as error:
        summary, *reasons = str(error).split("\n")
        return (reasons[0] if reasons else summary).removesuffix(".")
    return ""
