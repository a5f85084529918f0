"""What held a load up, and what held that up in turn, from the log."""

import math
from itertools import pairwise
from typing import NamedTuple

from restoration import Wait
from restoration.numeric import MINUTE_TOLERANCE
from sim.engine.events import OUTCOMES, Kind
from sim.engine.rules.reserve import cover_of
from sim.engine.telemetry import Telemetry
from sim.results.jobs import Job, jobs
from sim.results.run import Result

MOST_SURGES = 3


class Link(NamedTuple):
    """One action in a chain. Each waited for the next; the last one says where that ends."""

    step: int
    """Its place in the whole order, counted from 1."""
    load: str
    minute: float | None
    waited_for: Wait
    job: Job | None = None
    """Its crew's way and work, if that is what it waited for."""
    unit: str | None = None
    """If it waited for power, the step limit or frequency, the last unit that had come back."""
    unit_min: float | None = None
    ramping: tuple[str, ...] = ()
    """The units whose output was rising then, the fastest first."""
    needed_mw: float | None = None
    """What the units had to have added for it and all ahead of it, with surges and reserve."""
    surging: tuple[str, ...] = ()
    """The loads ahead of it with the largest surges then."""
    obstacle: str | None = None
    """What was in the way in the network, if that is known."""
    cranking: tuple[str, ...] = ()
    """The units that were being cranked then, which `needed_mw` includes."""


def chain(result: Result, name: str) -> tuple[Link, ...]:
    """From the load's last piece back to a wait that no other closing caused."""
    steps = result.order
    place: int | None = max(k for k, step in enumerate(steps) if step.load == name)
    work = jobs(result.scenario, result.events).values()
    before = {b: a.step for own in work for a, b in pairwise(own)}
    job_at, links = {job.step: job for own in work for job in own if job.step}, []
    unfinished = {(job.load, job.crew): job for own in work for job in own if not job.step}
    while place is not None:
        load, _, minute, wait, _ = steps[place]
        link = Link(place + 1, load, minute, wait)
        if wait == Wait.CREW:
            job = job_at.get(link.step) or unfinished.get((load, steps[place].crew or ""))
            link, earlier = link._replace(job=job), before.get(job) if job else None
            place = earlier and earlier - 1
        elif wait == Wait.EARLIER_PIECE:
            place = next(k for k, step in enumerate(steps) if step.minute is None)
        elif wait in (Wait.NOTHING, Wait.SETTLING):
            place = place - 1 if place else None
        else:
            link, place = _with_the_system(result, link), None
        links.append(link)
    return tuple(links)


def _with_the_system(result: Result, link: Link) -> Link:
    """The link, with the state of the units and the surges when it closed or was given up."""
    scenario, order = result.scenario, result.order
    minute = result.events[-1].minute if link.minute is None else link.minute
    telemetry, pickups, tripped = Telemetry(scenario), 0, set()
    rates: dict[str, float] = {}
    for event in result.events:
        pickups += event.kind in OUTCOMES
        if pickups == link.step:
            break
        telemetry.hear(event)
        if event.kind == Kind.TRIP:
            tripped.add(event.name)
        elif event.kind == Kind.SYNCHRONISE and event.name in tripped:
            link = link._replace(unit=event.name, unit_min=event.minute)
        elif event.kind == Kind.RAMP and event.minute < minute - MINUTE_TOLERANCE:
            rates[event.name] = event.rate
    surges = telemetry.drawn_mw(minute)
    own = scenario.action_named[link.load].demand_mw(order[link.step - 1].mw, minute)
    needed = math.fsum(surges.values()) + own
    cranking = [start.unit.name for name, start in scenario.crankings.items() if name in surges]
    for step in order[: link.step - 1]:
        if step.load in surges:
            surges[step.load] -= step.mw
    surging = [n for n in sorted(surges, key=lambda n: -surges[n]) if surges[n] > 1e-6 * needed]
    held = [it for it in result.network.held_up if it.load == link.load] if result.network else []
    return link._replace(
        ramping=tuple(sorted(filter(rates.get, rates), key=lambda unit: -rates[unit])),
        needed_mw=needed * cover_of(scenario),
        surging=tuple(surging[:MOST_SURGES]),
        obstacle=held[0].obstacle if held else None,
        cranking=tuple(cranking),
    )
