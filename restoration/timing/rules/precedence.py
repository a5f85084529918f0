"""Precedence: the loads in a load's `after` are wholly back before any of it."""

from collections.abc import Iterable, Iterator
from graphlib import CycleError, TopologicalSorter

from restoration.model import Load
from restoration.timing.rules.base import Obstacle, OperatingRule


class Precedence(OperatingRule):
    key = "after"

    @staticmethod
    def follows(loads: Iterable[Load]) -> dict[str, tuple[str, ...]]:
        return {load.name: load.after for load in loads if load.after}

    def longest_wait(self, load: Load) -> float:
        return 0.0

    def contradictions(self) -> Iterator[Obstacle]:
        loads, named = self.scenario.loads, self.scenario.load_named
        try:
            TopologicalSorter(self.follows(loads)).prepare()
        except CycleError as error:
            ring = error.args[1][::-1]
            yield (
                ("loads", loads.index(named[ring[0]]), "after"),
                f"these loads wait for each other in a cycle: {' after '.join(map(repr, ring))}; "
                "remove one of the links",
            )
        for index, load in enumerate(loads):
            for name in load.after:
                if (first := named.get(name)) and first.priority > load.priority:
                    yield (
                        ("loads", index, "after"),
                        f"{load.name!r} (priority {load.priority}) must close after {name!r} "
                        f"(priority {first.priority}), whose level comes later; give {name!r} "
                        f"priority {load.priority}, or remove the link",
                    )
