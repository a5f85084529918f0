"""A table of loads, as the rows of a scenario document."""

import math
import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple

from scenarios.names import Names
from scenarios.reading import Rank
from scenarios.schema.scenario import LoadTable
from scenarios.sectors import Sectors
from scenarios.tables.cells.sheets import Line, as_shown, text_in
from scenarios.tables.cells.spelling import answer_of, is_mark
from scenarios.tables.columns.layouts import Trust
from scenarios.tables.contents.crew_choices import CrewChoices, doubt_crews
from scenarios.tables.contents.deadlines import deadline_reader
from scenarios.tables.contents.levels import priority_reader, rank_reader
from scenarios.tables.contents.load_columns import is_remote
from scenarios.tables.contents.mixes import Mixes
from scenarios.tables.contents.moments import Trips
from scenarios.tables.contents.names import name_reader, other_names
from scenarios.tables.contents.powers import Powers
from scenarios.tables.contents.records import Reader, plain_readers, records
from scenarios.tables.contents.sites import site_reader
from scenarios.tables.origins import Origins
from scenarios.tables.rows.sums import drop_sums
from scenarios.tables.settling import require, settle_columns
from scenarios.tables.table import Table
from scenarios.tables.vocabulary import phrases


class Loads(NamedTuple):
    """What a table of loads gives."""

    rows: list[dict[str, Any]]
    curves: dict[str, dict[str, Any]]
    """Made for values of lost load."""
    aliases: list[tuple[str, str | None]]
    """Other names, each with its load, or with None for a row that was left out."""


def read_loads(
    table: Table,
    sectors: Sectors,
    trips: Trips,
    origins: Origins,
    crews: Iterable[str] = (),
    sites: Names | None = None,
) -> Loads:
    """The loads that are off. A table that needs only names may give any of the other keys.

    `crews` are those of the table of crews, and `sites` those of the travel table if there is one.
    """
    settle_columns(table)
    _require_columns(table)
    drop_sums(table)
    everything, powers = table.rows, Powers(table, "power_factor")
    table.leave_out(list(_not_off(table)))
    if not table.rows and not table.unreadable:
        table.lacks("name", "no row is left that is a load to restore")
    name, mw = name_reader(table), partial(_mw, table, powers)
    names = Names(filter(None, map(table.name_in, table.rows)))
    _doubt_precedence(table, names)
    doubt_crews(table)
    mixes, tripped = Mixes(table, sectors, mw), trips.minutes(table, may_be_earlier=False)
    readers = plain_readers(table, LoadTable, names)
    readers |= {
        "name": name,
        "mw": mw,
        "cost": mixes.read,
        "tripped_at_min": lambda line: tripped.get(line[0]),
        "customers": partial(_customers, table, mixes.counts),
        "switch_min": partial(_switching, table),
    }
    if "crew" in readers:
        readers["crew"] = CrewChoices(table, Names(crews)).read
    readers["site"] = site_reader(table, sites, name) or (lambda _: None)
    readers["due_min"] = deadline_reader(table, trips.fault_at, tripped)
    if "rank" in readers:
        readers["rank"] = rank_reader(table)
    elif table.layout.size:
        cause = "no order of your own is given, so the baselines take the rows as they stand"
        table.note(Rank.ASSUMED, cause, aloud=False)
    if priority := priority_reader(table):
        readers["priority"] = priority
    if "cold_load.peak" in table.columns:
        readers |= _surge_readers(table, powers, mw)
    rows = records(table, "loads", readers, origins)
    _doubt_travel(table, rows)
    for part in (powers, mixes):
        part.close()
    kept = {line[0]: row.get("name") for line, row in zip(table.rows, rows, strict=True)}
    aliases = [(it, kept.get(line[0])) for line in everything for it in other_names(table, line)]
    return Loads(rows, mixes.curves, [pair for pair in aliases if pair[0] != pair[1]])


def _require_columns(table: Table) -> None:
    needs = table.layout.needs
    require(table, needs[0], "'name'", "name")
    if len(needs) > 1 and not _parts(table):
        require(table, needs[1], "'mw', such as 'Load (MW)'", "Load (kW)")
    is_given = table.hints.assume.sector or "cost" in table.unreadable
    if len(needs) > 2 and not is_given and not table.layout.met(table.columns)[2]:
        cause = (
            "the header has neither a column 'cost' nor one that is named for a sector or a curve; "
            'name it, as in --column "HEADER=Sector", or give all loads one, as in --assume '
            "sector=Residential; `relight curves` lists the bundled curves"
        )
        table.lacks("cost", cause)


def _parts(table: Table) -> list[str]:
    """The columns that give the power of one sector."""
    units = {key: column.meaning.unit for key, column in table.columns.items()}
    return [
        k
        for k, u in units.items()
        if k.startswith("cost.") and u and u.dimension in ("power", "apparent")
    ]


def _not_off(table: Table) -> Iterator[tuple[Line, str, Rank]]:
    """Feeders that are on, or that have no load to pick up."""
    states = {line[0]: _is_off(table, line) for line in table.rows}
    is_sorted = {True, False} <= set(states.values())
    for key in () if is_sorted else ("status", "off"):
        if False in states.values():
            table.set_aside(key, "it says that no feeder is off, and all are planned", Rank.CHECK)
    for line in table.rows:
        cell, size = table.cell(line, "mw"), table.glance(line, "mw")
        is_zero = not size and as_shown(cell).strip("0., kMW") == "" and "0" in as_shown(cell)
        is_void = "mw" in table.columns and table.is_empty(line, "mw")
        if is_sorted and states[line[0]] is False:
            yield line, "on supply", Rank.ASSUMED
        elif size < 0:
            yield line, "it exports", Rank.LEFT_OUT
        elif is_zero or (is_void and phrases("spare").find(text_in(line))):
            yield line, "it has no load", Rank.LEFT_OUT
        elif is_void and is_mark(cell, "empty") and not any(map(str.isalpha, as_shown(cell))):
            yield line, "it has a dash for its load", Rank.CHECK


def _is_off(table: Table, line: Line) -> bool | None:
    """The first words of a status decide."""
    found = phrases("feeder_statuses").clauses(as_shown(table.cell(line, "status")))
    return found[0][0] not in ("on", "not off") if found else answer_of(table.cell(line, "off"))


def _mw(table: Table, powers: Powers, line: Line) -> float | None:
    if "mw" in table.columns:
        return powers.mw(line, "mw")
    return math.fsum(powers.mw(line, key) or 0 for key in _parts(table)) or None


def _customers(table: Table, counts: list[str], line: Line) -> float | None:
    total = table.number(line, "customers")
    parts = [part for key in counts if (part := table.number(line, key)) is not None]
    return sum(parts) if total is None and parts else total


def _doubt_precedence(table: Table, names: Names) -> None:
    """A column such as `Fed from` may name substations, and not the loads of this table."""
    if (column := table.columns.get("after")) and column.meaning.trust > Trust.KEY:
        listed = [
            name for cell in column.sample(table.rows) for name in re.split("[;,]", as_shown(cell))
        ]
        if not any(map(names.find, listed)):
            table.set_aside("after", "it names no load of this table", Rank.LEFT_OUT)


def _doubt_travel(table: Table, rows: list[dict[str, Any]]) -> None:
    """Where crews drive between sites, a row may lack its site, or have the drive a second time."""
    if not any("site" in row and "crew" in row for row in rows):
        return
    if "travel" in table.columns:
        table.note(Rank.CHECK, "counts on top of the trips of the travel table", key="travel")
    for line, row in zip(table.rows, rows, strict=True):
        if "crew" in row and "site" not in row:
            table.note(Rank.ASSUMED, "it has no site, so its crew need not drive", line)


def _switching(table: Table, line: Line) -> float | None:
    minutes, travel = table.number(line, "switch_min"), table.number(line, "travel")
    is_manual = not travel and is_remote(table.cell(line, "remote")) is False
    if minutes is None and is_manual and (minutes := table.hints.assume.manual_switch_min) is None:
        cause = (
            "no remote control and no switching time, so it is planned to close at once; "
            "give the time, as in --assume manual_switch_min=20"
        )
        table.note(Rank.CHECK, cause, line)
    if travel:
        table.note(Rank.ASSUMED, "added to the switching time of each row", key="travel")
        return (minutes or 0) + travel
    return minutes


def _surge_readers(table: Table, powers: Powers, mw: Reader) -> dict[str, Reader]:
    """The peak may be a power. Without a column for the decay, that is assumed."""
    key = "cold_load.peak"

    def peak(line: Line) -> float | None:
        measure, load = table.measure(line, key), table.measure(line, "mw")
        if measure is None or measure.unit.dimension in ("", "share"):
            return measure and measure.value
        if load and load.unit.dimension == measure.unit.dimension:
            return measure.value / load.value
        power, size = powers.converted(line, key, measure, guess=False), mw(line)
        return power and size and power / size

    def decay(line: Line) -> float | None:
        if table.is_empty(line, key):
            return None
        minutes = table.hints.assume.cold_load_decay_min
        cause = (
            f"each surge decays over {minutes:g} min; --assume cold_load_decay_min=MIN changes that"
        )
        table.note(Rank.ASSUMED, cause, key=key)
        return minutes

    return {key: peak} | (
        {} if "cold_load.decay_min" in table.columns else {"cold_load.decay_min": decay}
    )
