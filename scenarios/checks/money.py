"""Keeps the curves of a scenario in one currency and one price year, and as totals."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from restoration.errors import suggestion
from scenarios import damage
from scenarios.names import folded
from scenarios.schema.findings import Finding, Path
from scenarios.schema.values import LARGEST, SMALLEST
from scenarios.tables.cells.units import Unit, same_currency, units_in

_YEAR = re.compile(r"\(?\b((?:19|20)\d\d)\b\)?")


class Money(NamedTuple):
    """What a cost is counted in. A part that nobody stated is empty."""

    currency: str
    year: int | None

    def __str__(self) -> str:
        return f"{self.year or ''} {self.currency or 'money'}".strip()

    def clashes(self, other: "Money") -> bool:
        """Whether the two are known to differ."""
        mine, theirs = self.unit.currency, other.unit.currency
        return bool(mine and theirs and not same_currency(mine, theirs)) or (
            bool(self.year and other.year) and self.year != other.year
        )

    @property
    def unit(self) -> Unit:
        """Its code and its size, so that `kEUR` is 1,000 EUR. An unknown label is its own code."""
        known = [unit for unit in units_in(self.currency) if unit.dimension == "money"]
        return known[0] if known else Unit("money", Fraction(1), currency=folded(self.currency))


def _money(table: Mapping[str, Any]) -> Money:
    label, year = table.get("currency"), table.get("price_year")
    label = label if isinstance(label, str) else ""
    if found := _YEAR.search(label):
        label, year = _YEAR.sub("", label).strip(), year or int(found[1])
    return Money(label, int(year) if isinstance(year, int | float) and 0 < year < 1e4 else None)


def curves_in_use(document: Mapping[str, Any]) -> dict[str, Path]:
    """The names that the loads give as their costs, each with the first place where one does."""
    used: dict[str, Path] = {}
    loads = document.get("loads")
    for index, row in enumerate(loads if isinstance(loads, list | tuple) else ()):
        cost = row.get("cost") if isinstance(row, Mapping) else None
        for name in cost if isinstance(cost, Mapping) else [cost]:
            if type(name) in (str, int):
                used.setdefault(str(name), ("loads", index, "cost"))
    return used


def add_bundled(document: dict[str, Any]) -> None:
    """Give the document a table of `costs` of its own, with the bundled curves in use."""
    costs, factors = document.setdefault("costs", {}), document.get("cost_factors")
    if isinstance(costs, Mapping):
        factors = factors if isinstance(factors, Mapping) else {}
        names = [n for n in curves_in_use(document) if n in damage.names() and n not in costs]
        document["costs"] = {**costs, **{name: damage.table_of(name, factors) for name in names}}


def settle(document: dict[str, Any]) -> tuple[list[Finding], list[Finding]]:
    """Apply `cost_factors`, once the bundled curves are added.

    The document takes its curves' currency and price year if it has none. Returns the errors and
    the doubts.
    """
    costs, factors = document["costs"], document.get("cost_factors")
    if not isinstance(costs, dict):
        return [], []
    factors = factors if isinstance(factors, Mapping) else {}
    used = curves_in_use(document)
    known = {*damage.names(), *map(damage.set_of, damage.names()), *_apply(factors, costs)}
    errors: list[Finding] = [
        (
            ("cost_factors", key),
            f"is no bundled set, and no curve or currency in use{suggestion(str(key), known)}",
        )
        for key in factors
        if key not in known
    ]
    plain = {
        name: _money(costs[name])
        for name in used
        if isinstance(costs.get(name), Mapping) and costs[name].get("factor") is None
    }
    stated = _money(document)
    target, owner = stated, "the scenario"
    told: set[Money] = set()
    for name, money in plain.items():
        if not money.clashes(target):
            is_sign = not stated.currency and len(target.currency) < min(3, len(money.currency))
            currency = money.currency if is_sign else target.currency or money.currency
            merged = Money(currency, target.year or money.year)
            if money.currency and (size := money.unit.factor / merged.unit.factor) != 1:
                costs[name] = {**costs[name], "factor": float(size)}
            target, owner = merged, owner if merged == target else repr(name)
        elif money not in told:
            told.add(money)
            errors.append((used[name], _mixed(name, costs[name], owner, target)))
    if target.currency and not stated.currency:
        document["currency"] = target.currency
    if target.year and not stated.year:
        document["price_year"] = target.year
    vague = [name for name, money in plain.items() if not money.year and not stated.year]
    doubts: list[Finding] = []
    if vague and target.year and not errors:
        cause = (
            f"{vague[0]!r} has no price year, and is added to costs in {target} as it is; set "
            "currency and price_year to confirm that"
        )
        doubts.append((used[vague[0]], cause))
    return errors, doubts


def _apply(factors: Mapping[str, Any], costs: dict[str, Any]) -> Iterator[str]:
    """Give the scenario's own curves the factor of their name or currency. Yields those keys."""
    for name, curve in costs.items() if factors else ():
        for key in (name, _money(curve).currency) if isinstance(curve, Mapping) else ():
            yield key
            is_valid = (
                type(factors.get(key)) in (int, float) and SMALLEST <= factors[key] <= LARGEST
            )
            if is_valid and costs[name].get("factor") is None:
                costs[name] = {**curve, "factor": factors[key]}


def _mixed(name: str, table: Mapping[str, Any], owner: str, target: Money) -> str:
    money = _money(table)
    worth = f"what 1 of {money} is worth in {target}"
    key = name if money.unit.currency == target.unit.currency else money.currency or name
    remedy = f"give the curve a factor, or cost_factors.{key} = {worth}"
    for bundled, function in damage.damage_functions().items():
        if function.source == table.get("source"):
            remedy = f"give a factor, cost_factors.{damage.set_of(bundled)} = {worth}"
    return (
        f"{name!r} is in {money} and {owner} is in {target}; to mix currencies or price years, "
        + remedy
    )


def strays(document: Mapping[str, Any], costs: Mapping[str, Any]) -> Iterator[Finding]:
    """Curves of one point that no load uses, as a misspelt row of a cost table leaves behind."""
    used = curves_in_use(document)
    for name, curve in costs.items():
        if name not in used and len(curve.minutes or ()) == 1:
            cause = f"{name!r} has a single point, and no load uses it"
            yield ("costs", name), cause + suggestion(name, used)


def rates(costs: Mapping[str, Any]) -> Iterator[Finding]:
    """Tables of points that look like a cost for each kWh: they end no higher than they begin."""
    for name, curve in costs.items():
        values = curve.per_mw or curve.per_kw or []
        values = values[1:] if curve.minutes and curve.minutes[0] == 0 == values[0] else values
        rises = sum(after > before for before, after in pairwise(values))
        if len(values) > 1 and 0 < values[-1] <= values[0] and 2 * rises < len(values):
            yield (
                ("costs", name),
                f"{name!r} looks like a rate (per kWh): it goes from {values[0]:g} to "
                f"{values[-1]:g} as the outage grows longer, and a curve is the total loss; if "
                "it is a rate, multiply each value by its duration in hours",
            )
