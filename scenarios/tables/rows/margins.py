"""Titles, headings and footnotes, and what they say about the table."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple, TypeVar

from scenarios.clock import canonical, stamps
from scenarios.names import folded
from scenarios.tables.cells.sheets import Line, Sheet, as_shown, text_in
from scenarios.tables.cells.units import Unit, units_in
from scenarios.tables.columns.facts import facts_in
from scenarios.tables.columns.headers import split
from scenarios.tables.vocabulary import phrases, plain_words

Fact = TypeVar("Fact")
_CLOCK = re.compile(
    r"(?<![\d:.+-])(?:\d{4}-\d\d-\d\d[ T])?"
    r"(?:\d\d?[:h]\d\d(?::\d\d(?:\.\d+)?)?(?![\d:])(?: ?[ap]\.?m\b\.?)?|\d\d\.?\d\d ?h(?:rs)?\b)",
    re.IGNORECASE,
)
_LEGEND = re.compile(r"([\w/&]{1,12})(?: ?= ?| [-–] )([^,;.=]+?)(?=[,;.]|$| [\w/&-]+ ?=)")
_IN_UNIT = re.compile(r"(?:\bin |\bunits?: ?|[(\[])([^\s,;()\[\]]+(?: per \w+)?)", re.IGNORECASE)


class Margin(NamedTuple):
    """A row that is no data."""

    row: int
    text: str
    kind: str
    """Such as "title", "heading" or "footnote"."""


class Margins:
    """The text around a table. A row that gave a fact counts as `understood`."""

    def __init__(self) -> None:
        self.rows: list[Margin] = []
        self.understood: set[int] = set()

    def add(self, line: Line, kind: str) -> None:
        """Keep a row."""
        self.rows.append(Margin(line[0], text_in(line)[:500], kind))

    def stated(self, find: Callable[[str], Iterable[Fact | None]]) -> tuple[Fact, int] | None:
        """A fact and its row, if the titles and footnotes state it, and in only one way."""
        found = {
            fact: margin.row
            for margin in self.rows[:200]
            for fact in (find(margin.text) if margin.kind != "heading" else ())
            if fact is not None
        }
        if len(found) != 1:
            return None
        self.understood.update(found.values())
        return next(iter(found.items()))

    @cached_property
    def legend(self) -> dict[str, str]:
        """What the abbreviations stand for, as in `PWW = public water works`."""
        pairs = (pair for margin in self.rows[:200] for pair in _LEGEND.findall(margin.text))
        return {folded(short): meaning.strip() for short, meaning in pairs}

    def unit(self, dimensions: Sequence[str]) -> tuple[Unit, int] | None:
        """The unit in `All figures in kW`."""
        return self.stated(lambda text: [u for u in _units(text) if u.dimension in dimensions])

    def descending(self) -> tuple[bool, int] | None:
        """Whether the highest priority number is first."""
        return self.stated(
            lambda text: [facts_in(text)[1].descending] * bool(re.search("prio|tier", text, re.I))
        )


def legend_on(sheets: Iterable[Sheet]) -> dict[str, str]:
    """What codes stand for, going by the rows of two texts on sheets that are no tables."""
    pairs = [
        [*filter(None, map(as_shown, cells[:20]))]
        for s in sheets
        for _, cells in islice(s.lines(), 200)
    ]
    found = {folded(pair[0]): pair[1] for pair in pairs if len(pair) == 2 and len(pair[0]) <= 12}
    return found | {
        folded(k): v for pair in pairs for k, v in _LEGEND.findall(" ".join(pair)[:500])
    }


def clocks_in(text: str) -> list[str]:
    """The clock times within a text."""
    return [clock for clock in _CLOCK.findall(text[:500]) if stamps(clock)]


def fault_times(text: str) -> Iterator[str]:
    """The clock times in a text that are said to be the fault's."""
    start = 0
    for match in _CLOCK.finditer(text):
        before, start = text[start : match.start()], match.end()
        labels = phrases("events").find(before)
        if labels[-1:] == ["fault"]:
            try:
                yield canonical(match[0])
            except ValueError:
                continue


def may_matter(text: str) -> bool:
    """Whether a title says something about the numbers, such as a unit or a key to them."""
    words = {word.text for word in split(text).words}
    return bool(
        "=" in text
        or [*_units(text)]
        or words & {"thousand", "thousands", "000", "%", "priority", "critical"}
    )


def is_status(text: str) -> bool:
    """Whether a heading says that the rows under it are on, off or out of service."""
    return any(phrases(name).clauses(text) for name in ("unit_statuses", "feeder_statuses"))


def is_note(text: str) -> bool:
    """Whether a text begins as a footnote does."""
    label = re.match(r"[^:]{0,20}:|\w+ by\b|end of\b|n\.?b\b", text, re.IGNORECASE)
    is_marked = re.match(r"[*†‡#]|\(?\w\) |\[\w\] |\d\. [A-Z]", text)
    is_labelled = label and phrases("footnote").find(label[0])
    return bool(is_labelled or (is_marked and len(plain_words(text)) > 3))


def _units(text: str) -> Iterator[Unit]:
    for match in _IN_UNIT.finditer(text):
        if len(word := match[1].rstrip(".")) > 1 or word == "%":
            yield from (unit for unit in units_in(word) if unit.dimension != "voltage")
