"""The keys of a study file: type, range, default and meaning, in one place."""

import math
from collections.abc import Callable, Collection
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, WrapValidator, model_validator

from restoration.errors import suggestion
from scenarios.schema.findings import shown
from scenarios.schema.keys import Table, key
from scenarios.schema.scenario import FORMAT, known_format
from scenarios.schema.values import Flag, Name, NonNegative, Number, Positive, as_list, whole_number
from scenarios.studies.distributions import KINDS, Quantity, Values
from scenarios.studies.model import METHODS
from scenarios.studies.surprises import SURPRISES

MOST_SAMPLES = 10**9


def _one_of(choices: Collection[str]) -> Callable[[str], str]:
    def check(word: str) -> str:
        if (folded := word.strip().lower()) not in choices:
            hint = suggestion(word, choices)
            raise ValueError(f"{shown(word)} is not one of {', '.join(choices)}{hint}")
        return folded

    return check


def _distinct(names: list[str]) -> list[str]:
    if len(set(names)) < len(names):
        raise ValueError(f"{shown(next(n for n in names if names.count(n) > 1))} is listed twice")
    return names


def _constant(value: object) -> object:
    is_number = type(value) in (int, float)
    if not is_number and not isinstance(value, dict):
        raise ValueError(f"expected a number or a table with a distribution, found {shown(value)}")
    return {"distribution": "values", "values": [value]} if is_number else value


def _for_all(value: object) -> object:
    if isinstance(value, dict):
        return value
    if type(value) not in (int, float):
        raise ValueError(f"expected a number or a table of them by unit, found {shown(value)}")
    return {"*": value}


def _shedding(value: object, as_list: Callable[[object], object]) -> object:
    return _one_of(("rank", "random"))(value) if isinstance(value, str) else as_list(value)


Whole = Annotated[int, Field(strict=True), BeforeValidator(whole_number)]
Probability = Annotated[float, Field(strict=True, ge=0, le=1)]
Names = Annotated[
    list[Name], Field(min_length=1), BeforeValidator(as_list), AfterValidator(_distinct)
]
Methods = Annotated[
    list[Annotated[str, AfterValidator(_one_of(METHODS))]],
    Field(min_length=1),
    BeforeValidator(as_list),
    AfterValidator(_distinct),
]


class DistributionTable(Table):
    """A distribution with its parameters."""

    distribution: Annotated[str, AfterValidator(_one_of(KINDS))] = key(
        "`uniform`, `normal`, `lognormal`, `triangular`, `weibull` or `values`."
    )
    low: Number | None = key("The least value; optional but for uniform and triangular.", None)
    high: Number | None = key("The greatest value; likewise.", None)
    mode: Number | None = key("Triangular: the most likely value.", None)
    mean: Number | None = key("Normal and lognormal: the mean of the value itself.", None)
    sd: Positive | None = key("Normal and lognormal: its standard deviation.", None)
    shape: Positive | None = key("Weibull: the shape; 1 is the exponential distribution.", None)
    scale: Positive | None = key("Weibull: the scale.", None)
    values: Annotated[list[Number], Field(min_length=1)] | None = key("Values: the list.", None)
    weights: list[NonNegative] | None = key("Values: their odds; equal if absent.", None)
    out_of_range: Annotated[str, AfterValidator(_one_of(("redraw", "clip", "fail")))] = key(
        "What becomes of a draw out of range: `redraw`, `clip`, or `fail` the sample.", "redraw"
    )

    @model_validator(mode="after")
    def _has_its_parameters(self) -> Self:
        name, needed = self.distribution, KINDS[self.distribution][1]
        parameters = list(DistributionTable.model_fields)[1:-1]
        given = [word for word in parameters if getattr(self, word) is not None]
        allowed = {*needed, "low", "high", "weights" if name == "values" else ""}
        faults = [f"{word} is missing" for word in needed if word not in given]
        faults += [f"{word} does not apply" for word in given if word not in allowed]
        if faults:
            raise ValueError(f"{name} takes {', '.join(needed)}; {', '.join(faults)}")
        low, high = self._ends
        if low > high:
            raise ValueError(f"low ({low:g}) is above high ({high:g})")
        if self.mode is not None and not low <= self.mode <= high:
            raise ValueError(f"mode ({self.mode:g}) is not between low and high")
        if name == "lognormal" and (self.mean or 0) < 1e-9:
            raise ValueError("a lognormal mean is that of the value itself, so must be above 0")
        if self.weights is not None and len(self.weights) != len(self.values or ()):
            raise ValueError("give one weight for each value")
        if self.weights is not None and not any(self.weights):
            raise ValueError("the weights are all 0")
        return self

    @property
    def _ends(self) -> tuple[float, float]:
        return (
            -math.inf if self.low is None else self.low,
            math.inf if self.high is None else self.high,
        )

    def quantity(self) -> Quantity:
        """The distribution, with the ends that are no parameters of it as its range."""
        kind, needed = KINDS[self.distribution]
        if self.values is not None:
            distribution = Values.weighted(self.values, self.weights)
        else:
            distribution = kind(*[getattr(self, word) for word in needed])
        low, high = (-math.inf, math.inf) if "low" in needed else self._ends
        return Quantity(distribution, low, high, self.out_of_range)


Size = Annotated[DistributionTable, BeforeValidator(_constant)]


class VaryTable(DistributionTable):
    """One of `[[vary]]`."""

    target: Name = key("The number to draw, such as `loads.mill.mw`; `*` for each name.")
    known: Flag = key("If false, planners see the scenario's value and not the draw.", True)
    relative: Flag = key("The draw multiplies the scenario's value.", False)


class SurpriseTable(Table):
    """One of `[[surprises]]`."""

    kind: Annotated[str, AfterValidator(_one_of(SURPRISES))] = key(
        "`late_restart`, `slow_ramp`, `failed_start`, `stuck_breaker` or `larger_surge`."
    )
    target: Names = key("The units or loads that it may strike; `*` for all that it can.", ["*"])
    probability: Probability = key("The chance that it strikes, for each of them.")
    minutes: Size | None = key("Its size, if that is a time: a number or a distribution.", None)
    factor: Size | None = key("The size of a slow ramp or a larger surge; likewise.", None)
    most_failures: Annotated[Whole, Field(ge=1, le=20)] = key(
        "How many starts of a unit can fail in a row, each with the probability.", 1
    )

    @model_validator(mode="after")
    def _has_its_size(self) -> Self:
        size = SURPRISES[self.kind].size
        other = "factor" if size == "minutes" else "minutes"
        if getattr(self, size) is None or getattr(self, other) is not None:
            raise ValueError(f"give the size of a {self.kind} as {size}, and no {other}")
        if self.most_failures > 1 and self.kind != "failed_start":
            raise ValueError("most_failures applies to failed_start only")
        return self


class GroupTable(Table):
    """One of `[[faults.groups]]`."""

    units: Names = key("Units that trip together.")
    probability: Probability | None = key(
        "The chance of a common cause. If absent, all trip whenever one of them does.", None
    )


class FaultsTable(Table):
    """`[faults]`, which makes the scenario a healthy system."""

    trip_probability: Annotated[dict[str, Probability], BeforeValidator(_for_all)] | None = key(
        "Each unit's chance: a number, or a table by name in which `*` is every other unit.", None
    )
    trip_count: Annotated[Whole, Field(ge=1)] | None = key("Exactly this many trip (N−k).", None)
    at_least_one: Flag = key("Draw only faults in which something trips.", False)
    groups: list[GroupTable] = key("Units that trip together.", [])
    shed_order: Annotated[Names, WrapValidator(_shedding)] = key(
        "`rank` (the fixed order, last first), `random`, or a list of loads, first shed first.",
        "rank",
    )
    shed_exactly: Flag = key("Shed part of a piece, to match the lost output exactly.", False)

    @model_validator(mode="after")
    def _trips_something(self) -> Self:
        by_group = any(group.probability for group in self.groups)
        if self.trip_probability is None and self.trip_count is None and not by_group:
            raise ValueError("give trip_probability, trip_count, or a group with a probability")
        return self


class StudyTable(Table):
    """The top level of a study file."""

    format: Annotated[Whole, AfterValidator(known_format)] = key("Format version.", FORMAT)
    name: Name | None = key("Names the output folder. The file's name if absent.", None)
    description: str = key("Free text.", "")
    scenario: Any = key("A bundled name, or a path relative to this file.")
    samples: Annotated[Whole, Field(ge=1, le=MOST_SAMPLES)] = key("How many to draw.", 1000)
    seed: Annotated[Whole, Field(ge=0, le=2**63 - 1)] = key("Fixes all the draws.", 0)
    methods: Methods = key(
        "Of `bnb`, `fixed`, `ranked`, `replan` and `hindsight`.", ["bnb", "fixed"]
    )
    gap: NonNegative = key("A plan is proved if none is cheaper by more than this share.", 1e-4)
    node_limit: Annotated[Whole, Field(ge=0)] = key("Nodes of search for each plan.", 100_000)
    ignore_priority: Flag = key("Let the planners, but not `fixed`, cross levels.", False)
    overdue_min: Annotated[Number, Field(ge=0.01)] = key(
        "`replan` expects whatever is overdue in this long, or in as long again if more.", 10.0
    )
    faults: FaultsTable | None = key("Draw the fault itself.", None)
    vary: list[VaryTable] = key("Numbers to draw.", [])
    surprises: list[SurpriseTable] = key("Things that may go wrong on the way.", [])
