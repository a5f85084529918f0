"""What the figures of a travel table are: times in some unit, or distances, which will not do."""

import re
from collections.abc import Iterable
from pathlib import Path

from scenarios.tables.cells.sheets import Sheet
from scenarios.tables.cells.units import Unit, atoms
from scenarios.tables.vocabulary import phrases

DISTANCES = "gives distances, and a distance is no time; give the minutes that each trip takes"
IN_MINUTES = "no unit is given, so the trips are read in minutes"
_SPEED = re.compile(r"\b(?:km|miles?) ?(?:/|per |an )?h\w*|\b[km]ph\b", re.IGNORECASE)
_MINUTES = re.compile(r"\b(?:mins?|minutes?|h?h:mm)\b", re.IGNORECASE)
_OTHER = re.compile(
    r"(?:^|[(\[,] ?|\b(?:in|times?|travel) )(h|hrs?|hours|s|secs?|seconds)(?:$|[)\].,;:])",
    re.IGNORECASE,
)
"""Not the hour of `Rush hour`."""


def title_of(sheet: Sheet) -> str:
    """What a sheet or a CSV file is called."""
    return re.sub(r"[_-]", " ", sheet.name or Path(sheet.file).stem)


def time_unit(texts: Iterable[str]) -> Unit | None:
    """The unit of time that the first of some titles names."""
    for text in texts:
        if _MINUTES.search(text):
            return atoms()["min"]
        if found := _OTHER.search(text.strip()):
            return atoms()[found[1].lower()]
    return None


def are_distances(texts: Iterable[str]) -> bool:
    """Whether titles name a unit of length, or speak of distance and name no unit of time."""
    bare = [_SPEED.sub("", text) for text in texts]
    found = {kind for text in bare for kind in phrases("distances").find(text)}
    return "unit" in found or (bool(found) and time_unit(bare) is None)
