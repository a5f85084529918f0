"""Which key a column holds, and in which unit."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from scenarios.schema.findings import shown
from scenarios.schema.keys import Table, keys_of
from scenarios.tables.sheets import Cell, letters
from scenarios.tables.units import BY_ENDING, EVERY, PLAIN, Units, squashed

_BRACKETS = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]\W*", re.DOTALL)


class Heading(NamedTuple):
    """The ways to name one key."""

    stems: str
    """Squashed names without a unit, the best first. "-" stands for the unit alone."""
    units: Units = PLAIN
    numeric: bool = True
    packed: bool = False
    """Whether its text may have numbers in it."""


def text(stems: str, packed: bool = False) -> Heading:
    """The heading of a column that does not hold plain numbers."""
    return Heading(stems, PLAIN, False, packed)


def headings_of(table: type[Table]) -> dict[str, Heading]:
    """A heading for each key, and for each key of a table within, as in `outer.inner`."""
    found = {}
    for name, key in keys_of(table).items():
        stem = squashed(name.removesuffix(key.ending))
        units, numeric = BY_ENDING.get(key.ending, PLAIN), key.holds in (int, float)
        packed = key.holds is dict or bool(key.example)
        found[name] = Heading(f"{stem} {key.headers}".strip(), units, numeric, packed)
        for inner, heading in headings_of(key.table).items() if key.table and packed else ():
            stems = f"{stem}{heading.stems} {name.partition('_')[0]}{heading.stems}"
            found[f"{name}.{inner}"] = heading._replace(stems=stems)
    return found


class Meaning(NamedTuple):
    """What one header says."""

    key: str
    factor: Fraction | None
    """None if the header lacks a unit that we know."""
    rank: int = 0
    """Of two columns for one key, the lower rank is taken."""
    units: Units = PLAIN
    numeric: bool = True


class Column(NamedTuple):
    """A column that is in use."""

    position: int
    title: str
    meaning: Meaning

    def __str__(self) -> str:
        return f"column {letters(self.position)} ({shown(self.title)})"


class Layout:
    """The columns that one kind of table may have."""

    def __init__(
        self,
        noun: str,
        sheet_names: str,
        headings: Mapping[str, Heading],
        required: Sequence[str],
        most_rows: int,
        other: Callable[[str], Meaning | None] = lambda title: None,
    ) -> None:
        """`other` reads headers that are the user's own words, such as the name of a curve."""
        self.noun, self.sheet_names = noun, sheet_names.split()
        self.headings, self.required, self.most_rows = headings, required, most_rows
        self._other = other
        self._known: dict[str, Meaning] = {}
        for key, (stems, units, numeric, _) in headings.items():
            for rank, stem in enumerate(stems.replace("-", "").split(" "), start=1):
                for unit, factor in units.items():
                    meaning = Meaning(key, factor, 1 if numeric else rank, units, numeric)
                    self._known[stem + unit] = meaning
                    if stem and unit:
                        self._known[f"{stem}in{unit}"] = meaning
        for key, (stems, units, numeric, _) in headings.items():
            for stem in stems.split():
                self._known.setdefault(stem, Meaning(key, None, 99, units, numeric))
            self._known[squashed(key)] = Meaning(key, Fraction(1), 0, units, numeric)

    def meaning(self, title: str) -> Meaning | None:
        """What a header stands for, if anything."""
        known = self._known.get(squashed(title))
        if known and (known.rank == 0 or not (own := self._other(title))):
            return known
        if own := self._other(title):
            return own
        parts = _BRACKETS.fullmatch(title[:200])
        if parts is None:
            return None
        stem, remark = squashed(parts[1]), squashed(parts[2])
        if stem == "load" and "mw" in self.headings and remark not in ("name", "id"):
            return Meaning("mw", None, 99, self.headings["mw"].units)
        known = self._known.get(stem)
        if known and known.numeric and remark in EVERY and known.units.get(remark) != known.factor:
            return known._replace(factor=None, rank=99)
        return known

    def columns(self, cells: Sequence[Cell]) -> Iterator[Column]:
        """The cells of a row that name a key, if the row is taken as the header."""
        for index, cell in enumerate(cells[:1000]):
            if isinstance(cell, str) and (meaning := cell.strip() and self.meaning(cell.strip())):
                yield Column(index, cell.strip(), meaning)

    def score(self, cells: Sequence[Cell]) -> tuple[int, int]:
        """How much a row looks like the header: required keys, then all keys."""
        keys = {column.meaning.key for column in self.columns(cells)}
        return len(keys & set(self.required)), len(keys)
