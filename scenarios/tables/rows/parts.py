"""The tables on one sheet: one above another, side by side, or with its header down the side."""

from collections.abc import Iterator, Sequence
from itertools import islice

from scenarios.limits import MOST_TURNED_ROWS
from scenarios.tables.cells.sheets import Cell, Line, Looks, Sheet, is_blank, kept
from scenarios.tables.columns.layouts import Layout
from scenarios.tables.hints import Hints
from scenarios.tables.rows.heads import Head, filled, find_head, head_of

SETTINGS_HEADER = ("key", "value", "help")
"""As Relight writes it. The keys below may look like the header of a table that is turned."""


def parts_of(sheet: Sheet, layouts: Sequence[Layout], hints: Hints) -> Iterator[Sheet]:
    """The sheet, or each table on it as a sheet of its own."""
    if (first := _first_table(sheet, layouts, hints)) is None:
        turned = _turned(sheet)
        is_turned = turned and any(it.size and _heads_rows(turned, it, hints) for it in layouts)
        yield turned if turned and is_turned else sheet
    elif sides := _sides(sheet, *first, layouts, hints):
        yield from sides
    elif start := _next_table(sheet, *first, layouts, hints):
        yield sheet._replace(lines=lambda: islice(sheet.lines(), start))
        rest = sheet._replace(lines=lambda: islice(sheet.lines(), start, None))
        yield from parts_of(rest, layouts, hints)
    else:
        yield sheet


def _heads_rows(sheet: Sheet, layout: Layout, hints: Hints) -> bool:
    head = find_head(sheet, layout, hints)
    return head.nearly_suits(layout) and head.score[1] >= len(layout.needs)


def _first_table(
    sheet: Sheet, layouts: Sequence[Layout], hints: Hints
) -> tuple[Head, Layout] | None:
    heads = [(find_head(sheet, layout, hints), layout) for layout in layouts if layout.size]
    likely = [(head, layout) for head, layout in heads if head.nearly_suits(layout)]
    return min(
        likely, key=lambda pair: (pair[0].stop, -pair[0].score[0], -pair[0].score[1]), default=None
    )


def _next_table(
    sheet: Sheet, head: Head, own: Layout, layouts: Sequence[Layout], hints: Hints
) -> int:
    """The index of the line after a table's last numbers, if another kind of table follows."""
    start = 0
    for index, line in enumerate(islice(sheet.lines(), head.stop, own.most_rows), head.stop):
        if any(map(own.is_data, line[1])):
            start = index + 1 if filled(line) > 2 else start
        elif start and filled(line) > 2:
            usual = head_of(sheet, [line], own, hints).score
            for layout in layouts:
                other = head_of(sheet, [line], layout, hints)
                if other.nearly_suits(layout) and other.score[1] > usual[1]:
                    return start
    return 0


def _sides(
    sheet: Sheet, head: Head, own: Layout, layouts: Sequence[Layout], hints: Hints
) -> list[Sheet]:
    """The two tables of different kinds that an empty column parts."""
    gaps = [k for k in range(1, len(head.titles)) if head.titles[k] and not head.titles[k - 1]]
    for gap in [gap for gap in gaps if any(head.titles[:gap])][:3]:
        sides = [
            sheet._replace(lines=kept(_within(sheet, *ends))) for ends in ((0, gap), (gap, None))
        ]
        kinds = [found and found[1] for found in (_first_table(it, layouts, hints) for it in sides)]
        if all(kinds) and kinds[0] is not kinds[1]:
            return sides
    return []


def _within(sheet: Sheet, start: int, stop: int | None) -> Iterator[Line]:
    for number, cells in sheet.lines():
        if not all(map(is_blank, cells[start:stop])):
            yield number, [*[""] * start, *cells[start:stop]]


def _turned(sheet: Sheet) -> Sheet | None:
    lines = dict(islice(sheet.lines(), MOST_TURNED_ROWS + 1))
    if not lines or max(lines) > MOST_TURNED_ROWS:
        return None
    rows = [lines.get(number + 1, []) for number in range(max(lines))]
    if tuple(rows[0]) == SETTINGS_HEADER:
        return None
    columns: list[list[Cell]] = [
        [row[k] if k < len(row) else "" for row in rows] for k in range(max(map(len, rows)))
    ]
    turned = [line for line in enumerate(columns, start=1) if filled(line)]
    looks = Looks(
        {position + 1 for position in sheet.looks.hidden_columns},
        {row - 1 for row in sheet.looks.hidden_rows},
        struck={(column + 1, row - 1) for row, column in sheet.looks.struck},
        comments={(c + 1, r - 1): text for (r, c), text in sheet.looks.comments.items()},
    )
    return sheet._replace(lines=lambda: iter(turned), looks=looks, turned=True)
