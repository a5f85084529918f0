"""Adds up the loss as time passes, from where each segment of a curve starts, and its slope."""

import math
from heapq import heapify, heappop, heappush

import simpy

from restoration import Curve, Load, Scenario
from restoration.numeric import COST_ROUNDING, MINUTE_TOLERANCE
from sim.engine.bus import Process
from sim.engine.events import Kind, Log

_RECOUNTS = 20
_LOST_DIGITS = 1e-6
"""A total that falls to this share of what it was has lost its digits, and is added up anew."""


class _Dial:
    """A quantity that accrues at a rate, which itself grows steadily."""

    __slots__ = ("growth", "minute", "rate", "reading")

    def __init__(self) -> None:
        self.minute = self.reading = self.rate = self.growth = 0.0

    def advance(self, minute: float) -> None:
        passed = minute - self.minute
        self.reading += passed * (self.rate + 0.5 * self.growth * passed)
        self.rate += self.growth * passed
        self.minute = minute


class _Account(_Dial):
    """The loss per MW of all load that went off at one minute and follows one curve."""

    __slots__ = ("began", "curve", "name", "off_mw", "reached", "tripped_at", "whole_mw")

    def __init__(self, name: str, curve: Curve, tripped_at: float) -> None:
        super().__init__()
        self.name, self.curve, self.tripped_at = name, curve, tripped_at
        self.off_mw = self.whole_mw = self.began = 0.0
        self.reached = 0
        """How many segments have begun; the last did at `began`."""

    def read(self, minute: float) -> float:
        if minute - self.began > MINUTE_TOLERANCE:
            self.advance(minute)
        return self.reading


class Meter:
    """The cumulative loss of everything that is or was off."""

    def __init__(self, env: simpy.Environment, scenario: Scenario, log: Log) -> None:
        self._env, self._log = env, log
        self._horizon = math.inf if scenario.horizon_min is None else scenario.horizon_min
        self._total = _Dial()
        self._shares: dict[str, list[tuple[_Account, float]]] = {}
        self._charged = 0.0
        self._recounts = _RECOUNTS * (len(scenario.loads) + 100)
        """How many more accounts may be added up anew, so that this never becomes the main work."""
        accounts: dict[tuple[str, float], _Account] = {}
        for load in scenario.loads:
            shares = self._shares[load.name] = []
            for curve, share in load.cost:
                key = curve, load.tripped_at_min
                account = accounts.get(key)
                if account is None:
                    account = accounts[key] = _Account(curve, scenario.costs[curve], key[1])
                account.off_mw = account.whole_mw = account.off_mw + share * load.mw
                shares.append((account, share))
        self._accounts = list(accounts.values())
        self._due: list[tuple[float, int, Load | _Account]] = [
            *[(load.tripped_at_min, n, load) for n, load in enumerate(scenario.loads)],
            *[(a.tripped_at, n, a) for n, a in enumerate(self._accounts, len(scenario.loads))],
        ]
        heapify(self._due)

    @property
    def loss(self) -> float:
        """The cumulative loss at the present minute."""
        self._catch_up()
        return self._total.reading

    def run(self) -> Process:
        """Wake at each trip and at each boundary of a curve."""
        env, due = self._env, self._due
        while due and due[0][0] <= self._horizon:
            yield env.timeout(max(0.0, due[0][0] - env.now))
            if due and due[0][0] - env.now <= 4 * math.ulp(env.now):
                self._apply(*heappop(due))
            self._catch_up()

    def charge(self, kind: Kind, load: Load, mw: float, detail: str) -> None:
        """Stop the loss of `mw` of a load, and log what it came to."""
        total, cost = self._total, 0.0
        now, rate = self._catch_up(), total.rate
        for account, share in self._shares[load.name]:
            part = share * mw
            cost += part * account.read(now)
            account.off_mw -= part
            if account.off_mw <= 0.1 * COST_ROUNDING * account.whole_mw:
                account.off_mw = 0.0
            total.rate -= part * account.rate
            total.growth -= part * account.growth
        self._charged += cost
        if abs(total.rate) < _LOST_DIGITS * abs(rate):
            self._recount(now)
        self._log.record(kind, load.name, mw, total.rate, cost, total.reading, detail)

    def _catch_up(self) -> float:
        now, due = self._env.now, self._due
        if now > self._horizon:
            now = self._horizon
        while due and due[0][0] <= now + MINUTE_TOLERANCE:
            self._apply(*heappop(due))
        self._total.advance(now)
        return now

    def _apply(self, minute: float, number: int, account: Load | _Account) -> None:
        if isinstance(account, Load):
            self._log.record(Kind.OUTAGE, account.name, account.mw)
            return
        total, mw, stretches = self._total, account.off_mw, account.curve.stretches
        if not mw:
            return
        total.advance(minute)
        account.advance(minute)
        _, value, slope, c = stretches[account.reached]
        jump, reading, rate = mw * (value - account.reading), total.reading, total.rate
        total.reading += jump
        total.rate += mw * (slope - account.rate)
        total.growth += mw * (2 * c - account.growth)
        account.began, account.reading, account.rate, account.growth = minute, value, slope, 2 * c
        account.reached += 1
        if account.reached < len(stretches):
            begins = account.tripped_at + stretches[account.reached][0]
            heappush(self._due, (begins, number, account))
        lost = _LOST_DIGITS
        if abs(total.reading) < lost * abs(reading) or abs(total.rate) < lost * abs(rate):
            self._recount(minute)
        self._log.record(Kind.METER, account.name, 0.0, total.rate, jump, total.reading)

    def _recount(self, minute: float) -> None:
        """A penalty has come and gone."""
        total = self._total
        if self._recounts < 0:
            return
        self._recounts -= len(self._accounts)
        self._accounts = [account for account in self._accounts if account.off_mw]
        total.reading, total.rate, total.growth = self._charged, 0.0, 0.0
        for account in self._accounts:
            total.reading += account.off_mw * account.read(minute)
            total.rate += account.off_mw * account.rate
            total.growth += account.off_mw * account.growth
