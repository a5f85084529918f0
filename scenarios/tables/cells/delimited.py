"""CSV files: one reading for each delimiter that the file may have."""

import csv
import re
from collections.abc import Iterator

from scenarios.errors import refusal
from scenarios.limits import MOST_CELLS, too_many
from scenarios.tables.cells.sheets import Cell, Line, Looks, Sheet, kept

DELIMITERS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


def readings(text: str, file: str) -> list[Sheet]:
    """The file cut at each likely delimiter. The header decides which reading is the right one."""
    declared = re.match(r'"?sep=([^\w\r\n"])', text, re.IGNORECASE)
    marks = declared[1] if declared else [m for m in DELIMITERS if m == "," or m in text[:65_536]]
    if max(map(text.count, marks)) > MOST_CELLS:
        raise refusal(file, too_many("cells", MOST_CELLS))
    return [Sheet(file, "", kept(_lines(text, file, mark)), Looks(), mark) for mark in marks]


def _lines(text: str, file: str, delimiter: str) -> Iterator[Line]:
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # The file's size has a limit.
    reader = csv.reader(
        (match[0].replace("\0", "") for match in _LINE.finditer(text)),
        delimiter=delimiter,
        skipinitialspace=f'{delimiter} "' in text,
        strict=True,
    )
    number = 0
    try:
        for number, line in enumerate(reader, start=1):
            if number > MOST_CELLS // 2:
                raise refusal(file, too_many("lines", MOST_CELLS // 2))
            if "".join(line).strip() and not (number == 1 and line[0].lower() == "sep="):
                cells: list[Cell] = [*line]
                yield number, cells
    except csv.Error as error:
        cause = f"not valid CSV ({error}); look for a quotation mark that is not closed"
        raise refusal(file, cause, f"row {number + 1}") from None
