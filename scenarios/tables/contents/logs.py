"""The closings in a log that count, in the order in which they happened."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from scenarios.clock import has_day
from scenarios.reading import Rank
from scenarios.schema.findings import shown
from scenarios.tables.cells.sheets import Cell, Line, as_shown
from scenarios.tables.cells.spelling import answer_of
from scenarios.tables.contents.moments import HALF_DAY_MIN
from scenarios.tables.contents.subjects import NOT_OFF, UNKNOWN
from scenarios.tables.table import Table
from scenarios.tables.vocabulary import marks, phrases, plain_words

CLOSE, OPEN, FAILED, OTHER, UNSURE = "close", "open", "failed", "other", "unsure"
UNTIMED = "it has no time of closing"
SYNCHRONISED = "a unit's synchronisation, which is taken as a fact"
_STEP = re.compile(r"(\d{1,9}(?:\.\d+)?)(\w*)")
_LASTING = re.compile(r"clos|lock|fault|h[eo]ld", re.IGNORECASE)
"""With one of these, a failure in a remark is of the closing, and not of the remote control."""
_MOODS = {"not close": FAILED, "not succeeded": FAILED, "not open": "succeeded"}
_BEFORE = re.compile(
    r"\b(?:after|following|earlier|previous(?:ly)?|since)\b[^,;.]*|\bfrom \w+|\bopen point",
    re.IGNORECASE,
)
"""What a row says of the past, and a place that is called like an action."""


class Entry(NamedTuple):
    """One row of a plan or a log."""

    line: Line
    load: str
    aside: str
    """Why it is left out, if it is about no load."""
    mw: float | None
    minute: float | None
    clock: str
    is_part: bool
    """Whether it may close only some blocks of its load."""
    action: str | None = None
    """In place of the row's own, for a start."""


class Setback(NamedTuple):
    """A row that brings no load back, but bears on what is still to do."""

    kind: str
    """OPEN or FAILED; or CLOSE for a closing without a time."""
    name: str
    """Of a load, or of something else such as a unit."""
    minute: float | None
    crew: str | None


@dataclass
class SoFar:
    """For the log of an event that is not over. It may have no closing yet."""

    until: float | str | None = None
    """Rows after this moment are left out."""
    setbacks: list[Setback] = field(default_factory=list)
    """Filled in by the reader, in their order."""
    synchronised: list[tuple[str, float]] = field(default_factory=list)
    """Likewise each unit that came on line, and its minute."""


def setbacks(
    table: Table, entries: list[Entry], crew: Callable[[Line], str | None]
) -> list[Setback]:
    """The openings, the failures, and the closings that lack a time."""
    found = []
    for entry in sorted(entries, key=lambda entry: entry.minute or 0.0):
        verb = _verb(table, entry)
        if (entry.aside == UNTIMED and verb == CLOSE) or (
            entry.aside in ("", NOT_OFF) and verb in (OPEN, FAILED)
        ):
            found.append(Setback(verb or "", entry.load, entry.minute, crew(entry.line)))
    return found


@lru_cache(maxsize=4096)
def verb_of(text: str) -> str | None:
    """What an action or a remark says was done. Of several things, the last counts."""
    verbs = []
    for clause in phrases("actions").clauses(_BEFORE.sub("", text)):
        found = [_MOODS.get(it, OTHER if " " in it else it) for it in clause]
        if OTHER in found and FAILED not in found:  # As in "lockout reset" and "close requested".
            found = [UNSURE if CLOSE in found else OTHER]
        verbs += found
    done = [verb for verb in verbs if verb in (CLOSE, OPEN, FAILED)]
    if not done:
        return UNSURE if UNSURE in verbs else OTHER if OTHER in verbs else None
    if done[-1] == CLOSE:
        return CLOSE if FAILED not in done or "succeeded" in verbs else UNSURE
    return FAILED if CLOSE in done else done[-1]


def is_result(cell: Cell) -> bool:
    """Whether a cell says how an action went."""
    text = as_shown(cell)
    is_good = "succeeded" in phrases("actions").find(text)
    return answer_of(cell) is not None or is_good or verb_of(text) == FAILED


def closings(table: Table, entries: list[Entry]) -> list[Entry]:
    """The entries that bring a load back for good, by time or step. The others are left out."""
    left_out: list[tuple[Line, str, Rank | None]] = []
    by_load: dict[str, list[tuple[Entry, str | None]]] = {}
    entries = _sorted(table, entries)
    for entry in entries:
        verb = _verb(table, entry)
        if entry.aside == SYNCHRONISED:
            left_out.append((entry.line, entry.aside, None))
        elif entry.aside:
            is_doubt = entry.aside == UNKNOWN and verb == CLOSE and entry.load
            left_out.append((entry.line, entry.aside, Rank.CHECK if is_doubt else Rank.LEFT_OUT))
        else:
            by_load.setdefault(entry.load, []).append((entry, verb))
    for story in by_load.values():
        left_out += _not_counted(table, story)
    table.leave_out(sorted(left_out, key=lambda row: row[0][0]))
    gone = {line[0] for line, _, _ in left_out}
    return [entry for entry in entries if entry.line[0] not in gone]


def _sorted(table: Table, entries: list[Entry]) -> list[Entry]:
    """By step, and then by time. A plan that gives only some minutes stays as it is."""
    timed = [entry.minute for entry in entries if entry.minute is not None]
    is_timed, ordered = len(timed) == len(entries), entries
    steps = [_STEP.search(as_shown(table.cell(entry.line, "step"))) for entry in entries]
    if entries and all(steps):
        places = [(float(step[1]), step[2].lower()) for step in steps if step]
        ordered = [entries[k] for k in sorted(range(len(entries)), key=places.__getitem__)]
    else:
        table.set_aside("step", "some rows have no number", None if is_timed else Rank.CHECK)
        if is_timed and sum((a > b) - (a < b) for a, b in pairwise(timed)) > 0:
            ordered = entries[::-1]  # The newest is first, and so within one minute too.
    is_log = "action" in table.columns or any(entry.clock for entry in entries)
    if is_log or all(entry.minute is None for entry in ordered[len(timed) :]):
        by_time = sorted((e for e in ordered if e.minute is not None), key=lambda e: e.minute or 0)
        following = iter(by_time)
        ordered = [entry if entry.minute is None else next(following) for entry in ordered]
    if ordered != entries:
        by = "times" if timed else "steps"
        table.note(Rank.ASSUMED, f"the rows are taken in the order of their {by}", aloud=False)
    return ordered


def _verb(table: Table, entry: Entry) -> str | None:
    """What a row comes to, with its result and its remarks."""
    line = entry.line
    action = entry.action or table.explained(as_shown(table.cell(line, "action")), verb_of)
    verb = verb_of(action) if "action" in table.columns else CLOSE
    if (
        verb == CLOSE
        and "load" in table.columns
        and _has_strange_words(action, table.name_in(line))
    ):
        verb = UNSURE
    result, remark = table.cell(line, "result"), as_shown(table.cell(line, "remarks"))
    if verb not in (CLOSE, UNSURE):
        return verb
    if not table.is_empty(line, "result"):
        said = verb_of(as_shown(result))
        if answer_of(result) is False or said in (FAILED, OPEN):
            return FAILED
        return CLOSE if said == CLOSE or (said is None and is_result(result)) else UNSURE
    said = verb_of(remark)
    if said in (FAILED, OPEN) and "action" in table.columns and _LASTING.search(remark):
        return FAILED
    return UNSURE if said in (FAILED, OPEN, UNSURE) else verb


def _has_strange_words(action: str, name: str) -> bool:
    rest = phrases("actions").split(_BEFORE.sub("", action))[1]
    usual = marks("harmless") | marks("equipment") | {*plain_words(name)}
    return any(word not in usual and not word.isdigit() for word in rest)


def _not_counted(
    table: Table, story: list[tuple[Entry, str | None]]
) -> Iterator[tuple[Line, str, Rank | None]]:
    """The rows of one load, in their order, that are not among its last closings."""
    counted: list[Entry] = []
    unsure: list[tuple[Entry, str | None]] = []
    is_soon = any(verb == CLOSE and 0 <= (e.minute or 0) <= HALF_DAY_MIN for e, verb in story)
    for entry, verb in story:
        is_far = (
            bool(entry.clock) and not has_day(entry.clock) and (entry.minute or 0) > HALF_DAY_MIN
        )
        if (entry.minute or 0) < 0 or (is_far and is_soon and "action" in table.columns):
            yield entry.line, "before the fault", Rank.LEFT_OUT if verb == CLOSE else None
        elif verb == CLOSE and counted and _repeats(table, counted[-1], entry):
            yield entry.line, "the same closing again", None
        elif verb == CLOSE:
            if counted and not counted[-1].is_part and (entry.clock or "action" in table.columns):
                yield counted.pop().line, "closed again later, so this did not last", Rank.CHECK
            counted.append(entry)
            if entry.clock and (entry.minute or 0) > HALF_DAY_MIN:
                table.note(Rank.CHECK, "taken to be over 12 h after the fault", entry.line)
            yield from ((e.line, "not a closing that held", Rank.LEFT_OUT) for e, _ in unsure)
            unsure = []
        elif verb in (OPEN, FAILED):
            why = "a closing that failed" if verb == FAILED else "an opening"
            yield entry.line, why, Rank.LEFT_OUT
            if verb == OPEN or not entry.is_part:
                undone = counted + [e for e, said in unsure if said]
                yield from ((e.line, "a closing that did not last", Rank.LEFT_OUT) for e in undone)
                counted, unsure = [], [pair for pair in unsure if not pair[1]]
        elif verb == OTHER:
            yield entry.line, "not a closing", None
        else:
            unsure.append((entry, verb))
    for entry, verb in unsure:
        is_last = not counted and entry is unsure[-1][0]
        if is_last and verb == UNSURE:
            table.note(
                Rank.CHECK, "counted as the closing, though its words leave a doubt", entry.line
            )
        elif is_last:
            text = as_shown(table.cell(entry.line, "action"))
            cure = f'say which, as in --word "{text}=close"'
            table.complain(
                entry.line,
                "action",
                f"{shown(text)} is not known as closing, opening or failed; {cure}",
            )
        elif counted:
            yield entry.line, "not understood, and it follows the closing", Rank.CHECK
        else:
            yield entry.line, "not a closing that held", Rank.LEFT_OUT


def _repeats(table: Table, first: Entry, second: Entry) -> bool:
    """A log may have the command and, within a minute, its confirmation."""
    if "action" not in table.columns or first.minute is None or second.minute is None:
        return False
    return second.minute - first.minute <= 1 and not (first.is_part and second.is_part)
