"""A column whose meaning the user has named."""

import re

from scenarios.tables.cells.units import PLAIN
from scenarios.tables.columns.facts import Facts
from scenarios.tables.columns.headers import split
from scenarios.tables.columns.layouts import Layout, Meaning, Trust

_KEY_AND_UNIT = re.compile(r"([\w.]+) ?(?:[(:] ?(.*?)\)?)?")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def named_meaning(layout: Layout, title: str, said: str) -> Meaning | None:
    """What a column is, if the user `said` a unit, a key with or without one, or another header."""
    said, own = said.strip(), split(title)
    parts, header = _KEY_AND_UNIT.fullmatch(said), split(said)
    if parts and (quantity := layout.quantities.get(parts[1])):
        header = split(parts[2]) if parts[2] else own
        units = [s.unit for s in header.units if s.unit.dimension in quantity.dimensions]
        usual = [m.unit for m in layout.meanings(parts[1]) if m.key == quantity.key]
        if parts[2] and not units and quantity.dimensions and header.facts == Facts():
            return None
        unit = [*units, *usual, PLAIN if "" in quantity.dimensions else None][0]
        return Meaning(quantity, unit, Trust.SAID, header=header)
    is_unit = any(s.stop - s.first == len(header.words) for s in header.units)
    for text in [f"{_BRACKETS.sub('', title)} ({said})"] * is_unit + [said]:
        if found := [m for m in layout.meanings(text) if m.trust < Trust.FAINT or is_unit]:
            return found[0]._replace(trust=Trust.SAID, fit=(), remark="")
    return None
