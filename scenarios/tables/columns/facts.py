"""What a header, a title or a footnote states: a voltage, a power factor, which level is first."""

import re
from typing import NamedTuple

from scenarios.tables.vocabulary import phrases

_VOLTAGE = re.compile(
    r"(?<![\d./,])(\d{1,3}(?:[.,]\d{1,3})?) ?kV\b|voltage[ ,(\[]+kV[)\]:= ]+(\d{1,3}(?:\.\d+)?)\b",
    re.IGNORECASE,
)
_FACTOR = r"(?:\bp\.?f\b\.?|\bpower factor|\bcos ?(?:φ|phi))"
_POWER_FACTOR = re.compile(
    rf"{_FACTOR}(?:[ :=]|of|is|assumed)*(0?[.,]\d+|1(?:\.0+)?(?![\d.,]))"
    rf"|(0[.,]\d+|\d\d(?= ?%)) ?%? ?{_FACTOR}",
    re.I,
)
_NUMBER_FIRST = re.compile(
    r"(?<![\d.])(\d{1,3}) ?(?:=|:|-|–|is|being)? ?(?:the )?([a-z][a-z -]*)", re.I
)
_NUMBER_LAST = re.compile(r"([a-z][a-z -]*?) ?[=:] ?(\d{1,3})\b", re.IGNORECASE)
_SHED = re.compile(r"\b(?:shed|drop|trip|off\b)", re.IGNORECASE)
"""What is shed first is restored last."""
_COMPARISON = re.compile(
    r"\b(?:(high|larg|bigg)|low|small)(?:er|est)?"
    r"(?: (?:number|value|score)s?(?: ?=| is| are| means| go)?"
    r"|(?: ?=| is| means)) ?(?:first|sooner|earlier|more \w+|higher(?: priority)?)",
    re.IGNORECASE,
)


class Facts(NamedTuple):
    """Each is None unless it is stated, and stated in one way."""

    kv: float | None = None
    power_factor: float | None = None
    descending: bool | None = None
    """Whether the highest number is restored first."""


def facts_in(text: str) -> tuple[str, Facts]:
    """The text with spaces in place of its facts, and the facts."""
    found: list[float | None] = []
    for pattern in (_VOLTAGE, _POWER_FACTOR):
        matches = pattern.finditer(text)
        values = {float((match[1] or match[2]).replace(",", ".")) for match in matches}
        found.append(values.pop() or None if len(values) == 1 else None)
        text = pattern.sub(spaces, text) if found[-1] else text
    (kv, factor), (rest, descending) = found, _direction(text)
    return rest, Facts(kv, factor and (factor / 100 if factor > 1 else factor), descending)


def _direction(text: str) -> tuple[str, bool | None]:
    if comparison := _COMPARISON.search(text):
        return _COMPARISON.sub(spaces, text), bool(comparison[1])
    for pattern, number, words in ((_NUMBER_FIRST, 1, 2), (_NUMBER_LAST, 2, 1)):
        levels = {
            int(match[number]): int(named[0])
            for match in pattern.finditer(text)
            if len(match[words].split()[0]) > 1 and (named := phrases("levels").find(match[words]))
        }
        if any(_SHED.search(match[words]) for match in pattern.finditer(text)):
            levels = {number: 7 - level for number, level in levels.items()}
        ends = [levels[n] for n in sorted(levels)]
        if len(set(ends)) > 1:
            return pattern.sub(spaces, text), ends[0] > ends[-1]
        if ends and not 2 < ends[0] < 5:
            return pattern.sub(spaces, text), (ends[0] <= 2) == (max(levels) > 1)
    return text, None


def spaces(match: re.Match[str]) -> str:
    """What blanks a match and leaves the rest of the text in its place."""
    return " " * len(match[0])
