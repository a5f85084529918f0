"""The words that tables are written in. They are data, from which the manual's lists are made."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from scenarios.names import folded

LONGEST_PHRASE = 8
"""In words."""
_WORD = re.compile(r"[^\W\d_]+|\d+")


@cache
def vocabulary(part: str) -> dict[str, Any]:
    """The content of `columns.toml`, `units.toml` or `words.toml`."""
    return tomllib.loads((Path(__file__).parent / f"{part}.toml").read_text("utf-8"))


def listed(text: str) -> list[str]:
    """The entries of one of the vocabulary's lists."""
    return [entry.strip() for entry in text.split(",") if entry.strip()]


def plain_words(text: str) -> list[str]:
    """The words and the numbers of a text, without their case."""
    return _WORD.findall(folded(text[:500]))


class Phrases:
    """Finds phrases in free text, and says what each stands for."""

    def __init__(self, meanings: Mapping[str, Iterable[str]]) -> None:
        self._meanings = {
            tuple(plain_words(phrase)): meaning
            for meaning, phrases in meanings.items()
            for phrase in phrases
        }
        self._longest = max(map(len, self._meanings), default=0)

    def split(self, text: str) -> tuple[list[str], list[str]]:
        """The meanings in a text, in their order, and the words that belong to none."""
        words, found, rest, start = plain_words(text), [], [], 0
        while start < len(words):
            for end in range(min(len(words), start + self._longest), start, -1):
                if meaning := self._meanings.get(tuple(words[start:end])):
                    found.append(meaning)
                    start = end
                    break
            else:
                rest.append(words[start])
                start += 1
        return found, rest

    def find(self, text: str) -> list[str]:
        """The meanings in a text, in their order."""
        return self.split(text)[0]


@cache
def phrases(name: str) -> Phrases:
    """A list or a table of lists in `words.toml`."""
    entry = vocabulary("words")[name]
    table = {name: entry} if isinstance(entry, str) else entry
    return Phrases({meaning: listed(text) for meaning, text in table.items()})


@cache
def marks(*path: str) -> frozenset[str]:
    """A list in `words.toml` whose entries count only as a whole cell."""
    entry: Any = vocabulary("words")
    for key in path:
        entry = entry[key]
    return frozenset(map(folded, listed(entry)))
