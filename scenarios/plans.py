"""Reading a plan that somebody wrote down."""

import csv
import io
import math
import os
from pathlib import Path

from restoration import Row
from scenarios.cells import unguarded
from scenarios.documents import read_text
from scenarios.errors import Fault, InputError
from scenarios.validation import shown


def load_plan(path: str | os.PathLike[str]) -> tuple[Row, ...]:
    """The rows of a CSV with the column `load`, and optionally `mw` and `minute`."""
    file = os.fspath(path)
    try:
        lines = list(csv.reader(io.StringIO(read_text(Path(path)), newline="")))
    except csv.Error as error:
        raise InputError([Fault(file, "", f"not valid CSV: {error}")]) from None
    header = [cell.strip().casefold() for cell in lines[0]] if lines else []
    if "load" not in header:
        raise InputError([Fault(file, "row 1", "the header has no column 'load'")])
    rows, faults = [], []
    for number, line in enumerate(lines[1:], start=2):
        cells = dict(zip(header, line, strict=False))
        if not "".join(line).strip():
            continue
        values: dict[str, float] = {}
        for column in ("mw", "minute"):
            if text := cells.get(column, "").strip():
                try:
                    values[column] = float(text)
                except ValueError:
                    values[column] = math.nan
                if not 0 <= values[column] < math.inf:
                    cause = f"expected a number, 0 or more, found {shown(text)}"
                    faults.append(Fault(file, f"row {number}, column {column}", cause))
        name = unguarded(cells.get("load", ""))
        rows.append(Row(name, values.get("mw"), values.get("minute"), f"{file}: row {number}"))
    if faults:
        raise InputError(faults)
    return tuple(rows)
