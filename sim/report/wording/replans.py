"""A replan in sentences and tables, for the terminal and the report alike."""

import math
from collections.abc import Iterator

from scenarios import Reading
from sim.report.wording import deadlines
from sim.report.wording.formats import counted, listing, moment, percent
from sim.report.wording.starts import within
from sim.results.deadlines import deadlines as fared
from sim.results.money import amount
from sim.results.replan import Replan, Stand
from sim.results.run import Result

TRIFLE = 1e-3


def state(result: Replan) -> str:
    """What is back by now, and what comes next."""
    scenario, steps = result.scenario, result.next_steps
    off = len({step.load for step in steps})
    text = f"At minute {moment(scenario.fault_at, result.now)}, "
    text += f"{len(scenario.loads) - off:,} of {counted(len(scenario.loads), 'load')} "
    text += "is back." if len(scenario.loads) - off == 1 else "are back."
    text += "".join(f" {sentence}" for sentence in _units(result))
    if result.next_order and (step := result.next_order[0]).minute is not None:
        what = within(scenario, step.load)
        crew = f", by {step.crew}" * bool(step.crew)
        text += f" Next is {what} at minute {moment(scenario.fault_at, step.minute)}{crew}."
    return text


def _units(result: Replan) -> Iterator[str]:
    """What is assumed of the units that were started, so that it can be put right."""
    on_line, cranked = list[str](), list[str]()
    for unit, _, minute in result.started:
        at = f"minute {moment(result.scenario.fault_at, minute)}"
        if minute <= result.now:
            on_line.append(f"{unit} since {at}")
        else:
            cranked.append(f"{unit} until {at}")
    if on_line:
        yield f"Taken to be on line: {listing(on_line, 3)}."
    if cranked:
        yield f"Being cranked: {listing(cranked, 3)}."


def change(result: Replan) -> Iterator[str]:
    """Whether the new order is worth more than the old one."""
    if not (old := result.old) or not (gain := result.gain):
        return
    currency, cost = result.scenario.currency, result.simulated_cost
    if result.keeps_old_order:
        yield "Carry on with the old order: no better one was found."
        return
    text = f"Carrying on with the old order costs {amount(old.simulated_cost, currency)}"
    if set(old.late) - set(result.late):
        text += f" and {deadlines.misses(old.scenario, old.order[len(result.done) :])}"
    elif broken := [it.message for it in old.violations if it.kind != "due"]:
        text += f" and does not hold, as {broken[0].partition('; ')[0]}"
    size = f"{amount(abs(gain.amount), currency, cost)} ({percent(abs(gain.share))})"
    outcome = f"saves {size}" if gain.amount > 0 else f"costs {size} more"
    if 0 < gain.share < TRIFLE:
        outcome = f"saves only {size}"
    if gain.amount < 0 and (sooner := _minutes_late(old) - _minutes_late(result)) > 0.05:
        outcome += f", and cuts the time past deadlines by {sooner:,.1f} min in all" * (
            sooner < math.inf
        )
    yield f"{text}; changing {outcome if gain.amount else 'saves nothing'}."


def _minutes_late(result: Result) -> float:
    return sum(-it.spare_min for it in fared(result.scenario, result.order) if it.late)


def head_starts(result: Replan) -> Iterator[str]:
    """The warning that a plan needs if it counts on work which nobody is known to have begun."""
    crews = [stand.crew for stand in result.stands if stand.begun_by_min is not None]
    if crews and result.past.under_way is None:
        yield (
            f"This counts on {listing(crews)} having begun the next job below before now. If not, "
            "name the order that is being followed with --old, or give --under-way none."
        )


def unheeded(result: Replan, reading: Reading) -> Iterator[str]:
    """A crew's first site that was set, though the log has moved it since."""
    for crew in result.past.crews:
        path, _, site = reading.changes.get(f"crews.{crew.name}.site", ("", None, crew.site))
        if site != crew.site:
            yield f"{path} is only where it began; --crew-at says where it is now"


def crews(result: Replan) -> Iterator[str]:
    """For each crew with work left: where it stands, and what it does next."""
    for stand in result.stands:
        if stand.next_job:
            yield f"{stand.crew}: {_doing(result, stand)}"


def _doing(result: Replan, stand: Stand) -> str:
    def at(minute: float | None) -> str:
        return f"minute {moment(result.scenario.fault_at, minute or 0.0)}"

    job = stand.next_job
    assert job is not None
    goal = job.load + f" at {job.to_site}" * bool(job.to_site)
    origin = f" from {job.from_site}" * bool(job.from_site and job.from_site != job.to_site)
    closes = f"to close at {at(job.close_min)}."
    if stand.at_work_on == job.load and job.leave_min < result.now:
        if result.past.under_way is not None:
            return f"goes on with {goal}, begun{origin} at {at(job.leave_min)}, {closes}"
        if stand.begun_by_min is not None:
            return f"must have begun {goal}{origin} by {at(stand.begun_by_min)}, {closes}"
        return f"begins {goal}{origin} now, {closes}"
    drops = f"drops {stand.at_work_on} and " * bool(stand.at_work_on)
    when = "now" if job.leave_min < result.now + 0.05 else f"at {at(job.leave_min)}"
    return f"{drops}begins {goal}{origin} {when}, {closes}"
