"""A scenario together with the plan or the log that is to be held against it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from restoration import Row, Scenario
from scenarios.loading import File, Loaded, Source, read
from scenarios.tables.contents.plans import read_plan
from scenarios.tables.contents.subjects import Known
from scenarios.tables.hints import Hints
from sim.checking.orders import vetted


def read_with_plan(
    source: Scenario | Source,
    tables: Mapping[str, Any],
    hints: Hints,
    plan: File | None,
) -> tuple[Scenario, tuple[Path, ...], Sequence[Row]]:
    """The scenario, its files, and the plan's rows.

    A log may use any name that the table of loads has for them, and may give the fault's time.

    Raises:
        InputError: With the problems of the scenario, or else with all those of the plan.
    """
    if isinstance(source, Scenario):
        loaded = Loaded(source, ())
    else:
        loaded = read(source, hints=hints, is_all=not plan, **tables)
    scenario, files, aliases = loaded
    if plan is None:
        return scenario, files, ()
    hints = replace(hints, fault_at=scenario.fault_at)
    rows, faults, fault_at = read_plan(plan, hints, Known(scenario, aliases))
    rows = vetted(scenario, rows, [*faults, *hints.faults()])
    return (
        (scenario if fault_at == scenario.fault_at else replace(scenario, fault_at=fault_at)),
        files,
        rows,
    )
