"""A case from MATPOWER's tables, with every branch as MATPOWER models it.

A tap stays at the `from` end, whichever end has the higher voltage, and every unit on a bus that
holds its voltage takes part in holding it.
"""

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from restoration.network.model import Branch, Bus, Network
from scenarios.errors import Fault, InputError, refusal
from scenarios.limits import MOST_BRANCHES, MOST_BUSES, too_many
from scenarios.networks.case import Case, Solution, Unit, distinct, rounded
from scenarios.networks.formats.arithmetic import COLUMN

PV, SLACK, ISOLATED = 2, 3, 4
UNLIMITED = 9999.0
"""Cases write this much or more for no limit."""
_WIDTHS = {"bus": 13, "gen": 10, "branch": 11, "dcline": 7}
_MAY_BE_INFINITE = {
    "gen": ("QMAX", "QMIN", "PMAX", "PMIN", "MBASE"),
    "branch": ("RATE_A", "RATE_B", "RATE_C"),
    "bus": ("VMAX",),
}

Row = list[float]


def case_of(fields: Mapping[str, Any], source: str) -> Case:
    """The case in the fields of a MATPOWER struct."""
    tables = {name: _table(fields, name, source) for name in _WIDTHS}
    if faults := [Fault(source, *fault) for fault in _faults(tables)]:
        raise InputError(faults)
    base = np.ravel(fields.get("baseMVA", ""))
    if base.size != 1 or base.dtype.kind not in "fiu" or not 0 < base[0] < math.inf:
        raise refusal(source, "expected a number above 0", "baseMVA")
    live = {row[0]: row for row in tables["bus"] if row[1] != ISOLATED}
    buses = {number: _bus(row) for number, row in live.items()}
    sheddable = {b.name: complex(b.mw, b.mvar) for b in buses.values() if b.mw > 0}
    links = [row for row in tables["dcline"] if row[2] > 0 and {row[0], row[1]} <= live.keys()]
    for near, far, _, sent, received, near_mvar, far_mvar, *_ in links:
        for end, mw, mvar in ((near, sent, -near_mvar), (far, -received, -far_mvar)):
            buses[end] = replace(buses[end], mw=buses[end].mw + mw, mvar=buses[end].mvar + mvar)
    lines = [r for r in tables["branch"] if r[COLUMN["BR_STATUS"]] and {*r[:2]} <= live.keys()]
    network = Network(tuple(buses.values()), _branches(lines), float(base[0]))
    case = Case(source, network, _units(tables["gen"], live, fields), sheddable, _stored(live))
    if idle := len(tables["gen"]) - len(case.units):
        case.notes.append(f"Units that are out of service are left out: {idle}.")
    if links:
        case.notes.append(f"DC lines keep the flow that the case gives them: {len(links)}.")
    return case


def _table(fields: Mapping[str, Any], name: str, source: str) -> list[Row]:
    try:
        table = np.atleast_2d(np.real(fields.get(name, ()))).astype(float)
    except (TypeError, ValueError):
        raise refusal(source, "is not a table of numbers", name) from None
    if not table.size and name in ("bus", "gen"):
        raise refusal(source, f"is no MATPOWER case: it has no table {name!r}")
    if table.size and (table.ndim != 2 or table.shape[1] < _WIDTHS[name]):
        cause = f"has {table.shape[1]} columns, and MATPOWER's has at least {_WIDTHS[name]}"
        raise refusal(source, cause, name)
    if len(table) > (limit := MOST_BRANCHES if name == "branch" else MOST_BUSES):
        raise refusal(source, too_many("rows", limit), name)
    rows: list[Row] = table.tolist() if table.size else []
    return rows


def _faults(tables: Mapping[str, list[Row]]) -> Iterator[tuple[str, str]]:
    numbers = Counter(row[0] for row in tables["bus"])
    for name, rows in tables.items():
        free = {COLUMN[key] for key in _MAY_BE_INFINITE.get(name, ())}
        for count, row in enumerate(rows, start=1):
            for column, value in enumerate(row[: _WIDTHS[name]]):
                if not math.isfinite(value) and column not in free:
                    yield f"{name}, row {count}, column {column + 1}", f"{value} is not allowed"
            for bus in row[: 1 if name in ("bus", "gen") else 2]:
                if numbers[bus] != 1:
                    cause = "is given twice" if numbers[bus] else "is not in the table of buses"
                    yield f"{name}, row {count}", f"bus {_name(bus)} {cause}"


def _name(number: float) -> str:
    return f"{number:.15g}"


def _bus(row: Row) -> Bus:
    mw, mvar, shunt_mw, shunt_mvar = map(rounded, row[2:6])
    bus = Bus(_name(row[0]), mw, mvar, shunt_mw, shunt_mvar)
    low, high = row[COLUMN["VMIN"]], row[COLUMN["VMAX"]]
    return replace(bus, min_pu=low, max_pu=high) if 0 < high < 10 else bus


def _branches(rows: list[Row]) -> tuple[Branch, ...]:
    usual = [f"{_name(row[0])}-{_name(row[1])}" for row in rows]
    branches = []
    for row, label, name in zip(rows, usual, distinct(usual), strict=True):
        near, far, r_pu, x_pu, b_pu, rating, _, _, ratio, shift_deg = row[:10]
        branches.append(
            Branch(
                _name(near),
                _name(far),
                rounded(x_pu),
                rounded(r_pu),
                rounded(b_pu),
                ratio=ratio or 1.0,
                shift_deg=shift_deg,
                rating_mva=rating if 0 < rating < math.inf else None,
                name=None if name == label else name,
            )
        )
    return tuple(branches)


def _words(fields: Mapping[str, Any], key: str, count: int) -> list[list[str]]:
    """A table of text with a row for each unit, or empty rows."""
    rows = fields.get(key)
    fits = isinstance(rows, list) and len(rows) == count and all(isinstance(r, list) for r in rows)
    return [[str(word).strip() for word in row] for row in rows or ()] if fits else [[]] * count


def _units(rows: list[Row], live: Mapping[float, Row], fields: Mapping[str, Any]) -> list[Unit]:
    names, types, fuels = (_words(fields, k, len(rows)) for k in ("gen_name", "gentype", "genfuel"))
    usual = [f"G{_name(row[0])}" for row in rows]
    given = distinct([(words or [""])[0] or name for words, name in zip(names, usual, strict=True)])
    units = []
    for index, row in enumerate(rows):
        number, mw, mvar, most_mvar, least_mvar, voltage_pu, _, status, rated_mw = row[:9]
        if status > 0 and number in live:
            unit = Unit(given[index], _name(number), mw, mvar=mvar)
            unit.rated_mw = rated_mw if 0 <= rated_mw < math.inf and rated_mw != UNLIMITED else None
            ramps = zip(row[COLUMN["RAMP_AGC"] :], (1, 10, 30), strict=False)
            rates = [rounded(rise / minutes) for rise, minutes in ramps if 0 < rise < math.inf]
            unit.ramp_mw_per_min = rates[0] if rates else None
            unit.technology = " ".join([*names[index][1:], *types[index], *fuels[index]])
            unit.slack = live[number][1] == SLACK
            if live[number][1] in (PV, SLACK):
                unit.voltage_pu, unit.mvar = voltage_pu, 0.0
                unit.min_mvar = least_mvar if abs(least_mvar) < UNLIMITED else None
                unit.max_mvar = most_mvar if abs(most_mvar) < UNLIMITED else None
            units.append(unit)
    return units


def _stored(live: Mapping[float, Row]) -> list[Solution]:
    """The file's voltages, unless all angles are the same, as in a case that was never solved."""
    size, angle = COLUMN["VM"], COLUMN["VA"]
    if len({row[angle] for row in live.values()}) < 2 or any(r[size] <= 0 for r in live.values()):
        return []
    voltage = {_name(n): cmath.rect(row[size], math.radians(row[angle])) for n, row in live.items()}
    return [Solution("the stored solution", voltage)]
