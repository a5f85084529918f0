"""A load's cost: a curve, a sector, columns of shares or of customers, or a value of lost load."""

import math
import re
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from scenarios.names import Names
from scenarios.reading import Rank, some
from scenarios.schema.findings import shown
from scenarios.schema.values import SHARE_TOLERANCE
from scenarios.sectors import Sectors
from scenarios.tables.cells import spelling
from scenarios.tables.cells.sheets import Cell, Line
from scenarios.tables.columns.layouts import Trust
from scenarios.tables.contents.costs import flat_curve
from scenarios.tables.contents.records import TWICE, Reader, once
from scenarios.tables.table import Table

ROUNDING = 0.02 + 1e-9
"""Shares that miss their sum by no more than this are rescaled."""
Cost = str | dict[str, float]


class Mixes:
    """Reads the cost of each row. `curves` gathers those that are made for values of lost load."""

    def __init__(self, table: Table, sectors: Sectors, mw: Reader) -> None:
        self._table, self._sectors, self._mw = table, sectors, mw
        self._known: dict[str, Cost] = {}
        self._words: dict[str, None] = {}
        self.curves: dict[str, dict[str, Any]] = {}
        table.literal["cost"] = sectors.curves
        self._shares, self.counts = (
            [key for key in table.columns if key.startswith(outer)]
            for outer in ("cost.", "customers.")
        )
        self._whole = self._kind_of_shares()

    def read(self, line: Line) -> Cost | None:
        """A curve that is named wins, then a value, then shares, a sector, and last the counts."""
        table = self._table
        named = table.read(line, "cost", self._cost)
        is_curve = bool(
            named and self._sectors.curves.find(spelling.name_of(table.cell(line, "cost")))
        )
        shares = self._by_shares(line)
        if (
            named
            and shares
            and any(table.columns[key].meaning.trust is Trust.KEY for key in self._shares)
        ):
            table.complain(line, "cost", TWICE.format("cost"))
        elif is_curve and (shares or not table.is_empty(line, "lost_load")):
            table.note(
                Rank.CHECK, "the curve counts, and not the row's shares or value", line, "cost"
            )
        if is_curve:
            return named
        if found := self._by_value(line) or shares:
            return found
        if named and not (self.counts and self._is_guess(line)):
            return self._told(line, named)
        if found := self._by_counts(line):
            return found
        if named or table.hints.assume.sector is None:
            return named and self._told(line, named)
        return self._cost(table.hints.assume.sector)

    def _cost(self, cell: Cell) -> Cost:
        name, sectors = self._text(cell), self._sectors
        if name not in self._known:
            if not sectors.curves.find(name) and ("=" in name or re.search(r":\s*[\d.]", name)):
                pairs = spelling.pairs_of(cell, "homes=0.8; shops=0.2")
                shares = once([(key, self._table.amount(share, ["share"])) for key, share in pairs])
                return self._rescaled(None, self._by_curve(shares), 1)
            self._known[name] = _plain(mix.shares) if (mix := sectors.mix(name)) else name
        return self._known[name]

    def _text(self, cell: Cell) -> str:
        return self._table.explained(spelling.name_of(cell), self._sectors.mix)

    def _is_guess(self, line: Line) -> bool:
        mix = self._sectors.mix(self._text(self._table.cell(line, "cost")))
        return mix is None or mix.doubt is Rank.CHECK

    def _told(self, line: Line, cost: Cost) -> Cost:
        text = self._text(self._table.cell(line, "cost"))
        if cost != text and text in self._known:
            self._words[text] = None
        return cost

    def _by_curve(self, parts: Mapping[str, float]) -> dict[str, float]:
        """Amounts by sector as amounts by curve."""
        found: dict[str, float] = {}
        for word, amount in parts.items():
            mix = self._sectors.mix(word)
            for curve, share in mix.shares.items() if mix else [(word, 1.0)]:
                found[curve] = found.get(curve, 0.0) + share * amount
            self._words[word] = None
        return found

    def _kind_of_shares(self) -> float | None:
        """What a row of plain numbers adds up to: 1, 100, its load (None), or any amount (inf)."""
        table, keys = self._table, self._shares
        rows = (
            [(line, [table.glance(line, key) for key in keys]) for line in table.rows[:2000]]
            if keys
            else []
        )
        rows = [(line, parts) for line, parts in rows if any(parts)]
        units = [table.columns[key].meaning.unit for key in keys]
        dimensions = {unit.dimension if unit else "" for unit in units}
        if dimensions & {"power", "apparent", "energy"}:
            return None if "mw" in table.columns and "energy" not in dimensions else math.inf

        def mostly(whole: Callable[[Line], float]) -> bool:
            near = [abs(sum(parts) - whole(line)) <= ROUNDING * whole(line) for line, parts in rows]
            return 2 * sum(near) >= len(near)

        is_counted = "customers" in table.columns and mostly(
            lambda line: table.glance(line, "customers")
        )
        if "share" in dimensions or mostly(lambda line: 1):
            return 1
        if mostly(lambda line: 100) and not is_counted and max(sum(it) for _, it in rows) < 200:
            table.note(
                Rank.ASSUMED, "the sectors add up to 100, and are read as percentages", aloud=False
            )
            return 100
        size = table.columns["mw"].meaning.unit if "mw" in table.columns else None
        if (
            size
            and size.factor
            and mostly(lambda line: table.glance(line, "mw") / float(size.factor))
        ):
            table.note(Rank.ASSUMED, f"the sectors add up to the load, and are read in {size.text}")
            return math.inf
        if all(part == int(part) for _, parts in rows for part in parts) and not self.counts:
            self._shares, self.counts = [], keys
            table.account.units |= dict.fromkeys(keys, "customers")
        return 1

    def _amounts(self, line: Line, keys: list[str]) -> dict[str, float]:
        found = {key.partition(".")[2]: self._table.number(line, key) for key in keys}
        return {word: amount for word, amount in found.items() if amount}

    def _by_shares(self, line: Line) -> dict[str, float]:
        shares = self._by_curve(self._amounts(line, self._shares))
        if not shares or self._whole is not None:
            return shares and self._rescaled(line, shares, self._whole or 1)
        total, load = math.fsum(shares.values()), self._table.glance(line, "mw")
        if (
            abs(total - load) > ROUNDING * load
            and self._table.columns["mw"].meaning.unit is not None
        ):
            self._table.note(
                Rank.CHECK, "the sectors do not add up to the load, and only give its shares", line
            )
        return self._rescaled(line, shares, math.inf)

    def _rescaled(
        self, line: Line | None, shares: dict[str, float], whole: float
    ) -> dict[str, float]:
        """A sum that is far off stays so, and is refused with the other checks."""
        total = math.fsum(shares.values())
        if whole < math.inf:
            miss = abs(total / whole - 1)
            if not SHARE_TOLERANCE < miss <= ROUNDING:
                return shares if whole == 1 else {k: v / whole for k, v in shares.items()}
            self._table.note(Rank.LEFT_OUT, "the shares are rescaled to add up to 100 %", line)
        return {curve: amount / total for curve, amount in shares.items()} if total > 0 else shares

    def _by_counts(self, line: Line) -> dict[str, float]:
        counts = self._amounts(line, self.counts)
        if not counts:
            return {}
        weights = self._weights
        loads = {word: count * weights.get(word, 1.0) for word, count in counts.items()}
        return self._rescaled(line, self._by_curve(loads), math.inf)

    @cached_property
    def _weights(self) -> dict[str, float]:
        table, sectors, weights = self._table, self._sectors, {}
        given = table.hints.assume.customer_kw
        curves = {name: (mix := sectors.mix(name)) and mix.shares for name in given}
        for key in self.counts:
            word = key.partition(".")[2]
            mix = sectors.mix(word)
            alike = [kw for name, kw in given.items() if mix and curves[name] == mix.shares]
            own = given.get(Names(given).find(word) or "")
            if weight := own or (alike and alike[0]) or sectors.customer_kw(word):
                weights[word] = weight
            else:
                cure = f"give the demand of one, as in --assume customer_kw.{word}=2"
                table.complain(None, key, f"these seem to be counts of customers; {cure}")
        listed = ", ".join(f"{word} {kw:g} kW" for word, kw in weights.items())
        cause = f"counts of customers become shares of the load, with one customer as: {listed}"
        if weights:
            table.note(
                Rank.ASSUMED, f"{cause}; --assume customer_kw.{next(iter(weights))}=KW changes that"
            )
        return weights

    def _by_value(self, line: Line) -> str | None:
        if (measure := self._table.measure(line, "lost_load")) is None:
            return None
        per_mw_min, unit = measure
        if unit.dimension == "money/time":
            per_mw_min /= self._mw(line) or 1
        name = f"{60 * per_mw_min:.10g} {unit.currency or 'money'}/MWh"
        if per_mw_min < 0:
            self._table.complain(line, "lost_load", "must be at least 0")
        self.curves[name] = flat_curve(per_mw_min, unit)
        return name

    def close(self) -> None:
        """Say which curves the words for sectors were taken for."""
        said: dict[Rank | None, list[str]] = {}
        for word in self._words:
            if (mix := self._sectors.mix(word)) and not self._sectors.curves.find(word):
                parts = [f"{share:.0%} {curve}" for curve, share in mix.shares.items()]
                curves = " and ".join(parts) if len(parts) > 1 else next(iter(mix.shares))
                said.setdefault(mix.doubt, []).append(f"{shown(word)} as {curves}")
        for doubt, texts in said.items():
            cure = '; --word "WORD=CURVE" changes that' * bool(doubt)
            cause = f"sectors are read so: {some(texts, 8)}{cure}"
            self._table.note(Rank.ASSUMED, cause, aloud=bool(doubt or self._sectors.own))


def _plain(shares: dict[str, float]) -> Cost:
    return next(iter(shares)) if len(shares) == 1 else shares
