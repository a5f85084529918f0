"""Gives each piece of a written plan its crew: the row's own, or else the soonest."""

from collections.abc import Sequence

from restoration import Load, Scenario
from restoration.timing.clock import Clock
from restoration.timing.problem import Problem
from restoration.timing.rules.crews import Crews
from scenarios import Fault, InputError
from scenarios.names import Names
from sim.engine.tasks import Entry


def named_crew(entry: Entry, written: str | None) -> Entry:
    """The entry with the crew of its row. A load that needs no crew takes no notice of one."""
    load = entry.load
    if not written or not load.crews:
        return entry
    if crew := written if written in load.crews else Names(load.crews).find(written):
        return entry._replace(crews=(crew,) * len(entry.sizes))
    cause = f"{load.name} is given to crew {written}, but only {_either(load)} may work it"
    return entry._replace(fault=(*entry.fault, ("switch", cause)))


def _either(load: Load) -> str:
    *others, last = load.crews
    return f"{', '.join(others)} or {last}" if others else last


def missing_trips(scenario: Scenario) -> list[Fault]:
    """The trips that a crew may have to make, and that the travel table lacks."""
    lacking = Crews(scenario).contradictions() if scenario.sets("site") else ()
    return [Fault("", "travel", cause) for _, cause in lacking]


def with_crews(scenario: Scenario, entries: Sequence[Entry]) -> list[Entry]:
    """The entries, each piece with its crew.

    A crew sets out as soon as its last breaker has closed, before anybody can see which crew will
    be the soonest for a later one. So open choices are made beforehand, by the timing rule.

    Raises:
        InputError: The travel table lacks a trip.
    """
    if lacking := missing_trips(scenario):
        raise InputError(lacking)
    is_open = [not entry.crews and len(entry.load.crews) > 1 for entry in entries]
    made = [e._replace(crews=e.crews or e.load.crews[:1] * len(e.sizes)) for e in entries]
    if not any(is_open):
        return made
    problem = Problem(scenario)
    clock = clock_for(problem)
    for place in range(len(is_open) - is_open[::-1].index(True)):
        load, sizes, minute, _, crews = entries[place]
        pieces = problem.cut(load, sizes)
        if crews:
            pieces = list(map(problem.roster.given_to, pieces, crews))
        steps = [clock.close(piece, minute or 0.0) for piece in pieces]
        made[place] = made[place]._replace(crews=tuple(s.crew for s in steps if s.crew is not None))
    return made


def clock_for(problem: Problem) -> Clock:
    """The planner's timing rule, with the secure dispatch if there is one."""
    if not problem.scenario.is_secure:
        return Clock(problem)
    from restoration.network.secure.clock import Fleet, SecureClock

    return SecureClock(problem, Fleet(problem))
