"""MW from MVA and from amperes."""

import math

from scenarios.reading import Rank
from scenarios.tables.cells.numbers import Measure
from scenarios.tables.cells.sheets import Line
from scenarios.tables.columns.facts import facts_in
from scenarios.tables.table import Table

_MOST_KV = 170
"""Of a feeder whose voltage has no unit. From 1,000 on it is in volts."""


class Powers:
    """Takes a voltage or a power factor from the row, the header, the margins, or `assume`."""

    def __init__(self, table: Table, assumption: str) -> None:
        """`assumption` is the key of the power factor that stands in."""
        self._table, self._assumption = table, assumption
        self._used: set[str] = set()
        self._stated: dict[str, tuple[float, int] | None] = {}

    def mw(self, line: Line, key: str) -> float | None:
        """The active power in a cell."""
        return self.converted(line, key, self._table.measure(line, key))

    def converted(
        self, line: Line, key: str, measure: Measure | None, guess: bool = True
    ) -> float | None:
        """A cell's measure as MW. Without `guess`, an MVA is a MW unless a factor is stated."""
        if measure is None or measure.unit.dimension == "power":
            return measure and measure.value
        table, mva = self._table, measure.value
        if measure.unit.dimension == "current":
            if (kv := self._figure(line, key, "kv", "kv")) is None:
                cause = "amperes need a voltage; add a column 'kV', or give --assume kv=11"
                table.complain(
                    line if "kv" in table.columns.keys() - table.unreadable else None, key, cause
                )
                return None
            table.note(Rank.ASSUMED, "MVA is √3 × kV × A ÷ 1,000", key=key, aloud=False)
            mva *= math.sqrt(3) * kv / 1000
        if (
            table.is_empty(line, "power_factor")
            and 0 < (mvar := abs(table.glance(line, "mvar"))) < mva
            and key == "mw"
        ):
            return math.sqrt(mva**2 - mvar**2)
        factor = self._figure(line, key, "power_factor", self._assumption if guess else "")
        if factor is None:
            table.note(
                Rank.ASSUMED, "no power factor is given, so each MVA counts as a MW", key=key
            )
        elif not 0 < abs(factor) <= 1:
            table.complain(line, "power_factor", f"must be at most 1, found {factor:g}")
        return float(f"{mva * abs(factor or 1):.12g}")

    def close(self) -> None:
        """Set aside the columns that no conversion asked for."""
        for key in {"kv", "power_factor"} - self._used:
            self._table.set_aside(key, "not needed, as the powers are in watts")

    def _figure(self, line: Line, key: str, fact: str, assumption: str) -> float | None:
        table, assume = self._table, self._table.hints.assume
        self._used.add(fact)
        if (column := table.columns.get(fact)) and not column.meaning.unit:
            value = table.glance(line, fact) or None
            if value and _MOST_KV < value < 1000:
                return table.number(line, fact)  # It may be V or kV, and this asks which.
            value = value and (value / 1000 if value >= 1000 else value)
        else:
            value = table.number(line, fact)
        if value and fact == "power_factor" and 50 <= value <= 100:
            return value / 100
        if value := value or getattr(table.columns[key].meaning.header.facts, fact):
            return float(value)
        if fact not in self._stated:
            self._stated[fact] = table.margins.stated(lambda t: [getattr(facts_in(t)[1], fact)])
        words, is_given = (
            fact.replace("_", " ").replace("kv", "voltage in kV"),
            assumption in assume.model_fields_set,
        )
        if (stated := self._stated[fact]) and not is_given:
            table.note(
                Rank.ASSUMED, f"the {words} is {stated[0]:g}, as row {stated[1]} says", key=key
            )
            return stated[0]
        if value := getattr(assume, assumption, None):
            cause = f"the {words} is taken as {value:g}; --assume {assumption}=VALUE changes it"
            table.note(Rank.ASSUMED, cause, key=key, aloud=not is_given)
        return value
