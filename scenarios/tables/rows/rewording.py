"""Cells that stand for other text: by the user's word, or as a ditto mark."""

from collections.abc import Mapping

from scenarios.names import folded
from scenarios.tables.cells.sheets import Cell, Line, as_shown
from scenarios.tables.cells.spelling import is_mark
from scenarios.tables.hints import IGNORE


def reworded(
    rows: list[Line], words: Mapping[str, str], dittos: bool
) -> tuple[list[Line], set[int]]:
    """The rows with that text put in, and the numbers of those that are to be ignored."""
    meanings, above = {folded(text): meaning for text, meaning in words.items()}, list[Cell]()
    found, ignored = [], set()
    for number, cells in rows:
        if dittos and any(is_mark(cell, "ditto") for cell in cells):
            pairs = zip(cells, above + cells[len(above) :], strict=False)
            cells = [upper if is_mark(cell, "ditto") else cell for cell, upper in pairs]
        above = cells
        said = [meanings.get(folded(as_shown(cell))) for cell in cells] if meanings else []
        if IGNORE in said:
            ignored.add(number)
        elif said:
            cells = [cell if new is None else new for cell, new in zip(cells, said, strict=True)]
        found.append((number, cells))
    return found, ignored
