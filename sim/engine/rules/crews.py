"""Crews and breaker time: a piece waits until the work on its breaker is done."""

from collections import deque
from collections.abc import Sequence

from restoration import Crew, Scenario, Wait
from restoration.model import Cranking
from sim.engine.bus import Bus
from sim.engine.crews import Van
from sim.engine.events import Kind
from sim.engine.operations import Operation
from sim.engine.rules.base import Asked, Check
from sim.engine.tasks import Hold, Task


class Switching(Check):
    """Hands out the operations: each to its crew, or else to a process of its own."""

    kind, waits = "switch", (Wait.CREW, Wait.BREAKER)

    def __init__(self, scenario: Scenario, bus: Bus) -> None:
        super().__init__(scenario, bus)
        self.stuck: dict[str, float] = {}
        """Loads whose breaker will fail its first closing, with the minutes that free it."""
        self.stands: dict[str, Crew] = {}
        """Where and when a log leaves each crew."""
        self._found: dict[str, float] = {}
        self._vans: dict[str, Van] = {}
        self._jobs: deque[tuple[Task, Operation | None]] = deque()
        for crew in scenario.crews:
            self._vans[crew.name] = Van(crew, scenario, bus, self.stands)

    def take(self, tasks: Sequence[Task]) -> None:
        """Work that needs no crew goes on. A crew keeps its work only if that is still its next."""
        firsts = {task.crew: task for task in reversed(tasks)} if self._jobs else {}
        kept: dict[tuple[str, float, str | None], list[Operation]] = {}
        dropped: dict[str, list[Operation]] = {}
        for task, operation in self._jobs:
            if operation and (task.crew is None or firsts.pop(task.crew, None) == task):
                kept.setdefault((task.load.name, task.mw, task.crew), []).append(operation)
            elif operation and task.crew is not None:
                dropped.setdefault(task.crew, []).append(operation)
        self._jobs.clear()
        for task in tasks:
            if dropped and task.crew in dropped:
                self._call_off(task.crew, dropped.pop(task.crew))
            if kept and (begun := kept.get((task.load.name, task.mw, task.crew))):
                self._jobs.append((task, begun.pop(0)))
            elif task.crew is None and not task.load.switch_min:
                self._jobs.append((task, None))
            else:
                self._jobs.append((task, self._begin(task)))
        for crew, operations in dropped.items():
            self._call_off(crew, operations)

    def holds(self, task: Task, now: float) -> Hold | None:
        operation = self._jobs[0][1]
        if operation is None or operation.ready:
            return None
        return Wait.BREAKER if task.crew is None else Wait.CREW, None

    def operate(self, task: Task) -> bool:
        load, log = task.load, self.bus.log
        if load.name in self.stuck:
            self._jam(task)
            return False
        if operation := self._jobs.popleft()[1]:
            operation.over = True
            if task.crew is not None:
                self._vans[task.crew].release()
        if not log.brief and not isinstance(load, Cranking):
            if not operation:
                log.record(Kind.SWITCH_START, load.name, task.mw)
            log.record(Kind.SWITCH_END, load.name, task.mw, detail=task.crew or "")
        return True

    @staticmethod
    def broken(asked: Asked) -> str | None:
        load, crew, ready = asked.load, asked.step.crew, asked.logged(Kind.SWITCH_READY)
        if ready is not None and ready <= asked.minute:
            return None
        causes = _on_the_way(asked, crew) if crew is not None else []
        if load.switch_min:
            causes.append(f"takes {load.switch_min:g} min{' to switch' * bool(causes)}")
        who = "its breaker" if crew is None else f"crew {crew}"
        when = "the horizon" if ready is None else f"minute {ready:,.2f}"
        return f"{who} {', '.join(causes)} and is not ready before {when}" if causes else None

    def _jam(self, first: Task) -> None:
        """The breaker fails to close, and work to free it begins."""
        load = first.load
        minutes = self._found[load.name] = self.stuck.pop(load.name)
        self.bus.log.record(Kind.STUCK, load.name, first.mw, detail=first.crew or "")
        for place, (task, operation) in enumerate(list(self._jobs)):
            if task.load is load and (task.crew is None or (operation and operation.ready)):
                operation = operation or Operation(task, self.bus, self._found)
                operation.jam(minutes)
                self._jobs[place] = task, operation

    def _begin(self, task: Task) -> Operation:
        operation, name = Operation(task, self.bus, self._found), task.crew
        if name is None:
            self.bus.env.process(operation.switch())
            return operation
        if name not in self._vans:
            self._vans[name] = Van(
                self.scenario.crew_named[name], self.scenario, self.bus, self.stands
            )
        self._vans[name].hand(operation)
        return operation

    def _call_off(self, crew: str, operations: Sequence[Operation]) -> None:
        for operation in operations:
            operation.over = True
            self._vans[crew].call_off(operation)


def _on_the_way(asked: Asked, name: str) -> list[str]:
    """What a crew has to do before it can begin on the breaker."""
    scenario, site, crew = asked.scenario, asked.load.site, asked.scenario.crew_named[name]
    if not scenario.crews and site is None:
        return []
    done = [scenario.load_named[s.load] for s in asked.steps[: asked.place] if s.crew == name]
    origin = next((load.site for load in reversed(done) if load.site is not None), crew.site)
    causes = []
    if not done and crew.ready_min > scenario.start_min:
        causes.append(f"comes on duty at minute {crew.ready_min:g}")
    if minutes := scenario.travel_min(origin, site):
        causes.append(f"drives {minutes:g} min from {origin} to {site}")
    return causes
