"""One run: the environment with all its processes."""

from collections.abc import Callable, Sequence

import simpy

from restoration import Generator, Scenario
from sim.engine import units
from sim.engine.bus import Bus
from sim.engine.dispatcher import Adviser, Dispatcher
from sim.engine.events import Event, Log
from sim.engine.meter import Meter
from sim.engine.rules import crews, rules_of
from sim.engine.tasks import Past, Task


class Simulation:
    """What an extension gets: the SimPy `env`, and `bus`, `meter`, `switching` and `log`."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.env = simpy.Environment()
        self.log = Log(self.env, scenario.horizon_min)
        self.bus = Bus(self.env, self.log, ample=not scenario.generators)
        self.meter = Meter(self.env, scenario, self.log)
        self.rules = [rule(scenario, self.bus) for rule in rules_of(scenario)]
        self.switching = next(rule for rule in self.rules if isinstance(rule, crews.Switching))
        self.secure_dispatch = None
        if scenario.is_secure:  # It brings in SciPy's solvers, so it is not among the `RULES`.
            from sim.engine.secure_dispatch import SecureDispatch

            self.secure_dispatch = SecureDispatch(scenario, self.bus)
            self.rules.append(self.secure_dispatch)
        self.failed_starts: dict[str, Sequence[float]] = {}
        """For a unit, the minutes that pass after each failed start before the next."""
        self.units: dict[str, Generator] = {}
        """The scenario's and any that were added, by name."""
        self.env.process(self.meter.run())
        for unit in scenario.generators:
            self.add_unit(unit)

    def watch(self, watcher: Callable[[Event], None]) -> None:
        """Have `watcher` called with each event as it happens."""
        self.log.watchers.append(watcher)

    def add_unit(self, unit: Generator) -> None:
        """Start a unit's process, at the beginning or in the middle of a run."""
        self.units[unit.name] = unit
        self.env.process(units.operate(unit, self.scenario.start_min, self.bus, self.failed_starts))

    def execute(
        self,
        get_order: Callable[[], Sequence[Task]],
        adviser: Adviser | None = None,
        past: Past | None = None,
    ) -> tuple[Event, ...]:
        """Run from the fault until the last piece is back or lost."""
        self.switching.stands.update({crew.name: crew for crew in (past.crews if past else ())})
        dispatcher = Dispatcher(self.scenario, self.bus, self.meter, self.rules)
        self.env.run(until=self.env.process(dispatcher.run(get_order, adviser, past)))
        return tuple(self.log.events)
