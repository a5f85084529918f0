"""What a MATPOWER case holds that is not modelled, and could change the answer."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from scenarios.networks.formats.arithmetic import COLUMN
from scenarios.networks.formats.matpower_tables import ISOLATED, Fields, Row, bus_name, texts
from scenarios.networks.formats.mfiles import DC_LINES_ON, TABLES
from scenarios.reading import some

_LABELS = {"bus_name": "bus", "gen_name": "gen", "gentype": "gen", "genfuel": "gen"}
_COSTS = "gencost dclinecost areas"
_RESULTS = "version order et success iterations f x mu var nle nli lin qdc nlc raw om internal"
_KNOWN = {*TABLES, *_LABELS, *_COSTS.split(), *_RESULTS.split(), DC_LINES_ON}


def omissions(fields: Fields, tables: Mapping[str, list[Row]]) -> Iterator[str]:
    """One sentence for each kind of thing."""
    others = (key.split(".")[0] for key, value in fields.items() if _has_figures(value))
    if unread := [key for key in dict.fromkeys(others) if key not in _KNOWN]:
        yield f"These fields are not modelled, and are left out: {some(unread, 12)}."
    for key, table in _LABELS.items():
        if key in fields and not any(texts(fields, key, len(tables[table]))):
            yield f"{key} is not used, as it has no text for each row of {table}."
    dead = [row for row in tables["bus"] if row[1] == ISOLATED and row[COLUMN["PD"]]]
    if dead:
        mw, names = sum(row[COLUMN["PD"]] for row in dead), [bus_name(row[0]) for row in dead]
        yield f"Isolated buses are left out, with {mw:.6g} MW of load: {some(names)}."
    if count := sum(row[COLUMN["VMAX"]] <= 0 for row in tables["bus"]):
        yield f"Buses with a VMAX of 0 get limits of 0.9 to 1.1 p.u. in place of zeros: {count:,}."
    if count := sum(map(_limits_angle, tables["branch"])):
        yield f"Limits on the angle across a branch (ANGMIN, ANGMAX) are not checked: {count:,}."
    if count := sum(map(_has_capability_curve, tables["gen"])):
        yield f"Units keep QMIN and QMAX in place of a capability curve (PC1, PC2): {count:,}."


def _has_figures(value: Any) -> bool:
    """Text changes no flow, and neither does a table that is empty or all zeros."""
    if isinstance(value, list):
        return any(isinstance(row, dict) for row in value)
    if isinstance(value, np.ndarray | float | int):
        return bool(np.size(value)) and (np.asarray(value).dtype.kind == "V" or bool(np.any(value)))
    return not isinstance(value, str | bytes)


def _limits_angle(row: Row) -> bool:
    """No flow that is accepted has a right angle across a branch."""
    limits = row[COLUMN["ANGMIN"] : COLUMN["ANGMAX"] + 1]
    return bool(row[COLUMN["BR_STATUS"]]) and any(0 < abs(limit) < 90 for limit in limits)


def _has_capability_curve(row: Row) -> bool:
    corners = row[COLUMN["PC1"] : COLUMN["QC2MAX"] + 1]
    is_running = row[COLUMN["GEN_STATUS"]] > 0
    return is_running and len(corners) == 6 and corners[0] != corners[1] and any(corners[2:])
