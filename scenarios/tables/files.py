"""Opening the file that a scenario names, and finding the table in it."""

from collections.abc import Sequence
from pathlib import Path

from restoration.errors import suggestion
from scenarios.errors import refusal
from scenarios.files.decoding import decode, read_bytes
from scenarios.limits import MOST_LOADS, MOST_ROWS_ABOVE_HEADER
from scenarios.names import Names
from scenarios.reading import Rank, notify
from scenarios.schema.hints import FileTable
from scenarios.tables.cells import delimited, workbooks
from scenarios.tables.cells.sheets import Sheet
from scenarios.tables.cells.units import squashed
from scenarios.tables.columns.layouts import Layout
from scenarios.tables.hints import Hints
from scenarios.tables.rows.heads import find_head
from scenarios.tables.rows.joining import joined
from scenarios.tables.rows.matrix import any_matrix
from scenarios.tables.rows.parts import parts_of
from scenarios.tables.table import Table

HELP = "help"
"""The sheet that explains a template. It names every column, and is no table."""


def resolved(source: FileTable, folder: Path) -> tuple[Path, str | None]:
    """The path and the sheet. `book.xlsx#Feeders` names a sheet; a backslash may part folders."""
    name, sheet = source.file, source.sheet
    book, _, tail = name.rpartition("#")
    if sheet is None and book.lower().endswith((".xlsx", ".xlsm")):
        name, sheet = book, tail
    return folder / name.replace("\\", "/"), sheet


def sheets_of(
    source: FileTable, folder: Path, layouts: Sequence[Layout], hints: Hints
) -> list[Sheet]:
    """The tables of a CSV file or a workbook, told apart by their content."""
    path, wanted = resolved(source, folder)
    content = read_bytes(path)
    if workbooks.is_workbook(content):
        return workbook_sheets(content, path, layouts, hints, wanted)
    sheets = delimited.readings(decode(content, path, source.encoding), str(path))
    if len(sheets) > 1:
        sheets = [max(sheets, key=lambda sheet: _clarity(sheet, layouts, hints))]
    return [part for sheet in sheets for part in parts_of(sheet, layouts, hints)]


def _clarity(sheet: Sheet, layouts: Sequence[Layout], hints: Hints) -> tuple[int, ...]:
    """How well a CSV file reads under one delimiter. The first layout is the one that is sought."""
    if not layouts[0].may_be_matrix:
        return max(find_head(sheet, layout, hints).score for layout in layouts)
    head, matrix = find_head(sheet, layouts[0], hints), any_matrix(sheet)
    shared, width = (matrix.shared, len(matrix.columns)) if matrix else (0, 0)
    return shared * (shared > 1), head.score[1] * (head.score[1] > 1), width


def workbook_sheets(
    content: bytes, path: Path, layouts: Sequence[Layout], hints: Hints, wanted: str | None = None
) -> list[Sheet]:
    """The tables of a workbook, or of the one sheet that is `wanted`."""
    most_rows = max(MOST_LOADS, *(layout.most_rows for layout in layouts))
    sheets = workbooks.sheets(content, str(path), most_rows + MOST_ROWS_ABOVE_HEADER + 2)
    names = [sheet.name for sheet in sheets]
    if wanted is None and len(sheets) > 1:
        sheets = [sheet for sheet in sheets if squashed(sheet.name) != HELP]
    if wanted is not None and (found := Names(names).find(wanted)) is not None:
        sheets = [sheets[names.index(found)]._replace(hidden=False)]
    elif wanted is not None:
        hint = suggestion(wanted, names) or f"; it has {', '.join(map(repr, names))}"
        raise refusal(path, f"has no sheet {wanted!r}{hint}")
    if not sheets:
        raise refusal(path, "has no worksheet")
    return [part for sheet in sheets for part in parts_of(sheet, layouts, hints)]


def open_table(
    source: FileTable, folder: Path, layout: Layout, hints: Hints, beside: Sequence[Layout] = ()
) -> Table:
    """The table of a layout in a file, where tables of the kinds `beside` may share its sheet."""
    hints = hints.over(source)
    sheets = sheets_of(source, folder, [layout, *beside], hints)
    sheet = choose(sheets, layout, hints) if len(sheets) > 1 else sheets[0]
    return Table(
        sheet or max(sheets, key=lambda s: find_head(s, layout, hints).score), layout, hints
    )


def choose(sheets: Sequence[Sheet], layout: Layout, hints: Hints) -> Sheet | None:
    """The sheet of a layout: by its columns, then a visible one, then by its name.

    Raises:
        InputError: Nothing tells two sheets apart.
    """
    ranks = []
    for sheet in sheets:
        head, is_named = find_head(sheet, layout, hints), squashed(sheet.name) in layout.sheet_names
        if is_named or head.nearly_suits(layout):
            can_serve = head.suits(layout) or (is_named and head.score[0] > 0)
            ranks.append(((can_serve, not sheet.hidden, is_named, head.suits(layout)), sheet))
    if not ranks:
        return None
    best, chosen = max(ranks, key=lambda pair: pair[0])
    if len(equal := [sheet for rank, sheet in ranks if rank == best]) > 1:
        if not best[0]:
            return max(equal, key=lambda sheet: find_head(sheet, layout, hints).score)
        if whole := joined(equal, layout, hints):
            notify(
                whole.file,
                "they have one header and other names, and are read as one table",
                whole.place(),
            )
            return whole
        listed = " and ".join(repr(sheet.name) for sheet in equal[:5])
        example = f"{Path(chosen.file).name}#{chosen.name}"
        cause = (
            f"the sheets {listed} could each be the {layout.noun}; call only one of them "
            f"{layout.sheet_names[0]!r}, or name it as in {example}"
        )
        raise refusal(chosen.file, cause)
    for rank, sheet in ranks:
        if rank[-1] and sheet.name != chosen.name:
            cause = f"{'hidden, and ' * sheet.hidden}not used, though it could be the {layout.noun}"
            notify(sheet.file, f"{cause}; {chosen.name!r} was read", sheet.place())
    if chosen.hidden:
        notify(chosen.file, "hidden, and read all the same", chosen.place(), Rank.CHECK)
    return chosen
