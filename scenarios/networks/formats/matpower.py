"""A case from MATPOWER's tables, with every branch as MATPOWER models it.

A tap stays at the `from` end, whichever end has the higher voltage, and a rating limits apparent
power.
"""

import cmath
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from restoration.network.model import POWER, Branch, Bus, Network
from scenarios.errors import refusal
from scenarios.networks.case import Case, Solution, distinct, rounded
from scenarios.networks.formats import matpower_units
from scenarios.networks.formats.arithmetic import COLUMN
from scenarios.networks.formats.matpower_omissions import omissions
from scenarios.networks.formats.matpower_tables import (
    ISOLATED,
    Fields,
    Row,
    bus_name,
    numbers,
    tables_of,
    texts,
)

NO_LIMIT_PU = 2.0


def case_of(fields: Fields, source: str) -> Case:
    """The case in the fields of a MATPOWER struct."""
    tables = tables_of(fields, source)
    (base,) = numbers(fields, "baseMVA", 1, source)
    if base <= 0:
        raise refusal(source, "expected a number above 0", "baseMVA")
    live = {row[0]: row for row in tables["bus"] if row[1] != ISOLATED}
    rows = tables["branch"]
    closed = [k for k, r in enumerate(rows) if r[COLUMN["BR_STATUS"]] and {*r[:2]} <= live.keys()]
    losses = numbers(fields, "branch_g", len(rows), source)
    branches = _branches([rows[k] for k in closed], [losses[k] for k in closed])
    network = Network(tuple(map(_bus, live.values())), branches, base, rating_kind=POWER)
    sheddable = {bus.name: complex(bus.mw, bus.mvar) for bus in network.buses if bus.mw > 0}
    case = Case(source, network, [], sheddable, _stored(live))
    matpower_units.add_units(case, tables, live, fields)
    case.aliases = _aliases(case, tables["bus"], fields)
    for sentence in omissions(fields, tables):
        case.warn(sentence)
    return case


def _bus(row: Row) -> Bus:
    """Each limit stands by itself. A highest voltage of 0 was never filled in."""
    mw, mvar, shunt_mw, shunt_mvar = map(rounded, row[2:6])
    bus = Bus(bus_name(row[0]), mw, mvar, shunt_mw, shunt_mvar)
    low, high = max(0.0, row[COLUMN["VMIN"]]), row[COLUMN["VMAX"]]
    if high > 0:
        return replace(bus, min_pu=low, max_pu=high if high < 10 else NO_LIMIT_PU)
    return replace(bus, min_pu=low) if 0 < low < bus.max_pu else bus


def _branches(rows: list[Row], conductances: list[float]) -> tuple[Branch, ...]:
    usual = [f"{bus_name(row[0])}-{bus_name(row[1])}" for row in rows]
    branches = []
    for row, g_pu, label, name in zip(rows, conductances, usual, distinct(usual), strict=True):
        near, far, r_pu, x_pu, b_pu, rating, _, _, ratio, shift_deg = row[:10]
        branches.append(
            Branch(
                bus_name(near),
                bus_name(far),
                rounded(x_pu),
                rounded(r_pu),
                rounded(b_pu),
                rounded(g_pu),
                ratio=ratio or 1.0,
                shift_deg=shift_deg,
                rating_mva=rating if 0 < rating < math.inf else None,
                name=None if name == label else name,
            )
        )
    return tuple(branches)


def _aliases(case: Case, rows: list[Row], fields: Fields) -> dict[str, str]:
    """The names of the buses with load. One that several share gets a number for each."""
    named = [
        (" ".join(words[0].split()), bus_name(row[0]))
        for words, row in zip(texts(fields, "bus_name", len(rows)), rows, strict=True)
        if words and words[0] and bus_name(row[0]) in case.sheddable
    ]
    uses = Counter(name for name, _ in named)
    return {name if uses[name] == 1 else f"{name} ({bus})": bus for name, bus in named}


def _stored(live: Mapping[float, Row]) -> list[Solution]:
    """The file's voltages, unless all angles are the same, as in a case that was never solved."""
    size, angle = COLUMN["VM"], COLUMN["VA"]
    if len({row[angle] for row in live.values()}) < 2 or any(r[size] <= 0 for r in live.values()):
        return []
    voltage = {
        bus_name(n): cmath.rect(row[size], math.radians(row[angle])) for n, row in live.items()
    }
    return [Solution("the stored solution", voltage)]
