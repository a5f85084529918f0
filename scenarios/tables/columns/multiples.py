"""A unit that a header multiplies, as in `Cranking time (5 min)`."""

import re
from fractions import Fraction

from scenarios.tables.cells.units import YEAR
from scenarios.tables.columns.layouts import Meaning, Trust

_STEPS = r"(?:unit|step|period|interval|multiple|block|slot)s?"
_TIMES = r"[x\u00d7*]"
_BEFORE = re.compile(
    rf"(?:[(\[]|\bin\b|(?<![a-z]){_TIMES})\s*(?:(?:in|of|{_STEPS})\s+)*"
    rf"(?P<count>[\d.][\d.,^/e\u00b2\u00b3\u2076-]*?)[\s-]*{_TIMES}?\s*$",
    re.IGNORECASE,
)
_ENDS = re.compile(rf"[\s-]*(?:{_STEPS})?\s*(?:[)\],;]|$)", re.IGNORECASE)
_AFTER = re.compile(rf"[\s)\](\[]*(?:{_TIMES}|/)\s*[\d.]+\s*(?:[)\]]|$)", re.IGNORECASE)
_PLAIN = re.compile(r"\d{1,6}(?:\.\d{1,6})?")
_NO_MULTIPLES = (("12", "time", 60), ("100", "share", Fraction(1, 100)))
"""A kind of clock, and the whole."""


def multiplied(title: str, meaning: Meaning) -> Meaning:
    """The meaning with its unit's multiple. It is the same object if there is none.

    Raises:
        ValueError: The multiple can be read in two ways.
    """
    unit, (words, stretches, _) = meaning.unit, meaning.header
    own = next((it for it in stretches if it.unit == unit and it.stop), None)
    if unit is None or own is None or meaning.trust is Trust.SAID:
        return meaning
    before, after = title[: words[own.first].start], title[words[own.stop - 1].end :]
    found = _BEFORE.search(before) if _ENDS.match(after) else None
    count = found["count"] if found else "1"
    if YEAR.match(count) or (count, unit.dimension, unit.factor) in _NO_MULTIPLES:
        count = "1"
    is_clear = _PLAIN.fullmatch(count) and float(count) and not _AFTER.match(after)
    if not is_clear or (count != "1" and unit.dimension == "share"):
        raise ValueError("its unit has a multiple that is not clear; give the figures without one")
    if count == "1":
        return meaning
    unit = unit._replace(factor=unit.factor * Fraction(count), text=f"{count} {unit.text}")
    remark = " ".join(
        word for word in meaning.remark.split() if word not in before[-len(count) - 1 :]
    )
    return meaning._replace(unit=unit, remark=remark)
