"""The variables in a MATPOWER `.m` or `.mat` file. The file is read as data and never run."""

import io
import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.errors import refusal
from scenarios.limits import MOST_UNPACKED_BYTES
from scenarios.networks.formats.arithmetic import assign, evaluate
from scenarios.schema.findings import shown

TABLES = ("baseMVA", "bus", "gen", "branch", "dcline")
_TEXT = r"'(?:[^'\n]|'')*+'|\"[^\"\n]*+\""
_COMMENT = re.compile(rf"(?<![\w)\]])({_TEXT})|[%#][^\n]*+|\.\.\.[^\n]*+\n")
_BLOCK_COMMENT = re.compile(r"^[ \t]*%\{[ \t]*$.*?(?:^[ \t]*%\}[ \t]*$|\Z)", re.M | re.S)
_STATEMENT = re.compile(
    rf"(?:\[[^\]]*+\]?|\{{(?:{_TEXT}|[^}}])*+\}}?|(?<![\w)\]])(?:{_TEXT})|[^;\n])++"
)
_ASSIGNMENT = re.compile(r"([\w.]++)\s*+(\([^=]*\))?\s*=(?!=)\s*(.*)", re.S)
_HARMLESS = re.compile(r"function\b.*|end\w*|return|define_constants|\[[^=]*\]\s*=\s*idx_\w+", re.S)
_JOINED = "\v"
"""Stands for a line end after `...`, which counts as a line but ends no row."""
_REMEDY = "load the case in MATPOWER, write it out with savecase, and import that file"


def script_fields(text: str, path: Path) -> dict[str, Any]:
    """The fields of the case in a `.m` file, after the conversions of units that it spells out."""
    header = re.search(r"^[ \t]*function\s+\[?\s*(\w+)\s*\]?\s*=", text, re.M)
    prefix = f"{header[1] if header else 'mpc'}."
    variables: dict[str, Any] = {}
    skipping = False
    for line, statement in _statements(text):
        try:
            if skipping and re.match(r"(if|for|while|else\w*)\b", statement):
                raise ValueError(statement)
            if skipping:
                skipping = statement not in ("end", "endif")
            elif condition := re.fullmatch(r"if\b(.*)", statement):
                skipping = not evaluate(condition[1], variables)
            elif not _HARMLESS.fullmatch(statement):
                _follow(statement, variables, prefix)
        except _TableError as error:
            raise refusal(path, error.args[1], f"line {line + error.args[0]}") from None
        except ValueError:
            cause = f"cannot follow {shown(statement)}, and a case file is never run; {_REMEDY}"
            raise refusal(path, cause, f"line {line}") from None
    fields = {key.removeprefix(prefix): v for key, v in variables.items() if key.startswith(prefix)}
    return fields or variables


def heading(text: str) -> str:
    """The comments before the first assignment, where a case names its authors and its terms."""
    lines = re.split(r"^[ \t]*[\w.]+[ \t]*=", text[:20_000], maxsplit=1, flags=re.M)[0].split("\n")
    kept = [line.strip("% \t") for line in lines if line.lstrip().startswith("%")]
    return "\n".join(line for line in kept if line and "Case Format" not in line)


class _TableError(ValueError):
    """The lines from the start of a table to what is wrong in it, and the cause."""


def _statements(text: str) -> Iterator[tuple[int, str]]:
    text = _BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), text)
    text = _COMMENT.sub(lambda found: found[1] or _JOINED * found[0].endswith("\n"), text)
    line, done = 1, 0
    for found in _STATEMENT.finditer(text):
        line += text.count("\n", done, found.start()) + text.count(_JOINED, done, found.start())
        done = found.start()
        if statement := found[0].strip():
            yield line, statement


def _follow(statement: str, variables: dict[str, Any], prefix: str) -> None:
    parts = _ASSIGNMENT.fullmatch(statement)
    if parts is None:
        raise ValueError(statement)
    name, cells, value = parts.groups()
    try:
        if cells:
            assign(name + cells, evaluate(value.replace(_JOINED, " "), variables), variables)
        elif value.startswith("{"):
            rows = [re.findall(_TEXT, row) for row in re.findall(rf"(?:{_TEXT}|[^;\n])++", value)]
            variables[name] = [[t[1:-1].replace("''", "'") for t in row] for row in rows if row]
        elif value.startswith("[") and (value.endswith("]") or "]" not in value):
            variables[name] = _matrix(name, value, variables)
        else:
            variables[name] = evaluate(value.replace(_JOINED, " "), variables)
    except ValueError:
        if name.removeprefix(prefix) in TABLES or f"{name}." == prefix:
            raise
        variables.pop(name, None)  # It matters only if a table comes to depend on it.


def _matrix(name: str, text: str, variables: dict[str, Any]) -> Any:
    if not text.endswith("]"):
        raise _TableError(0, f"{name} has no closing ]; is the file cut short?")
    rows: list[list[float]] = []
    for offset, line in enumerate(text[1:-1].split("\n")):
        for cells in filter(None, (row.replace(",", " ").split() for row in line.split(";"))):
            if rows and len(cells) != len(rows[0]):
                cause = f"this row of {name} has {len(cells)} values, and the first {len(rows[0])}"
                raise _TableError(offset, cause)
            try:
                rows.append([_number(cell, variables) for cell in cells])
            except (ValueError, TypeError) as error:
                raise _TableError(offset, f"{shown(str(error))} in {name} is no number") from None
    return np.array(rows, ndmin=2)


def _number(cell: str, variables: dict[str, Any]) -> float:
    try:
        return float(cell)
    except ValueError:
        return float(evaluate(cell, variables))


def binary_fields(content: bytes, path: Path) -> dict[str, Any]:
    """The fields of the case in a `.mat` file: in a struct of any name, or as variables."""
    from scipy.io import loadmat

    if content.startswith(b"MATLAB 7.3"):
        raise refusal(path, "is a version 7.3 file; save it again with the option -v7")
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
    for key, value in fields.items():
        if isinstance(value, np.ndarray) and value.dtype.kind in "OU":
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
