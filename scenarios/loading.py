"""A bundled name, a path or a dict in; a checked scenario out."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError

from restoration import Scenario
from restoration.timing.rules import obstacles, rules_of
from restoration.timing.supply import Supply
from scenarios.assembly import Assembly
from scenarios.bundled import locate
from scenarios.checks import characters, money, supply
from scenarios.checks.crews import crew_doubts, site_doubts, unvisited
from scenarios.checks.frequency import frequency_doubts, frequency_errors, idle_constants
from scenarios.checks.moments import beyond_horizon, settle_moments
from scenarios.checks.networks import dispatch_doubts, network_obstacles
from scenarios.checks.references import cross_check
from scenarios.checks.sizes import oversize
from scenarios.checks.starts import start_doubts, start_errors
from scenarios.errors import InputError, refusal
from scenarios.kinds import assume_constants, without_inertia
from scenarios.names import name_from
from scenarios.reading import Rank, notify, recording
from scenarios.schema.building import build
from scenarios.schema.findings import Finding, findings
from scenarios.schema.scenario import ScenarioTable
from scenarios.sectors import bundle_sectors
from scenarios.tables.hints import Hints
from scenarios.totals import totals

File = str | os.PathLike[str]
Source = File | Mapping[str, Any]


class Loaded(NamedTuple):
    """A scenario, and every file that was read for it."""

    scenario: Scenario
    files: tuple[Path, ...]
    aliases: Sequence[tuple[str, str | None]] = ()
    """Other names that its table has for the loads, and those of the rows that were left out."""


def load(
    source: Source,
    *,
    loads: File | None = None,
    generators: File | None = None,
    crews: File | None = None,
    travel: File | None = None,
    fault_at: str | None = None,
    columns: Mapping[str, str] | None = None,
    words: Mapping[str, str] | None = None,
    assume: Mapping[str, Any] | None = None,
    changes: Mapping[str, Any] | None = None,
) -> Scenario:
    """Read and check a scenario. What was assumed or left unused is told in `InputWarning`s.

    Args:
        source: A bundled name, a TOML, JSON or XLSX file, or a dict in the file's schema.
        loads: A CSV or XLSX file that replaces the scenario's loads.
        generators: One that replaces its generators.
        crews: One that replaces its crews.
        travel: One that replaces its travel times, as a list or a matrix.
        fault_at: The clock time of minute 0, in place of the scenario's.
        columns: By its header, what a column of any table holds, as in `{"Dmd": "Load (kW)"}`.
        words: By its text, what a cell stands for, as in `{"Mixed": "Commercial"}`.
        assume: What stands in for figures that a table lacks, as in `{"power_factor": 0.9}`.
        changes: By path, values in place of the scenario's, as in `{"loads.*.priority": 1}`.
            None takes a key away.

    Raises:
        InputError: With every problem found, each with its file, place and cause.
    """
    hints = Hints.of(fault_at, columns, words, assume, changes)
    found = read(
        source, loads=loads, generators=generators, crews=crews, travel=travel, hints=hints
    )
    return found.scenario


def as_scenario(source: Scenario | Source) -> Scenario:
    """A scenario as it is, and anything else loaded."""
    if not isinstance(source, Scenario | str | os.PathLike | Mapping):
        found = type(source).__name__
        raise refusal("", f"expected a scenario, a bundled name, a path or a dict, not a {found}")
    return source if isinstance(source, Scenario) else load(source)


def read(
    source: Source,
    *,
    loads: File | None = None,
    generators: File | None = None,
    crews: File | None = None,
    travel: File | None = None,
    feasible: bool = True,
    hints: Hints | None = None,
    is_all: bool = True,
) -> Loaded:
    """`load`, with the files.

    A healthy system need not be `feasible`: its loads are not off. Unless this `is_all` that is
    read, a later table may take the `hints` that are left.
    """
    hints = hints or Hints()
    with recording() as reading:
        if isinstance(source, Mapping):
            parts, name = Assembly("", hints), Path(loads).stem if loads else "scenario"
            parts.document = dict(source)
        else:
            parts, name = Assembly(os.fspath(source), hints), Path(source).stem
            parts.open(locate(source))
        given = {"loads": loads, "generators": generators, "crews": crews, "travel": travel}
        parts.read_tables({kind: file for kind, file in given.items() if file is not None})
        parts.editor.apply(parts.document, lambda path: not path.startswith("costs."))
        parts.origins.faults += hints.faults() if is_all else []
        _refuse(parts, oversize(parts.document), even_if_none=False)
        reading.totals = totals(parts.document)
        scenario = _checked(parts, name_from(name))
        checks = supply.needs_generators, frequency_errors, start_errors
        _refuse(parts, [error for check in checks for error in check(scenario)])
        if feasible and not scenario.generators:
            _tell_of_no_generators(parts, loads)
    found = obstacles(scenario, rules_of(scenario), Supply(scenario) if feasible else None)
    _refuse(parts, [*network_obstacles(scenario, not feasible), *found])
    return Loaded(scenario, tuple(parts.files), parts.aliases)


def _checked(parts: Assembly, default_name: str) -> Scenario:
    document = parts.document
    if "samples" in document and "loads" not in document:
        _refuse(parts, [((), "is a study, not a scenario; run it with `relight study`")])
    mended = characters.mend_labels(document)
    bundle_sectors(document, parts.file)
    money.add_bundled(document)
    parts.editor.apply(document, lambda _: True)
    found, doubts = money.settle(document)
    doubts += assume_constants(document, parts.file, parts.origins.changed)
    found += settle_moments(document)
    found += characters.broken_curve_names(document)
    found += cross_check(document, lambda path: parts.fault(path, "").place)
    try:
        table = ScenarioTable.model_validate(document)
    except ValidationError as error:
        found = [*findings(error, ScenarioTable), *found]
    _refuse(parts, found)
    curves = dict(table)["costs"]
    doubts += [*money.rates(curves), *money.strays(document, curves)]
    scenario = build(table, default_name)
    for check in (crew_doubts, site_doubts, beyond_horizon, supply.reserve_doubts, dispatch_doubts):
        doubts += check(scenario)
    doubts += [*start_doubts(scenario), *frequency_doubts(scenario, without_inertia(document))]
    for path, cause in [*mended, *doubts]:
        file, place, _ = parts.fault(path, cause)
        notify(file, cause, place)
    for path, cause in unvisited(scenario):  # A table has a substation for every feeder.
        file, place, _ = parts.fault(path, cause)
        notify(file, cause, place, Rank.ASSUMED, aloud=parts.origins.find(path) is None)
    for path, cause in idle_constants(scenario):  # A table of units has them for other uses.
        file, place, _ = parts.fault(path, cause)
        notify(file, cause, place, Rank.LEFT_OUT if parts.origins.find(path[:2]) else Rank.CHECK)
    return scenario


def _tell_of_no_generators(parts: Assembly, loads: File | None) -> None:
    """A file of keys may leave them out on purpose. Beside tables, they may have been missed."""
    if parts.is_workbook or loads:
        cure = "give both --loads and --generators"
        cure = "put them on a sheet 'Generators'" if parts.is_workbook else cure
        notify(parts.file or loads, f"{supply.UNLIMITED}; if units must ramp up, {cure}")
    else:
        notify(parts.file, supply.UNLIMITED, rank=Rank.ASSUMED, aloud=False)


def _refuse(parts: Assembly, found: list[Finding], even_if_none: bool = True) -> None:
    """Raise what was found together with the problems in reading, or those alone."""
    faults = [parts.fault(*finding) for finding in found if not parts.origins.is_spoilt(finding[0])]
    if found or (even_if_none and parts.origins.faults):
        raise InputError([*parts.origins.faults, *faults])
