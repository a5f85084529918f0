"""Sheets with one header and other rows, such as one for each region, as one table."""

from collections.abc import Iterator, Sequence
from itertools import islice

from scenarios.tables.cells.sheets import SHEET_ROWS, Line, Looks, Sheet, text_in
from scenarios.tables.columns.assignment import candidates
from scenarios.tables.columns.layouts import Layout
from scenarios.tables.hints import Hints
from scenarios.tables.rows.heads import find_head
from scenarios.tables.rows.margins import may_matter
from scenarios.tables.vocabulary import phrases


def joined(sheets: Sequence[Sheet], layout: Layout, hints: Hints) -> Sheet | None:
    """None if their headers differ, a title may bear on one alone, or a name is on two of them."""
    heads, seen = [find_head(sheet, layout, hints) for sheet in sheets], set[str]()
    columns = candidates(sheets[0], heads[0].titles, layout, hints)
    naming = sorted((c for c in columns if c.meaning.key == "name"), key=lambda c: c.meaning.rank)
    for sheet, head in zip(sheets, heads, strict=True):
        titles = map(text_in, islice(sheet.lines(), head.first))
        if (
            not naming
            or sheet.turned
            or head.titles != heads[0].titles
            or any(map(may_matter, titles))
        ):
            return None
        names = {str(naming[0].cell(line)) for line in islice(sheet.lines(), head.stop, None)}
        if any(name and not phrases("sums").find(name) for name in names & seen):
            return None
        seen |= names

    def lines() -> Iterator[Line]:
        for count, (sheet, head) in enumerate(zip(sheets, heads, strict=True)):
            for number, cells in islice(sheet.lines(), head.stop * bool(count), None):
                yield number + count * SHEET_ROWS, cells

    parts = tuple(sheet.name for sheet in sheets)
    return sheets[0]._replace(
        name=" + ".join(parts), lines=lines, looks=_looks(sheets), parts=parts
    )


def _looks(sheets: Sequence[Sheet]) -> Looks:
    whole = Looks()
    for count, sheet in enumerate(sheets):
        looks, shift = sheet.looks, count * SHEET_ROWS
        whole.hidden_rows |= {row + shift for row in looks.hidden_rows}
        whole.hidden_columns |= looks.hidden_columns
        whole.merged += [
            it._replace(top=it.top + shift, bottom=it.bottom + shift) for it in looks.merged
        ]
        whole.struck |= {(row + shift, column) for row, column in looks.struck}
        whole.colours |= {(row + shift, k): it for (row, k), it in looks.colours.items()}
        whole.comments |= {(row + shift, k): it for (row, k), it in looks.comments.items()}
    return whole
