"""Which load a row of a log is about."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property

from restoration import Scenario
from restoration.errors import suggestion
from scenarios.errors import MOST_SHOWN
from scenarios.files.cells import unescaped
from scenarios.names import Names
from scenarios.reading import Rank
from scenarios.tables.cells.sheets import Line, as_shown
from scenarios.tables.cells.spelling import text_of
from scenarios.tables.table import Table
from scenarios.tables.vocabulary import Phrases, marks, plain_words

OTHER = ""
"""In place of a load's name: a unit, or a feeder that its table left out."""
UNKNOWN = "it names no load of the scenario"
NOT_OFF = "it is about no load that is off"
_VOLTAGE = re.compile(r"\b[\d./]+ ?kV\b", re.IGNORECASE)


class Known:
    """The names that a log may use."""

    def __init__(self, scenario: Scenario, aliases: Iterable[tuple[str, str | None]] = ()) -> None:
        self._scenario, self.loads = scenario, Names(scenario.load_named)
        self._others: dict[str, set[str]] = {}
        for alias, name in [*aliases, *((unit.name, None) for unit in scenario.generators)]:
            self._others.setdefault(alias, set()).add(name or OTHER)
        self._aliases, self.crews = Names(self._others), Names(scenario.crew_named)
        self.has_choice = any(len(load.crews) > 1 for load in scenario.loads)
        self._units = {unit.name: unit for unit in scenario.generators}
        self.units, self.starts = Names(self._units), Names(scenario.crankings)

    def why_no_start(self, name: str) -> str:
        """Why a unit's start is no action. Empty if it is one."""
        unit = self._units[name]
        if not unit.tripped:
            return "is running"
        return "" if unit.needs_cranking else "has no crank_mw and starts by itself"

    def unit_in(self, text: str) -> str | None:
        """The one unit that is named within a text."""
        found = set(self._unit_phrases.find(_VOLTAGE.sub("", text)))
        return found.pop() if len(found) == 1 else None

    def has_blocks(self, text: str) -> bool:
        """Whether a text names a load that is cut into several pieces."""
        load = self._scenario.load_named.get(self.loads.find(text) or "")
        return bool(load and not load.whole and load.mw > (self._scenario.block_mw or load.mw))

    def find(self, text: str) -> str | None:
        """The load that a whole text names, or `OTHER`."""
        if name := self.loads.find(text):
            return name
        names = self._others.get(self._aliases.find(text) or "", ())
        return next(iter(names)) if len(names) == 1 else None

    def mentioned(self, text: str) -> tuple[set[str], list[str]] | None:
        """The loads and others that are named within a text, and its other words."""
        if (name := self.find(text)) is not None:
            return {name}, []
        found, rest = self._phrases.split(_VOLTAGE.sub("", text))
        return ({name[1:] for name in found}, rest) if found else None

    @cached_property
    def _unit_phrases(self) -> Phrases:
        return Phrases({name: [name] for name in self._units})

    @cached_property
    def _phrases(self) -> Phrases:
        spellings: dict[str, list[str]] = {}
        for alias in [*self._others, *self.loads]:
            if (name := self.find(alias)) is not None:
                spellings.setdefault(f"={name}", []).append(alias)
        return Phrases(spellings)


def subject_reader(table: Table, known: Known | None) -> Callable[[Line], tuple[str, str]]:
    """Gives a row's load, and why the row is left out, if it is about something else."""
    is_log = "action" in table.columns
    rivals = table.assignment.rivals.get("load", [])

    near: dict[str, bool] = {}

    def is_misspelt(text: str) -> bool:
        if text not in near and len(near) < MOST_SHOWN:  # Each takes a pass over all names.
            near[text] = bool(known and suggestion(text, known.loads))
        return near.get(text, False)

    def read(line: Line) -> tuple[str, str]:
        text = unescaped(table.read(line, "load", text_of) or "")
        if known is None or known.loads.find(text):
            if not text and not is_log and table.is_empty(line, "load"):
                table.complain(line, "load", "missing")
            return text, "it names no load" * (not text)
        texts = [f"{table.group(line)} {text}", text, *(as_shown(r.cell(line)) for r in rivals)]
        name = next((it for it in map(known.find, texts) if it is not None), None)
        if name is None:
            name = _within(table, line, known, text)
        if name is None and is_log and OTHER in map(known.find, map(as_shown, line[1][:20])):
            name = OTHER
        if name == OTHER and (is_log or text):
            return text, NOT_OFF
        if name is None and is_log and not is_misspelt(text):
            return text, UNKNOWN
        if not text and not name and table.is_empty(line, "load"):
            table.complain(line, "load", "missing")
        return name or text, ""

    return read


def _within(table: Table, line: Line, known: Known, text: str) -> str | None:
    """A name beside words such as `CB`, or without a column of names, in the action."""
    mention = known.mentioned(text or as_shown(table.cell(line, "action")))
    if mention is None:
        return None
    names, rest = mention
    names = names - {OTHER} or names
    if len(names) > 1 and not text:
        table.complain(line, "action", f"names {len(names)} loads; give each a row of its own")
    extra = set(rest) - marks("equipment") - set(plain_words(table.group(line)))
    if len(names) > 1 or (text and extra and "action" not in table.columns):
        return None
    if text and extra and OTHER not in names:
        table.note(Rank.ASSUMED, "taken as the one load that it mentions", line)
    return names.pop()
