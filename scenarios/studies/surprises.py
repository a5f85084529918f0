"""The kinds of surprise, and what each does to a unit or a load."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from restoration import Generator, Load


class SurpriseKind(NamedTuple):
    """What a kind of surprise strikes, the key that gives its size, and that size's range."""

    section: str
    size: str
    words: str
    """A sentence about it, with a place for the size."""
    needs: str = ""
    """The field that must be set in what it strikes."""
    change: Callable[[Any, float], Any] | None = None
    """None if it is an event of the simulation, and no number of the scenario."""
    low: float = 0
    high: float = 1e15


def _late(unit: Generator, minutes: float) -> Generator:
    return replace(unit, restart_wait_min=unit.restart_wait_min + minutes)


def _slow(unit: Generator, factor: float) -> Generator:
    curve = tuple((minute / factor, mw) for minute, mw in unit.ramp_curve)
    rate = unit.ramp_mw_per_min and unit.ramp_mw_per_min * factor
    return replace(unit, ramp_mw_per_min=rate, ramp_curve=curve)


def _surging(load: Load, factor: float) -> Load:
    cold = load.cold_load
    return replace(load, cold_load=cold and replace(cold, peak=1 + (cold.peak - 1) * factor))


SURPRISES = {
    "late_restart": SurpriseKind(
        "generators", "minutes", "the restart begins late; minutes: {}", "tripped", _late
    ),
    "slow_ramp": SurpriseKind(
        "generators", "factor", "the ramp is slow; share of its rate: {}", "", _slow, 1e-6, 1
    ),
    "failed_start": SurpriseKind(
        "generators", "minutes", "a start fails; minutes until the next: {}", "tripped"
    ),
    "stuck_breaker": SurpriseKind("loads", "minutes", "the breaker sticks; minutes to free it: {}"),
    "larger_surge": SurpriseKind(
        "loads", "factor", "the surge is larger; times the expected: {}", "cold_load", _surging, 1
    ),
}
