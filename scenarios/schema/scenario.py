"""The tables of a scenario file. The rules and the network add their keys to these."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from restoration import Generator, Load
from scenarios.schema import network, values
from scenarios.schema.keys import Table, joined, key, keys_of
from scenarios.schema.network import NetworkTable
from scenarios.schema.rules import rule_keys
from scenarios.schema.values import Flag, Integer, Name, NonNegative, Number, Positive, Year

FORMAT = 1


class _Generator(Table):
    builds = Generator
    name: Name = key("Unique among the generators.")
    rated_mw: NonNegative = key("The output that the unit ramps up to.")
    ramp_mw_per_min: values.Rate | None = key("The ramp rate. Give this or `ramp_curve`.", None)
    ramp_curve: values.Ramp | None = key(
        "`[[minutes, added MW], ...]`: straight lines from (0, 0), level after the last point. "
        "Replaces the rate.",
        None,
        in_a_cell="Replaces the rate. Points as minutes:added MW, such as {}",
        example="10:5; 30:5; 60:40",
        axes=("minutes", "mw"),
    )
    output_mw: NonNegative = key("Output at the start. A tripped unit starts from 0.", 0.0)
    tripped: Flag = key("Whether the unit went off.", False, in_a_cell="yes if the unit went off.")
    tripped_at_min: NonNegative = key(
        "When it went off; not later than `start_min`.", 0.0, moment=True
    )
    restart_wait_min: NonNegative = key("How long it cools before the restart (t_g0).", 0.0)
    cold_extra_min: NonNegative = key("What a cold start takes beyond a hot one (q).", 0.0)
    cooling_per_min: NonNegative = key("How fast it cools (r).", 0.0)
    hot_start_min: NonNegative = key("What a hot start takes (c_gp).", 0.0)

    @model_validator(mode="after")
    def _has_a_ramp(self) -> Self:
        if self.ramp_mw_per_min is None and self.ramp_curve is None:
            raise ValueError("give ramp_mw_per_min or ramp_curve")
        return self


class _Load(Table):
    builds = Load
    name: Name = key("Unique among the loads.")
    mw: Positive = key("Normal demand.")
    cost: values.Shares = key(
        "A curve's name, or shares of several curves that sum to 1.",
        in_a_cell="One curve's name. For a mix, leave it empty and give each curve a column of "
        "shares.",
    )
    tripped_at_min: NonNegative = key(
        "When it went off; not later than `start_min`.", 0.0, moment=True
    )
    priority: Integer = key("A lower level closes wholly before a higher one.", 1)
    rank: Number | None = key("Place within the level under `fixed`; unranked come last.", None)
    whole: Flag = key(
        "One piece, whatever `block_mw` is.",
        False,
        in_a_cell="yes for one piece, whatever block_mw is.",
    )
    customers: NonNegative | None = key("How many it serves, for the customer-minutes lost.", None)


GeneratorTable = joined(
    "GeneratorTable", _Generator, *rule_keys("GeneratorKeys"), network.GeneratorKeys
)
LoadTable = joined("LoadTable", _Load, *rule_keys("LoadKeys"), network.LoadKeys)
LISTS_OF_LOADS = [k.name for k in keys_of(LoadTable).values() if k.holds is list and not k.example]
"""The keys with which a load names others."""


class SegmentTable(Table):
    """One of a curve's `segments`: F = a + b·d + c·d², where d is the whole duration."""

    from_min: NonNegative = key("The duration from which it applies; 0 for the first.")
    a: Number = key("Cost per MW.", 0.0)
    b: Number = key("Cost per MW and minute.", 0.0)
    c: Number = key("Cost per MW and minute squared.", 0.0)


def _segments_in_order(segments: list[SegmentTable]) -> list[SegmentTable]:
    if segments[0].from_min != 0:
        raise ValueError(f"the first segment must have from_min = 0, not {segments[0].from_min:g}")
    values.ascending([segment.from_min for segment in segments])
    return segments


Segments = Annotated[list[SegmentTable], Field(min_length=1), AfterValidator(_segments_in_order)]


class CurveTable(Table):
    """One of `[costs.NAME]`: the whole loss after a duration, not a rate."""

    segments: Segments | None = key("The curve as polynomials. Give this or `minutes`.", None)
    minutes: values.Minutes | None = key(
        "Ascending durations, with `per_mw` or `per_kw`.",
        None,
        in_a_cell="A duration, one to a row and ascending, with per_kw or per_mw.",
    )
    per_mw: list[NonNegative] | None = key("The loss per MW at each duration.", None)
    per_kw: list[NonNegative] | None = key("The loss per kW at each duration.", None)
    currency: str = key("Its currency, if that is not the scenario's.", "")
    price_year: Year | None = key("Its price year, if that is not the scenario's.", None)
    factor: Positive | None = key("Converts it to the scenario's currency and price year.", None)
    source: str = key("Where the figures come from; free text.", "")

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        given = [column for column in (self.per_mw, self.per_kw) if column is not None]
        if self.segments is not None:
            if self.minutes is not None or given:
                raise ValueError("give either segments or a table of minutes, not both")
        elif self.minutes is None or len(given) != 1:
            raise ValueError("give segments, or minutes with exactly one of per_mw and per_kw")
        elif len(given[0]) != len(self.minutes):
            raise ValueError(f"there are {len(self.minutes)} minutes but {len(given[0])} costs")
        elif self.minutes[-1] < values.SMALLEST:
            raise ValueError("the table needs a point later than minute 0")
        return self


def known_format(version: int) -> int:
    """Refuses a file of a later format."""
    if version != FORMAT:
        raise ValueError(f"this Relight reads format {FORMAT}, not {version}; upgrade Relight")
    return version


class _Settings(Table):
    format: Annotated[Integer, AfterValidator(known_format)] = key("Format version.", FORMAT)
    name: Name | None = key("Names the output folder. The file's name if absent.", None)
    description: str = key("Free text.", "")
    currency: str = key("The unit of the costs. That of the bundled curves in use if absent.", "")
    price_year: Year | None = key("The year whose prices the costs are in.", None)
    cost_factors: dict[str, Positive] = key(
        "For a bundled set, a curve or a currency, what one unit of its money is worth in the "
        "scenario's.",
        {},
    )
    start_min: NonNegative = key("When ramping and pickup can begin (t_ers).", 0.0, moment=True)
    block_mw: Positive | None = key("Cut loads into blocks of this size (Δ).", None)
    horizon_min: NonNegative | None = key(
        "What cannot close by then is unserved.", None, moment=True
    )
    patience_min: NonNegative = key(
        "How long `ranked` waits for a piece that is higher on the list.", 5.0
    )
    fault_at: values.ClockTime | None = key(
        'The clock time of minute 0: `"14:32"`, or with its date `"2026-01-05 14:32"`.', None
    )


class _Contents(Table):
    generators: list[GeneratorTable] = key(  # type: ignore[valid-type]
        "The units, or the name of their table. Without any, there is all the power needed.", []
    )
    loads: Annotated[list[LoadTable], Field(min_length=1)] = key(  # type: ignore[valid-type]
        "The loads that are off, or the name of their table."
    )
    costs: dict[str, CurveTable] = key(
        "Your own cost curves by name, or the name of their table.", {}
    )
    network: NetworkTable | None = key("The buses and branches that the power flows through.", None)


ScenarioTable = joined(
    "ScenarioTable", _Settings, *rule_keys("ScenarioKeys"), _Contents, *rule_keys("ContentKeys")
)
