"""A sheet for each crew, which is printed on a page of its own."""

from collections.abc import Iterator, Sequence

from restoration import Scenario
from scenarios.clock import clock_at
from sim.report.pages.html import Section, Table
from sim.report.wording.formats import counted
from sim.results.jobs import Job, jobs
from sim.results.run import Result

MOST_SHEETS, MOST_JOBS = 40, 200
FILE = "crew-sheets.csv"


def sheets(result: Result, label: str) -> Iterator[Section]:
    """One for each crew that has work."""
    scenario = result.scenario
    busy = list(jobs(scenario, result.events).values())
    if result.past:
        busy = [[job for job in own if (job.step or 0) > len(result.past.closings)] for own in busy]
    busy = [own for own in busy if own]
    for number, own in enumerate(busy[:MOST_SHEETS], start=1):
        notes = ["Close in the order of the steps, on the dispatcher's word."]
        if more := own[MOST_JOBS:]:
            notes.append(f"{FILE} has its {counted(len(more), 'further job')}.")
        if number == MOST_SHEETS and (others := busy[MOST_SHEETS:]):
            notes.append(f"{FILE} has {counted(len(others), 'more crew')}.")
        yield Section(
            f"crew-{number}",
            f"Crew sheet: {own[0].crew}",
            _lead(result, label, own),
            table=_table(scenario, own[:MOST_JOBS]),
            note=" ".join(notes),
            own_page=True,
        )


def _lead(result: Result, label: str, own: Sequence[Job]) -> str:
    """A page that is handed out must say what it belongs to."""
    scenario = result.scenario
    driving = sum(job.arrive_min - job.leave_min for job in own if job.arrive_min is not None)
    times = "Times are minutes since the fault."
    if scenario.fault_at:
        times = f"The fault was at {scenario.fault_at}."
    return (
        f"{scenario.name}; {label}, as simulated. {times} {counted(len(own), 'job')}"
        + f", with {driving:,.0f} min of driving" * bool(driving)
        + "."
        + " The plan does not hold; see its violations." * bool(result.violations)
    )


def _table(scenario: Scenario, own: Sequence[Job]) -> Table:
    def when(minute: float | None) -> str:
        if minute is None:
            return "–"
        return clock_at(scenario.fault_at, minute) if scenario.fault_at else f"{minute:,.1f}"

    def way(job: Job) -> list[str]:
        if job.to_site is None or job.from_site in (None, job.to_site):
            return ["–", "–", job.to_site or "–", "–"]
        return [when(job.leave_min), job.from_site or "–", job.to_site, when(job.arrive_min)]

    drives = any(job.to_site is not None for job in own)
    due = any(job.due_min is not None for job in own)
    rows = [
        (
            str(job.step or "–"),
            job.load,
            f"{job.mw:,.6g}",
            *(way(job) if drives else ()),
            " to ".join(dict.fromkeys([when(job.arrive_min), when(job.ready_min)])),
            "not closed" if job.close_min is None else when(job.close_min),
            *[when(job.due_min) + ", missed" * _is_missed(scenario, job)] * due,
        )
        for job in own
    ]
    route = [">Leave", "From", "To", ">Arrive"] * drives
    return Table((">Step", "Load", ">MW", *route, ">Switch", ">Close", *[">Due"] * due), rows)


def _is_missed(scenario: Scenario, job: Job) -> bool:
    return job.close_min is not None and scenario.load_named[job.load].is_late(job.close_min)
