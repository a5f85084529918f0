"""The crew of each load: none, one, or several of which any will do."""

import re
from collections import Counter
from functools import cached_property
from typing import Any

from scenarios.names import Names, folded, skeleton
from scenarios.reading import Rank
from scenarios.schema.findings import shown
from scenarios.tables.cells import crews
from scenarios.tables.cells.numbers import is_numeric
from scenarios.tables.cells.sheets import Line, as_shown
from scenarios.tables.cells.spelling import answer_of, is_control, is_mark, name_of, structured
from scenarios.tables.columns.layouts import Trust
from scenarios.tables.table import Table
from scenarios.tables.vocabulary import phrases


def doubt_crews(table: Table) -> None:
    """`Crew required` over Y and N names none."""
    if (column := table.columns.get("crew")) and column.meaning.trust > Trust.KEY:
        cells = column.sample(table.rows)
        if cells and all(answer_of(cell) is not None and not is_numeric(cell) for cell in cells):
            table.set_aside("crew", "it says yes or no, and names no crew", Rank.CHECK)


class CrewChoices:
    """Reads a column of crews. `listed` are the names in the table of crews."""

    def __init__(self, table: Table, listed: Names) -> None:
        self._table, self._listed = table, listed
        self._is_exact = table.columns["crew"].title == "crew"
        self._texts = dict.fromkeys(as_shown(table.cell(line, "crew")) for line in table.rows)
        self._alone = Names([*listed, *filter(crews.is_plain, self._texts)])
        self._lists = Counter(
            skeleton(part)
            for text in self._texts
            for part in {*crews.parts_of(text, crews.LIKELY), *crews.parts_of(text, crews.SURE)}
        )
        """How many different cells have each name."""
        self._known: dict[str, Any] = {}

    def read(self, line: Line) -> Any:
        """A name, a list of names, or None."""
        table, text = self._table, as_shown(self._table.cell(line, "crew"))
        name = table.read(line, "crew", name_of)
        if name is None or self._is_nobody(line):
            return None
        if isinstance(structured(text, '"'), str):
            return name
        if table.is_released:
            if not crews.is_plain(name) and self._are_crews(re.split(r" ?[;,/] ?| or ", name)):
                cause = "counts as one crew; for a choice, copy the rows into a new template"
                table.note(Rank.CHECK, cause, line, "crew")
            return name
        if name not in self._known:
            is_any = crews.is_any(name) and not self._listed.find(name)
            self._known[name] = self._any(name) if is_any else self._named(name)
        return self._known[name]

    def _is_nobody(self, line: Line) -> bool:
        cell = self._table.cell(line, "crew")
        text = as_shown(cell)
        if self._is_exact or self._listed.find(text):
            return False
        if is_control(cell):
            cause = (
                f'{shown(text)} is remote control, and no crew; --word "{text}=desk" makes it one'
            )
            self._table.note(Rank.ASSUMED, cause, key="crew")
            return True
        return text == "0" or is_mark(text.partition("(")[0], "empty") or text.lower() == "no"

    def _any(self, text: str) -> str | list[str]:
        if not self._everyone:
            cause = (
                f"{shown(text)} counts as one crew, as no others are named; add a table of crews"
            )
            self._table.note(Rank.CHECK, cause, key="crew")
        elif not any(self._listed):
            cause = f"{shown(text)} is any of the {len(self._everyone)} crews that the column names"
            self._table.note(Rank.ASSUMED, cause, key="crew")
        return self._everyone or text

    @cached_property
    def _everyone(self) -> list[str]:
        """Those of the table of crews, or else all that the column names."""
        if any(self._listed):
            return list(self._listed)
        lines = {as_shown(self._table.cell(it, "crew")): it for it in self._table.rows}
        found = [self.read(line) for text, line in lines.items() if not crews.is_any(text)]
        lists = [it if isinstance(it, list) else [it] for it in found]
        return list(dict.fromkeys(it for names in lists for it in names if isinstance(it, str)))

    def _named(self, text: str) -> Any:
        if isinstance(literal := structured(text, "["), list):
            return literal
        parts = crews.parts_of(text, crews.SURE)
        if len(parts) < 2 and not self._listed.find(text):
            parts = self._likely_parts(text)
        if len(parts) < 2:
            return self._spelt(text)
        cause = f"{shown(text)} is a choice of {len(parts)} crews, of which any one will do"
        self._table.note(Rank.ASSUMED, cause, key="crew", aloud=False)
        return [self._spelt(part) for part in parts]

    def _likely_parts(self, text: str) -> list[str]:
        """A comma or a slash may also be within one name, as in `Smith, J.` and `O/H lines`."""
        parts, both = (crews.parts_of(text, it) for it in (crews.LIKELY, crews.BOTH))
        if len(parts) > 1 and (crews.OR.search(text) or self._are_crews(parts) or _alike(parts)):
            return parts
        cure = "if any one of them will do, put semicolons between them"
        if len(parts) > 1 or (len(both) > 1 and self._are_crews(both)):
            self._table.note(Rank.CHECK, f"{shown(text)} counts as one crew; {cure}", key="crew")
        return [text]

    def _are_crews(self, parts: list[str]) -> bool:
        """Whether one of several names is a crew by itself, or each is in another list too."""
        is_shared = [self._lists[skeleton(part)] > 1 for part in parts]
        return len(parts) > 1 and (any(map(self._alone.find, parts)) or all(is_shared))

    def _spelt(self, name: str) -> str:
        return name if self._is_exact else self._listed.find(name) or name


def _alike(parts: list[str]) -> bool:
    """Whether each name has a word such as `van`, or all differ only in their numbers."""
    stems = {re.sub(r"[\d ]+", "", folded(part)) for part in parts}
    return len(stems) == 1 or all(map(phrases("crews").find, parts))
