"""What the dispatcher and the check of a plan ask of an operating rule."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from restoration import Generator, Load, Scenario, Step, Wait
from sim.engine.bus import Bus
from sim.engine.events import Kind
from sim.engine.tasks import Entry, Hold, Task


class Asked(NamedTuple):
    """What the log shows of the minute that a plan asked for a piece."""

    scenario: Scenario
    load: Load
    minute: float
    step_mw: float
    """What the piece would have drawn."""
    rated_mw: float
    steps: Sequence[Step]
    """The whole order as it was executed."""
    place: int
    logged: Callable[[Kind], float | None]
    """The minute of the piece's event of some kind."""
    online: Sequence[Generator]

    @property
    def step(self) -> Step:
        """The piece as it was executed."""
        return self.steps[self.place]

    @property
    def ahead(self) -> Step | None:
        """The piece before it."""
        return self.steps[self.place - 1] if self.place else None


class Check:
    """Each simulation has an instance of each rule that is set. It overrides what concerns it."""

    key = ""
    """The key that switches it on. Without one it has a part in every run."""
    kind = ""
    """The violation, if a plan asks for a minute at which the rule holds a task for `waits`."""
    waits: tuple[Wait, ...] = ()
    on_power = False
    """Whether it goes by the state of the bus. Such a rule is asked once all others agree."""
    after_supply = False
    """Whether it is slow to ask, and so is asked only once there is power too."""
    minds_ties = False
    """Whether a unit that synchronises at the very minute of an action must do so before it."""

    def __init__(self, scenario: Scenario, bus: Bus) -> None:
        self.scenario, self.bus = scenario, bus

    @classmethod
    def is_set(cls, scenario: Scenario) -> bool:
        """Whether it has a part in the scenario's runs."""
        return not cls.key or scenario.sets(cls.key)

    @staticmethod
    def amend(entries: list[Entry]) -> list[Entry]:
        """A written plan as it can be carried out, with the faults of its order marked."""
        return entries

    def take(self, tasks: Sequence[Task]) -> None:
        """The dispatcher has a new order."""

    def holds(self, task: Task, now: float) -> Hold | None:
        """What keeps the next task from closing now."""
        return None

    def operate(self, task: Task) -> bool:
        """Nothing holds the task, and the dispatcher acts. False if that fails."""
        return True

    def closed(self, task: Task, now: float) -> None:
        """The task is done."""

    def recall(self, task: Task, now: float) -> None:
        """A log says that the task is done, and no rule was asked."""
        self.closed(task, now)

    @staticmethod
    def broken(asked: Asked) -> str | None:
        """Why the rule did not allow the minute asked for, as the violation is to say it."""
        return None

    @staticmethod
    def missed(
        scenario: Scenario, steps: Sequence[Step], when: Callable[[float], str]
    ) -> Iterable[tuple[Step, str]]:
        """The executed steps that break a rule which holds nobody back, each with its message."""
        return ()
