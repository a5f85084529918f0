"""Numbers written as text, with a decimal point or a decimal comma."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property

from scenarios.schema.findings import shown
from scenarios.tables.sheets import Cell, Unusable
from scenarios.tables.units import Units, squashed

_FORM = (
    r"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{0} '\u2019]\d{{3}})+|\d+)(?:{1}\d*)?|{1}\d+)"
    r"(?:[eE][+-]?\d{{1,4}})?"
)
_FORMS = {".": re.compile(_FORM.format(",", r"\.")), ",": re.compile(_FORM.format(".", ","))}
_WITH_UNIT = re.compile(r"(.*\d[.,]?) ?(%|[^\W\d][^\d]*)")
_EXACT = Context(prec=60, traps=[])


class Numbers:
    """Reads the numbers of one table, whose other cells may settle what `1,200` means."""

    def __init__(self, cells: Callable[[], Iterable[Cell]], delimiter: str, mark: str | None):
        """`cells` gives all cells that should hold numbers; `mark` is the decimal mark if known."""
        self._cells, self._delimiter, self._mark = cells, delimiter, mark
        self.inferred: str | None = None
        """How the first text that could be read in two ways was read."""

    def read(self, cell: Cell, units: Units, factor: Fraction) -> float:
        """The cell's value, times `factor` unless it names one of `units` itself.

        Raises:
            ValueError: With the cause, if it is not one finite number.
        """
        if isinstance(cell, Unusable):
            raise ValueError(cell.cause)
        if isinstance(cell, str):
            text, unit = _split(cell)
            readings = _readings(text)
            if not readings or (unit and unit not in units):
                raise ValueError(f"expected a number, found {shown(cell.strip())}")
            digits, factor = self._chosen(text, readings), units[unit] if unit else factor
        elif isinstance(cell, bool):
            raise ValueError(f"expected a number, found {str(cell).upper()}")
        else:
            digits = repr(cell)
        if factor != 1:  # In decimals, so that 0.1 h is exactly the same as 6 min.
            product = _EXACT.multiply(Decimal(digits), factor.numerator)
            digits = str(_EXACT.divide(product, factor.denominator))
        if not math.isfinite(value := float(digits)):
            raise ValueError(f"expected a finite number, found {shown(cell)}")
        return value

    def _chosen(self, text: str, readings: dict[str, str]) -> str:
        if self._mark is not None:
            if self._mark not in readings:
                raise ValueError(f"{text!r} does not have the decimal mark {self._mark!r}")
            return readings[self._mark]
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        own = "." if "." in text else ","
        marks, grouped = self._evidence
        if own == "." and "," not in marks and (marks or self._delimiter != ";"):
            return readings["."]
        if len(marks) == 1 and (own in marks or grouped):
            digits = readings[next(iter(marks))]
            self.inferred = self.inferred or f"{text!r} was read as {float(digits):g}"
            return digits
        small, large = sorted(float(digits) for digits in readings.values())
        raise ValueError(
            f"{text!r} is ambiguous: it may be {large:g} or {small:g}; write {large:g} or {text}0"
        )

    @cached_property
    def _evidence(self) -> tuple[set[str], bool]:
        """The decimal marks that cells show beyond doubt, and whether any also marks thousands."""
        marks, grouped = set[str](), False
        for cell in self._cells():
            if isinstance(cell, str) and len(readings := _readings(text := _split(cell)[0])) == 1:
                marks |= readings.keys()
                grouped |= ("." if "," in readings else ",") in text
        return marks, grouped


def _split(cell: str) -> tuple[str, str]:
    text = unicodedata.normalize("NFKC", cell[:100]).replace("−", "-").strip().lstrip("'")
    match = _WITH_UNIT.fullmatch(text) if len(cell) <= 100 else None
    return (match[1], squashed(match[2])) if match else (text if len(cell) <= 100 else "", "")


def _readings(text: str) -> dict[str, str]:
    """The digits that Python reads, for each decimal mark under which the text is a number."""
    return {
        mark: re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", ".")
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }
