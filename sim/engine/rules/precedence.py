"""Precedence: a row that comes before a load in its `after` is held back until that is done."""

from collections import Counter

from sim.engine.rules.base import Check
from sim.engine.tasks import Entry


class Precedence(Check):
    key = "after"

    @staticmethod
    def amend(entries: list[Entry]) -> list[Entry]:
        open_rows = Counter(entry.load.name for entry in entries)
        done: list[Entry] = []
        held: list[Entry] = []
        for entry in entries:
            if blockers := [name for name in entry.load.after if open_rows[name]]:
                if not any(other.load is entry.load for other in held):
                    first = ", ".join(blockers)
                    cause = f"{entry.load.name} is planned before {first}, which it needs"
                    entry = entry._replace(fault=(*entry.fault, ("after", cause)))
                held.append(entry)
                continue
            free: Entry | None = entry
            while free is not None:
                done.append(free)
                open_rows[free.load.name] -= 1
                free = next((e for e in held if not any(open_rows[n] for n in e.load.after)), None)
                if free is not None:
                    held.remove(free)
        return done
