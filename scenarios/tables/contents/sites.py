"""Where each load is. Only a travel table gives that a meaning, and its names show the column."""

from functools import cache, partial

from scenarios.names import Names
from scenarios.reading import Rank
from scenarios.schema.scenario import LoadTable
from scenarios.tables.cells.sheets import Line, as_shown
from scenarios.tables.cells.spelling import name_of
from scenarios.tables.cells.units import squashed
from scenarios.tables.columns.assignment import SAMPLE, Column
from scenarios.tables.columns.layouts import Layout, Meaning, Trust
from scenarios.tables.columns.quantities import quantities_of
from scenarios.tables.contents.records import Reader
from scenarios.tables.table import Table

_SHARED = ("name", "group", "bus")
"""The keys whose column may give the sites too."""


@cache
def _site_layout() -> Layout:
    return Layout("loads", {"site": quantities_of("loads", LoadTable)["site"]})


def site_in(table: Table, sites: Names, line: Line) -> str | None:
    """Under a header of the user's, a site is spelt as the travel table has it."""
    name = table.read(line, "site", name_of)
    return name and ((table.columns["site"].title != "site" and sites.find(name)) or name)


def site_reader(table: Table, sites: Names | None, name: Reader) -> Reader | None:
    """`sites` are those of the travel table, and None without one. `name` reads a row's name."""
    if sites is None:
        _leave_out(table)
        return None
    column = table.columns.get("site") or _likeliest(table, sites)
    if column is None or column.position == _position(table, "name"):
        return _without_column(table, sites, name, column is not None)
    table.adopt(column)
    cells = [as_shown(column.cell(line)) for line in table.rows]
    given = [cell for cell in cells if cell]
    is_once = bool(cells and cells[0]) and len(set(given)) == len(given) < len(cells)
    if is_once and squashed(column.title) != "site" and all(map(table.group, table.rows)):
        table.note(Rank.CHECK, "an empty cell is taken to be the site above it", key="site")
        return lambda line: sites.find(table.group(line)) or table.group(line)
    return partial(site_in, table, sites)


def _position(table: Table, key: str) -> int | None:
    return table.columns[key].position if key in table.columns else None


def _candidates(table: Table) -> list[Column]:
    """The columns that are free to give sites, each as if it did."""
    taken = {it.position for key, it in table.columns.items() if key not in _SHARED}
    quantity, found = table.layout.quantities["site"], []
    for position, title in enumerate(table.titles):
        if title and position not in taken | table.assignment.ignored:
            is_named = _site_layout().exact_meanings(title)
            trust = Trust.NAMED if is_named else Trust.GUESSED
            trust = Trust.KEY if squashed(title) == "site" else trust
            found.append(Column(position, title, Meaning(quantity, None, trust)))
    return [column for column in found if column.sample(table.rows)]


def _likeliest(table: Table, sites: Names) -> Column | None:
    """The column in which most cells are sites; or if none has any, one that is called so."""
    judged = []
    for column in _candidates(table):
        cells, trust = column.sample(table.rows), column.meaning.trust
        known = sum(sites.find(as_shown(cell)) is not None for cell in cells)
        is_likely = 2 * known >= len(cells) or (trust is Trust.NAMED and any(sites))
        if column.title == "site" or is_likely or trust is Trust.KEY:
            judged.append(((column.title == "site", known, -trust), column))
    return max(judged, key=lambda pair: pair[0])[1] if judged else None


def _without_column(table: Table, sites: Names, name: Reader, is_own: bool) -> Reader | None:
    """The travel table may be between the feeders themselves, or between their headings."""
    if is_own:
        table.note(Rank.ASSUMED, "each load is a site of its own name", aloud=False)
        return lambda line: (own := name(line)) and (sites.find(own) or own)
    if any(sites.find(table.group(line)) for line in table.rows[:SAMPLE]):
        table.note(Rank.ASSUMED, "each load is at the site of its heading", aloud=False)
        return lambda line: sites.find(table.group(line)) or table.group(line) or None
    return None


def _leave_out(table: Table) -> None:
    cause = "there is no travel table, so the sites are left out and crews take no time to drive"
    if "site" in table.columns:
        table.set_aside("site", cause, Rank.CHECK)
        return
    for column in _candidates(table):
        is_key = column.meaning.trust is Trust.KEY and column.position != _position(table, "name")
        if is_key or (column.meaning.trust is Trust.NAMED and "crew" in table.columns):
            rank = Rank.ASSUMED if "crew" in table.columns else Rank.LEFT_OUT
            table.account.note(rank, cause, None, "", str(column), aloud=is_key)
            return
