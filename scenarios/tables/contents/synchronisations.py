"""The rows of a log that say when a unit came on line."""

from scenarios.reading import Rank
from scenarios.tables.cells.sheets import as_shown
from scenarios.tables.cells.spelling import answer_of
from scenarios.tables.contents.logs import FAILED, OPEN, SYNCHRONISED, Entry, verb_of
from scenarios.tables.contents.subjects import NOT_OFF, UNKNOWN, Known
from scenarios.tables.table import Table
from scenarios.tables.vocabulary import marks, phrases, plain_words

_DOUBT = "not taken as the unit's synchronisation; if it is, give a time and just 'synchronised'"
_USUAL = {"unit", "generator", "to", "with", "the", "grid", "system", "island", "early", "late"}


def with_synchronisation(table: Table, entry: Entry, known: Known) -> Entry:
    """The entry under its unit's name and marked, if it plainly tells of one."""
    if entry.aside not in (NOT_OFF, UNKNOWN):
        return entry
    said, unit, result, remark = (
        as_shown(table.cell(entry.line, key)) for key in ("action", "unit", "result", "remarks")
    )
    text = entry.load or unit
    name = known.units.find(text) or known.unit_in(text or said)
    found, rest = phrases("synchronised").split(said)
    if name is None or not found or verb_of(said) in (OPEN, FAILED):
        return entry
    usual = marks("harmless") | marks("equipment") | _USUAL | {*plain_words(name)}
    has_failed = answer_of(result) is False or {*map(verb_of, (result, remark))} & {OPEN, FAILED}
    is_to_come = any(it.startswith(("not", "soon")) for it in _moods(f"{remark} synchronised"))
    if has_failed or is_to_come or entry.minute is None or {*rest, *plain_words(text)} - usual:
        table.note(Rank.CHECK, _DOUBT, entry.line)
        return entry
    return entry._replace(load=name, aside=SYNCHRONISED)


def _moods(text: str) -> list[str]:
    return [it for clause in phrases("synchronised").clauses(text) for it in clause]
