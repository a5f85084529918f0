"""What a column can hold: each key of the schema, and what the vocabulary adds to the keys."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from scenarios.schema.keys import Table, keys_of
from scenarios.tables.columns.headers import phrase_of
from scenarios.tables.vocabulary import listed, vocabulary

_DIMENSIONS = {"mw": "power", "mvar": "reactive", "min": "time", "per_min": "/time"}
_DIMENSIONS |= {"mw_per_min": "power/time", "pu": "share", "fraction": "share", "minutes": "time"}
_DIMENSIONS |= {"s": "time", "hz": "frequency", "hz_per_s": "slope"}
"""By the end of a key's name."""
_PLAIN_FIRST = ("fraction", "s", "hz", "hz_per_s")
"""Under such a key a number needs no unit."""
NUMERIC = ("number", "count", "moment", "clock")


class Quantity(NamedTuple):
    """One thing that a column can hold. `columns.toml` explains the lists of words."""

    key: str
    holds: str
    """As in `columns.toml`, or "packed" for text with numbers in it."""
    dimensions: tuple[str, ...] = ()
    """The best first. The empty one is that of a plain number."""
    names: tuple[str, ...] = ()
    loose: tuple[str, ...] = ()
    qualifiers: frozenset[str] = frozenset()
    preferred: frozenset[str] = frozenset()
    contrary: frozenset[str] = frozenset()
    faint: frozenset[str] = frozenset()
    cues: frozenset[str] = frozenset()
    is_key: bool = True
    """Whether its own name is a header, and then states the unit too."""


@cache
def quantities_of(kind: str, table: type[Table] | None = None) -> Mapping[str, Quantity]:
    """The quantities of one section of the vocabulary, and of the keys of a `table`."""
    found = {quantity.key: quantity for quantity in (_keys(table) if table else ())}
    for key, entry in vocabulary("columns").get(kind, {}).items():
        if isinstance(entry, dict):
            found[key] = _worded(found.get(key) or _derived(key, entry), entry)
    return found


@cache
def words_of(text: str) -> frozenset[str]:
    """A list of single words, each in its usual spelling."""
    return frozenset(map(phrase_of, listed(text)))


def _keys(table: type[Table]) -> Iterator[Quantity]:
    """A quantity for each key, and for each key of a table within, as in `outer.inner`."""
    for name, key in keys_of(table).items():
        stem = name.removesuffix(key.ending).replace("_", " ").strip()
        dimension = _DIMENSIONS.get(key.ending, "")
        if key.holds in (int, float):
            dimensions = ("", dimension) if key.ending in _PLAIN_FIRST else (dimension,)
            holds = "moment" if key.moment else "number"
            yield Quantity(name, holds, dimensions, (stem or "-",))
        else:
            packed = key.holds is dict or bool(key.example)
            holds = "packed" if packed else "name" if name == "name" else "text"
            yield Quantity(name, holds, (), (stem,))
        for inner in _keys(key.table) if key.table and key.example else ():
            names = (f"{stem} {inner.names[0]}",)
            yield inner._replace(key=f"{name}.{inner.key}", names=names)


def _derived(key: str, entry: Mapping[str, Any]) -> Quantity:
    is_plain = entry["holds"] == "number" and entry.get("units", "share") == "share"
    return Quantity(key, entry["holds"], ("",) * is_plain, is_key=entry.get("key", False))


def _worded(quantity: Quantity, entry: Mapping[str, Any]) -> Quantity:
    names, loose, units = (tuple(listed(entry.get(k, ""))) for k in ("names", "loose", "units"))
    lists: Any = {
        key: words_of(entry.get(key, ""))
        for key in ("qualifiers", "preferred", "contrary", "faint", "cues")
    }
    return quantity._replace(
        holds=entry.get("holds", quantity.holds),
        dimensions=quantity.dimensions + units,
        names=quantity.names + names,
        loose=loose,
        **lists,
    )
