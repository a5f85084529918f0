"""A header cut into its words, the stretches that may be its unit, and the facts that it states."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from scenarios.tables.cells.numbers import HOURS_AND_MINUTES, MINUTES_AND_SECONDS, SUPERSCRIPTS
from scenarios.tables.cells.units import Unit, atoms, currencies, tokens, units_of, word_of
from scenarios.tables.columns.facts import Facts, facts_in, spaces
from scenarios.tables.vocabulary import LONGEST_PHRASE, listed, plain_words, vocabulary

MOST_WORDS = 30
_BREAK = re.compile(r"[()\[\]{}\uff08\uff09,;:]| [-–—] ")
_COLONS = re.compile(
    r"(?P<h>\[?\b(?:hh?|hrs?)\]?:(?:mm?|mins?)(?::ss)?|\bhhmm|\b24[ -]?h(?:rs?|our)?)\b|\bmm?:ss\b",
    re.I,
)
_NOTHING_NEW = re.compile(
    r"\b(?:y(?:es)? ?/ ?no?|true ?/ ?false|1 ?/ ?0|0 ?/ ?1|(?<=\d{4})[/-]\d\d(?:\d\d)?"
    r"|(?:MJ|[Mk]W[ .·*-]?s(?:ec)?) ?/ ?[Mk](?:W|VA)"
    r"|[dmy]{2,4}[/.-][dm]{2,3}[/.-][dy]{2,4})\b|['\u2019]s\b|\(s\)(?<=[a-z]\(s\))(?= \w)",
    re.IGNORECASE,
)
"""How cells are spelt, which they show themselves; a season's second year; the MJ/MVA of H."""


class Word(NamedTuple):
    """One word, as the vocabulary spells it."""

    text: str
    part: int
    """How many brackets, commas and dashes come before it."""
    aside: bool
    """Whether it is in brackets, or follows a comma or a dash."""
    start: int
    end: int


class Stretch(NamedTuple):
    """Words that can be a unit."""

    first: int
    stop: int
    unit: Unit


class Header(NamedTuple):
    """What a header is made of."""

    words: tuple[Word, ...]
    units: tuple[Stretch, ...]
    facts: Facts


@lru_cache(maxsize=8192)
def split(title: str) -> Header:
    """The parts of a header. Which of them is the quantity depends on the kind of table."""
    text, facts = facts_in(SUPERSCRIPTS.sub(" ", title[:200]))
    colons = _COLONS.search(text)
    for pattern in (_COLONS, _NOTHING_NEW):
        text = pattern.sub(spaces, text)
    words = tuple(_words(text))[:MOST_WORDS]
    units = tuple(_stretches(words, text))
    if colons:
        form = HOURS_AND_MINUTES if colons["h"] else MINUTES_AND_SECONDS
        units = (*units, Stretch(0, 0, form))
    return Header(words, units, facts)


@lru_cache(maxsize=8192)
def phrase_of(text: str) -> str:
    """A name as it is looked up: its words, each in its usual spelling, run together."""
    return "".join(word.text for word in _words(text))


def _words(text: str) -> Iterator[Word]:
    part = depth = end = 0
    trailing = False
    for token in tokens().finditer(text):
        for mark in _BREAK.findall(text[end : token.start()]):
            part += 1
            depth = max(0, depth + (mark in "([{\uff08") - (mark in ")]}\uff09"))
            trailing |= bool(end) and not depth and mark not in ")]}\uff09"
        end = token.end()
        for word in _usual(word_of(token[0])):
            yield Word(word, part, bool(depth) or trailing, *token.span())


def _stretches(words: tuple[Word, ...], text: str) -> Iterator[Stretch]:
    """The longest stretches that are units, so that the MW of MW/min is none."""
    reach = 0
    for first, word in enumerate(words):
        is_code = word.aside and text[word.start : word.end][-3:].isupper()
        for stop in range(min(len(words), first + LONGEST_PHRASE), max(first, reach), -1):
            stretch = words[first:stop]
            found = units_of(tuple(word.text for word in stretch), is_code)
            if found and stretch[-1].part == word.part:
                # As the first word of `C per kW`, one letter is a curve's name and not cents.
                is_name = len(word.text) == 1 and word.text.isalpha() and not word.aside
                if is_name and "money" in found[0].dimension and text[word.end :][:1] != "/":
                    continue
                yield from (Stretch(first, stop, unit) for unit in found)
                reach = stop
                break


@lru_cache(maxsize=8192)
def _usual(word: str) -> tuple[str, ...]:
    """A word without its abbreviation or plural, or the words that were run together in it."""
    if known := _known(word):
        return (known,)
    best: dict[int, tuple[str, ...]] = {0: ()}
    for end in range(1, len(word) + 1) if word.isalpha() and len(word) <= 40 else ():
        for start in [start for start in best if start < end]:
            piece = word[start:end]
            letters = "pqv" * (start == 0) + "hswa" * (end == len(word))
            if (len(piece) > 1 or piece in letters) and (known := _lexicon().get(piece)):
                longer = (*best[start], known)
                best[end] = min(best.get(end, longer), longer, key=len)
    return best.get(len(word)) or (word,)


def _known(word: str) -> str | None:
    lexicon = _lexicon()
    singular = word[:-3] + "y" if word.endswith("ies") else word.removesuffix("s")
    return lexicon.get(word) or (lexicon.get(singular) if len(singular) > 2 else None)


@cache
def _lexicon() -> dict[str, str]:
    """The usual spelling of every word that a header is known to have."""
    columns = vocabulary("columns")
    lists = [
        *_lists({key: entry for key, entry in columns.items() if key != "spellings"}),
        *_lists(vocabulary("words")["sectors"]),
        *vocabulary("words")["sectors"],
    ]
    words = {*_words_in(lists), *columns["spellings"]}
    singular = {
        word: word[:-1] if word[:-1] in words and word[3:].endswith("s") else word for word in words
    }
    others = {name: word for word, text in columns["spellings"].items() for name in listed(text)}
    return singular | {word: word for word in [*atoms(), *currencies()]} | others


def _words_in(lists: Iterable[str]) -> Iterator[str]:
    """Every word of some lists of the vocabulary."""
    return (word for text in lists for entry in listed(text) for word in plain_words(entry))


def _lists(entry: object) -> Iterator[str]:
    if isinstance(entry, dict):
        for key, inner in entry.items():
            if key not in ("meaning", "holds", "units", "sheets", "curve") or type(inner) is dict:
                yield from [key.replace("_", " ")] * isinstance(inner, dict)
                yield from _lists(inner)
    elif isinstance(entry, str):
        yield entry
