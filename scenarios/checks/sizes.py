"""Input beyond the limits. It is counted in the raw document, before anything is built of it."""

from collections.abc import Iterator, Mapping
from typing import Any

from scenarios import limits
from scenarios.checks.raw import name_in, number_of, rows_in
from scenarios.limits import too_many
from scenarios.schema.findings import Finding

_ROWS = {
    ("loads",): ("loads", limits.MOST_LOADS),
    ("generators",): ("generators", limits.MOST_GENERATORS),
    ("crews",): ("crews", limits.MOST_CREWS),
    ("travel",): ("trips", limits.MOST_TRIPS),
    ("network", "buses"): ("buses", limits.MOST_BUSES),
    ("network", "branches"): ("branches", limits.MOST_BRANCHES),
}


def oversize(document: Mapping[str, Any]) -> list[Finding]:
    """More rows than the limits allow, or else more sites, choice of crews or starts."""
    found: list[Finding] = []
    for path, (noun, limit) in _ROWS.items():
        rows: Any = document
        for key in path:
            rows = rows.get(key) if isinstance(rows, Mapping) else None
        if isinstance(rows, list | tuple) and len(rows) > limit:
            found.append((path, too_many(noun, limit)))
    return found or [*_sites(document), *_choices(document), *_units(document)]


def _units(document: Mapping[str, Any]) -> Iterator[Finding]:
    units = rows_in(document, "generators")
    cranked = [it for _, it in units if it.get("tripped") and number_of(it.get("crank_mw"))]
    if len(cranked) > limits.MOST_CRANKED:
        yield ("generators",), too_many("units that need cranking", limits.MOST_CRANKED)
    if document.get("nominal_hz") is not None and len(units) > limits.MOST_WITH_FREQUENCY:
        yield ("generators",), too_many("units with nominal_hz set", limits.MOST_WITH_FREQUENCY)
    for index, unit in units:
        rows = unit.get("warm_up_table")
        if isinstance(rows, list | tuple) and len(rows) > limits.MOST_WARM_UPS:
            yield ("generators", index, "warm_up_table"), too_many("rows", limits.MOST_WARM_UPS)


def _sites(document: Mapping[str, Any]) -> Iterator[Finding]:
    sites = set[str]()
    for table, keys in (
        ("travel", ("from_site", "to_site")),
        ("loads", ("site",)),
        ("crews", ("site",)),
    ):
        rows = [row for _, row in rows_in(document, table) if table != "loads" or row.get("crew")]
        sites |= {name_in(row, key) for row in rows for key in keys} - {""}
        if len(sites) > limits.MOST_SITES:
            yield (table,), too_many("sites", limits.MOST_SITES)
            return


def _choices(document: Mapping[str, Any]) -> Iterator[Finding]:
    given = (row.get("crew") for _, row in rows_in(document, "loads"))
    lists = [crews for crews in given if isinstance(crews, list | tuple)]
    if sum(map(len, lists)) > limits.MOST_CHOICES:
        yield ("loads",), too_many("names in its lists of crews", limits.MOST_CHOICES)
    elif len({it for crews in lists for it in crews if type(it) in (str, int)}) > limits.MOST_CREWS:
        yield ("loads",), too_many("crews to choose from", limits.MOST_CREWS)
