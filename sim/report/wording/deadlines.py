"""Deadlines, kept and missed, in sentences and tables."""

from collections.abc import Iterator, Sequence

from restoration import Scenario, Step
from sim.report.wording.formats import Grid, counted, listing, moment
from sim.report.wording.starts import within
from sim.results.deadlines import Deadline, deadlines
from sim.results.run import Result


def summary(scenario: Scenario, steps: Sequence[Step]) -> Iterator[str]:
    """Which deadlines an order misses, or else how close it comes; nothing if there are none."""
    found = deadlines(scenario, steps)
    if any(deadline.late for deadline in found):
        yield f"It {misses(scenario, steps)}."
    elif found:
        name, spare = within(scenario, found[0].load), _fate(scenario, found[0])
        every = "both" if len(found) == 2 else f"all {len(found):,}"
        yield (
            f"It keeps {every} deadlines; the closest is that of {name}, with {spare}."
            if found[1:]
            else f"It keeps the deadline of {name}, with {spare}."
        )


def misses(scenario: Scenario, steps: Sequence[Step]) -> str:
    """As in "misses the deadline of F1 (12.5 min late)"."""
    missed = [each for each in deadlines(scenario, steps) if each.late]
    late = [f"{within(scenario, each.load)} ({_fate(scenario, each)})" for each in missed]
    return f"misses the deadline{'s' * (len(late) > 1)} of {listing(late, 3)}"


def remark(result: Result) -> str:
    """What must stand beside the cost of a plan that is late."""
    return f" (misses {counted(len(result.late), 'deadline')})" * bool(result.late)


def _fate(scenario: Scenario, deadline: Deadline) -> str:
    if deadline.back_min is None:
        return "never made" if deadline.load in scenario.crankings else "left off"
    if deadline.late:
        return f"{-deadline.spare_min:,.1f} min late" if deadline.spare_min < -0.05 else "just late"
    return f"{max(deadline.spare_min, 0):,.1f} min to spare"


def table(results: Sequence[tuple[str, Result]], most: int) -> Grid:
    """Each deadline under each plan: the missed and the close ones first."""
    scenario = results[0][1].scenario
    fared = [{d.load: d for d in deadlines(scenario, result.order)} for _, result in results]
    names = sorted(fared[0], key=lambda name: [not plan[name].late for plan in fared])
    rows = [
        (
            name,
            moment(scenario.fault_at, fared[0][name].due_min),
            *[_fate(scenario, plan[name]) for plan in fared],
        )
        for name in names[:most]
    ]
    who = "Action" if scenario.crankings.keys() & names else "Load"
    return (who, ">Due, minute", *[f">{label.capitalize()}" for label, _ in results]), rows
