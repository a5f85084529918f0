"""What MATPOWER's units and DC lines become: units, loads, and fixed flows.

Every unit on a bus that holds its voltage takes part in holding it, at the last one's set point.
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from scenarios.networks.case import Case, Unit, distinct, rounded
from scenarios.networks.formats.arithmetic import COLUMN
from scenarios.networks.formats.equivalents import add_demand
from scenarios.networks.formats.matpower_codes import technology
from scenarios.networks.formats.matpower_tables import PV, SLACK, Fields, Row, bus_name, texts
from scenarios.networks.formats.mfiles import DC_LINES_ON
from scenarios.networks.units import UNKNOWN, kind_of
from scenarios.reading import some

UNLIMITED = 9999.0
"""Cases write this much or more for no limit."""
_WHOLE_DC_LINE = 17

Demand = list[tuple[str, complex]]


def add_units(
    case: Case, tables: Mapping[str, list[Row]], live: Mapping[float, Row], fields: Fields
) -> None:
    """Give a case that has its network the units, and the demand that MATPOWER writes as units."""
    links = _links(case, tables["dcline"], live, fields)
    terminals = [terminal for row in links for terminal in _terminals(row)]
    holding = {bus_name(number) for number, row in live.items() if row[1] in (PV, SLACK)}
    holding |= {terminal.bus for terminal in terminals}
    loads: Demand = []
    for unit in _units(case, tables["gen"], live, fields):
        if unit.bus in holding:
            unit.mvar = 0.0
        else:
            unit.voltage_pu = unit.min_mvar = unit.max_mvar = None
        if unit.rated_mw == 0 and unit.min_mw < 0 and unit.output_mw <= 0:  # A dispatchable load.
            loads.append((unit.bus, -complex(unit.output_mw, unit.mvar)))
            unit.output_mw = unit.min_mw = 0.0
            if unit.bus not in holding:
                continue
        case.units.append(unit)
    for bus, mva in loads:
        if mva.real > 0:
            case.sheddable[bus] = case.sheddable.get(bus, 0) + mva
    add_demand(case, [*loads, *(end for row in links for end in _ends(row))])
    _choose_slack(case, live)
    case.units += terminals
    for unit, name in zip(case.units, distinct([u.name for u in case.units]), strict=True):
        unit.name = name
    _agree_on_set_points(case)
    _drop_placeholders(case)


def _units(
    case: Case, rows: list[Row], live: Mapping[float, Row], fields: Fields
) -> Iterator[Unit]:
    names, types, fuels = (texts(fields, k, len(rows)) for k in ("gen_name", "gentype", "genfuel"))
    usual = [f"G{bus_name(row[0])}" for row in rows]
    given = distinct([(words or [""])[0] or name for words, name in zip(names, usual, strict=True)])
    running = [k for k, row in enumerate(rows) if row[COLUMN["GEN_STATUS"]] > 0 and row[0] in live]
    unknown = []
    for index in running:
        row = rows[index]
        number, mw, mvar, most_mvar, least_mvar, voltage_pu, _, _, rated_mw, least_mw = row[:10]
        unit = Unit(given[index], bus_name(number), mw, voltage_pu=voltage_pu, mvar=mvar)
        unit.rated_mw = None if math.isnan(rated_mw) else max(0.0, rated_mw)
        unit.min_mw = 0.0 if math.isnan(least_mw) else least_mw
        unit.min_mvar, unit.max_mvar = _limit(least_mvar), _limit(most_mvar)
        ramps = zip(row[COLUMN["RAMP_AGC"] :], (1, 10, 30), strict=False)
        rates = [rounded(rise / minutes) for rise, minutes in ramps if 0 < rise < math.inf]
        unit.ramp_mw_per_min = rates[0] if rates else None
        coded = technology(" ".join(types[index]), " ".join(fuels[index]))
        unit.technology = " ".join([*names[index][1:], coded]).strip()
        if coded and kind_of(unit.technology) == UNKNOWN:
            unknown.append(repr(coded))
        yield unit
    if unknown:
        words = some([*dict.fromkeys(unknown)])
        case.warn(f"Units are of unknown type where gentype and genfuel say {words}.")
    if idle := len(rows) - len(running):
        case.notes.append(f"Units that are out of service are left out: {idle}.")


def _limit(mvar: float) -> float | None:
    return mvar if abs(mvar) < UNLIMITED else None


def _links(case: Case, rows: list[Row], live: Mapping[float, Row], fields: Fields) -> list[Row]:
    """The DC lines in service. Unless the file switches them on or off, those that carry power."""
    rows = [row for row in rows if row[2] > 0 and {*row[:2]} <= live.keys()]
    is_on = fields.get(DC_LINES_ON)
    links, idle = list[Row](), list[Row]()
    for row in rows:
        (links if (row[3] if is_on is None else np.any(is_on)) else idle).append(row)
    for chosen, fate in (
        (links, "keep their flow throughout, as with toggle_dcline"),
        (idle, "that are idle or switched off are left out"),
    ):
        if chosen:
            case.warn(f"DC lines {fate}: {some(list(map(_link_name, chosen)))}.")
    return links


def _link_name(row: Row) -> str:
    return f"{bus_name(row[0])}-{bus_name(row[1])}"


def _ends(row: Row) -> Demand:
    """What arrives follows from the losses. A row without them says what arrives, and its Mvar."""
    near, far, _, sent, received, near_mvar, far_mvar = row[:7]
    if len(row) >= _WHOLE_DC_LINE:
        received, near_mvar, far_mvar = sent - row[15] - row[16] * sent, 0.0, 0.0
    return [
        (bus_name(near), complex(sent, -near_mvar)),
        (bus_name(far), complex(-received, -far_mvar)),
    ]


def _terminals(row: Row) -> Iterator[Unit]:
    """Each converter is a unit that gives no power, and holds the voltage of its bus."""
    for end in range(2 * (len(row) >= _WHOLE_DC_LINE)):
        bus, (least, most) = bus_name(row[end]), row[11 + 2 * end : 13 + 2 * end]
        unit = Unit(f"DC {_link_name(row)} at {bus}", bus, 0.0, 0.0, voltage_pu=row[7 + end])
        yield replace(unit, min_mvar=_limit(least), max_mvar=_limit(most), technology="static")


def _choose_slack(case: Case, live: Mapping[float, Row]) -> None:
    """In an island with no unit on a reference bus, the first bus that holds a voltage is one."""
    held = {unit.bus for unit in case.units if unit.voltage_pu}
    ranks = {bus_name(n): (row[1] != SLACK, k) for k, (n, row) in enumerate(live.items())}
    chosen, instead = set[str](), []
    for island in case.network.islands():
        buses = sorted(held.intersection(island), key=ranks.__getitem__)
        references = [bus for bus in buses if not ranks[bus][0]]
        chosen.update(references or buses[:1])
        instead += [] if references else buses[:1]
    for unit in case.units:
        unit.slack = unit.bus in chosen
    if instead:
        case.warn(f"No unit in service is on a reference bus, so bus {some(instead)} is the slack.")


def _agree_on_set_points(case: Case) -> None:
    last = {unit.bus: unit.voltage_pu for unit in case.units if unit.voltage_pu}
    others = [u for u in case.units if u.voltage_pu and u.voltage_pu != last[u.bus]]
    for unit in others:
        unit.remarks["voltage_pu"] = f"that of its bus's last unit; its own is {unit.voltage_pu:g}"
        unit.voltage_pu = last[unit.bus]
    if others:
        buses = some([*dict.fromkeys(unit.bus for unit in others)])
        case.warn(f"Units differ in their set points, and the last one's holds, on bus {buses}.")


def _drop_placeholders(case: Case) -> None:
    """A huge PMAX is no rating if it is all nines, or more than the whole demand."""
    demand_mw, unrated = sum(abs(bus.mw) for bus in case.network.buses), []
    for unit in case.units:
        mw = unit.rated_mw or 0.0
        if mw >= UNLIMITED and (mw > demand_mw or re.fullmatch(r"9+\.[09]+", str(mw))):
            unit.rated_mw = None
            unrated.append(f"{unit.name} ({mw:g})")
    if unrated:
        case.warn(f"A PMAX that stands for no limit gets an assumed rating: {some(unrated)}.")
