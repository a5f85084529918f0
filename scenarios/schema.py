"""The keys of a scenario file: type, range, default and meaning, in one place."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    model_validator,
)

FORMAT = 1
NETWORK_KEYS = ("bus", "voltage_pu", "mvar", "min_mvar", "max_mvar", "before_mw")
"""The keys of units and loads that matter only with a network."""
LARGEST = 1e15
SMALLEST = 1e-9
SHARE_TOLERANCE = 1e-6


def _text_of_integer(value: object) -> object:
    return str(value) if type(value) is int else value


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _not_blank(name: str) -> str:
    if not name.strip():
        raise ValueError("a name cannot be empty")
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


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _ascending(values: list[float]) -> list[float]:
    for before, after in pairwise(values):
        if after - before < SMALLEST:
            raise ValueError(f"the minutes must ascend, but {after:g} follows {before:g}")
    return values


def _rising_ramp(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    corners = points if points[0] == (0, 0) else [(0.0, 0.0), *points]
    _ascending([minute for minute, _ in corners])
    for (_, before), (minute, after) in pairwise(corners):
        if after < before:
            raise ValueError(f"the added MW fall from {before:g} to {after:g} at minute {minute:g}")
    return points


Name = Annotated[str, BeforeValidator(_text_of_integer), AfterValidator(_not_blank)]
Number = Annotated[float, Field(strict=True, ge=-LARGEST, le=LARGEST)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, gt=0, le=LARGEST), AfterValidator(_not_tiny)]
Rate = Annotated[NonNegative, AfterValidator(_not_tiny)]
Voltage = Annotated[float, Field(strict=True, ge=0.5, le=2)]
Flag = Annotated[bool, Field(strict=True)]
Integer = Annotated[int, Field(strict=True, ge=-(10**9), le=10**9), BeforeValidator(_whole)]
Year = Annotated[int, Field(strict=True, ge=1900, le=2200), BeforeValidator(_whole)]
Shares = Annotated[dict[str, NonNegative], BeforeValidator(_as_shares), AfterValidator(_sum_to_one)]
Minutes = Annotated[list[NonNegative], Field(min_length=1), AfterValidator(_ascending)]
Ramp = Annotated[
    list[tuple[NonNegative, NonNegative]], Field(min_length=1), AfterValidator(_rising_ramp)
]


def key(meaning: str, default: Any = ...) -> Any:
    """A key with its meaning, which the reference shows; required unless it has a default."""
    return Field(default, description=meaning)


class Table(BaseModel):
    """A table that takes only its own keys, and only finite numbers."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class GeneratorTable(Table):
    """One of `[[generators]]`."""

    name: Name = key("Unique among the generators.")
    rated_mw: NonNegative = key("The output that the unit ramps up to.")
    ramp_mw_per_min: Rate | None = key("The ramp rate. Give this or `ramp_curve`.", None)
    ramp_curve: Ramp | None = key(
        "`[[minutes, added MW], ...]`: straight lines from (0, 0), level after the last point. "
        "Replaces the rate.",
        None,
    )
    output_mw: NonNegative = key("Output at the start. A tripped unit starts from 0.", 0.0)
    tripped: Flag = key("Whether the unit went off.", False)
    tripped_at_min: NonNegative = key("When it went off; not later than `start_min`.", 0.0)
    restart_wait_min: NonNegative = key("How long it cools before the restart (t_g0).", 0.0)
    cold_extra_min: NonNegative = key("What a cold start takes beyond a hot one (q).", 0.0)
    cooling_per_min: NonNegative = key("How fast it cools (r).", 0.0)
    hot_start_min: NonNegative = key("What a hot start takes (c_gp).", 0.0)
    bus: Name | None = key("Where it feeds in. Required with a network.", None)
    voltage_pu: Voltage | None = key("The voltage that it holds at its bus.", None)
    mvar: Number = key("Its reactive output, if it holds no voltage.", 0.0)
    min_mvar: Number | None = key("The least reactive output with which it holds voltage.", None)
    max_mvar: Number | None = key("The most. Beyond either limit it lets the voltage go.", None)
    before_mw: NonNegative | None = key("Output before the fault; `output_mw` if absent.", None)

    @model_validator(mode="after")
    def _has_a_ramp(self) -> Self:
        if self.ramp_mw_per_min is None and self.ramp_curve is None:
            raise ValueError("give ramp_mw_per_min or ramp_curve")
        if None not in (self.min_mvar, self.max_mvar) and (self.min_mvar or 0) > (
            self.max_mvar or 0
        ):
            raise ValueError("min_mvar is above max_mvar")
        return self


class ColdLoadTable(Table):
    """A load's `cold_load`."""

    peak: Annotated[Number, Field(ge=1)] = key("Demand after a long outage, times the normal.")
    hold_min: NonNegative = key("How long the surge stays at its height.", 0.0)
    decay_min: Positive = key("The time constant of its decay.")
    build_min: Positive | None = key(
        "The time constant with which it builds up while the load is off; at once if absent.", None
    )


class LoadTable(Table):
    """One of `[[loads]]`."""

    name: Name = key("Unique among the loads.")
    mw: Positive = key("Normal demand.")
    cost: Shares = key("A curve's name, or shares of several curves that sum to 1.")
    tripped_at_min: NonNegative = key("When it went off; not later than `start_min`.", 0.0)
    priority: Integer = key("A lower level closes wholly before a higher one.", 1)
    rank: Number | None = key("Place within the level under `fixed`; unranked come last.", None)
    whole: Flag = key("One piece, whatever `block_mw` is.", False)
    switch_min: NonNegative = key("How long each of its breaker operations takes.", 0.0)
    crew: Name | None = key("Who operates the breaker, one operation at a time.", None)
    after: Annotated[list[Name], BeforeValidator(_as_list)] = key("Loads that close first.", [])
    cold_load: ColdLoadTable | None = key("Its surge at pickup.", None)
    bus: Name | None = key("Where it is connected. Required with a network.", None)
    mvar: Number = key("Normal reactive demand. Its ratio to `mw` holds during a surge.", 0.0)


class SegmentTable(Table):
    """One of a curve's `segments`: F = a + b·d + c·d², where d is the whole duration."""

    from_min: NonNegative = key("The duration from which it applies; 0 for the first.")
    a: Number = key("Cost per MW.", 0.0)
    b: Number = key("Cost per MW and minute.", 0.0)
    c: Number = key("Cost per MW and minute squared.", 0.0)


def _segments_in_order(segments: list[SegmentTable]) -> list[SegmentTable]:
    if segments[0].from_min != 0:
        raise ValueError(f"the first segment must have from_min = 0, not {segments[0].from_min:g}")
    _ascending([segment.from_min for segment in segments])
    return segments


Segments = Annotated[list[SegmentTable], Field(min_length=1), AfterValidator(_segments_in_order)]


class CurveTable(Table):
    """One of `[costs.NAME]`: the whole loss after a duration, not a rate."""

    segments: Segments | None = key("The curve as polynomials. Give this or `minutes`.", None)
    minutes: Minutes | None = key("Ascending durations, with `per_mw` or `per_kw`.", None)
    per_mw: list[NonNegative] | None = key("The loss per MW at each duration.", None)
    per_kw: list[NonNegative] | None = key("The loss per kW at each duration.", None)
    currency: str = key("Its currency, if that is not the scenario's.", "")
    price_year: Year | None = key("Its price year, if that is not the scenario's.", None)
    factor: Positive | None = key("Converts it to the scenario's currency and price year.", None)
    source: str = key("Where the figures come from; free text.", "")

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        values = [column for column in (self.per_mw, self.per_kw) if column is not None]
        if self.segments is not None:
            if self.minutes is not None or values:
                raise ValueError("give either segments or a table of minutes, not both")
        elif self.minutes is None or len(values) != 1:
            raise ValueError("give segments, or minutes with exactly one of per_mw and per_kw")
        elif len(values[0]) != len(self.minutes):
            raise ValueError(f"there are {len(self.minutes)} minutes but {len(values[0])} costs")
        elif self.minutes[-1] < SMALLEST:
            raise ValueError("the table needs a point later than minute 0")
        return self


class BusTable(Table):
    """One of the network's `buses`."""

    name: Name = key("Unique among the buses.")
    mw: Number = key("Demand that stays on and is not among `loads`; an infeed is negative.", 0.0)
    mvar: Number = key("Its reactive part.", 0.0)
    shunt_mw: Number = key("What a shunt draws at 1 p.u.", 0.0)
    shunt_mvar: Number = key("What a shunt gives at 1 p.u.; a capacitor is positive.", 0.0)
    min_pu: NonNegative = key("The lowest voltage allowed.", 0.9)
    max_pu: Positive = key("The highest voltage allowed.", 1.1)
    start_pu: Positive | None = key("A first guess at its voltage, for a hard case.", None)
    start_deg: Number = key("The angle of that guess.", 0.0)

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.min_pu > self.max_pu:
            raise ValueError(f"min_pu ({self.min_pu:g}) is above max_pu ({self.max_pu:g})")
        return self


class BranchTable(Table):
    """One of the network's `branches`: a pi section behind an ideal transformer."""

    name: Name | None = key("What messages call it; its two buses if absent.", None)
    from_bus: Name = key("The end with the ideal transformer.")
    to_bus: Name = key("The other end.")
    r_pu: Number = key("Series resistance.", 0.0)
    x_pu: Number = key("Series reactance.")
    g_pu: Number = key("Shunt conductance, half of it at each end.", 0.0)
    b_pu: Number = key("Charging susceptance, half of it at each end.", 0.0)
    ratio: Annotated[Number, Field(ge=0.01, le=100)] = key("Off-nominal turns ratio.", 1.0)
    shift_deg: Number = key("Phase shift; a positive one delays the `to_bus` side.", 0.0)
    rating_mva: Positive | None = key("Rated current, as MVA at nominal voltage.", None)
    to_rating_mva: Positive | None = key("The same at the `to_bus` end, if it differs.", None)

    @model_validator(mode="after")
    def _has_an_impedance(self) -> Self:
        if math.hypot(self.r_pu, self.x_pu) < SMALLEST**1.5:
            raise ValueError("r_pu and x_pu are both 0; make its two ends one bus")
        if self.from_bus == self.to_bus:
            raise ValueError("from_bus and to_bus are the same")
        return self


class NetworkTable(Table):
    """`[network]`, against which each pickup is checked by an AC power flow."""

    base_mva: Positive = key("The base of the per-unit values.", 100.0)
    max_loading_percent: Positive = key("The loading allowed, of a branch's rating.", 100.0)
    worse_pu: NonNegative = key("How much worse a voltage that was out of limits may get.", 0.001)
    worse_percent: NonNegative = key("The same for an overload, in points of loading.", 0.5)
    buses: Annotated[list[BusTable], Field(min_length=1)] = key("The nodes, all in one island.")
    branches: list[BranchTable] = key("The lines and transformers in service.", [])


class FileTable(Table):
    """A table in a file of its own. The file's name alone will do, as in `loads = "a.csv"`."""

    file: Name = key("A CSV or XLSX file, relative to the scenario.")
    sheet: Name | None = key("The sheet, where the workbook has several that fit.", None)
    encoding: Name | None = key("Such as `cp1250`; detected if absent.", None)
    decimal: Literal[".", ","] | None = key("The decimal mark; detected if absent.", None)


def _known_format(version: int) -> int:
    if version != FORMAT:
        raise ValueError(f"this Relight reads format {FORMAT}, not {version}; upgrade Relight")
    return version


class ScenarioTable(Table):
    """The top level of a scenario file."""

    format: Annotated[Integer, AfterValidator(_known_format)] = key("Format version.", FORMAT)
    name: Name | None = key("Names the output folder. The file's name if absent.", None)
    description: str = key("Free text.", "")
    currency: str = key("The unit of the costs. That of the bundled curves in use if absent.", "")
    price_year: Year | None = key("The year whose prices the costs are in.", None)
    cost_factors: dict[str, Positive] = key(
        "For a bundled set or curve, what one unit of its money is worth in the scenario's.", {}
    )
    start_min: NonNegative = key("When ramping and pickup can begin (t_ers).", 0.0)
    block_mw: Positive | None = key("Cut loads into blocks of this size (Δ).", None)
    horizon_min: NonNegative | None = key("What cannot close by then is unserved.", None)
    settle_min: NonNegative = key("The least time between two closings.", 0.0)
    max_step_fraction: Positive | None = key(
        "A piece's largest demand at closing, as a share of the synchronised rating.", None
    )
    generators: list[GeneratorTable] = key("The units, or the name of their table.")
    loads: Annotated[list[LoadTable], Field(min_length=1)] = key(
        "The loads that are off, or the name of their table."
    )
    costs: dict[str, CurveTable] = key(
        "Your own cost curves by name, or the name of their table.", {}
    )
    network: NetworkTable | None = key("The buses and branches that the power flows through.", None)
