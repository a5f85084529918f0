"""The columns of a cost table: values by curve, or by duration."""

import re
from collections.abc import Iterable

from scenarios.limits import MOST_COST_ROWS
from scenarios.tables.cells.numbers import is_figure
from scenarios.tables.cells.sheets import Cell
from scenarios.tables.cells.units import Unit, atoms
from scenarios.tables.columns.headers import Header, split
from scenarios.tables.columns.layouts import Layout, Meaning, Trust
from scenarios.tables.columns.quantities import Quantity, quantities_of, words_of
from scenarios.tables.vocabulary import vocabulary

PER_POWER = ("money/power", "money/energy")
_DURATION = re.compile(r"(?<![\w.,])(\d{1,4}(?:[.,]\d+)?)[ -]?([a-z]+)\b", re.IGNORECASE)


class CostsLayout(Layout):
    """A column of values has the key `per.CURVE`, or `at.MINUTES` if it is for one duration."""

    noun, most_rows = "cost points", MOST_COST_ROWS
    needs = (("minutes", "from_min", "at", "flat"), ("per", "across", "from_min"))

    def __init__(self) -> None:
        super().__init__("costs", quantities_of("costs"))

    def interpret(self, title: str) -> list[Meaning]:
        header, minutes = split(title), _minutes(title)
        stretch = next((s for s in header.units if s.unit.dimension in PER_POWER), None)
        if stretch is None and minutes is None:
            found = super().interpret(title)
            is_value = (
                header.words and self._is_nameless(title) and all(m.key == "curve" for m in found)
            )
            return [
                *found,
                *[values("per.", None, header)._replace(trust=Trust.LOOSE)] * bool(is_value),
            ]
        name, remark = title, ""
        if stretch:
            start, end = header.words[stretch.first].start, header.words[stretch.stop - 1].end
            name, inner = title[:start], re.search(r"[(\[]([^()\[\]]*)$", title[:start])
            parts = [name[: inner.start()], inner[1]] if inner else [name, ""]
            parts = [part.strip(" _,\n") for part in (*parts, title[end:].strip(")] "))]
            name, *rest = [part for part in parts if not self._is_nameless(part)] or [""]
            remark = " ".join(rest)
            if name == parts[1] != "":
                name, remark = "", name
        if minutes is not None and self._is_nameless(_DURATION.sub("", f"{name} {remark}")):
            return [values(f"at.{minutes!r}", stretch and stretch.unit, header)]
        if stretch is None:
            return super().interpret(title)
        corner = [
            m._replace(trust=Trust.LOOSE) for m in super().interpret(name) if m.key == "curve"
        ]
        return [values(f"per.{name}", stretch.unit, header)._replace(remark=remark), *corner]

    def label(self, key: str) -> str:
        outer, _, inner = key.partition(".")
        if outer == "at":
            return f"cost after {float(inner):g} min"
        return f"cost of {inner}".removesuffix(" of ") if outer == "per" else key

    def met(self, keys: Iterable[str]) -> list[bool]:
        """Flat values need no duration, and one duration among the headers may be any time."""
        keys = list(keys)
        is_across = len({key for key in keys if key.startswith("at.")}) > 1
        is_flat = "per." in keys and "curve" in keys
        return super().met([*keys, *["flat"] * is_flat, *["across"] * is_across])

    def is_data(self, cell: Cell) -> bool:
        return is_figure(cell) and not (isinstance(cell, str) and _minutes(cell) is not None)

    def _is_nameless(self, text: str) -> bool:
        words = words_of(vocabulary("columns")["costs"]["values"]) | self.fillers
        return all(word.text in words for word in split(text).words)


def values(key: str, unit: Unit | None, header: Header) -> Meaning:
    """The meaning of a column of costs."""
    return Meaning(
        Quantity(key, "number", PER_POWER, is_key=False), unit, Trust.NAMED, header=header
    )


def _minutes(title: str) -> float | None:
    for number, word in _DURATION.findall(title[:200]):
        if (unit := atoms().get(word.casefold())) and unit.dimension == "time":
            return float(number.replace(",", ".")) * unit.factor.numerator / unit.factor.denominator
    return None
