"""How a file is read, be it a scenario or one table, and whether or not it can be used."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scenarios import assembly
from scenarios.errors import InputError
from scenarios.loading import File, Source, read
from scenarios.reading import Rank, Reading, notify, recording
from scenarios.schema.hints import FileTable
from scenarios.tables.contents.plans import PlanLayout, read_plan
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
    fault_at: str | None = None,
    columns: Mapping[str, str] | None = None,
    words: Mapping[str, str] | None = None,
    assume: Mapping[str, Any] | None = None,
) -> Reading:
    """Say how a scenario, or one table of loads, generators, costs or closings, is read.

    It takes the arguments of `load`. It issues no warning, and what `load` would raise is in the
    result's `faults`.
    """
    return inspect_with(source, loads, generators, Hints.of(fault_at, columns, words, assume))


def inspect_with(
    source: Source, loads: File | None, generators: File | None, hints: Hints
) -> Reading:
    """`inspect`, with its hints in one."""
    with recording(warn=False) as reading:
        try:
            if (
                isinstance(source, str | os.PathLike)
                and not (loads or generators)
                and (kind := _lone_table(os.fspath(source), hints))
            ):
                _read_alone(os.fspath(source), kind, hints, reading)
            else:
                read(source, loads=loads, generators=generators, hints=hints)
        except InputError as error:
            reading.faults += error.faults
    return reading


def _lone_table(file: str, hints: Hints) -> str | None:
    """What kind of table a file is, unless it is a scenario."""
    source = FileTable.model_construct(file=file)
    if resolved(source, Path())[0].suffix.lower() not in _TABLE_SUFFIXES:
        return None
    layouts = {**assembly.layouts(), "plan": PlanLayout()}
    with recording() as reading:
        known = len(reading.notes)
        sheets = sheets_of(source, Path(), list(layouts.values()), hints)
        del reading.notes[known:]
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
    if sheets[0].name and (not found or {"loads", "generators"} <= found.keys()):
        return None
    kind = max(found, key=lambda kind: found[kind], default="loads")
    if sum(any(sheet.lines()) for sheet in sheets) > 1:
        notify(file, f"read as one table of {layouts[kind].noun}, as no sheet makes it a scenario")
    return kind


def _read_alone(file: str, kind: str, hints: Hints, reading: Reading) -> None:
    """The other tables of a scenario get stand-ins, so that this one meets every check."""
    if kind == "plan":
        rows, reading.faults, _ = read_plan(file, hints)
        reading.faults += hints.faults()
        reading.totals = {"closings": len(rows), "feeders": len({row.load for row in rows})}
        return
    document: dict[str, Any] = {"generators": [], "loads": [_ANY_LOAD], "costs": _ANY_CURVE}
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
    for total in ("feeders", "mw") if kind != "loads" else ():
        reading.totals.pop(total, None)
