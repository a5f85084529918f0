"""The units of a black start, in sentences and tables for the terminal and the report alike."""

from collections.abc import Iterator, Sequence

from restoration import Scenario
from restoration.plans import Start
from sim.report.wording.formats import Grid, listing, moment
from sim.results.run import Result
from sim.results.units import in_turn


def within(scenario: Scenario, name: str) -> str:
    """The name of a load or a start within a sentence."""
    return f"the {name}" if name in scenario.crankings else name


def actions(scenario: Scenario) -> str:
    """The word for one of the things that a plan does."""
    return "action" if scenario.crankings else "pickup"


def left_off(scenario: Scenario, starts: Sequence[Start]) -> Iterator[str]:
    """Which units stay off, if any do."""
    made = {start.unit for start in starts if start.minute is not None}
    if off := [it.unit.name for it in scenario.crankings.values() if it.unit.name not in made]:
        yield (
            f"The units {listing(off)} are never started, and stay off."
            if off[1:]
            else f"The unit {off[0]} is never started, and stays off."
        )


def table(result: Result) -> Grid:
    """Each unit, in the order in which their restarts begin."""

    def when(minute: float | None) -> str:
        return "-" if minute is None else moment(result.scenario.fault_at, minute)

    rows = [
        (
            unit.unit,
            unit.status,
            f"{unit.rated_mw:,.6g}",
            f"{unit.cranking_mw:,.6g}" if unit.cranking_mw else "-",
            *map(when, (unit.started_min, unit.synchronised_min, unit.full_output_min)),
        )
        for unit in in_turn(result.units)
    ]
    stages = ">Started, minute", ">On line", ">Full output"
    return ("Unit", "Status", ">Rated MW", ">Cranking MW", *stages), rows
