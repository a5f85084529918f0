"""Adds up the loss as time passes, from the curves' slopes and jumps. It never evaluates F."""

import math
from operator import itemgetter

import simpy

from restoration import Load, Scenario, Segment
from restoration.numeric import MINUTE_TOLERANCE
from sim.engine.bus import Process
from sim.engine.events import Kind, Log

_NO_COST = Segment(0.0)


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

    def shift(self, jump: float, turn: float, bend: float) -> None:
        self.reading += jump
        self.rate += turn
        self.growth += bend


class _Account(_Dial):
    """The loss per MW of all load that went off at one minute and follows one curve."""

    __slots__ = ("curve", "off_mw", "segment")

    def __init__(self, curve: str) -> None:
        super().__init__()
        self.curve = curve
        self.off_mw = 0.0
        self.segment = _NO_COST


class Meter:
    """The cumulative loss of everything that is or was off."""

    def __init__(self, env: simpy.Environment, scenario: Scenario, log: Log) -> None:
        self._env, self._log = env, log
        self._horizon = math.inf if scenario.horizon_min is None else scenario.horizon_min
        self._total = _Dial()
        self._shares: dict[str, list[tuple[_Account, float]]] = {}
        accounts: dict[tuple[str, float], _Account] = {}
        due: list[tuple[float, Load | tuple[_Account, Segment]]] = []
        for load in scenario.loads:
            due.append((load.tripped_at_min, load))
            shares = self._shares[load.name] = []
            for curve, share in load.cost:
                account = accounts.get((curve, load.tripped_at_min))
                if account is None:
                    account = accounts[curve, load.tripped_at_min] = _Account(curve)
                account.off_mw += share * load.mw
                shares.append((account, share))
        for (curve, tripped_at), account in accounts.items():
            for segment in scenario.costs[curve].segments:
                due.append((tripped_at + segment.from_min, (account, segment)))
        due.sort(key=itemgetter(0))
        self._due = due[::-1]

    @property
    def loss(self) -> float:
        """The cumulative loss at the present minute."""
        self._catch_up()
        return self._total.reading

    def run(self) -> Process:
        """Wake at each trip and at each boundary of a curve."""
        while self._due and self._due[-1][0] <= self._horizon:
            yield self._env.timeout(max(0.0, self._due[-1][0] - self._env.now))
            if self._due and self._due[-1][0] - self._env.now <= 4 * math.ulp(self._env.now):
                self._apply(*self._due.pop())
            self._catch_up()

    def charge(self, kind: Kind, load: Load, mw: float, detail: str) -> None:
        """Stop the loss of `mw` of a load, and log what it came to."""
        total, cost = self._total, 0.0
        now = self._catch_up()
        for account, share in self._shares[load.name]:
            account.advance(now)
            part = share * mw
            cost += part * account.reading
            account.off_mw -= part
            total.rate -= part * account.rate
            total.growth -= part * account.growth
        self._log.record(kind, load.name, mw, total.rate, cost, total.reading, detail)

    def _catch_up(self) -> float:
        now, due = self._env.now, self._due
        if now > self._horizon:
            now = self._horizon
        while due and due[-1][0] <= now + MINUTE_TOLERANCE:
            self._apply(*due.pop())
        self._total.advance(now)
        return now

    def _apply(self, minute: float, change: Load | tuple[_Account, Segment]) -> None:
        if isinstance(change, Load):
            self._log.record(Kind.OUTAGE, change.name, change.mw)
            return
        account, new = change
        total, old, duration = self._total, account.segment, new.from_min
        total.advance(minute)
        account.advance(minute)
        bend = 2 * (new.c - old.c)
        turn = new.b - old.b + bend * duration
        jump = new.a - old.a + duration * (new.b - old.b + (new.c - old.c) * duration)
        account.segment = new
        mw = account.off_mw
        account.shift(jump, turn, bend)
        total.shift(mw * jump, mw * turn, mw * bend)
        if mw > 1e-12:
            self._log.record(Kind.METER, account.curve, 0.0, total.rate, mw * jump, total.reading)
