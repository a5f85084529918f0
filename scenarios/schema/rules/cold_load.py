"""Cold load pickup."""

from typing import Annotated

from pydantic import Field

from restoration import ColdLoad
from scenarios.schema.keys import Table, key
from scenarios.schema.values import NonNegative, Number, Positive


class ColdLoadTable(Table):
    """A load's `cold_load`."""

    builds = ColdLoad
    peak: Annotated[Number, Field(ge=1)] = key("Demand after a long outage, times the normal.")
    hold_min: NonNegative = key("How long the surge stays at its height.", 0.0)
    decay_min: Positive = key("The time constant of its decay.")
    build_min: Positive | None = key(
        "The time constant with which it builds up while the load is off; at once if absent.", None
    )


class LoadKeys(Table):
    cold_load: ColdLoadTable | None = key(
        "Its surge at pickup.",
        None,
        in_a_cell="Its surge at pickup: {}; build_min=60",
        example="peak=2; hold_min=10; decay_min=20",
    )
