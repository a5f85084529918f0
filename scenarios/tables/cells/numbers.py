"""Numbers as people write them: with either decimal mark, with a unit, or as hours and minutes."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from scenarios.reading import Rank
from scenarios.schema.findings import shown
from scenarios.tables.cells.sheets import Cell, Dated, Formatted, Unusable
from scenarios.tables.cells.units import PLAIN, Unit, atoms, units_in

HOURS_AND_MINUTES = Unit("time", Fraction(0), "h:mm")
MINUTES_AND_SECONDS = Unit("time", Fraction(0), "m:ss")
"""Under these two a plain number has no unit."""
_FORM = (
    r"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{0} '\u2019]\d{{3}})+|[1-9]\d?(?:{0}\d\d)+{0}\d{{3}}|\d+)"
    r"(?:{1}\d*)?|{1}\d+)"
    r"(?:[eE][+-]?\d{{1,4}})?"
)
_FORMS = {".": re.compile(_FORM.format(",", r"\.")), ",": re.compile(_FORM.format(".", ","))}
SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹]")
"""They point to footnotes, and would otherwise pass for digits."""
_COLON_FORMS = (HOURS_AND_MINUTES.text, MINUTES_AND_SECONDS.text)
_BEYOND_DOUBT = re.compile(r"[0-9]{1,20}(?:\.(?:[0-9]{1,2}|[0-9]{4,20}))?")
"""Most cells. Three decimals may be thousands."""
_WITH_UNIT = re.compile(r"(.*\d[.,]?) ?([%$€£¥₹¢/][^\d]*|[^\W\d][^\d]*)")
_AFTER_CURRENCY = re.compile(r"([A-Z]{0,2}[$€£¥₹]|R) ?(?=\d)")
_ROUGH = re.compile(r"^(?:[~≈]|(?:approx|ca?|est)\.? |about )\s*|\s*(?:[*†‡]+|\([^\d()]+\))$", re.I)
_COLONS = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?(?:h|hrs?))?", re.I)
_COMPOUND = re.compile(r"(\d{1,4}) ?(?:h|hrs?|hours?) ?([0-5]?\d) ?(?:m|mins?|minutes?)?", re.I)
_NUMERIC = re.compile(
    r"\W{0,3}(?:(?:approx|about|ca?|est)\W+|[A-Z]{1,2}\$|R ?)?\d[\d\W]*(?:e[+-]?\d+)?"
    r"(?:(?:h\w*) ?\d+)?\D{0,20}",
    re.IGNORECASE,
)
_EXACT = Context(prec=60, traps=[])


class Measure(NamedTuple):
    """A number in the base unit of its dimension, and the unit that it was written in."""

    value: float
    unit: Unit


class NoUnitError(ValueError):
    """Neither a cell nor its header names a unit."""


def is_numeric(cell: Cell) -> bool:
    """Whether a cell is meant as a number, be it one that can be read or not."""
    if isinstance(cell, str):
        return not isinstance(cell, Dated) and bool(_NUMERIC.fullmatch(cell.strip()[:100]))
    return not isinstance(cell, bool)


def is_figure(cell: Cell) -> bool:
    """Whether a cell is a number or a time with at most a unit: `11 kV`, not `11 kV feeder`."""
    if not isinstance(cell, str) or not is_numeric(cell):
        return is_numeric(cell) or isinstance(cell, Dated)
    label = "" if cell[-1].isdigit() else _split(_tidied(cell))[1]
    return len(label) < 4 or bool(units_in(label))


class Numbers:
    """Reads the numbers of one table, whose other cells may settle what `1,200` means."""

    def __init__(self, cells: Callable[[], Iterable[Cell]], delimiter: str, mark: str | None):
        """`cells` gives all cells that should hold numbers; `mark` is the decimal mark if known."""
        self._cells, self._delimiter, self._mark = cells, delimiter, mark
        self._inferred = False
        self.doubts: list[tuple[Rank, str]] = []
        """What the author should know of the cells read since this was last emptied."""

    def read(
        self, cell: Cell, dimensions: Sequence[str], unit: Unit | None, whole: bool = False
    ) -> Measure:
        """A cell in the header's `unit`, unless it names one of `dimensions` itself.

        Raises:
            ValueError: With the cause, if it is not one finite number.
        """
        if isinstance(cell, Unusable):
            raise ValueError(cell.cause)
        if isinstance(cell, bool):
            raise ValueError(f"expected a number, found {str(cell).upper()}")
        if isinstance(cell, Dated):
            raise ValueError(f"{cell} is a date; format the cell as a number, and retype it")
        if isinstance(cell, Formatted):
            digits, unit = self._formatted(cell, dimensions, unit)
        elif not isinstance(cell, str):
            digits = repr(cell)
        elif _BEYOND_DOUBT.fullmatch(cell) and (self._mark != "," or "." not in cell):
            digits = cell
        else:
            bare = self._bare(cell)
            if "time" in dimensions and (duration := self._duration(bare, unit)):
                return duration
            text, label = _split(bare)
            label = (
                ""
                if unit == PLAIN and label in ("st", "nd", "rd", "th", "lag", "lagging")
                else label
            )
            readings, own = _readings(text), _named(label, dimensions, unit)
            if not readings or (label and not own):
                raise ValueError(f"expected a number, found {shown(cell.strip())}")
            wholes = {digits for digits in readings.values() if digits.isdigit()}
            digits = wholes.pop() if whole and len(wholes) == 1 else self._chosen(text, readings)
            unit = own or unit
        if unit is None or (unit.text in _COLON_FORMS and float(digits)):
            raise NoUnitError
        if unit.factor != 1:  # In decimals, so that 0.1 h is exactly the same as 6 min.
            product = _EXACT.multiply(Decimal(digits), unit.factor.numerator)
            digits = str(_EXACT.divide(product, unit.factor.denominator))
        if not math.isfinite(value := float(digits)):
            raise ValueError(f"expected a finite number, found {shown(cell)}")
        return Measure(value, unit)

    def glance(self, cell: Cell, dimensions: Sequence[str], unit: Unit | None) -> Measure | None:
        """`read`, but with None for an error, and without a doubt."""
        inferred = self._inferred
        try:
            return self.read(cell, dimensions, unit)
        except ValueError:
            return None
        finally:
            self._inferred, self.doubts = inferred, []

    def _bare(self, cell: str) -> str:
        text = _tidied(cell)
        bare = _ROUGH.sub("", text)
        if units_in(rest := text[len(bare) :]) and text.startswith(bare):
            return f"{bare} {rest.strip(' ()')}"
        if bare != text and is_numeric(bare):
            self.doubts.append((Rank.CHECK, "a mark or a remark beside the number was not read"))
        return bare

    def _duration(self, text: str, unit: Unit | None) -> Measure | None:
        parts = _COLONS.fullmatch(text) or _COMPOUND.fullmatch(text)
        if parts is None:
            return None
        first, second, third = (Fraction(part or 0) for part in (*parts.groups(), "")[:3])
        minutes = 60 * first + second + third / 60
        if parts.re is _COLONS and parts[3] is None:
            if unit and (unit is MINUTES_AND_SECONDS or 0 < unit.factor < 1):
                return Measure(float(minutes / 60), MINUTES_AND_SECONDS)
            if unit is None or unit.factor == 1:
                self.doubts.append((Rank.ASSUMED, "times such as 1:30 are hours and minutes"))
        return Measure(float(minutes), HOURS_AND_MINUTES)

    def _formatted(
        self, cell: Formatted, dimensions: Sequence[str], unit: Unit | None
    ) -> tuple[str, Unit | None]:
        own = _named(cell.label, dimensions, unit)
        if own is None and (cell.thousands or units_in(cell.label)):
            what = f"in {shown(cell.label)}" if cell.label else "divided by 1,000"
            raise ValueError(
                f"the cell's format shows {cell.number:g} {what}, which does not suit this column; "
                "give the cell the format General"
            )
        if own is None and cell.label:
            self.doubts.append((Rank.CHECK, f"{shown(cell.label)} in the format was not read"))
        if own and unit and unit != PLAIN and own[:2] != unit[:2] and not cell.thousands:
            cause = f"read in {own.text}, as the cell's format shows, and not in {unit.text}"
            self.doubts.append((Rank.CHECK, cause))
        return str(Decimal(repr(cell.number)).scaleb(-3 * cell.thousands)), own or unit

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
            if not (marks or self._delimiter or self._inferred):  # Text in a workbook.
                cause = (
                    f"{text!r} is text, and its point was read as decimal; if it marks thousands"
                )
                self.doubts.append((Rank.CHECK, f"{cause}, give --assume decimal=,"))
                self._inferred = True
            return readings["."]
        if len(marks) == 1 and (own in marks or grouped):
            digits = readings[next(iter(marks))]
            if not self._inferred:
                cause = (
                    f"{text!r} was read as {float(digits):g}, going by the table's other numbers"
                )
                self.doubts.append((Rank.ASSUMED, cause))
            self._inferred = True
            return digits
        small, large = sorted(float(digits) for digits in readings.values())
        raise ValueError(
            f"{text!r} is ambiguous: it may be {large:g} or {small:g}; write {large:g} or {text}0, "
            "or name the decimal mark, as in --assume decimal=."
        )

    @cached_property
    def _evidence(self) -> tuple[set[str], bool]:
        """The decimal marks that cells show beyond doubt, and whether any also marks thousands."""
        marks, grouped = set[str](), False
        for cell in self._cells():
            text = _split(_tidied(cell))[0] if isinstance(cell, str) else ""
            if len(readings := _readings(text)) == 1:
                marks |= readings.keys()
                grouped |= ("." if "," in readings else ",") in text
        return marks, grouped


def _tidied(cell: str) -> str:
    if len(cell) > 100:
        return ""
    return (
        unicodedata.normalize("NFKC", SUPERSCRIPTS.sub("*", cell))
        .replace("−", "-")
        .strip()
        .lstrip("'")
    )


def _split(text: str) -> tuple[str, str]:
    """The number and the unit."""
    sign = _AFTER_CURRENCY.match(text)
    text = text[sign.end() :] if sign else text
    match = _WITH_UNIT.fullmatch(text)
    return match[1] if match else text, (sign[1] if sign else "") + (match[2] if match else "")


def _named(label: str, dimensions: Sequence[str], header: Unit | None) -> Unit | None:
    """The unit that a cell names. It may be only the upper half of the header's, as % of %/min."""
    if not label:
        return None
    for unit in (atoms()["min"],) if label == "m" else units_in(label):
        if unit.dimension in dimensions:
            return unit
        if header and unit.dimension == header.dimension.partition("/")[0] == "share":
            return header
        if header and unit.dimension == header.dimension.partition("/")[0] == "money":
            currency = header.currency if unit.currency == "$" else ""
            factor = header.factor * unit.factor
            return header._replace(currency=currency or unit.currency, factor=factor)
    return None


def _readings(text: str) -> dict[str, str]:
    """The digits that Python reads, for each decimal mark under which the text is a number."""
    return {
        mark: re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", ".")
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }
