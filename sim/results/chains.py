"""What held a load up, and what held that up in turn, from the log."""

import math
from itertools import pairwise
from typing import NamedTuple

from restoration import Wait
from restoration.model import START_OF
from restoration.numeric import MINUTE_TOLERANCE
from sim.engine.events import OUTCOMES, Kind
from sim.engine.rules.frequency import Response
from sim.engine.rules.reserve import cover_of
from sim.engine.telemetry import Telemetry
from sim.results.jobs import Job, jobs
from sim.results.run import Result

MOST_SURGES = 3
_FOR_UNITS = Wait.GENERATION, Wait.SURGE, Wait.STEP_LIMIT, Wait.FREQUENCY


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
    step_mw: float | None = None
    """If it waited for frequency: the step that it was, with its surge."""
    largest_step_mw: float | None = None
    """The largest step that the units on line allowed until then."""
    limit: str | None = None
    """The key that set that: `max_dip_hz` or `max_rocof_hz_per_s`."""


def chain(result: Result, name: str) -> tuple[Link, ...]:
    """From the load's last piece back to a wait that no other action caused."""
    steps = result.order
    lasts = {step.load: k for k, step in enumerate(steps)}
    place = lasts.get(name)
    work = jobs(result.scenario, result.events).values()
    before = {b: a.step for own in work for a, b in pairwise(own)}
    job_at, links = {job.step: job for own in work for job in own if job.step}, []
    unfinished = {(job.load, job.crew): job for own in work for job in own if not job.step}
    while place is not None:
        load, _, minute, wait, _ = steps[place]
        own = result.scenario.crankings.get(load)
        if (
            own
            and minute
            and result.scenario.start_min < minute <= own.ready_min + MINUTE_TOLERANCE
        ):
            wait = Wait.RESTART  # At a tie, no other order would have helped.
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
            link = _with_the_system(result, link)
            start = result.scenario.crankings.get(f"{START_OF}{link.unit}")
            place = lasts[start.name] if start and _waited_for_unit(link) else None
        links.append(link)
    return tuple(links)


def _waited_for_unit(link: Link) -> bool:
    """Whether the wait ended by the ramp of the link's `unit`, or as that synchronised."""
    if link.minute is None or link.unit_min is None or link.waited_for not in _FOR_UNITS:
        return False
    return link.unit in link.ramping or link.unit_min >= link.minute - MINUTE_TOLERANCE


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
    if link.waited_for == Wait.FREQUENCY:
        link = _with_the_limit(result, link._replace(step_mw=own))
    held = [it for it in result.network.held_up if it.load == link.load] if result.network else []
    return link._replace(
        ramping=tuple(sorted(filter(rates.get, rates), key=lambda unit: -rates[unit])),
        needed_mw=needed * cover_of(scenario),
        surging=tuple(surging[:MOST_SURGES]),
        obstacle=held[0].obstacle if held else None,
        cranking=tuple(cranking),
    )


def _with_the_limit(result: Result, link: Link) -> Link:
    """The link, with what the units could take while it waited."""
    scenario, until = result.scenario, math.inf if link.minute is None else link.minute
    events = [it for it in result.events if it.minute < until - MINUTE_TOLERANCE]
    joined = {event.name for event in events if event.kind == Kind.SYNCHRONISE}
    response = Response.of(scenario, [it for it in scenario.generators if it.name in joined])
    dip = scenario.max_dip_hz
    by_dip = dip and dip / response.hz_per_mw <= response.largest_step_mw
    limit = "max_dip_hz" if by_dip else "max_rocof_hz_per_s"
    return link._replace(largest_step_mw=response.largest_step_mw, limit=limit)
