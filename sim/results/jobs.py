"""What each crew did, from the log."""

from collections.abc import Sequence
from typing import NamedTuple

from restoration import Scenario
from sim.engine.events import Event, Kind


class Job(NamedTuple):
    """A crew's way to one breaker, and its work there. A minute is None if it never came."""

    crew: str
    step: int | None
    """The closing's place in the whole order, counted from 1."""
    load: str
    mw: float
    from_site: str | None
    to_site: str | None
    leave_min: float
    arrive_min: float | None = None
    """The switching begins at once."""
    ready_min: float | None = None
    """The switching is done, and the crew waits for its turn to close."""
    close_min: float | None = None
    due_min: float | None = None


def jobs(scenario: Scenario, events: Sequence[Event]) -> dict[str, list[Job]]:
    """The jobs that each crew began, in its order. Every crew is listed."""
    found: dict[str, list[Job]] = {name: [] for name in scenario.crew_named}
    sites = {name: crew.site for name, crew in scenario.crew_named.items()}
    arrived: dict[str, str | None] = {}
    closings = 0
    for minute, kind, name, mw, *_, crew in events if found else ():
        closings += kind in (Kind.SWITCH_END, Kind.START)
        if kind == Kind.STAND:
            sites[name] = crew or None
        if kind not in _OF_CREWS or crew not in found:
            continue
        own, load = found[crew], scenario.load_named[name]
        if kind == Kind.DRIVE_START or (kind == Kind.SWITCH_START and arrived.get(crew) != name):
            own.append(Job(crew, None, name, mw, sites[crew], load.site, minute))
            sites[crew] = sites[crew] if load.site is None else load.site
        elif kind == Kind.SWITCH_END and (not own or own[-1].step):  # A log has no more of it.
            own.append(Job(crew, None, name, mw, sites[crew], load.site, minute, minute, minute))
            sites[crew] = sites[crew] if load.site is None else load.site
        arrived[crew] = name if kind == Kind.DRIVE_END else None
        job = own[-1]._replace(mw=mw, due_min=load.due_min)
        if kind in (Kind.DRIVE_END, Kind.SWITCH_START):
            job = job._replace(arrive_min=minute)
        elif kind == Kind.SWITCH_READY:
            job = job._replace(ready_min=minute)
        elif kind == Kind.SWITCH_END:
            job = job._replace(step=closings, close_min=minute)
        own[-1] = job
    return found


_OF_CREWS = {
    Kind.DRIVE_START,
    Kind.DRIVE_END,
    Kind.SWITCH_START,
    Kind.SWITCH_READY,
    Kind.SWITCH_END,
}
