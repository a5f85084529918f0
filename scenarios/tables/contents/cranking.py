"""Which units of a table need cranking, and with what power."""

from collections.abc import Callable, Mapping

from scenarios.changes.paths import ANY
from scenarios.names import Names
from scenarios.reading import Rank
from scenarios.schema.findings import shown
from scenarios.tables.cells.sheets import Cell, Line, as_shown
from scenarios.tables.cells.spelling import answer_of, text_of
from scenarios.tables.columns.layouts import Trust
from scenarios.tables.contents.powers import Powers
from scenarios.tables.table import Table
from scenarios.tables.vocabulary import marks

FLAG = "black_start"
_ANSWERS = {"yes": True, "no": False}


def starts_itself(cell: Cell) -> bool | None:
    """Yes or no, or a word such as NBSU."""
    text = as_shown(cell).casefold().replace("-", " ")
    worded = (answer for name, answer in _ANSWERS.items() if text in marks("black_start", name))
    return next(worded, answer_of(cell))


def settle_cranking(table: Table) -> None:
    """A house load or a deadline alone is no sign of a black start, and must not make one."""
    column, is_flagged = table.columns.get("crank_mw"), FLAG in table.columns
    due = table.columns.get("due_min")
    is_timed = due is not None and due.meaning.trust <= Trust.NAMED
    if column and column.meaning.trust > Trust.NAMED and (is_flagged or is_timed):
        table.note(Rank.ASSUMED, "taken as the power that a unit needs to start", key="crank_mw")
    elif column and column.meaning.trust > Trust.NAMED:
        cure = f'give --column "{column.title}=crank_mw"'
        table.set_aside("crank_mw", f"if a unit needs this power to start, {cure}", Rank.CHECK)
    is_cranked = "crank_mw" in table.columns or is_flagged
    if due and due.meaning.trust > Trust.KEY and not is_cranked:
        del table.columns["due_min"]  # It may be when the unit is due back.
    elif is_cranked and not due:
        _take_deadline(table)


def _take_deadline(table: Table) -> None:
    """`Start by` is a deadline where units are cranked, and elsewhere a time to start."""
    column = table.columns.get("hot_start_min")
    for meaning in table.layout.exact_meanings(column.title) if column else ():
        if column and meaning.key == "due_min" and column.meaning.trust is not Trust.SAID:
            del table.columns["hot_start_min"]
            table.adopt(column._replace(meaning=meaning))
            for rival in table.assignment.rivals.get("hot_start_min", [])[:1]:
                table.adopt(rival)


def is_black_start(table: Table) -> bool:
    """Whether any row has a cranking power, or says if it needs one."""
    return any(
        table.glance(line, "crank_mw") or starts_itself(table.cell(line, FLAG)) is not None
        for line in table.rows
    )


def set_by_option(changes: Mapping[str, object], key: str) -> Callable[[str], bool]:
    """Tells by a unit's name whether `--set` gives it a key."""
    paths = (str(path).strip() for path in changes)
    names = Names(
        path.removeprefix("generators.").removesuffix(f".{key}")
        for path in paths
        if path.startswith("generators.") and path.endswith(f".{key}")
    )
    return lambda name: bool(names.find(name) or names.find(ANY))


class Cranking:
    """Reads each unit's `crank_mw`, and asks for it where the flag says that there must be one."""

    def __init__(self, table: Table, powers: Powers, is_blackout: bool) -> None:
        self._table, self._powers = table, powers
        self._must_ask = is_blackout or "crank_mw" in table.columns
        self._is_set = set_by_option(table.hints.changes, "crank_mw")

    def mw(self, line: Line, name: str, is_off: bool) -> float | None:
        """None for a unit that starts by itself."""
        table, percent = self._table, self._table.hints.assume.crank_percent
        mw, is_able = self._stated(line), table.read(line, FLAG, _flag)
        if is_able and mw:
            table.note(Rank.ASSUMED, "it starts by itself, so it draws no cranking power", line)
        if is_able or mw:
            return None if is_able else mw
        if is_able is False and percent is not None:
            return self._share(line, percent / 100)
        if is_able is False and is_off and not self._is_set(name):
            self._ask(line, name)
        elif is_able is None and is_off and FLAG in table.columns and mw is None:
            table.note(Rank.CHECK, "nothing says how it starts, so it starts by itself", line)
        return None

    def _stated(self, line: Line) -> float | None:
        measure = self._table.measure(line, "crank_mw")
        if measure and measure.unit.dimension == "share":
            return self._share(line, measure.value)
        return self._powers.converted(line, "crank_mw", measure)

    def _share(self, line: Line, share: float) -> float:
        if "rated_mw" not in self._table.columns:
            cause = "cranking power as a share of the rating needs a column of ratings"
            self._table.complain(None, "crank_mw", cause)
        return float(f"{share * (self._powers.mw(line, 'rated_mw') or 0):.12g}")

    def _ask(self, line: Line, name: str) -> None:
        table, assume = self._table, "--assume crank_percent=1.5"
        if not self._must_ask:
            cause = "no black-start unit, yet taken to start by itself for want of a column"
            table.note(Rank.CHECK, f"{cause} 'Cranking power (MW)' or {assume}", line)
        elif "crank_mw" not in table.columns:
            cause = "the header has no column 'crank_mw', such as 'Cranking power (MW)', which "
            cause += f"{shown(name)} needs as it cannot start by itself; add it, or give {assume}"
            table.complain(None, "crank_mw", cause)
        elif table.is_empty(line, "crank_mw") or table.has_zero(line, "crank_mw"):
            cause = f"{shown(name)} cannot start by itself, so it needs its cranking power; give it"
            table.complain(line, "crank_mw", f"{cause}, or a share of the rating as {assume}")


def _flag(cell: Cell) -> bool:
    if (answer := starts_itself(cell)) is None:
        raise ValueError(f"expected yes or no, found {shown(text_of(cell))}")
    return answer
