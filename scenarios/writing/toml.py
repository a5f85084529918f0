"""TOML with comments, which tomli-w alone cannot write."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import tomli_w

from scenarios.schema.findings import Path

Remarks = Mapping[Path, str]
"""Comments by path: at the end of a value's line, above a table, or for () at the top."""


def toml_text(document: Mapping[str, Any], remarks: Remarks) -> str:
    """Rows of the top level become `[[tables]]`; deeper ones take a line each."""
    return "\n".join(_table(document, (), remarks)).lstrip("\n") + "\n"


def _table(table: Mapping[str, Any], path: Path, remarks: Remarks) -> Iterator[str]:
    nested = {key: value for key, value in table.items() if _is_section(value, (*path, key))}
    if not path and () in remarks:
        yield from [*_comment(remarks[()]), ""]
    for key, value in table.items():
        if key not in nested:
            remark = remarks.get((*path, key))
            yield _pair(key, value) + (f"  # {_one_line(remark)}" if remark else "")
    for key, value in nested.items():
        inner = (*path, key)
        title = ".".join(_key(str(part)) for part in inner)
        yield from ["", *_comment(remarks[inner])] if inner in remarks else []
        if isinstance(value, list):
            for index, row in enumerate(value):
                yield from ["", f"[[{title}]]", *_table(row, (*inner, index), remarks)]
        else:
            only_sections = all(_is_section(item, (*inner, k)) for k, item in value.items())
            yield from [] if value and only_sections else ["", f"[{title}]"]
            yield from _table(value, inner, remarks)


def _is_section(value: Any, path: Path) -> bool:
    if isinstance(value, Mapping):
        return len(path) == 1 or (len(path) == 2 and path[0] == "costs")
    return len(path) == 1 and _is_rows(value)


def _is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], Mapping)


def _pair(key: str, value: Any) -> str:
    if _is_rows(value):
        return f"{_key(key)} = [\n" + "".join(f"    {_inline(row)},\n" for row in value) + "]"
    return f"{_key(key)} = {_inline(value)}"


def _inline(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(k)} = {_inline(item)}" for k, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"v": value})[4:-1].removesuffix(".0")


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _inline(key)


def _one_line(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def _comment(text: str) -> Iterator[str]:
    for paragraph in text.split("\n"):
        indent = "#   " if paragraph.startswith("- ") else "# "
        lines = textwrap.wrap(
            _one_line(paragraph), 98, initial_indent="# ", subsequent_indent=indent
        )
        yield from lines or ["#"]
