"""Units by dimension: prefixes, currencies and rates, each with its factor to the scenario's unit.

Pint would do the physical part, but takes `mw` for a milliwatt and knows no money.
"""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from scenarios.names import folded
from scenarios.tables.vocabulary import listed, vocabulary

_ASIDES = frozenset(
    listed(
        "of, peak, load, demand, unserved, lost, not, supplied, rating, rated, capacity, "
        "nameplate, mcr, p, max, pmax"
    )
)
"""Words within a unit, as in `% of rating/min` and `per unserved kWh`."""
_TOKEN = r"\d+(?:[.,]\d+)?|[^\W\d_]+|[%\uff05/#$€£¥₹¢]"
YEAR = re.compile(r"(?:19|20)\d\d")


class Unit(NamedTuple):
    """A number times `factor` is in the base unit of its `dimension`."""

    dimension: str
    """As in `units.toml`, "money", a rate such as "power/time", or empty for a plain number."""
    factor: Fraction
    text: str = ""
    currency: str = ""
    price_year: int | None = None


PLAIN = Unit("", Fraction(1))


def squashed(text: str) -> str:
    """Text with only what tells it apart: `Ramp (MW/min)` is `rampmwpermin`."""
    return re.sub(r"[^\w%]|_", "", folded(text[:200]).replace("/", "per"))


@cache
def atoms() -> dict[str, Unit]:
    """Each spelling of a unit that is neither money nor a rate."""
    units, found = vocabulary("units"), {}
    prefixes = [(p, int(size)) for size, text in units["prefixes"].items() for p in listed(text)]
    for dimension, entry in units["dimensions"].items():
        for size, text in entry["sizes"].items():
            for prefix, times in [("", 1), *prefixes * entry.get("prefixed", False)]:
                for name in listed(text):
                    unit = Unit(dimension, Fraction(size) * times, prefix + name)
                    found[folded(prefix + name).replace("/", "per")] = unit
    return found


@cache
def currencies() -> dict[str, str]:
    """The code of a currency by each of its spellings."""
    table = vocabulary("units")["currencies"]
    return {folded(name): code for code, text in table.items() for name in [code, *listed(text)]}


@cache
def _multiples() -> dict[str, Fraction]:
    table = vocabulary("units")["multiples"]
    return {folded(name): Fraction(size) for size, text in table.items() for name in listed(text)}


@cache
def tokens() -> re.Pattern[str]:
    """Cuts text into numbers, words and signs."""
    signs = [re.escape(name) for name in currencies() if len(name) > 1 and name.endswith("$")]
    return re.compile(rf"\b(?:{'|'.join(signs)})|{_TOKEN}", re.IGNORECASE)


def word_of(token: str) -> str:
    """A token as the vocabulary spells it."""
    return {"/": "per", "#": "number"}.get(token) or folded(token)


def units_in(text: str) -> tuple[Unit, ...]:
    """What the whole of a text can be as a unit."""
    return units_of(tuple(map(word_of, tokens().findall(text[:60]))))


@lru_cache(maxsize=4096)
def units_of(words: tuple[str, ...], any_code: bool = False) -> tuple[Unit, ...]:
    """What some words can be as a unit. With `any_code`, any three letters may be a currency."""
    if not words or (words[0] in _ASIDES and words[0] != "p"):
        return ()
    parts: list[list[str]] = [[]]
    for word in words:
        if word == "per":
            parts.append([])
        elif word not in _ASIDES or (word == "p" and not parts[-1]):
            parts[-1].append(word)
    top, *below = parts
    if "".join(words) in atoms():
        return (atoms()["".join(words)], *_rates(top[:1], [top[1:]], False))
    if (
        not below
        and top[:1] in (["000"], ["1000"], ["thousand"])
        and (unit := atoms().get("".join(top[1:])))
    ):
        return (unit._replace(factor=1000 * unit.factor, text=f"1000 {unit.text}"),)
    if below:
        return tuple(_rates(top, below, any_code))
    money = None if words[-1] in _ASIDES else money_of(top)
    return (money,) if money and money.currency else tuple(_rates(top[:1], [top[1:]], False, True))


def _rates(
    top: Sequence[str], below: Sequence[Sequence[str]], any_code: bool, unmarked: bool = False
) -> Iterator[Unit]:
    """`unmarked` is for `MW_min`, where only a ramp leaves out the word for per."""
    under = _divisor(below)
    over = PLAIN if list(top) in ([], ["1"]) else atoms().get("".join(top))
    if under is None:
        return
    if over and under.dimension == "time" and over.dimension in ("", "power", "share"):
        if over.dimension == "power" or not unmarked:
            text = f"{over.text or 1}/{under.text}"
            yield Unit(f"{over.dimension}/time", over.factor / under.factor, text)
    elif not unmarked and (money := money_of(top, any_code and under.dimension != "time")):
        text = f"{money.text or 'money'}/{under.text}"
        yield money._replace(
            dimension=f"money/{under.dimension}", factor=money.factor / under.factor, text=text
        )


def _divisor(parts: Sequence[Sequence[str]]) -> Unit | None:
    """A time, a power or an energy, as in `5 min` or `kW per h`."""
    found = []
    for part in parts:
        count = part[0] if part and re.fullmatch(r"[1-9][0-9]{0,3}", part[0]) else ""
        unit = atoms().get("".join(part[1:] if count else part))
        if unit is None or unit.dimension not in ("time", "power", "energy"):
            return None
        found.append(
            Unit(unit.dimension, unit.factor * int(count or 1), f"{count} {unit.text}".strip())
        )
    if sorted(unit.dimension for unit in found) == ["power", "time"]:
        return Unit("energy", found[0].factor * found[1].factor, "/".join(u.text for u in found))
    return found[0] if len(found) == 1 else None


def money_of(words: Sequence[str], any_code: bool = False) -> Unit | None:
    """Money such as `kEUR`, `2013 US$`, `£m` or `cents`; no words are money of no currency."""
    years = [int(word) for word in words if YEAR.fullmatch(word)]
    name = "".join(word for word in words if not YEAR.fullmatch(word))
    splits = [
        (name[len(multiple) :] if is_first else name[: len(name) - len(multiple)], size, is_first)
        for multiple, size in [("", Fraction(1)), *_multiples().items()]
        for is_first in (True, False)
        if (name.startswith if is_first else name.endswith)(multiple)
    ]
    known = [(currencies()[rest], size) for rest, size, _ in splits if rest in currencies()]
    known += [("", size) for rest, size, _ in splits if not rest and not years]
    known += [
        (rest.upper(), size)
        for rest, size, is_first in splits
        if any_code and is_first and re.fullmatch("[a-z]{3}", rest)
    ]
    if not known:
        return None
    code, size = known[0]
    text = f"{float(size):.12g} " * (size != 1) + code
    return Unit("money", size, text.strip(), code, years[0] if years else None)


def examples_of(dimensions: Sequence[str]) -> list[str]:
    """Some units of some dimensions, for a message."""
    examples = vocabulary("units")["examples"]
    return [unit for dimension in dimensions for unit in listed(examples.get(dimension, ""))]


def same_currency(one: str, other: str) -> bool:
    """Whether two codes can mean the same, as `$` and `CAD` do."""
    signs = vocabulary("units")["signs"]
    return one == other or any(
        b in listed(signs.get(a, "")) for a, b in ((one, other), (other, one))
    )
