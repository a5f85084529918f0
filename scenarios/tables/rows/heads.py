"""Finding the header, which may take up to three rows and stand below a title."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from scenarios.errors import InputError
from scenarios.limits import MOST_COLUMNS, MOST_ROWS_ABOVE_HEADER
from scenarios.tables.cells.sheets import Line, Sheet, as_shown, is_blank
from scenarios.tables.cells.units import squashed
from scenarios.tables.columns.assignment import Column, candidates
from scenarios.tables.columns.headers import split
from scenarios.tables.columns.layouts import Layout, Trust
from scenarios.tables.hints import Hints

DEEPEST = 3


class Head(NamedTuple):
    """A header: where it is among a sheet's lines, and the whole title of each column."""

    score: tuple[int, ...]
    """Needs that are met, quantities, and columns that are wholly understood."""
    first: int = 0
    stop: int = 0
    titles: Sequence[str] = ()

    def suits(self, layout: Layout) -> bool:
        """Whether it meets every need."""
        return self.score[0] == len(layout.needs)

    def nearly_suits(self, layout: Layout) -> bool:
        """Whether it lacks at most one of three needs, which a guess may still meet."""
        return self.score[0] >= max(len(layout.needs) - 1, min(2, len(layout.needs)))


def find_head(sheet: Sheet, layout: Layout, hints: Hints) -> Head:
    """The likeliest header of a sheet. Its score is all zeros if nothing looks like one."""
    best, top = Head((0, 0, 0)), list[Line]()
    try:
        for index, line in enumerate(islice(sheet.lines(), MOST_ROWS_ABOVE_HEADER + DEEPEST)):
            top.append(line)
            data = sum(map(layout.is_data, line[1][:MOST_COLUMNS]))
            if data and best.suits(layout) and best.score[1] > 1:
                break
            if 2 * data > filled(line) or (data and filled(line) <= sum(map(bool, best.titles))):
                continue
            for first in range(index, max(-1, index - DEEPEST), -1):
                if first < index and not _stack(top[first], top[first + 1], layout, sheet, hints):
                    break
                head = head_of(sheet, top[first : index + 1], layout, hints)
                if first <= MOST_ROWS_ABOVE_HEADER and _is_better(
                    head, first, line, index, best, sheet
                ):
                    best = head._replace(first=first, stop=index + 1)
    except InputError:
        if sheet.name:  # For a CSV file it may only mean that the delimiter is another.
            raise
    return best


def _is_better(head: Head, first: int, last: Line, index: int, best: Head, sheet: Sheet) -> bool:
    """Of equals, one that takes in a row next to the best so far wins, as does a row of units.

    So does one whose cells are merged with the best's.
    """
    is_joined = any(span.top < span.bottom == last[0] for span in sheet.looks.merged)
    if first == best.first and index == best.stop and (is_joined or _only_units(last, ())):
        return head.score[0] >= best.score[0]
    if is_joined and first == index == best.stop:
        return False
    is_wider = first <= best.first and index <= best.stop
    is_wider |= sum(map(bool, best.titles)) == 1 < filled(last)  # That was a title.
    return head.score > best.score or (head.score == best.score and is_wider)


def head_of(sheet: Sheet, lines: Sequence[Line], layout: Layout, hints: Hints) -> Head:
    """Some rows taken as one header."""
    titles = _titles(sheet, lines)
    found = candidates(sheet, ["" if layout.is_data(t) else t for t in titles], layout, hints)
    if any(map(layout.is_data, titles)):  # It takes more than a likeness to make this a header.
        found = [column for column in found if column.meaning.trust <= Trust.NAMED]
        found *= len({column.position for column in found}) > 1
    best = {column.position: column.meaning for column in reversed(found)}.values()
    keys = {meaning.key for meaning in best if meaning.trust < Trust.MODIFIED}
    clean = sum(not m.remark and (bool(m.unit) or not m.quantity.dimensions) for m in best)
    needs = sum(layout.met(column.meaning.key for column in found))
    return Head((needs, len(keys), clean), titles=titles)


def filled(line: Line) -> int:
    """How many cells of a row are not blank."""
    return sum(not is_blank(cell) for cell in line[1])


def _stack(upper: Line, lower: Line, layout: Layout, sheet: Sheet, hints: Hints) -> bool:
    """Whether two rows can be of one header. Without a size, a row of data may be all text."""
    if lower[0] != upper[0] + 1 or any(map(layout.is_data, upper[1])):
        return False
    if _only_units(lower, [c.position for c in _naming(sheet, upper, layout, hints)]):
        return True
    is_band = filled(upper) > 1 or is_blank(upper[1][0])
    is_text = not any(map(layout.is_data, lower[1])) and filled(lower) > 1
    return is_band and is_text and (bool(layout.size) or not _naming(sheet, upper, layout, hints))


def _naming(sheet: Sheet, line: Line, layout: Layout, hints: Hints) -> list[Column]:
    found = candidates(sheet, _titles(sheet, [line]), layout, hints)
    names = [c for c in found if c.meaning.quantity.holds == "name" and c.meaning.key != "group"]
    return sorted(names, key=lambda column: column.meaning.rank)[:1]


def _only_units(line: Line, naming: Sequence[int]) -> bool:
    """Whether a row gives the units of the header above, and is no load that is called H."""
    for position, cell in enumerate(line[1]):
        text = as_shown(cell)
        if squashed(text) not in ("", "text"):
            header = split(text)
            is_unit = (
                text[0] + text[-1] in ("()", "[]")
                or not header.words
                or any(s[:2] == (0, len(header.words)) for s in header.units)
            )
            if position in naming or not is_unit or not isinstance(cell, str):
                return False
    return True


def _titles(sheet: Sheet, lines: Sequence[Line]) -> list[str]:
    """An upper cell also heads the columns to its right, as far as it is merged or is alone."""
    width = min(MOST_COLUMNS, max(len(cells) for _, cells in lines))
    rows = [[*map(as_shown, cells[:width]), *[""] * (width - len(cells))] for _, cells in lines]
    for (number, _), upper, lower in zip(lines, rows, rows[1:], strict=False):
        spans = [s for s in sheet.looks.merged if s.top == number and s.right > s.left]
        for k in range(1, width):
            is_within = any(s.left < k <= s.right for s in spans) if spans else bool(lower[k - 1])
            if is_within and lower[k] and not upper[k]:
                upper[k] = upper[k - 1]
    return [_joined(column) for column in zip(*rows, strict=True)]


def _joined(parts: Sequence[str]) -> str:
    first, *rest = [*dict.fromkeys(part for part in parts if squashed(part)), ""]
    for part in rest[:-1]:
        if squashed(part) != "text":
            first += f" ({part.strip('()[]')})" if _only_units((0, [part]), ()) else f" {part}"
    return first or parts[-1]
