"""How several crews are spelt in one cell."""

import re

from scenarios.names import gist
from scenarios.tables.vocabulary import marks

SURE = re.compile(r"\s*[;|\n]\s*")
"""What parts names beyond doubt."""
OR = re.compile(r",?\s+or\s+", re.IGNORECASE)
LIKELY = re.compile(r",?\s+or\s+|\s*[,/]\s*", re.IGNORECASE)
BOTH = re.compile(r"\s+and\s+|\s*[&+]\s*", re.IGNORECASE)
_NUMBERED = re.compile(r"(.*[^\W\d_].*?)(?:(?<=\D)\d+|(?<= )[A-Z])")


def is_any(text: str) -> bool:
    """Whether a cell leaves the choice among all crews."""
    return gist(text) in marks("any_crew")


def is_plain(name: str) -> bool:
    """Whether a crew's name can be taken for nothing else."""
    is_marked = name.startswith("[") or is_any(name)
    return not (is_marked or SURE.search(name) or LIKELY.search(name))


def parts_of(text: str, separator: re.Pattern[str]) -> list[str]:
    """The names in a text. `Van 1/2` stands for `Van 1` and `Van 2`."""
    parts = [part.strip() for part in separator.split(text) if part.strip()]
    is_short = len(parts) > 1 and all(re.fullmatch(r"\d+|[A-Z]", part) for part in parts[1:])
    if is_short and separator is not SURE and (first := _NUMBERED.fullmatch(parts[0][:100])):
        return [parts[0], *(first[1] + part for part in parts[1:])]
    return parts
