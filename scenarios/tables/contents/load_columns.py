"""The columns of a table of loads, with those that are named for a curve or a sector."""

import re
from collections.abc import Iterable
from fractions import Fraction
from functools import partial

from scenarios import damage
from scenarios.limits import MOST_LOADS
from scenarios.schema.scenario import LoadTable
from scenarios.sectors import Sectors, sector_words
from scenarios.tables.cells.numbers import is_numeric
from scenarios.tables.cells.sheets import Cell, as_shown
from scenarios.tables.cells.spelling import answer_of, is_control
from scenarios.tables.cells.units import PLAIN, Unit
from scenarios.tables.columns.assignment import Column
from scenarios.tables.columns.headers import phrase_of
from scenarios.tables.columns.layouts import Layout, Meaning, Trust
from scenarios.tables.columns.quantities import Quantity, quantities_of, words_of
from scenarios.tables.contents.levels import level_of
from scenarios.tables.contents.moments import is_one_event
from scenarios.tables.contents.names import guess_names
from scenarios.tables.guessing import guess, is_mostly_filled
from scenarios.tables.table import Table
from scenarios.tables.vocabulary import phrases, vocabulary

_SHARE_OF = re.compile(
    r"share(?: of)?[\s_.:]+(.+?)[\s_]*(\(?%\)?)?|(.+?)[\s_]+share[\s_]*(\(?%\)?)?", re.I
)
_LONG_SWITCHING_MIN = 120
"""A column with longer times is not guessed to be of switching."""
_COUNTING = ("customer", "number", "count")


class LoadsLayout(Layout):
    """A column for a sector has the key `cost.SECTOR`, or `customers.SECTOR` if it counts them."""

    noun, most_rows, size = "loads", MOST_LOADS, "mw"
    needs = (("name", "group"), ("mw",), ("cost", "lost_load", "count"))
    released = "name mw cost tripped_at_min priority rank whole switch_min crew after cold_load"

    def __init__(self, sectors: Sectors) -> None:
        super().__init__("loads", quantities_of("loads", LoadTable))
        self.sectors = sectors
        self.tests |= {
            "cost": self._is_cost,
            "priority": level_of,
            "status": lambda cell: phrases("feeder_statuses").find(as_shown(cell)),
            "off": lambda cell: answer_of(cell) is not None,
            "remote": lambda cell: is_remote(cell) is not None,
        }

    def named(self) -> Iterable[Quantity]:
        yield from (it for key, it in self.quantities.items() if key != "site")
        words = [word for group in sector_words().values() for word in group]
        curves = [*self.sectors.own[:1000], *damage.names()]
        for word in {phrase_of(word): word for word in [*words[::-1], *curves]}.values():
            yield self._share(word)

    def interpret(self, title: str) -> list[Meaning]:
        found, curve = super().interpret(title), self.sectors.curves.find(title)
        keys = [m.key for m in found if m.trust == Trust.KEY and m.key != "customers"]
        found = [meaning for meaning in found if meaning.key != "site"]  # See `sites.py`.
        if curve and not keys:
            return [Meaning(self._share(curve), PLAIN)]
        if not found and (parts := _SHARE_OF.fullmatch(title[:200])):
            unit = Unit("share", Fraction(1, 100), "%") if parts[2] or parts[4] else PLAIN
            return [Meaning(self._share(parts[1] or parts[3]), unit)]
        return [self._counted(meaning) for meaning in found]

    def label(self, key: str) -> str:
        outer, _, sector = key.partition(".")
        is_sector = sector and outer in ("cost", "customers")
        return f"{'share' if outer == 'cost' else outer} of {sector}" if is_sector else key

    def met(self, keys: Iterable[str]) -> list[bool]:
        """Counts by sector give the shares."""
        keys = list(keys)
        return super().met([*keys, *["count"] * any(key.startswith("customers.") for key in keys)])

    def _share(self, sector: str) -> Quantity:
        entry, demand = vocabulary("columns")["sectors"], self.quantities["mw"]
        return Quantity(
            f"cost.{sector}",
            "number",
            ("", "share", "power", "apparent", "energy"),
            (sector,),
            qualifiers=words_of(entry["qualifiers"]) | demand.qualifiers | demand.preferred,
            contrary=words_of(entry["contrary"]),
            is_key=False,
        )

    def _counted(self, meaning: Meaning) -> Meaning:
        words = {word.text for word in meaning.header.words}
        is_count = meaning.unit == PLAIN and not words.isdisjoint(_COUNTING)
        if meaning.key.startswith("cost.") and is_count and words.isdisjoint(("share", "mix")):
            key = meaning.key.replace("cost", "customers", 1)
            return meaning._replace(quantity=meaning.quantity._replace(key=key, holds="count"))
        return meaning

    def _is_cost(self, cell: Cell) -> bool:
        return "=" in as_shown(cell) or self.sectors.mix(as_shown(cell)) is not None


def is_remote(cell: Cell) -> bool | None:
    """Whether a cell says that a breaker has remote control."""
    found = phrases("controls").find(as_shown(cell))
    return found[0] == "remote" if found else answer_of(cell)


def guess_load_columns(table: Table) -> None:
    """Find what no header names."""
    if not table.keys_meeting(("name", "group")):
        guess_names(table)
    if not table.keys_meeting(("cost", "lost_load")) and not guess(table, "lost_load"):
        guess(table, "cost", partial(is_mostly_filled, table))
    if "tripped_at_min" not in table.columns:
        guess(table, "off_at", lambda column: is_one_event(column.sample(table.rows)))
    guess(table, "kv")
    if not table.keys_meeting(["customers"]):
        guess(table, "customers")
    if (
        "crew" not in table.columns
        and (column := table.columns.get("remote"))
        and _are_crews(column.sample(table.rows))
    ):
        table.adopt(table.columns.pop("remote"), "crew")
    guess(table, "crew", partial(_is_of_crews, table))
    guess(table, "crew", partial(_follows_control, table), cued=False)
    is_switched = bool(table.keys_meeting(("crew", "remote")))
    guess(table, "switch_min", partial(_is_short, table), cued=not is_switched)


def _is_short(table: Table, column: Column) -> bool:
    return all(table.glance(line, column) <= _LONG_SWITCHING_MIN for line in table.rows)


def _is_of_crews(table: Table, column: Column) -> bool:
    cells = column.sample(table.rows)
    is_called = phrases("crews").find(column.title) and not any(map(is_numeric, cells))
    return _are_crews(cells) or bool(is_called and len(set(cells)) < len(cells))


def _follows_control(table: Table, column: Column) -> bool:
    """Whether a column has a few names, and one for just the feeders that are worked by hand."""
    cells = column.sample(table.rows)
    pairs = {
        (
            is_remote(table.cell(it, "remote")),
            not column.sample([it]) or is_control(column.cell(it)),
        )
        for it in table.rows
    }
    is_few = len(set(cells)) < len(cells) and not any(map(is_numeric, cells))
    return is_few and pairs - {(None, True)} == {(True, True), (False, False)}


def _are_crews(cells: list[Cell]) -> bool:
    """Whether cells name a few people or vans, and not only how a breaker is worked."""
    texts = [as_shown(cell) for cell in cells if not is_numeric(cell)]
    named = [
        it
        for it in texts
        if answer_of(it) is None and phrases("controls").split(it)[1] and not is_control(it)
    ]
    is_likely = any(map(is_control, texts)) or any(map(phrases("crews").find, named))
    return is_likely and len(set(named)) < len(named) and all(len(it) < 25 for it in texts)
