"""The rows of a plan or a log that start a unit."""

import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from restoration.errors import suggestion
from restoration.model import START_OF
from scenarios.errors import MOST_SHOWN
from scenarios.files.cells import unescaped
from scenarios.names import folded
from scenarios.reading import Rank
from scenarios.schema.findings import shown
from scenarios.tables.cells.sheets import Line, as_shown
from scenarios.tables.cells.spelling import text_of
from scenarios.tables.columns.assignment import Column
from scenarios.tables.contents.logs import CLOSE, FAILED, OPEN, OTHER, verb_of
from scenarios.tables.contents.subjects import NOT_OFF, Known
from scenarios.tables.table import Table
from scenarios.tables.vocabulary import marks, phrases, plain_words

_CLOSED = "closed"


class Subject(NamedTuple):
    """What a row is about."""

    name: str
    aside: str = ""
    """Why it is left out, if so."""
    action: str | None = None
    """Of a start, what was done to it, in the words of a closing."""


@cache
def _start_words() -> str:
    """A pattern for them, in which the longest comes first."""
    words = sorted(marks("starts", "begun"), key=len, reverse=True)
    return "|".join(word.replace(" ", "[ _-]?") for word in words)


def is_start(text: str) -> bool:
    """Whether a whole text is a word for a start."""
    return bool(re.fullmatch(rf"(?:{_start_words()})(?: (?:unit|generator))?", folded(text)))


def tells_of_start(text: str) -> bool:
    """Whether a text speaks of a start, be it one that failed, and not of its end."""
    return set(phrases("starts").find(text)) == {"begun"}


def unit_after_start(text: str) -> str:
    """The G1 of `start of G1` and of `Start G1`. Empty for any other text."""
    found = re.match(rf"\s*(?:{_start_words()})(?: of)?:? (.+)", text, re.IGNORECASE | re.DOTALL)
    return found[1] if found else ""


def settle_units(table: Table, column: Column | None, known: Known | None) -> None:
    """A column of units counts only where a row may be a start. It may stand for that of loads."""
    if column is None or any(it.position == column.position for it in table.columns.values()):
        return
    said = (as_shown(table.cell(line, "action")) for line in table.rows)
    if known is None and "load" not in table.columns:
        table.adopt(column, "load")
    elif any(map(tells_of_start, said)) or (known and any(known.starts)):
        table.adopt(column)
    else:
        table.account.set_aside(column, "no row starts a unit", Rank.LEFT_OUT)


class Starts:
    """Tells the starts among the rows. Without the `known` names, only plain words make one."""

    def __init__(self, table: Table, known: Known | None, is_lenient: bool) -> None:
        """If it `is_lenient`, as for a log, a start that is no action of a plan is left out."""
        self._table, self._known = table, known
        self._is_log = "action" in table.columns
        self._is_lenient = is_lenient or self._is_log

    def reader(self, of_loads: Callable[[Line], tuple[str, str]]) -> Callable[[Line], Subject]:
        """Gives each row's subject. `of_loads` does so for the rows that are no starts."""
        return lambda line: self._start(line) or Subject(*of_loads(line))

    def _start(self, line: Line) -> Subject | None:
        table, known = self._table, self._known
        said = as_shown(table.cell(line, "action" if self._is_log else "kind"))
        is_said = tells_of_start(said)
        if not (is_said or known or "unit" in table.columns):
            return None
        own, unit = self._text(line, "load"), self._text(line, "unit")
        text = (unit or own) if is_said else (own or unit)
        if known is None:
            is_meant = (is_start(said) and bool(text)) or (bool(unit) and not own and not said)
            name = text if text.startswith(START_OF) else START_OF + text
            return Subject(name, "", self._as_closing(said, text)) if is_meant else None
        if is_said:
            return self._said(line, known, text, said)
        if (own and known.loads.find(own)) or not (any(known.starts) or unit_after_start(text)):
            return None
        return self._unsaid(line, known, text, said)

    def _said(self, line: Line, known: Known, text: str, said: str) -> Subject | None:
        """The action is a start. In a log it may be that of a pump, or of a feeder's switching."""
        name = known.units.find(text) or known.units.find(unit_after_start(text))
        if self._is_log:
            name = name or (None if known.loads.find(text) else known.unit_in(text or said))
            if name is None and not any(known.starts):
                return None
            if name is None and known.mentioned(text or said):
                return None
            if name and known.loads.find(text) and verb_of(said) in (CLOSE, OTHER):
                return None
        return self._of_unit(line, known, name, text, said)

    def _unsaid(self, line: Line, known: Known, text: str, said: str) -> Subject | None:
        """The name says that it is a start, or is that of a unit which needs cranking."""
        if (name := known.units.find(text)) is None and (rest := unit_after_start(text)):
            name = known.units.find(rest)
            if name or (folded(text).startswith(START_OF) and not self._is_log):
                return self._of_unit(line, known, name, rest, said)
        if name is None and self._is_log and not text:
            name = known.unit_in(said)
        if name is None or not known.starts.find(START_OF + name):
            return None
        if self._is_log:  # A trip undoes a start. Its synchronisation is no action.
            is_setback = verb_of(said) in (OPEN, FAILED)
            return Subject(START_OF + name, "", said) if is_setback else None
        if said:
            cause = f"{shown(name)} is a unit, so its action is 'start', not {shown(said)}"
            self._table.complain(line, "kind", cause)
        elif self._text(line, "load"):
            self._table.note(Rank.ASSUMED, "it names a unit, and is taken as its start", line)
        return Subject(START_OF + name, "", _CLOSED)

    def _of_unit(self, line: Line, known: Known, name: str | None, text: str, said: str) -> Subject:
        table = self._table
        key = "unit" if self._text(line, "unit") else "load"
        if name is None:
            hint = suggestion(text, known.units) if table.failures < MOST_SHOWN else ""
            if self._is_log and not hint:
                table.note(Rank.CHECK, "it starts no unit of the scenario", line)
                return Subject(text, "not a closing")
            hint = "; that is a load, whose action is 'pickup'" if known.loads.find(text) else hint
            cause = f"there is no unit {shown(text)} to start{hint}"
            table.complain(line, key, cause if text else "missing: the unit that is started")
        elif why := known.why_no_start(name):
            if self._is_lenient:
                is_setback = verb_of(said) in (OPEN, FAILED)
                return Subject(name, NOT_OFF if is_setback else f"the unit {why}")
            table.complain(line, key, f"{shown(name)} {why}, so a plan cannot start it")
        return Subject(START_OF + (name or text), "", self._as_closing(said, name or text))

    def _as_closing(self, said: str, unit: str) -> str:
        """The same rules then tell a start that held from one that failed, or was only ordered."""
        if not self._is_log:
            return _CLOSED
        names = "|".join(map(re.escape, [*plain_words(unit), "unit", "generator"]))
        rest = re.sub(rf"(?<![^\W\d])(?:{names})(?![^\W\d])", " ", said, flags=re.IGNORECASE)
        start = rf"\b(?:{_start_words()})\b"
        rest = re.sub(rf"\b(?:during|while|on|in|at) {start}", "", rest, flags=re.IGNORECASE)
        return re.sub(start, _CLOSED, rest, flags=re.IGNORECASE).strip() or said

    def _text(self, line: Line, key: str) -> str:
        """What is wrong with the cell is told when it is read as a load's name."""
        try:
            cell = self._table.cell(line, key)
            text = "" if self._table.is_empty(line, key) else unescaped(text_of(cell))
        except ValueError:
            return ""
        is_named = self._known and (self._known.units.find(text) or self._known.loads.find(text))
        return text if is_named or folded(text) not in marks("empty") else ""
