"""A plan's columns `action` and `crew`."""

from collections.abc import Callable

from scenarios.files.cells import unescaped
from scenarios.names import folded
from scenarios.reading import Rank
from scenarios.schema.findings import shown
from scenarios.tables.cells.sheets import Line, as_shown
from scenarios.tables.cells.spelling import is_control, text_of
from scenarios.tables.contents.starts import is_start
from scenarios.tables.contents.subjects import Known
from scenarios.tables.table import Table

PICKUP = "pickup"
_ENERGISE = ("energise", "energize")


def is_kind(text: str) -> bool:
    """Whether a text is a kind of action. `Started` is a log's word."""
    return folded(text) in (PICKUP, *_ENERGISE) or (is_start(text) and "ed" not in folded(text))


def settle_kinds(table: Table, known: Known | None) -> None:
    """Where `action` only gives each row's kind, the table is a plan and no log.

    In a log, `energise` is a word for closing a feeder.
    """
    if "action" not in table.columns or not table.keys_meeting(("load", "unit")):
        return
    kinds = {line[0]: folded(as_shown(table.cell(line, "action"))) for line in table.rows}
    said = set(kinds.values()) - {""}
    names = (as_shown(table.cell(line, "load")) for line in table.rows)
    is_log = bool(said) and {it for it in said if not is_start(it)} <= {*_ENERGISE}
    is_log &= not all(map(is_start, said))
    if not all(map(is_kind, said)) or (is_log and (not known or any(map(known.mentioned, names)))):
        return
    others = [line for line in table.rows if kinds[line[0]] in _ENERGISE]
    for line in others:
        cause = f"{shown(kinds[line[0]])} cannot be planned, as branches are not switched"
        table.complain(line, "action", f"{cause}; the actions are {PICKUP!r} and 'start'")
    table.leave_out((line, "no pickup", None) for line in others)
    if any(map(is_start, said)) or (known and any(known.starts)):
        table.adopt(table.columns.pop("action"), "kind")
    table.set_aside("action", "each row is a pickup")


def crew_reader(table: Table, known: Known | None) -> Callable[[Line], str | None]:
    """A column that names none of the scenario's crews only says who was on duty."""
    column = table.columns.get("crew")
    if known and column and (cells := column.sample(table.rows)):
        is_foreign = not any(known.crews.find(unescaped(as_shown(it))) for it in cells)
        if (
            is_foreign
            and not known.has_choice
            and not (column.title == "crew" and any(known.crews))
        ):
            rank = Rank.LEFT_OUT if any(known.crews) else None
            table.set_aside("crew", "it names no crew of the scenario", rank)
    if known:
        table.literal["crew"] = known.crews

    def read(line: Line) -> str | None:
        text = unescaped(table.read(line, "crew", text_of) or "")
        if known and (name := known.crews.find(text)):
            return name
        return None if is_control(text) else text.strip() or None

    return read
