"""The timing rule for many partial orders of a few pieces at once. `clock` explains the steps."""

from typing import Any

import numpy as np

from restoration.numeric import (
    MINUTE_RESOLUTION,
    MINUTE_TOLERANCE,
    Floats,
    Ints,
    level_room,
    mw_tolerance,
)
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem
from restoration.timing.rules.base import NO_EXTRA, Delay, Transient, is_too_large
from restoration.watch import keep_time


class ManyClocks:
    """Its `closings` have a row for each partial order: each piece's minute, or minus infinity."""

    def __init__(self, problem: Problem) -> None:
        self._problem, pieces, rules = problem, problem.pieces, Clock(problem).rules
        self.mw = np.array([piece.mw for piece in pieces], float)
        self.left = np.arange(1 << len(pieces))[:, None] >> np.arange(len(pieces)) & 1 == 0
        """For each set of closed pieces, a bit for each, which are not in it."""
        self.due = np.array([p.load.last_min if problem.punctual else np.inf for p in pieces])
        self._levels = problem.closed_mw + ~self.left @ self.mw
        self.powered = problem.supply.minutes_of(self._levels)
        """When supply first covers each set."""
        self._weights: dict[tuple[str, float], Floats] = {}
        for number, (load, mw, *_) in enumerate(pieces):
            for name, share in load.cost:
                key = name, load.tripped_at_min
                self._weights.setdefault(key, np.zeros(len(pieces)))[number] = mw * share
        delays = [rule for rule in rules if isinstance(rule, Delay)]
        self._ready = [rule.for_many(pieces) for rule in delays]
        hastened = [problem.roster.at_its_soonest(piece) for piece in pieces]
        self._soonest = [rule.for_many(hastened) for rule in delays]
        self._transient = next((rule for rule in rules if isinstance(rule, Transient)), None)
        self.forgetful = self._transient is None
        """Whether all that follows an order goes by its set and by `soonest`."""
        self._extras = self._transient and self._transient.for_many(pieces)
        self._knots = problem.knots
        self._limits_steps = bool((self._knots[3] < np.inf).any())
        self._changes = np.append(self._knots[0, 1:], np.inf)

    def soonest(self, closings: Floats) -> Floats:
        """Before which each piece (columns) cannot close, at any later place."""
        return self._delayed(closings, soonest=True)

    def _delayed(self, closings: Floats, soonest: bool) -> Floats:
        minutes = np.empty(closings.shape)
        minutes[:] = closings.max(axis=1, initial=self._problem.now, keepdims=True)
        for ready in self._soonest if soonest else self._ready:
            np.maximum(minutes, ready(closings), out=minutes)
        return minutes

    def closing_minutes(self, closings: Floats, orders: Ints, which: Ints, sets: Ints) -> Floats:
        """When each piece closes after its order, and makes one of the `sets`; or infinity."""
        problem, needed = self._problem, self._levels[sets]
        minutes = self._delayed(closings, soonest=False)[orders, which]
        minutes = np.maximum(minutes, self.powered[sets])
        last = min(problem.horizon + MINUTE_TOLERANCE, np.finfo(float).max)
        if self._extras or self._limits_steps:
            with np.errstate(all="ignore"):
                self._wait_for_power(minutes, closings, orders, which, needed, last)
        return np.where(minutes <= last, np.minimum(minutes, problem.horizon), np.inf)

    def _wait_for_power(
        self, found: Floats, closings: Floats, orders: Ints, which: Ints, mw: Floats, last: float
    ) -> None:
        extras, slack = self._extras and self._extras(closings), mw_tolerance(mw)
        rows = np.flatnonzero(found <= last)
        while len(rows):
            keep_time()
            minutes, piece = found[rows], which[rows]
            knot = self._knots[0].searchsorted(minutes, "right") - 1
            since, supply, rate, largest = self._knots.take(knot, axis=1)
            extra: Any = extras(orders[rows], piece, minutes) if extras else NO_EXTRA
            peak, unbuilt, held, fading, relief, steepens = extra
            room = supply + rate * (minutes - since) - mw[rows] - peak - held
            if not rate.all():
                room = np.where(rate > 0, room, level_room(room, slack[rows]))
            room += unbuilt
            deficit, rise = fading - room, rate + relief
            step = deficit / rise
            if self._transient and unbuilt.any():
                step = self._transient.safe_steps(
                    self._problem.pieces, piece, unbuilt, deficit, rise
                )
            target = np.where((rate > 0) | (room > 0), minutes + step, np.inf)
            limit = np.minimum(self._changes[knot], steepens)
            waits = (deficit > 0) & ((target > minutes + MINUTE_RESOLUTION) | (target >= limit))
            target = np.minimum(target, limit)
            if self._limits_steps:
                refused = is_too_large(self.mw[piece] + peak - unbuilt, largest)
                if self._problem.yields_to_units:
                    refused |= self._changes[knot] <= minutes + MINUTE_TOLERANCE
                target, waits = np.where(refused, self._changes[knot], target), waits | refused
            rows, target = rows[waits], target[waits]
            found[rows] = target
            rows = rows[target <= last]

    def costs(self, which: Ints, minutes: Floats) -> Floats:
        """What each piece costs at its minute."""
        found, curves = np.zeros(len(which)), self._problem.scenario.costs
        for (name, tripped_at), weights in self._weights.items():
            (rows,) = (shares := weights[which]).nonzero()
            found[rows] += shares[rows] * curves[name].at(minutes[rows] - tripped_at)
        found[minutes > self.due[which]] = np.inf
        return found
