"""How names, flags, lists and small tables are spelt in one cell."""

import json
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from scenarios.files.cells import unguarded
from scenarios.names import Names, composed, folded
from scenarios.schema.findings import shown
from scenarios.tables.cells.sheets import Cell, Dated, Unusable, as_shown
from scenarios.tables.vocabulary import marks, phrases


def text_of(cell: Cell) -> str:
    """A cell as text, as it stands. A workbook holds the name 101 as a number."""
    if isinstance(cell, Unusable):
        raise ValueError(cell.cause)
    if isinstance(cell, Dated):
        raise ValueError(f"{cell} is a date; format the cell as text, and retype it")
    return unguarded(cell) if isinstance(cell, str) else as_shown(cell)


def is_mark(cell: Cell, kind: str) -> bool:
    """Whether a cell is one of the vocabulary's marks for "empty", "unknown" or "ditto"."""
    is_short = isinstance(cell, str) and 0 < len(cell) < 20 and not cell[-1].isdigit()
    return is_short and folded(str(cell)) in marks(kind)


def name_of(cell: Cell) -> str:
    """A name without stray spaces. In double quotes it is a JSON string, taken to the letter."""
    text = text_of(cell.strip() if type(cell) is str else cell)
    literal = structured(text, '"')
    return literal if isinstance(literal, str) else text


def answer_of(cell: Cell) -> bool | None:
    """Yes or no, also with a remark after it; None for anything else."""
    text = folded(as_shown(cell)[:100]) if cell != "" else ""
    for word in (text, re.split(r" ?[(,;:]| [-–]", text)[0]) if text else ():
        if word in marks("flags", "yes") or word in marks("flags", "no"):
            return word in marks("flags", "yes")
    return None


def flag_of(cell: Cell) -> bool:
    """Yes or no."""
    if (answer := answer_of(cell)) is None:
        raise ValueError(f"expected yes or no, found {shown(text_of(cell))}")
    return answer


def names_of(cell: Cell, known: Names) -> list[Any]:
    """Names with semicolons between them, or with commas if that gives known names."""
    text = name_of(cell)
    if name := known.find(text):
        return [name]
    if isinstance(listed := structured(text, "["), list):
        return listed
    names = _parts(text, r"[;|\n]")
    if not all(map(known.find, names)) and any(map(known.find, _parts(text, r"[;|\n,]"))):
        names = _parts(text, r"[;|\n,]")
    return [known.find(name) or name for name in names]


def pairs_of(cell: Cell, example: str) -> list[tuple[str, Cell]]:
    """The pairs in `a=1; b=2`, or in a JSON object or a JSON list of pairs."""
    text = text_of(cell).strip()
    literal = structured(text, "{[")
    pairs: list[Any] = [*literal.items()] if isinstance(literal, dict) else literal
    if literal is None:
        parts = _parts(text.strip("{}"), r"[;|\n]|,(?= |\D)")
        pairs = [part.rsplit("=" if "=" in part else ":", 1) for part in parts]
    if not pairs or not all(
        isinstance(pair, list | tuple)
        and len(pair) == 2
        and all(isinstance(side, str | int | float) for side in pair)
        for pair in pairs
    ):
        raise ValueError(f"expected the form {example!r}, found {shown(text)}")
    return [(str(left) if literal else left.strip(), right) for left, right in pairs]


def structured(text: str, openers: str) -> Any:
    """The value of JSON text that starts with one of `openers`; otherwise None."""
    try:
        return json.loads(text) if text and text[0] in openers else None
    except (ValueError, RecursionError):
        return None


def is_total(cell: Cell, words: str = "sums") -> bool:
    """Whether a cell is what people call a row of sums, by that list of `words`."""
    return isinstance(cell, str) and cell.lstrip()[:1] != '"' and bool(phrases(words).find(cell))


@lru_cache(maxsize=1024)
def is_control(cell: Cell) -> bool:
    """Whether a cell in a column of crews only says that a breaker is worked from afar."""
    found, rest = phrases("controls").split(as_shown(cell).partition("(")[0])
    return (
        set(found) == {"remote"} and set(rest) <= {"control", "operated"} and '"' not in str(cell)
    )


def spelt(name: str) -> str:
    """A name as `name_of` reads it back, which is taken for no mark and no sum."""
    is_plain = name.isprintable() and "x005F_" not in name and not re.search(r"_x[\dA-F]{4}_", name)
    is_other = (
        is_total(name)
        or is_control(name)
        or any(is_mark(name, kind) for kind in ("empty", "unknown", "ditto"))
    )
    return name if is_plain and name_of(composed(name)) == name and not is_other else as_json(name)


def all_simple(names: Iterable[str]) -> bool:
    """Whether these names can stand in a list without being mistaken for its punctuation."""
    return all(re.fullmatch(r"[^\W_][\w:. -]*", name) and spelt(name) == name for name in names)


def as_json(value: object) -> str:
    """JSON that a workbook's own escapes cannot alter."""
    return json.dumps(value).replace("_x", r"\u005fx").replace("x005F_", r"x005F\u005f")


def _parts(text: str, separators: str) -> list[str]:
    return [part.strip() for part in re.split(separators, text) if part.strip()]
