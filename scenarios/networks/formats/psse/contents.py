"""What is taken from a PSS/E file before powerio reads it. Fields have their names in RAWX."""

import math
from dataclasses import dataclass, field
from typing import Any

from scenarios.errors import refusal
from scenarios.limits import MOST_BRANCHES, MOST_BUSES, too_many

VERSIONS = range(32, 36)
UNLIMITED = 9999.0
"""PSS/E writes this much for no limit."""
UNIT_DEFAULTS = {"qt": UNLIMITED, "qb": -UNLIMITED, "pt": UNLIMITED, "pb": -UNLIMITED}
"""What a generator's omitted limits are in PSS/E. powerio would make them 0."""
APOSTROPHE = "\ue027"
"""Stands for one inside a name, where powerio would end the name."""
TOO_LARGE = "holds a number that is too large or too small for a power flow"
DEVICES = ("vscdc", "ntermdc", "ntermdcconv", "facts", "gne", "indmach")
"""The tables of equipment that powerio does not read."""


@dataclass
class Record:
    """One element, with its place in the file."""

    source: str
    place: str
    cells: dict[str, Any]

    def number(self, key: str, default: float = 0.0) -> float:
        """A field that may be omitted."""
        if (cell := self.cells.get(key)) in (None, ""):
            return default
        try:
            if math.isfinite(value := float(str(cell))):
                return value
        except ValueError:
            pass
        cause = f"{key.upper()} should be a number, and is {str(cell)[:40]!r}"
        raise refusal(self.source, cause, self.place)

    def word(self, key: str) -> str:
        """A name, without its quotes."""
        return str(self.cells.get(key) or "").strip("'\" ")


@dataclass
class Contents:
    """A file's header, its text as powerio is to get it, and the records that powerio skips."""

    header: Record
    text: str
    format: str
    """powerio's name for it."""
    devices: dict[str, list[Record]]
    places: dict[tuple[int, str], str] = field(default_factory=dict)
    """By its position and its text, where each cell that is no number first stands."""
    unknown: list[str] = field(default_factory=list)
    """Tables that PSS/E 35 does not have."""


def check_header(header: Record) -> int:
    """The version of a file that holds a whole case."""
    version, wanted = header.number("rev"), f"{VERSIONS[0]} to {VERSIONS[-1]}"
    if version not in VERSIONS:
        found = f"is of version {version:g}" if version else "names no version, as before 31"
        cause = f"{found}, and PSS/E versions {wanted} are read; save it as one of those"
    elif header.number("ic"):
        cause = "holds changes to another case (IC is not 0); save the whole case"
    elif header.number("sbase", 100.0) <= 0:
        cause = "SBASE must be above 0"
    else:
        return int(version)
    raise refusal(header.source, cause, header.place)


def check_count(source: str, table: str, count: int) -> None:
    """Refuse a table that is beyond the limits."""
    if count > (limit := MOST_BUSES if table == "bus" else MOST_BRANCHES):
        raise refusal(source, too_many("records", limit), f"{table} data")
