"""Which deadlines cannot all be met, and how soon each of those loads could be back."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import time
from itertools import combinations

from restoration.plans import Step
from restoration.solvers.all_levels import AllLevels
from restoration.solvers.fixed import needed_for
from restoration.solvers.promises import MOST_NODES, Earliest, UndecidedError, bisected
from restoration.solvers.search import ANY_ORDER, Limits, advance
from restoration.timing.clock import schedule
from restoration.timing.problem import Problem
from restoration.timing.rules.deadlines import dues_of
from restoration.watch import keep_time, overtime

MOST_SETS = 3000
"""Up to so many smaller sets are tried, once one is known from which none can be left out."""
CLOSE_MIN = 0.005
MOST_LISTED = 20


class Clash:
    """Each stage leaves what it has proved, so that the time limit can end any of them."""

    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._problem, self._limits = problem, replace(limits, gap=ANY_ORDER)
        self._nodes = math.inf if limits.nodes is None else limits.nodes
        """What is left for all questions."""
        self._dues = dues_of(problem.pieces)
        self._names: Sequence[str] = ()
        self._is_least = False
        self._alone: dict[str, float] = {}
        self._beside: dict[str, float] = {}

    def message(self) -> str | None:
        """What to tell the user, if the deadlines are proved to clash."""
        with overtime(), suppress(UndecidedError):
            self._find()
            for name in self._names[:MOST_LISTED]:
                self._alone[name] = self._earliest(name, ())
            for name in self._names[:MOST_LISTED] if len(self._names) > 1 else ():
                self._beside[name] = self._earliest(name, [n for n in self._names if n != name])
        return self._words() if self._names else None

    def _steps(
        self, dues: Mapping[str, float], loads: Sequence[str] = ()
    ) -> tuple[Step, ...] | None:
        """An order that keeps the `dues`, of the loads that they and the other `loads` need."""
        problem = self._problem
        everything = range(len(problem.pieces))
        for indices in (needed_for(problem, [*dues, *loads]), everything):
            search, nodes = AllLevels(part := problem.part(indices, dues), self._limits), 0
            for asked in advance([search]):
                keep_time()
                nodes, self._nodes = nodes + asked, self._nodes - asked
                if nodes > MOST_NODES or self._nodes < 0:
                    break
            if search.cost < math.inf:
                return schedule(part, search.order)
            if search.bound < math.inf:
                raise UndecidedError
            if not problem.has_detours:
                break
        return None

    def _clash(self, names: Sequence[str]) -> bool:
        clash = bool(names) and self._steps({name: self._dues[name] for name in names}) is None
        self._names = names if clash else self._names
        return clash

    def _find(self) -> None:
        names = sorted(self._dues, key=self._dues.__getitem__)
        if not self._clash(names):
            return
        if self._steps({}, names) is None:  # Those loads can never close, whatever their deadlines.
            self._names = ()
            return
        if not any(self._clash([name]) for name in names):
            next(end for end in range(2, len(names) + 1) if self._clash(names[:end]))
            for name in self._names[::-1]:
                self._clash([other for other in self._names if other != name])
        self._is_least, tried = True, 0
        for size in range(2, len(self._names)):
            if (tried := tried + math.comb(len(names), size)) > MOST_SETS:
                return
            if any(map(self._clash, combinations(names, size))):
                return

    def _earliest(self, name: str, others: Sequence[str]) -> float:
        """When the load can first be back if the others keep their deadlines, by bisection."""
        dues = {other: self._dues[other] for other in others}
        known = Earliest(math.inf, (), self._problem.now - CLOSE_MIN)
        found = bisected(
            name, lambda by: self._steps(dues | {name: by}), known, self._problem.latest, CLOSE_MIN
        )
        if found.too_early < math.inf and found.minute - found.too_early > 2 * CLOSE_MIN:
            raise UndecidedError
        return found.minute

    def _words(self) -> str:
        names = self._names
        if len(names) == 1:
            lines = [f"the deadline of {names[0]!r} cannot be met:"]
        else:
            rest = "either" if len(names) == 2 else f"any {len(names) - 1} of them"
            lines = [
                f"these {len(names)} deadlines cannot all be met"
                + f", though {rest} can" * self._is_least
                + ":"
            ]
        for name in names[:MOST_LISTED]:
            line = f"  {name!r} is due at minute {self._dues[name]:,.6g}"
            line += self._on_the_clock(self._dues[name])
            if name in self._alone:
                line += f", and can {self._back(name)}"
            if self._beside.get(name, math.inf) < math.inf:
                kept = "the other is" if len(names) == 2 else "the others are"
                line += f", or at {self._minute(self._beside[name])} if {kept} kept"
            lines.append(line)
        if len(names) > MOST_LISTED:
            lines.append(f"  and {len(names) - MOST_LISTED:,} more")
        whom = "a load" if self._problem.scenario.crankings.keys().isdisjoint(names) else "one"
        return "\n".join([*lines, f"give {whom} a later deadline, or none"])

    def _back(self, name: str) -> str:
        done = "made" if name in self._problem.scenario.crankings else "back"
        if (minute := self._alone[name]) == math.inf:
            never = self._problem.horizon == math.inf
            return f"never be {done}" if never else f"not be {done} by the horizon"
        return f"be {done} at minute {self._minute(minute)} at the earliest"

    def _minute(self, minute: float) -> str:
        """Rounded up, so that it can be typed in as a deadline."""
        return f"{math.ceil(100 * minute - 1e-7) / 100:,.2f}{self._on_the_clock(minute)}"

    def _on_the_clock(self, minute: float) -> str:
        if (fault_at := self._problem.scenario.fault_at) is None:
            return ""
        fault = time.fromisoformat(re.split("[T ]", fault_at)[-1])
        total = math.ceil(60 * fault.hour + fault.minute + fault.second / 60 + minute - 1e-7)
        days, rest = divmod(total, 1440)
        return f" ({rest // 60:02}:{rest % 60:02}{f' +{days}d' * bool(days)})"
