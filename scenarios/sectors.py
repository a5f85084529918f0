"""The words for kinds of customer, and the curves that they stand for."""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from scenarios import damage
from scenarios.names import Names, folded
from scenarios.reading import Rank, notify
from scenarios.tables.vocabulary import Phrases, listed, marks, vocabulary

_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")


class Mix(NamedTuple):
    """Shares by curve, and how sure it is that a text means them."""

    shares: dict[str, float]
    doubt: Rank | None = None


def sector_words() -> dict[str, list[str]]:
    """The phrases of each sector, under its name; and those that are only near it under `name?`."""
    sectors = vocabulary("words")["sectors"]
    found: dict[str, list[str]] = {}
    for name, entry in sectors.items():
        found[f"{name}?"] = listed(entry["near"])
        found.setdefault(name if entry["words"] else f"{name}?", []).extend(
            [name, *listed(entry["words"])]
        )
    found["commercial"] += [f"non {word}" for word in found["residential"]]
    return found


class Sectors:
    """Finds curves by their names, and by the words for a sector."""

    def __init__(self, own: Iterable[str] = ()) -> None:
        self.own = list(own)
        self.curves = Names([*damage.names(), *self.own])

    def mix(self, text: str) -> Mix | None:
        """What `Domestic`, `Res 70 % / Com 30 %` or `Mixed` means, if anything."""
        if curve := self.curves.find(text):
            return Mix({curve: 1.0})
        if damage.set_of(folded(text)) in map(damage.set_of, damage.names()):
            return None
        initials = {
            name[0]: f"{name}?"
            for name, it in vocabulary("words")["sectors"].items()
            if it["words"]
        }
        found, rest = (
            ([initials[folded(text)]], [])
            if folded(text) in initials
            else self._phrases.split(text)
        )
        numbers = [float(number.replace(",", ".")) for number in _NUMBER.findall(text[:200])]
        is_counted = len(numbers) == len(found) and any(
            abs(sum(numbers) - whole) <= 0.02 * whole for whole in (1, 100)
        )
        rest = [word for word in rest if word not in marks("sector_fillers")]
        rest = [word for word in rest if not (is_counted and word.isdigit())]
        if not is_counted:
            is_mixed, found = "mixed" in found, [it for it in found if it != "mixed"]
            weak = [it for it in found if it == "residential?"]
            found = [it for it in found if it not in weak] or weak * (not is_mixed)
            found = found or ["residential?", "commercial?"] * is_mixed
        curves = [self._curve(meaning, text) for meaning in found]
        if not curves or not all(curves) or (rest and self.own):
            return None
        shares = dict.fromkeys(curves, 0.0 if is_counted else 1 / len(set(curves)))
        for curve, number in zip(curves, numbers if is_counted else (), strict=False):
            shares[curve] += number / sum(numbers)
        is_guess = len(shares) > 1 and not is_counted
        is_near = rest or any(meaning.endswith("?") for meaning in found)
        return Mix(shares, Rank.CHECK if is_guess else Rank.ASSUMED if is_near else None)

    def customer_kw(self, name: str) -> float | None:
        """The usual demand of one customer of a sector, or of a curve that is named for one."""
        found = self._sectors.find(name.rpartition(":")[2])
        return vocabulary("words")["sectors"][found[0].rstrip("?")]["kw"] if found else None

    def _curve(self, meaning: str, text: str) -> str:
        """The scenario's curve for a sector. Beside its own, only the sector's name is bundled."""
        if meaning.startswith("="):
            return meaning[1:]
        sector = meaning.rstrip("?")
        if named := self._own_names.find(sector):
            return named
        if self.own and sector not in folded(text):
            alike = [
                n for n in self.own if {m.rstrip("?") for m in self._sectors.find(n)} == {sector}
            ]
            return alike[0] if len(alike) == 1 else ""
        return str(vocabulary("words")["sectors"][sector]["curve"])

    @cached_property
    def _own_names(self) -> Names:
        return Names(self.own)

    @cached_property
    def _sectors(self) -> Phrases:
        return Phrases(sector_words())

    @cached_property
    def _phrases(self) -> Phrases:
        own = {f"={name}": [name] for name in self.own[:1000] if sum(map(str.isalpha, name)) > 2}
        return Phrases(sector_words() | {"mixed": listed(vocabulary("words")["mixed"])} | own)


def bundled_curve(name: str) -> str | None:
    """The curve for one of the three sectors, by that sector's own name."""
    sector = vocabulary("words")["sectors"].get(folded(name))
    return sector["curve"] if sector and sector["words"] else None


def bundle_sectors(document: dict[str, Any], file: str) -> None:
    """Give the loads a bundled curve for each of the three sectors that the scenario lacks."""
    costs, loads = document.get("costs", {}), document.get("loads")
    if not isinstance(costs, Mapping) or not isinstance(loads, list | tuple):
        return
    own, renamed = Names(map(str, costs)), dict[str, str]()

    def curve(name: Any) -> Any:
        if isinstance(name, str) and name not in costs and ":" not in name and not own.find(name):
            return renamed.setdefault(name, bundled) if (bundled := bundled_curve(name)) else name
        return name

    rows = []
    for row in loads:
        cost = row.get("cost") if isinstance(row, Mapping) else None
        new = {curve(k): v for k, v in cost.items()} if isinstance(cost, Mapping) else curve(cost)
        is_new = new != cost and (isinstance(new, str) or len(new) == len(cost or ()))
        rows.append({**row, "cost": new} if is_new else row)
    document["loads"] = rows
    for name, bundled in renamed.items():
        notify(file, f"{name!r} is taken as {bundled}", "loads", Rank.ASSUMED, aloud=bool(costs))
