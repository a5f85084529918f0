"""The words that tables are written in. They are data, from which the manual's lists are made."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from scenarios.names import folded

LONGEST_PHRASE = 8
"""In words."""
_WORD = re.compile(r"[^\W\d_]+|\d+")
_NOT = re.compile(r"n['\u2019]t\b", re.IGNORECASE)
_CLAUSE = re.compile(r"[(),;:]|\s[-–—]\s|\.\s|\b(?:and|but|then)\b", re.IGNORECASE)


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
        self._firsts = {words[0] for words in self._meanings if words}
        self._longest = max(map(len, self._meanings), default=0)

    def split(self, text: str) -> tuple[list[str], list[str]]:
        """The meanings in a text, in their order, and the words that belong to none."""
        pieces = list(self._pieces(plain_words(text)))
        return [it for it, _ in pieces if it], [words[0] for it, words in pieces if not it]

    def find(self, text: str) -> list[str]:
        """The meanings in a text, in their order."""
        words = plain_words(text) if text else []
        return [] if self._firsts.isdisjoint(words) else [it for it, _ in self._pieces(words) if it]

    def clauses(self, text: str) -> list[list[str]]:
        """The meanings of each part of a sentence that has any.

        One that is denied or still to come begins with `not` or `soon`, as in "not running". A
        word such as `on` counts only as a whole part.
        """
        found = []
        for clause in _CLAUSE.split(_NOT.sub(" not", text[:500])) if text else ():
            words, mood, meanings = plain_words(clause), "", []
            for meaning, own in self._pieces(words):
                is_weak = len(own) == 1 and own[0] in marks("weak") and len(words) > 1 + bool(mood)
                if meaning and not is_weak:
                    meanings.append(mood + meaning)
                elif own[0] in marks("denials") or own[0] in marks("prospects"):
                    mood = "not " if own[0] in marks("denials") else mood or "soon "
            found += [meanings] * bool(meanings)
        return found

    def _pieces(self, words: list[str]) -> Iterator[tuple[str | None, list[str]]]:
        start = 0
        while start < len(words):
            for end in range(min(len(words), start + self._longest), start, -1):
                if meaning := self._meanings.get(tuple(words[start:end])):
                    break
            else:
                meaning, end = None, start + 1
            yield meaning, words[start:end]
            start = end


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
