"""Precedence: a row that comes before a load in its `after` is held back until that is done."""

from collections import Counter
from heapq import heappop, heappush

from sim.engine.rules.base import Check
from sim.engine.tasks import Entry


class Precedence(Check):
    key = "after"

    @staticmethod
    def amend(entries: list[Entry]) -> list[Entry]:
        open_rows = Counter(entry.load.name for entry in entries)
        done: list[Entry] = []
        held: dict[int, Entry] = {}
        """By place in the plan."""
        blockers: dict[int, int] = {}
        waiting: dict[str, list[int]] = {}
        told: set[str] = set()
        for place, entry in enumerate(entries):
            if firsts := [name for name in entry.load.after if open_rows[name]]:
                if entry.load.name not in told:
                    told.add(entry.load.name)
                    first = ", ".join(firsts)
                    cause = f"{entry.load.name} is planned before {first}, which it needs"
                    entry = entry._replace(fault=(*entry.fault, ("after", cause)))
                for name in firsts:
                    waiting.setdefault(name, []).append(place)
            held[place], blockers[place] = entry, len(firsts)
            free = [] if firsts else [place]
            while free:
                done.append(held.pop(heappop(free)))
                open_rows[name := done[-1].load.name] -= 1
                for other in () if open_rows[name] else waiting.get(name, ()):
                    blockers[other] -= 1
                    if not blockers[other]:
                        heappush(free, other)
        return done
