"""The keys of a network, and of the units and loads on it."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from restoration.network.model import Branch, Bus, Network
from scenarios.schema.keys import Table, key
from scenarios.schema.values import SMALLEST, Name, NonNegative, Number, Positive, Voltage

RatingKind = Literal["current", "power"]


class GeneratorKeys(Table):
    bus: Name | None = key("Where it feeds in. Required with a network.", None)
    voltage_pu: Voltage | None = key("The voltage that it holds at its bus.", None)
    mvar: Number = key("Its reactive output, if it holds no voltage.", 0.0)
    min_mvar: Number | None = key("The least reactive output with which it holds voltage.", None)
    max_mvar: Number | None = key("The most. Beyond either limit it lets the voltage go.", None)
    before_mw: NonNegative | None = key("Output before the fault; `output_mw` if absent.", None)
    min_mw: NonNegative = key("The least that a secure dispatch takes a running unit to.", 0.0)

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if (
            self.min_mvar is not None
            and self.max_mvar is not None
            and self.min_mvar > self.max_mvar
        ):
            raise ValueError("min_mvar is above max_mvar")
        return self


class LoadKeys(Table):
    bus: Name | None = key("Where it is connected. Required with a network.", None)
    mvar: Number = key(
        "Normal reactive demand. Its ratio to `mw` holds during a surge.",
        0.0,
    )


NETWORK_KEYS = tuple(GeneratorKeys.model_fields | LoadKeys.model_fields)


class BusTable(Table):
    """One of the network's `buses`."""

    builds = Bus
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

    builds = Branch
    name: Name | None = key("What messages call it; its two buses if absent.", None)
    from_bus: Name = key("The end with the ideal transformer.")
    to_bus: Name = key("The other end.")
    r_pu: Number = key("Series resistance.", 0.0)
    x_pu: Number = key("Series reactance.")
    g_pu: Number = key("Shunt conductance, half of it at each end.", 0.0)
    b_pu: Number = key("Charging susceptance, half of it at each end.", 0.0)
    ratio: Annotated[Number, Field(ge=0.01, le=100)] = key("Off-nominal turns ratio.", 1.0)
    shift_deg: Number = key("Phase shift; a positive one delays the `to_bus` side.", 0.0)
    rating_mva: Positive | None = key("Its rating; a current counts at nominal voltage.", None)
    to_rating_mva: Positive | None = key("The same at the `to_bus` end, if it differs.", None)
    rating_kind: RatingKind | None = key("Replaces the network's.", None)
    max_loading_percent: Positive | None = key("Replaces the network's.", None)

    @model_validator(mode="after")
    def _has_an_impedance(self) -> Self:
        if math.hypot(self.r_pu, self.x_pu) < SMALLEST**1.5:
            raise ValueError("r_pu and x_pu are both 0; make its two ends one bus")
        if self.from_bus == self.to_bus:
            raise ValueError("from_bus and to_bus are the same")
        return self


class NetworkTable(Table):
    """`[network]`, against which each pickup is checked by an AC power flow."""

    builds = Network
    dispatch: Literal["pro rata", "secure"] = key(
        "With `secure`, a pickup waits until some dispatch of the units passes.", "pro rata"
    )
    voltage_band_pu: Annotated[NonNegative, Field(le=0.5)] = key(
        "How far a secure dispatch may move a set point from `voltage_pu`.", 0.03
    )
    rating_kind: RatingKind = key("Whether ratings limit `current` or apparent `power`.", "current")
    base_mva: Positive = key("The base of the per-unit values.", 100.0)
    max_loading_percent: Positive = key("The loading allowed, of a branch's rating.", 100.0)
    worse_pu: NonNegative = key("How much worse a voltage that was out of limits may get.", 0.001)
    worse_percent: NonNegative = key("The same for an overload, in points of loading.", 0.5)
    buses: Annotated[list[BusTable], Field(min_length=1)] = key("The nodes, all in one island.")
    branches: list[BranchTable] = key("The lines and transformers in service.", [])
