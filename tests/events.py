"""Random events in mid-course, and brute force on what is left. It uses only the oracle."""

import math
import random

from tests.cases import RULES, random_case, with_vans
from tests.oracle import Oracle


def small_case(seed, count=4):
    """Most of the rules at once, and in two cases of three also vans, deadlines or a reserve."""
    rng = random.Random(f"event {seed}")
    data = random_case(seed, count, [rule for rule in RULES if rng.random() < 0.65])
    return with_vans(data, seed) if seed % 3 else data


class Event(Oracle):
    """`facts` are (name, mw, minute, crew). Nothing else closes before `now`.

    `begun` has the piece that each crew set out for when it was last free. With None, that is
    whichever piece it closes next.
    """

    def __init__(self, data, facts=(), now=0.0, begun=None):
        super().__init__(data)
        self.facts, self.now, self.begun = facts, now, begun

    def breaker_ready(self, closed, crews, name, crew):
        ready = super().breaker_ready(closed, crews, name, crew)
        if crew is not None and crew not in crews[len(self.facts) :]:
            ready = self._first_ready(name, crew)
        elif crew is not None and crew in (self.begun or {}):
            ready = self._by_way_of(closed, crews, name, crew)
        return max(ready, self.now)

    def _by_way_of(self, closed, crews, name, crew):
        """The crew's first site after the log may be that of a job which it then dropped."""
        count, visit = len(self.facts), (self.begun[crew][0], 0, 0)
        route = [*closed[:count], visit, *closed[count:]]
        return super().breaker_ready(route, [*crews[:count], crew, *crews[count:]], name, crew)

    def _first_ready(self, name, crew):
        closed, crews = [fact[:3] for fact in self.facts], [fact[3] for fact in self.facts]
        told = next((c for c in self.data.get("crews", ()) if c["name"] == crew), {})
        free = max(
            self.start, told.get("ready_min", 0), *[f[2] for f in self.facts if f[3] == crew]
        )
        closed = [(other, mw, free) for other, mw, _ in closed]

        def ready(name):
            return Oracle.breaker_ready(self, closed, crews, name, crew)

        if self.begun is None or free >= self.now or self.begun.get(crew) == (name, self.size):
            return ready(name)
        if crew not in self.begun:
            return ready(name) + self.now - free
        other = self.begun[crew][0]
        there = max(self.now, ready(other) - self.loads[other].get("switch_min", 0))
        return Oracle.breaker_ready(self, [*closed, (other, 0, there)], [*crews, crew], name, crew)

    def outcomes(self):
        """For each allowed order of the rest: its whole cost, and each load's last minute."""
        left = list(self.pieces)
        for name, mw, *_ in self.facts:
            left.remove(min(left, key=lambda piece: (piece[0] != name, abs(piece[1] - mw))))
        closed = [fact[:3] for fact in self.facts]
        yield from self._on(
            closed, [f[3] for f in self.facts], left, sum(self.loss(*c) for c in closed)
        )

    def _on(self, closed, crews, left, cost):
        if not left:
            yield cost, {name: minute for name, _, minute in closed}
        for name, mw in dict.fromkeys(left):
            for crew in self.crews_of(name) if self.may_go(name, left) else ():
                self.size = round(mw, 9)
                minute = self.next_minute(closed, name, mw, [*crews, crew])
                if (loss := self.loss(name, mw, minute, punctual=True)) < math.inf:
                    rest = list(left)
                    rest.remove((name, mw))
                    yield from self._on(
                        [*closed, (name, mw, minute)], [*crews, crew], rest, cost + loss
                    )

    def least(self):
        return min((cost for cost, _ in self.outcomes()), default=math.inf)


def random_log(data, seed):
    """Some pieces that closed whenever they did, whatever the rules; and the present minute."""
    rng, oracle = random.Random(f"log {seed}"), Oracle(data)
    pieces = rng.sample(oracle.pieces, rng.randint(0, min(3, len(oracle.pieces) - 2)))
    minutes = sorted(round(rng.uniform(2.3, 39), 2) for _ in pieces)
    facts = [
        (name, round(mw, 9), minute, rng.choice(oracle.crews_of(name)))
        for (name, mw), minute in zip(pieces, minutes, strict=True)
    ]
    return facts, max(minutes, default=0) + rng.choice([0, rng.uniform(0, 25)])
