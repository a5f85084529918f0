"""Keeps the curves of a scenario in one currency and one price year, and as totals."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from restoration.errors import suggestion
from scenarios import damage
from scenarios.names import folded
from scenarios.schema.findings import Finding, Path

_SYMBOLS = {"$": "usd", "us$": "usd", "c$": "cad", "€": "eur", "£": "gbp"}
_YEAR = re.compile(r"\(?\b((?:19|20)\d\d)\b\)?")


class Money(NamedTuple):
    """What a cost is counted in. A part that nobody stated is empty."""

    currency: str
    year: int | None

    def __str__(self) -> str:
        return f"{self.year or ''} {self.currency or 'money'}".strip()

    def clashes(self, other: "Money") -> bool:
        """Whether the two are known to differ."""
        mine, theirs = (_SYMBOLS.get(code := folded(m.currency), code) for m in (self, other))
        return bool(mine and theirs and mine != theirs) or (
            bool(self.year and other.year) and self.year != other.year
        )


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


def settle(document: dict[str, Any]) -> tuple[list[Finding], list[Finding]]:
    """Add the bundled curves in use to `costs`, and apply `cost_factors`.

    The document takes its curves' currency and price year if it has none. Returns the errors and
    the doubts.
    """
    costs, factors = document.setdefault("costs", {}), document.get("cost_factors")
    if not isinstance(costs, Mapping):
        return [], []
    factors = factors if isinstance(factors, Mapping) else {}
    used = curves_in_use(document)
    bundled = [name for name in used if name in damage.names() and name not in costs]
    costs = {**costs, **{name: damage.table_of(name, factors) for name in bundled}}
    document["costs"] = costs
    known = {*damage.names(), *map(damage.set_of, damage.names())}
    errors: list[Finding] = [
        (("cost_factors", key), f"is no bundled set or curve{suggestion(str(key), known)}")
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
            merged = Money(target.currency or money.currency, target.year or money.year)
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


def _mixed(name: str, table: Mapping[str, Any], owner: str, target: Money) -> str:
    money = _money(table)
    worth = f"what 1 of {money} is worth in {target}"
    remedy = f"give the curve a factor: {worth}"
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
