"""A scenario together with the plan or the log that is to be held against it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from restoration import Plan, Row, Scenario, Step
from restoration.solvers.given import rows_of
from scenarios import Fault, InputError
from scenarios.errors import MOST_SHOWN
from scenarios.loading import File, Loaded, Source, read
from scenarios.names import Names
from scenarios.tables.contents.logs import SoFar
from scenarios.tables.contents.plans import read_plan
from scenarios.tables.contents.subjects import Known
from scenarios.tables.hints import Hints
from sim.checking.orders import unknown, vetted

Order = Plan | Iterable[Step | Row | str] | File
"""A plan, its steps, rows or names of loads; or a file that `check` would read."""


class Given(NamedTuple):
    """All that was read."""

    scenario: Scenario
    files: tuple[Path, ...]
    rows: Sequence[Row] = ()
    """Of the plan or the log."""
    order: Sequence[Row] | None = None


def read_given(
    source: Scenario | Source,
    tables: Mapping[str, Any],
    hints: Hints,
    plan: File | None = None,
    order: Order | None = None,
    so_far: SoFar | None = None,
) -> Given:
    """Read a scenario, with a `plan` or log that must fit it, and an `order` that need not.

    A log may use any name that the table of loads has for them, and may give the fault's time.

    Raises:
        InputError: With the problems of the scenario, or else with all those of the plan.
    """
    files = [Path(it) for it in (plan, order) if isinstance(it, str | os.PathLike)]
    if isinstance(source, Scenario):
        loaded = Loaded(source, ())
    else:
        loaded = read(source, hints=hints, is_all=not files, **tables)
    scenario, rows, faults = loaded.scenario, tuple[Row, ...](), list[Fault]()
    known = Known(scenario, loaded.aliases) if files else None
    if plan is not None:
        hints = replace(hints, fault_at=scenario.fault_at)
        rows, faults, fault_at = read_plan(plan, hints, known, so_far)
        if fault_at != scenario.fault_at:
            scenario = replace(scenario, fault_at=fault_at)
    if isinstance(order, str | os.PathLike):
        hints = replace(hints, fault_at=scenario.fault_at)
        order, more, _ = read_plan(order, hints, known, is_order=True)
        faults += more
    rows = vetted(scenario, rows, [*faults, *hints.faults()]) if files else rows
    listed = None if order is None else _named(scenario, order)
    return Given(scenario, (*loaded.files, *files), rows, listed)


def _named(scenario: Scenario, order: Plan | Iterable[Step | Row | str]) -> list[Row]:
    """The rows, with the scenario's own spelling of each load."""
    names, rows, faults = Names(scenario.action_named), [], list[Fault]()
    for number, row in enumerate(rows_of(order), start=1):
        if name := names.find(row.load):
            rows.append(row._replace(load=name).by(row.crew))
            rows[-1].on_site_min = row.on_site_min
        else:
            cause = unknown(scenario, row.load, len(faults) < MOST_SHOWN)
            faults.append(Fault("", row.place or f"order row {number}", cause))
    if faults:
        raise InputError(faults)
    return rows
