"""The keys that count from the fault: their clock times as minutes, and those that come late."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from restoration import Scenario
from scenarios.clock import DAY_MIN, NEEDS_FAULT, Timeline, canonical, has_day, stamps
from scenarios.reading import some
from scenarios.schema.findings import Finding, Path, shown
from scenarios.schema.keys import Table, keys_of
from scenarios.schema.rules.crews import CrewTable
from scenarios.schema.scenario import GeneratorTable, LoadTable, ScenarioTable


def fault_time(document: Mapping[str, Any]) -> str | None:
    """The document's `fault_at`, if it is valid. A bad one is reported with the other keys."""
    try:
        return canonical(document.get("fault_at"))
    except ValueError:
        return None


def settle_moments(document: dict[str, Any]) -> list[Finding]:
    """Any key that counts from the fault may be a clock time. Returns the errors."""
    errors: list[Finding] = []
    fault_at = fault_time(document)

    def settled(row: Any, table: type[Table], path: Path) -> Any:
        for key in _clocks(row, table):
            value, minute = row[key], 0.0
            if fault_at is None:
                errors.append(((*path, key), f"{shown(str(value))} {NEEDS_FAULT}"))
            else:
                minute = Timeline(fault_at, [value]).minute(value)
                is_last = key == "horizon_min" and not has_day(value)
                minute += DAY_MIN * (is_last and minute <= 0)
                if minute < 0:
                    errors.append(((*path, key), f"{value} is before the fault at {fault_at}"))
            row = {**row, key: max(minute, 0.0)}
        return row

    document |= settled(document, ScenarioTable, ())
    for kind, table in (("generators", GeneratorTable), ("loads", LoadTable), ("crews", CrewTable)):
        if isinstance(rows := document.get(kind), list | tuple):
            document[kind] = [settled(row, table, (kind, k)) for k, row in enumerate(rows)]
    return errors


def beyond_horizon(scenario: Scenario) -> Iterator[Finding]:
    """Deadlines and crews that come after all has been given up."""
    if (horizon := scenario.horizon_min) is None:
        return
    after = f"is later than horizon_min ({horizon:g})"
    if late := [k for k, load in enumerate(scenario.loads) if (load.due_min or 0) > horizon]:
        names = some([shown(scenario.loads[k].name) for k in late])
        yield ("loads", late[0], "due_min"), f"{after}, so {names} must be back by the horizon"
    for index, crew in enumerate(scenario.crews):
        if crew.ready_min > horizon:
            yield ("crews", index, "ready_min"), f"{after}, so the crew closes nothing"


def _clocks(row: Any, table: type[Table]) -> Iterator[str]:
    for key in _moments(table) if isinstance(row, Mapping) else ():
        if key in row and stamps(row[key]):
            yield key


@cache
def _moments(table: type[Table]) -> list[str]:
    return [key.name for key in keys_of(table).values() if key.moment]
