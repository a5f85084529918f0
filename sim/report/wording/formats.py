"""Numbers, lists and users' text as people read them."""

import math
import unicodedata
from collections.abc import Sequence

from scenarios.clock import clock_at

Grid = tuple[Sequence[str], Sequence[Sequence[str]]]
"""A header and rows. A name that starts with ">" is that of a column of numbers."""

MAKER = "Relight, with Matplotlib"
"""What the plots' metadata names as their maker."""


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that it cannot steer a terminal."""
    return "".join(ascii(char)[1:-1] if _steers(char) else char for char in text)


def _steers(char: str) -> bool:
    reorders = "\u202a" <= char <= "\u202e" or "\u2066" <= char <= "\u2069"
    return reorders or char in "\ufffe\uffff" or unicodedata.category(char) in ("Cc", "Cs")


def counted(count: int, noun: str) -> str:
    """A number with its noun, as in "1 load" and "1,000 loads"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listing(names: Sequence[str], most: int = 6) -> str:
    """Names for a sentence, with no more than `most` of them spelt out."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def percent(share: float) -> str:
    """A share, with enough decimals to tell a small one from none."""
    return f"{100 * share:,.1f} %" if abs(share) >= 0.01 or not share else f"{100 * share:.2g} %"


def costs_in(currency: str) -> str:
    """A sentence to add under a table of costs."""
    return f" Costs are in {currency}." if currency else ""


def moment(fault_at: str | None, minute: float) -> str:
    """A minute since the fault, and beside it the clock if that is known."""
    return f"{minute:,.1f}" + (f" ({clock_at(fault_at, minute)})" if fault_at else "")


def rounded(value: float | None, like: float | None = None) -> str:
    """An estimate to the decimal place of the fourth digit of `like`, or of its own."""
    if value is None:
        return "n/a"
    scale = abs(like or value)
    places = max(0, 3 - math.floor(math.log10(scale))) if scale > 1e-9 else 0
    return f"{round(value, places) + 0.0:,.{places}f}"
