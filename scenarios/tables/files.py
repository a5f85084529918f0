"""Opening the file that a scenario names, and finding the table in it."""

from pathlib import Path

from restoration.errors import suggestion
from scenarios.errors import refusal
from scenarios.files.decoding import decode, read_bytes
from scenarios.limits import MOST_ROWS_ABOVE_HEADER
from scenarios.names import Names
from scenarios.schema.scenario import FileTable
from scenarios.tables import delimited, workbooks
from scenarios.tables.headers import Layout
from scenarios.tables.sheets import Sheet
from scenarios.tables.table import Table, fit
from scenarios.tables.units import squashed


def resolved(source: FileTable, folder: Path) -> tuple[Path, str | None]:
    """The path and the sheet. `book.xlsx#Feeders` names a sheet; a backslash may part folders."""
    name, sheet = source.file, source.sheet
    book, _, tail = name.rpartition("#")
    if sheet is None and book.lower().endswith((".xlsx", ".xlsm")):
        name, sheet = book, tail
    return folder / name.replace("\\", "/"), sheet


def open_table(source: FileTable, folder: Path, layout: Layout) -> Table:
    """The table of a layout in a CSV file or a workbook, told apart by their content."""
    path, wanted = resolved(source, folder)
    content = read_bytes(path)
    if not workbooks.is_workbook(content):
        readings = delimited.readings(decode(content, path, source.encoding), str(path))
        return Table(max(readings, key=lambda sheet: fit(sheet, layout)), layout, source.decimal)
    most_rows = max(layout.most_rows, 50_000) + MOST_ROWS_ABOVE_HEADER + 2
    sheets = workbooks.sheets(content, str(path), most_rows)
    names = [sheet.name for sheet in sheets]
    if wanted is not None:
        found = Names(names).find(wanted)
        if found is None:
            hint = suggestion(wanted, names) or f"; it has {', '.join(map(repr, names))}"
            raise refusal(path, f"has no sheet {wanted!r}{hint}")
        return Table(sheets[names.index(found)], layout, source.decimal)
    sheet = choose(sheets, layout) or max(sheets, key=lambda s: fit(s, layout), default=None)
    if sheet is None:
        raise refusal(path, "has no worksheet")
    return Table(sheet, layout, source.decimal)


def choose(sheets: list[Sheet], layout: Layout) -> Sheet | None:
    """The sheet that is named for a layout, or else the only one with its columns."""
    named = [sheet for sheet in sheets if squashed(sheet.name) in layout.sheet_names]
    found = named or [s for s in sheets if fit(s, layout)[0] == len(layout.required)]
    if len(found) > 1:
        listed = " and ".join(repr(sheet.name) for sheet in found[:5])
        example = f"{Path(found[0].file).name}#{found[0].name}"
        cause = (
            f"the sheets {listed} could each be the {layout.noun}; call only one of them "
            f"{layout.sheet_names[0]!r}, or name it as in {example}"
        )
        raise refusal(found[0].file, cause)
    return found[0] if found else None
