"""Priority levels from numbers, words or marks, whichever way round they run."""

import re

from scenarios.reading import Rank
from scenarios.schema.findings import shown
from scenarios.tables.cells.numbers import is_numeric
from scenarios.tables.cells.sheets import Cell, Line, as_shown
from scenarios.tables.cells.spelling import answer_of, text_of
from scenarios.tables.contents.records import Reader
from scenarios.tables.table import Table
from scenarios.tables.vocabulary import phrases

_NUMBERED = re.compile(
    r"(?:p|t|l|tier|level|priority|class|cat\w*|group)?[ .-]*(\d+)(?:st|nd|rd|th)?(?![\d.,])\W*\D*",
    re.I,
)
_DENIED = 5.0
"""The level of "not essential"."""
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi")


def level_of(cell: Cell) -> tuple[str, float] | None:
    """A level, with how it is written: as a "number", a "letter" or a "word"."""
    text = as_shown(cell).casefold()
    if re.fullmatch(r"[+-]?\d+(?:[.,]\d+)?", text):
        return "number", float(text.replace(",", "."))
    if numbered := _NUMBERED.fullmatch(text):
        letter = re.match(r"[a-h](?![a-z])", text[numbered.end(1) :])
        return "number", float(numbered[1]) + (
            ord(letter[0]) - ord("a") + 1
        ) / 10 if letter else float(numbered[1])
    if text in _ROMAN:
        return "number", _ROMAN.index(text) + 1.0
    if re.fullmatch("[a-f]", text):
        return "letter", ord(text) - ord("a") + 1.0
    if found := phrases("levels").clauses(text):
        mood, _, level = found[0][0].rpartition(" ")
        return "word", _DENIED if mood == "not" else float(level)
    return None if (answer := answer_of(cell)) is None else ("word", 1.0 if answer else 4.0)


def priority_reader(table: Table) -> Reader | None:
    """From the priorities, or else from the marks of critical feeders."""
    if "priority" not in table.columns or all(table.is_empty(it, "priority") for it in table.rows):
        return _by_marks(table) if "critical" in table.columns else None
    levels = {line[0]: table.read(line, "priority", _level) for line in table.rows}
    given = sorted({level[1] for level in levels.values() if level})
    if len(forms := {level[0] for level in levels.values() if level}) > 1:
        cause = (
            f"has {'s and '.join(sorted(forms))}s; say what each stands for, as in --word High=1"
        )
        table.complain(None, "priority", cause)
    places = {level: level for level in given}
    is_reversed = forms == {"number"} and _descends(table)
    if forms == {"word"} or is_reversed or not all(level.is_integer() for level in given):
        ordered = given[::-1] if is_reversed else given
        places = {level: place for place, level in enumerate(ordered, start=1)}
        names = {
            it[1]: as_shown(table.cell(line, "priority"))
            for line in table.rows
            if (it := levels[line[0]])
        }
        order = ", ".join(shown(names[level]) for level in ordered[:10])
        table.note(
            Rank.ASSUMED,
            f"the levels are restored in the order {order}",
            key="priority",
            aloud=False,
        )
    if table.layout.bare and 1 in places.values():
        cause = "feeders that are not listed are level 1 too; give those that come first a 0"
        table.note(Rank.CHECK, cause, key="priority")
    blank = _blank_level(table, list(places.values()))
    found = {row: places[level[1]] if level else blank for row, level in levels.items()}
    _hold_against_marks(table, found)
    return lambda line: found[line[0]]


def rank_reader(table: Table) -> Reader:
    """Ranks are written as levels are, and may run the other way too."""

    def rank(line: Line) -> float | None:
        cell = table.cell(line, "rank")
        level = None if is_numeric(cell) else level_of(cell)
        return level[1] if level else table.number(line, "rank")

    ranks = {line[0]: rank(line) for line in table.rows}
    if table.columns["rank"].meaning.header.facts.descending:
        most = max(filter(None, ranks.values()), default=0)
        ranks = {row: None if it is None else most + 1 - it for row, it in ranks.items()}
    return lambda line: ranks[line[0]]


def _level(cell: Cell) -> tuple[str, float]:
    if (level := level_of(cell)) is None:
        text = text_of(cell)
        raise ValueError(f'{shown(text)} is no level; say which it is, as in --word "{text}=1"')
    return level


def _descends(table: Table) -> bool:
    descending = table.columns["priority"].meaning.header.facts.descending
    if descending is None and (stated := table.margins.descending()):
        descending = stated[0]
        if descending:
            table.note(
                Rank.ASSUMED,
                f"the highest number is first, as row {stated[1]} says",
                key="priority",
            )
    return bool(descending)


def _blank_level(table: Table, given: list[float]) -> float:
    """An empty cell is the key's default, 1, unless that level is also written out."""
    is_key = table.columns["priority"].title == "priority"
    for line in [line for line in table.rows if table.is_empty(line, "priority")]:
        if 1 in given:
            table.note(Rank.ASSUMED, "no priority is given, so it comes after all levels", line)
        elif not is_key:
            cause = (
                "no priority is given, so it is level 1; if it is to come later, write its level"
            )
            table.note(Rank.CHECK, cause, line)
    return max(given) + 1 if 1 in given else 1


def _is_critical(table: Table, line: Line) -> bool:
    """Anything but a no, such as `Hospital` or a count, marks a feeder."""
    cell = table.cell(line, "critical")
    is_low = (level := level_of(cell)) is not None and level[0] == "word" and level[1] > 2
    return not (table.is_empty(line, "critical") or answer_of(cell) is False or is_low)


def _by_marks(table: Table) -> Reader | None:
    marked = {line[0] for line in table.rows if _is_critical(table, line)}
    if not 0 < len(marked) < len(table.rows):
        is_same = len({as_shown(table.cell(line, "critical")) for line in table.rows}) == 1
        cure = f'if these are levels, give --column "{table.columns["critical"].title}=priority"'
        why = "it marks every row or none" + f"; {cure}" * (not is_same)
        table.set_aside("critical", why, None if is_same or not marked else Rank.CHECK)
        return None
    for line in table.rows:
        if line[0] in marked:
            title = shown(table.columns["critical"].title)
            table.note(Rank.ASSUMED, f"marked under {title}, so restored before all others", line)
    return lambda line: 1 if line[0] in marked else 2


def _hold_against_marks(table: Table, levels: dict[int, float]) -> None:
    marked = {line[0] for line in table.rows if _is_critical(table, line)}
    first_plain = min((level for row, level in levels.items() if row not in marked), default=1e9)
    for line in table.rows:
        if line[0] in marked and levels[line[0]] > first_plain:
            table.note(
                Rank.CHECK, "marked as critical, but its priority puts it after others", line
            )
    table.set_aside("critical", "the priorities give the levels")
