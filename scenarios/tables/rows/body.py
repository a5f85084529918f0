"""The rows under a header: data, or a heading, a footnote or the header once more."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import median_high

from scenarios.tables.cells.numbers import is_numeric
from scenarios.tables.cells.sheets import Line, Sheet, as_shown, is_blank, text_in
from scenarios.tables.columns.assignment import Column
from scenarios.tables.columns.layouts import Layout
from scenarios.tables.columns.quantities import NUMERIC
from scenarios.tables.rows import heads
from scenarios.tables.rows.margins import is_note
from scenarios.tables.vocabulary import plain_words

DATA, HEADING, FOOTNOTE, HEADER = "data", "heading", "footnote", "header"
STRAY = "last row that lacks cells"


def kinds(
    sheet: Sheet,
    head: Sequence[Line],
    rows: Sequence[Line],
    columns: Mapping[str, Column],
    layout: Layout,
) -> Iterator[str]:
    """What each row is. One that may be data with cells missing counts as data, and is refused."""
    used = [column for key, column in columns.items() if key != "group"]
    numeric = [column for column in used if column.meaning.quantity.holds in NUMERIC]
    is_sized = bool(layout.size and numeric)
    filled = [sum(not is_blank(column.cell(line)) for column in used) for line in rows]
    counted = [any(is_numeric(column.cell(line)) for column in numeric) for line in rows]
    enough = max(1, min(2 + is_sized, median_high(filled or [1])))
    is_full = [
        count >= enough and (it or not is_sized) for it, count in zip(counted, filled, strict=True)
    ]
    end = max((index + 1 for index, full in enumerate(is_full) if full), default=len(rows))
    gaps = (k for k in range(max(end, 1), len(rows)) if rows[k][0] > rows[k - 1][0] + 1)
    foot = next(gaps, len(rows))
    across = {span.top for span in sheet.looks.merged if span.right > span.left}
    repeats = {text_in(line) for line in head}
    has_headings = is_sized and filled[0] <= 1 and not counted[0] and end > 1 and any(is_full)
    for index, line in enumerate(rows):
        if index == 0 and _is_numbering(line):
            yield HEADER
            continue
        if counted[index] and (index < foot or not is_sized):
            yield DATA
            continue
        text, aside = text_in(line), FOOTNOTE if index >= end else HEADING
        is_lone = heads.filled(line) == 1
        if text in repeats and len(used) > 1:
            yield HEADER
        elif not filled[index] or (
            is_lone and (line[0] in across or _is_over(rows, index, repeats))
        ):
            yield aside
        elif not is_sized:
            is_prose = is_lone and len(used) > 1 and len(plain_words(text)) > 5
            is_prose |= is_lone and index >= end and len(layout.needs) > 1 and bool(numeric)
            is_aside = is_note(text) or is_prose or (index >= foot and len(plain_words(text)) > 3)
            yield aside if is_aside and not layout.knows(as_shown(line[1][0])) else DATA
        elif counted[index]:
            yield STRAY
        elif index >= foot or is_note(text):
            yield FOOTNOTE
        elif filled[index] == 1 and (
            has_headings or _is_prose(text) or _is_nameless(line, columns)
        ):
            yield aside
        else:
            yield STRAY if is_lone and index >= end else DATA


def _is_over(rows: Sequence[Line], index: int, headers: set[str]) -> bool:
    """Whether the header is repeated under a row."""
    return any(text_in(line) in headers for line in rows[index + 1 : index + 2])


def _is_numbering(line: Line) -> bool:
    """Whether a row only numbers the columns."""
    texts = [text.strip("()") for text in map(as_shown, line[1]) if text]
    return len(texts) > 3 and texts == [str(number + 1) for number in range(len(texts))]


def _is_prose(text: str) -> bool:
    return len(plain_words(text)) > 3 or text.endswith((":", "."))


def _is_nameless(line: Line, columns: Mapping[str, Column]) -> bool:
    names = [c for key, c in columns.items() if key in ("name", "curve")]
    return any(is_blank(column.cell(line)) for column in names)
