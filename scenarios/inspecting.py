"""How a file is read, be it a scenario or one table, and whether or not it can be used."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from scenarios import assembly
from scenarios.checks.crews import WITHOUT_TRAVEL, WITHOUT_WORK
from scenarios.errors import Fault, InputError
from scenarios.loading import File, Source, read
from scenarios.reading import Rank, Reading, notify, recording
from scenarios.schema.hints import FileTable
from scenarios.tables.cells.sheets import Sheet
from scenarios.tables.cells.units import squashed
from scenarios.tables.columns.layouts import Layout
from scenarios.tables.contents.plans import PlanLayout, read_plan
from scenarios.tables.contents.settings import SettingsLayout
from scenarios.tables.extra_sheets import are_crews, travel_kind
from scenarios.tables.files import resolved, sheets_of
from scenarios.tables.hints import Hints
from scenarios.tables.rows.heads import find_head

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
_ANY_LOAD = {"name": "-", "mw": 1, "cost": "-"}
_ANY_CURVE = {"-": {"segments": [{"from_min": 0}]}}


def inspect(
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
) -> Reading:
    """Say how a scenario, or one table of any kind, is read.

    It takes the arguments of `load`. It issues no warning, and what `load` would raise is in the
    result's `faults`.
    """
    tables = {"loads": loads, "generators": generators, "crews": crews, "travel": travel}
    return inspect_with(source, tables, Hints.of(fault_at, columns, words, assume, changes))


def inspect_with(source: Source, tables: Mapping[str, Any], hints: Hints) -> Reading:
    """`inspect`, with its tables by their kind, and its hints in one."""
    with recording(warn=False) as reading:
        try:
            if (
                isinstance(source, str | os.PathLike)
                and not any(tables.values())
                and (kind := _lone_table(os.fspath(source), hints))
            ):
                _read_alone(os.fspath(source), kind, hints, reading)
            else:
                read(source, hints=hints, **tables)
        except InputError as error:
            reading.faults += error.faults
    return reading


def _lone_table(file: str, hints: Hints) -> str | None:
    """What kind of table a file is, unless it is a scenario."""
    source = FileTable.model_construct(file=file)
    if resolved(source, Path())[0].suffix.lower() not in _TABLE_SUFFIXES:
        return None
    layouts = {**assembly.layouts(), "plan": PlanLayout()}
    crews, travel = layouts.pop("crews"), layouts.pop("travel")
    with recording() as reading:
        known = len(reading.notes)
        sheets = sheets_of(source, Path(), list(layouts.values()), hints)
        as_trips = sheets if sheets[0].name else sheets_of(source, Path(), [travel], hints)
        del reading.notes[known:]
    extras = ["travel" for sheet in as_trips if travel_kind(sheet, travel, hints)]
    extras += ["crews" for it in sheets if are_crews(it, crews, hints) and not _has_jobs(it, hints)]
    if extras and len(sheets) == 1:
        return extras[0]
    found = _kinds(sheets, layouts, hints)
    has_settings = any(squashed(it.name) in SettingsLayout().sheet_names for it in sheets)
    has_more = "generators" in found or (len(sheets) > 1 and (extras or has_settings))
    if sheets[0].name and (not found or ("loads" in found and has_more)):
        return None
    kind = max(found, key=lambda kind: found[kind], default="loads")
    if sum(any(sheet.lines()) for sheet in sheets) > 1:
        notify(file, f"read as one table of {layouts[kind].noun}, as no sheet makes it a scenario")
    return kind


def _kinds(
    sheets: Sequence[Sheet], layouts: Mapping[str, Layout], hints: Hints
) -> dict[str, tuple[object, ...]]:
    """The kinds of table that some sheets are, each with how well its best sheet fits."""
    found: dict[str, tuple[object, ...]] = {}
    for sheet in sheets:
        heads = {kind: find_head(sheet, layout, hints) for kind, layout in layouts.items()}
        ranks = {
            kind: (head.score[1], head.suits(layouts[kind]), head.score[0] * (kind != "costs"))
            for kind, head in heads.items()
        }
        is_one = len(sheets) == 1  # Beside others, a sheet of loads is no plan.
        kind = max(
            ranks,
            key=lambda k: (is_one or (heads[k].nearly_suits(layouts[k]) and k != "plan"), ranks[k]),
        )
        if any(ranks[kind]):
            found[kind] = max(found.get(kind, ranks[kind]), ranks[kind])
    return found


def _has_jobs(sheet: Sheet, hints: Hints) -> bool:
    """Whether a sheet that could list crews is rather one of loads, units or closings."""
    titles = find_head(sheet, plan := PlanLayout(), hints).titles
    keys = {meaning.key for title in titles for meaning in plan.exact_meanings(title)}
    sized = [layout for layout in assembly.layouts().values() if layout.size]
    return {"load", "crew"} <= keys or any(find_head(sheet, it, hints).score[0] > 1 for it in sized)


def _read_alone(file: str, kind: str, hints: Hints, reading: Reading) -> None:
    """The other tables of a scenario get stand-ins, so that this one meets every check."""
    if kind == "plan":
        rows, reading.faults, _ = read_plan(file, hints)
        reading.faults += [Fault("", "--set", "a plan has no keys to set")] * bool(hints.changes)
        reading.faults += hints.faults()
        reading.totals = {"closings": len(rows), "feeders": len({row.load for row in rows})}
        return
    document: dict[str, Any] = {"loads": [_ANY_LOAD], "costs": _ANY_CURVE}
    document |= {kind: file} | ({"costs": {}} if kind == "loads" else {})
    try:
        read(document, feasible=False, hints=hints)
    except InputError as error:
        for fault in error.faults:
            if not fault.cause.startswith("there is no cost curve"):
                reading.faults.append(fault)
            elif kind == "loads":
                cause = f"{fault.cause.partition(';')[0]} unless the scenario defines it"
                notify(file, cause, rank=Rank.CHECK)
    if kind in ("crews", "travel"):
        of_others = WITHOUT_WORK, WITHOUT_TRAVEL
        reading.notes = [note for note in reading.notes if not note.cause.startswith(of_others)]
    for total in ("feeders", "mw") if kind != "loads" else ():
        reading.totals.pop(total, None)
