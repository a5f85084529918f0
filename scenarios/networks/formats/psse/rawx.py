"""Checks the tables of a RAWX file, and writes them as powerio reads them right."""

import json
from typing import Any

from scenarios.errors import refusal
from scenarios.networks.formats.psse.contents import (
    DEVICES,
    UNIT_DEFAULTS,
    Contents,
    Record,
    check_count,
    check_header,
)
from scenarios.networks.formats.psse.layout import NEEDED, SECTIONS

_SUBSTATIONS = ("sub", "subnode", "subswd", "subterm")
_SETTINGS = ("general", "gauss", "newton", "adjust", "tysl", "solver", "rating")
_OTHERS = ("iatransfer", "ntermdcbus", "ntermdclink", *_SETTINGS)


def contents_of(text: str, source: str) -> Contents:
    """The parts of a RAWX file."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise refusal(source, f"not valid JSON: {error}") from None
    network = document.get("network") if isinstance(document, dict) else None
    if not isinstance(network, dict) or "caseid" not in network:
        raise refusal(source, "is no PSS/E RAWX file: it has no 'network' with a 'caseid'")
    tables = {name: _records(name, table, source) for name, table in network.items()}
    header = next(iter(tables["caseid"]), Record(source, "caseid", {}))
    check_header(header)
    for unit in tables.get("generator", ()):
        unit.cells |= {key: unit.number(key, default) for key, default in UNIT_DEFAULTS.items()}
    for bank in tables.get("swshunt", ()):
        _close_ranks(bank)
    passed = {"caseid": network["caseid"]}
    for name in (*NEEDED, *_SUBSTATIONS):
        if records := tables.get(name):
            rows = [list(record.cells.values()) for record in records]
            passed[name] = {"fields": list(records[0].cells), "data": rows}
    known = {*passed, *SECTIONS, *DEVICES, *_OTHERS}
    return Contents(
        header,
        json.dumps({"network": passed}),
        "psse-rawx",
        {name: tables.get(name, []) for name in DEVICES},
        unknown=[name for name, records in tables.items() if records and name not in known],
    )


def _records(name: str, table: Any, source: str) -> list[Record]:
    """A table of settings has its one row bare, and a row may omit its last cells."""
    fields, rows = (table.get(k) if isinstance(table, dict) else None for k in ("fields", "data"))
    if not isinstance(fields, list) or not isinstance(rows, list):
        raise refusal(source, "expected the lists 'fields' and 'data'", name)
    check_count(source, name, len(rows))
    keys, records = [str(key).lower() for key in fields], []
    for count, row in enumerate([rows] if rows and not isinstance(rows[0], list) else rows, 1):
        place = f"{name}, row {count}"
        if not isinstance(row, list) or len(row) > len(keys):
            raise refusal(source, f"expected a list of up to {len(keys)} values", place)
        cells = dict.fromkeys(keys) | dict(zip(keys, row, strict=False))
        records.append(Record(source, place, cells))
    return records


def _close_ranks(bank: Record) -> None:
    """Take out the blocks that are out of service, which powerio would use."""
    keys = [(f"s{n}", f"n{n}", f"b{n}") for n in range(1, 9)]
    used = [[*map(bank.cells.get, block)] for block in keys if bank.number(block[0], 1.0)]
    for block, cells in zip(keys, used + [[None] * 3] * len(keys), strict=False):
        bank.cells |= dict(zip(block, cells, strict=True))
