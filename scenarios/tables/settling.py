"""The last word on a table's columns, once all guesses are made."""

from collections.abc import Sequence

from restoration.errors import suggestion
from scenarios.reading import Rank, some
from scenarios.schema.findings import shown
from scenarios.tables.cells.numbers import is_figure
from scenarios.tables.cells.sheets import as_shown, is_blank
from scenarios.tables.cells.spelling import answer_of
from scenarios.tables.cells.units import units_in
from scenarios.tables.columns.assignment import Column
from scenarios.tables.columns.layouts import Trust
from scenarios.tables.columns.multiples import multiplied
from scenarios.tables.columns.quantities import NUMERIC
from scenarios.tables.table import Table


def settle_columns(table: Table) -> None:
    """Choose between columns for one quantity, and take a missing unit from the margins."""
    for key, column in list(table.columns.items()):
        quantity, unit = column.meaning[:2]
        for rival in table.assignment.rivals.get(key, ()):
            _settle_rivals(table, column, rival)
        if quantity.holds in NUMERIC:
            _settle_multiple(table, key, column)
        is_open = unit is None and quantity.holds == "number" and not column.meaning.remark
        if is_open and (beside := _units_beside(table, quantity.dimensions)):
            for line in table.rows:
                if is_figure(cell := column.cell(line)):
                    line[1][column.position] = f"{as_shown(cell)} {as_shown(beside.cell(line))}"
            table.account.set_aside(beside, f"it gives the unit of {shown(column.title)}")
        elif is_open and (stated := table.margins.unit(quantity.dimensions)):
            table.columns[key] = column._replace(meaning=column.meaning._replace(unit=stated[0]))
            table.note(Rank.ASSUMED, f"read in {stated[0].text}, as row {stated[1]} says", key=key)


def require(table: Table, need: Sequence[str], what: str, example: str) -> None:
    """Report once that no column meets a need."""
    if not table.keys_meeting(need):
        spare = [column.title for column in table.spare_columns()]
        cure = f"; if one of {some([*map(shown, spare)], 12)} gives it, say so"
        cure += f', as in --column "HEADER={example}"'
        hint = suggestion(need[0], spare) or cure * bool(spare)
        table.lacks(need[0], f"the header has no column {what}{hint}")


def _settle_multiple(table: Table, key: str, column: Column) -> None:
    try:
        meaning = multiplied(column.title, column.meaning)
    except ValueError as error:
        cure = f'or name the unit, as in --column "{column.title}={key} (UNIT)"'
        table.complain(None, key, f"{error}, {cure}")
        return
    if meaning is not column.meaning and meaning.unit:
        table.columns[key] = column._replace(meaning=meaning)
        cause = f"each 1 is read as {meaning.unit.text}, as the header says"
        table.note(Rank.ASSUMED, cause, key=key)


def _units_beside(table: Table, dimensions: Sequence[str]) -> Column | None:
    """A spare column that has a unit in each row."""
    for column in table.spare_columns():
        cells = [units_in(as_shown(cell)) for cell in column.sample(table.rows)]
        if cells and all(units and units[0].dimension in dimensions for units in cells):
            return column if table.layout.size else None
    return None


def _settle_rivals(table: Table, column: Column, rival: Column) -> None:
    hidden, (ours, theirs) = table.sheet.looks.hidden_columns, (column.meaning, rival.meaning)
    is_tie = theirs.rank == ours.rank and (rival.position in hidden) == (column.position in hidden)
    key, title = table.layout.label(ours.key), shown(column.title)
    if ours.quantity.holds in NUMERIC and _agree(table, column, rival):
        table.account.set_aside(rival, f"agrees with {title}")
    elif ours.quantity.holds == "name" and rival.title != column.title:
        cells = rival.sample(table.rows)
        are_names = len(set(cells)) > max(0.8 * len(cells), 2 * all(map(is_figure, cells)))
        if ours.key != "name" or (are_names and all(answer_of(it) is None for it in cells[-2:])):
            table.account.set_aside(rival, "another name")
    elif theirs.unit and theirs.fit[:1] > (ours.fit[:1] or (0,)) and ours.trust <= theirs.trust:
        table.account.set_aside(rival, f"{title} needs no conversion")
    elif is_tie and (table.layout.insists(ours.key) or ours.trust <= Trust.KEY):
        cure = f'drop one, as in --column "{rival.title}=ignore"'
        table.lacks(ours.key, f"gives {key}, and so does {column}; {cure}", str(rival))
    elif is_tie or theirs.trust < Trust.FAINT:
        cure = f'--column "{column.title}=ignore" changes that'
        table.account.set_aside(rival, f"{key} is taken from {title}; {cure}", Rank.CHECK)


def _agree(table: Table, one: Column, other: Column) -> bool:
    """Whether two columns give the same figures, but for rounding."""
    if one.meaning.fit[:1] not in ((), other.meaning.fit[:1]):
        return False
    for line in table.rows:
        ours, theirs = table.glance(line, one), table.glance(line, other)
        is_unread = not ours and one.cell(line) != other.cell(line) and not is_blank(one.cell(line))
        if is_unread or abs(ours - theirs) > 0.01 * abs(ours):
            return False
    return True
