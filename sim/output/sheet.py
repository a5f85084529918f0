"""A plan's steps as people read them."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from restoration import Step, Wait


class Line(NamedTuple):
    """Consecutive pieces of one load. The minutes are None if they are unserved."""

    load: str
    pieces: int
    mw: float
    first_minute: float | None
    last_minute: float | None
    waited_for: str
    cost: float


def fold(steps: Iterable[Step]) -> list[Line]:
    """One line for each run of consecutive pieces of a load."""
    lines = []
    for (load, _), group in groupby(steps, lambda step: (step.load, step.minute is None)):
        run = list(group)
        waits = dict.fromkeys(step.waited_for for step in run if step.waited_for != Wait.NOTHING)
        mw, cost = math.fsum(s.mw for s in run), math.fsum(s.cost for s in run)
        waited = ", ".join(waits) or Wait.NOTHING.value
        lines.append(Line(load, len(run), mw, run[0].minute, run[-1].minute, waited, cost))
    return lines


def span(line: Line) -> str:
    """The minute at which a line closes, or its first and its last."""
    ends = (line.first_minute, line.last_minute)
    return " to ".join(dict.fromkeys("unserved" if end is None else f"{end:.2f}" for end in ends))


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that it cannot steer a terminal."""
    return "".join(ascii(char)[1:-1] if _steers(char) else char for char in text)


def _steers(char: str) -> bool:
    reorders = "\u202a" <= char <= "\u202e" or "\u2066" <= char <= "\u2069"
    return reorders or char in "\ufffe\uffff" or unicodedata.category(char) in ("Cc", "Cs")


def money(amount: float, like: float | None = None) -> str:
    """A cost with its thousands marked, and decimals only where they matter.

    Costs that stand together take the decimals of `like`, the largest of them.
    """
    return f"{amount:z,.{3 if abs(amount if like is None else like) < 1e4 else 0}f}"


def dearest(lines: Iterable[Line]) -> float:
    """The largest cost on a sheet."""
    return max((abs(line.cost) for line in lines), default=0.0)


def counted(count: int, noun: str) -> str:
    """A number with its noun, as in "1 load" and "1,000 loads"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listing(names: Sequence[str], most: int = 6) -> str:
    """Names for a sentence, with no more than `most` of them spelt out."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def amount(cost: float, currency: str, like: float | None = None) -> str:
    """A cost with its currency."""
    return f"{money(cost, like)} {currency}".strip()


def percent(share: float) -> str:
    """A share, with enough decimals to tell a small one from none."""
    return f"{100 * share:,.1f} %" if abs(share) >= 0.01 or not share else f"{100 * share:.2g} %"
