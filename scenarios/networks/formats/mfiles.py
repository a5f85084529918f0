"""The variables in a MATPOWER `.m` or `.mat` file. The file is read as data and never run."""

import io
import re
import warnings
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.errors import refusal
from scenarios.limits import MOST_CELLS, MOST_UNPACKED_BYTES, too_many
from scenarios.networks.formats.arithmetic import assign, beside, evaluate, holds
from scenarios.networks.formats.statements import JOINED, TEXT, Control, statements
from scenarios.schema.findings import shown

TABLES = ("baseMVA", "bus", "gen", "branch", "branch_g", "dcline")
DC_LINES_ON = "toggle_dcline"
"""The field that says whether the file switches its DC lines on or off, if it does either."""
_ASSIGNMENT = re.compile(r"([\w.]++)\s*+(\(.*?\))?\s*=(?!=)\s*(.*)", re.S)
_HARMLESS = re.compile(
    r"define_constants|clc|\[[^=]*\]\s*=\s*idx_\w+|(?:disp|fprintf|warning)\s*\(.*\)", re.S
)
_TOGGLE = re.compile(r"""toggle_(\w+)\s*\(\s*(\w+)\s*,\s*['"](on|off)['"]\s*\)""", re.I)
_REMEDY = "load the case in MATPOWER, write it out with savecase, and import that file"


def script_fields(text: str, path: Path) -> dict[str, Any]:
    """The fields of the case in a `.m` file, after the conversions of units that it spells out."""
    header = re.search(r"^[ \t]*function\s+\[?\s*(\w+)\s*\]?\s*=", text, re.M)
    prefix = f"{header[1] if header else 'mpc'}."
    variables: dict[str, Any] = {}
    control = Control(lambda test: holds(test.replace(JOINED, " "), variables))
    for line, statement in statements(text):
        try:
            if (step := control.reached(statement)) and not _HARMLESS.fullmatch(step):
                _follow(step, variables, prefix)
        except _TableError as error:
            raise refusal(path, error.args[1], f"line {line + error.args[0]}") from None
        except ValueError:
            cause = f"cannot follow {shown(statement)}, and a case file is never run; {_REMEDY}"
            raise refusal(path, cause, f"line {line}") from None
        if control.has_ended:
            break
    fields = {key.removeprefix(prefix): v for key, v in variables.items() if key.startswith(prefix)}
    return fields or {key: value for key, value in variables.items() if key in TABLES}


def heading(text: str) -> str:
    """The comments before the first assignment, where a case names its authors and its terms."""
    lines = re.split(r"^[ \t]*[\w.]+[ \t]*=", text[:20_000], maxsplit=1, flags=re.M)[0].split("\n")
    kept = [line.strip("% \t") for line in lines if line.lstrip().startswith("%")]
    return "\n".join(line for line in kept if line and "Case Format" not in line)


class _TableError(ValueError):
    """The lines from the start of a table to what is wrong in it, and the cause."""


def _follow(statement: str, variables: dict[str, Any], prefix: str) -> None:
    parts = _ASSIGNMENT.fullmatch(statement)
    if parts is None:
        raise ValueError(statement)
    name, cells, value = parts.groups()
    toggle = _TOGGLE.fullmatch(value)
    if toggle and f"{name}." == f"{toggle[2]}." == prefix:
        variables[f"{prefix}toggle_{toggle[1]}"] = float(toggle[3].lower() == "on")
        return
    try:
        if cells:
            assign(name + cells.replace(JOINED, " "), value.replace(JOINED, " "), variables)
        elif re.fullmatch(TEXT, value) and name.removeprefix(prefix) not in TABLES:
            variables[name] = [[value[1:-1]]]
        elif value.startswith("{"):
            rows = [re.findall(TEXT, row) for row in re.findall(rf"(?:{TEXT}|[^;\n])++", value)]
            variables[name] = [[t[1:-1].replace("''", "'") for t in row] for row in rows if row]
        elif value.startswith("[") and (value.endswith("]") or "]" not in value):
            variables[name] = _matrix(name, value, variables)
        else:
            variables[name] = evaluate(value.replace(JOINED, " "), variables)
    except ValueError:
        if name.removeprefix(prefix) in TABLES or f"{name}." == prefix:
            raise
        variables[name] = None  # It is refused only if a table comes to depend on it.


def _matrix(name: str, text: str, variables: dict[str, Any]) -> Any:
    if not text.endswith("]"):
        raise _TableError(0, f"{name} has no closing ]; is the file cut short?")
    rows: list[list[float]] = []
    for offset, line in enumerate(text[1:-1].split("\n")):
        for cells in filter(None, (row.replace(",", " ").split() for row in line.split(";"))):
            try:
                more = _rows(cells, variables)
            except ValueError as error:
                raise _TableError(offset, f"{shown(str(error))} in {name} is no number") from None
            if rows and more and (width := len(more[0])) != len(rows[0]):
                cause = f"this row of {name} has {width} values, and the first {len(rows[0])}"
                raise _TableError(offset, cause)
            rows += more
            if len(rows) > 1 and len(rows) * len(rows[0]) > MOST_CELLS:
                raise _TableError(offset, f"{name} {too_many('values', MOST_CELLS)}")
    return np.array(rows, ndmin=2)


def _rows(cells: list[str], variables: dict[str, Any]) -> list[list[float]]:
    """One row of numbers, or the rows of tables that stand side by side."""
    with suppress(ValueError):
        return [list(map(float, cells))]
    rows: list[list[float]] = beside(evaluate(cell, variables) for cell in cells).tolist()
    return rows


def binary_fields(content: bytes, path: Path) -> dict[str, Any]:
    """The fields of the case in a `.mat` file: in a struct of any name, or as variables."""
    from scipy.io import loadmat

    if content.startswith(b"MATLAB 7.3"):
        raise refusal(path, "is a version 7.3 file; save it again with the option -v7")
    if content.startswith((b"# Created by Octave", b"# name:", b"Octave-1-", b"\x89HDF")):
        raise refusal(path, "is in one of Octave's own formats; save it again with the option -v7")
    if _unpacked(content) > MOST_UNPACKED_BYTES:
        cause = f"unpacks to more than {MOST_UNPACKED_BYTES >> 20} MB, which is the limit"
        raise refusal(path, cause)
    try:
        with warnings.catch_warnings(action="ignore"):
            stream: Any = io.BytesIO(content)
            variables = loadmat(stream, simplify_cells=True)
    except Exception as error:  # A damaged file fails in SciPy in many ways.
        raise refusal(path, f"is no MATLAB file that can be read ({error})") from None
    candidates = [variables.get("mpc"), *variables.values(), variables]
    fields = next((dict(v) for v in candidates if isinstance(v, dict) and "bus" in v), {})
    fields = {key: value for key, value in fields.items() if not key.startswith("__")}
    for key, value in fields.items():
        if isinstance(value, str) or (isinstance(value, np.ndarray) and value.dtype.kind in "OU"):
            fields[key] = [[str(cell) for cell in np.ravel(row)] for row in np.atleast_1d(value)]
    return fields


def _unpacked(content: bytes) -> int:
    """The bytes that the compressed variables come to, counted only as far as the limit."""
    order: Any = "big" if content[126:128] == b"MI" else "little"
    place, total = 128, 0
    while place + 8 <= len(content) and total <= MOST_UNPACKED_BYTES:
        kind, size = (int.from_bytes(content[at : at + 4], order) for at in (place, place + 4))
        stream, packed = zlib.decompressobj(), content[place + 8 : place + 8 + size * (kind == 15)]
        with suppress(zlib.error):
            while total <= MOST_UNPACKED_BYTES and (chunk := stream.decompress(packed, 2**24)):
                total, packed = total + len(chunk), stream.unconsumed_tail
        place += 8 + size
    return total
