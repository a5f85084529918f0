"""The types of value that a key can take, with their ranges."""

import math
from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from scenarios.clock import canonical
from scenarios.names import half_character

LARGEST = 1e15
SMALLEST = 1e-9
SHARE_TOLERANCE = 1e-6


def _text_of_integer(value: object) -> object:
    return str(value) if type(value) is int else value


def whole_number(value: object) -> object:
    """A workbook holds 3 as 3.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _not_blank(name: str) -> str:
    if not name.strip():
        raise ValueError("a name cannot be empty")
    return name


def _whole_characters(name: object) -> object:
    if cause := half_character(name):
        raise ValueError(f"{cause}; remove it")
    return name


def _not_tiny(value: float) -> float:
    if 0 < value < SMALLEST:
        raise ValueError(f"{value:g} is too small to compute with; the least is {SMALLEST:g}")
    return value


def _as_shares(value: object) -> object:
    if isinstance(value, str) or type(value) is int:
        return {str(value): 1.0}
    if not isinstance(value, dict):
        raise ValueError("expected a curve's name, or shares such as { homes = 0.8, shops = 0.2 }")
    return value


def _sum_to_one(shares: dict[str, float]) -> dict[str, float]:
    total = math.fsum(shares.values())
    if abs(total - 1) > SHARE_TOLERANCE:
        hint = "; write percentages as 80%, or put (%) in the header" if 99 < total < 101 else ""
        raise ValueError(f"the shares sum to {total:.10g}, not to 1{hint}")
    return shares


def as_list(value: object) -> object:
    """One name stands for a list of it."""
    return [value] if isinstance(value, str) else value


def ascending(values: list[float]) -> list[float]:
    """Refuses minutes that do not rise."""
    for before, after in pairwise(values):
        if after - before < SMALLEST:
            raise ValueError(f"the minutes must ascend, but {after:g} follows {before:g}")
    return values


def _rising_ramp(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    corners = points if points[0] == (0, 0) else [(0.0, 0.0), *points]
    ascending([minute for minute, _ in corners])
    for (_, before), (minute, after) in pairwise(corners):
        if after < before:
            raise ValueError(f"the added MW fall from {before:g} to {after:g} at minute {minute:g}")
    return points


FileName = Annotated[str, BeforeValidator(_text_of_integer), AfterValidator(_not_blank)]
Name = Annotated[FileName, BeforeValidator(_whole_characters)]
ClockTime = Annotated[str, BeforeValidator(canonical)]
Number = Annotated[float, Field(strict=True, ge=-LARGEST, le=LARGEST)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, gt=0, le=LARGEST), AfterValidator(_not_tiny)]
Rate = Annotated[NonNegative, AfterValidator(_not_tiny)]
Voltage = Annotated[float, Field(strict=True, ge=0.5, le=2)]
Flag = Annotated[bool, Field(strict=True)]
Integer = Annotated[int, Field(strict=True, ge=-(10**9), le=10**9), BeforeValidator(whole_number)]
Year = Annotated[int, Field(strict=True, ge=1900, le=2200), BeforeValidator(whole_number)]
Shares = Annotated[dict[str, NonNegative], BeforeValidator(_as_shares), AfterValidator(_sum_to_one)]
Minutes = Annotated[list[NonNegative], Field(min_length=1), AfterValidator(ascending)]
Ramp = Annotated[
    list[tuple[NonNegative, NonNegative]], Field(min_length=1), AfterValidator(_rising_ramp)
]
