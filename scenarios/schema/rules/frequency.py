"""The limits on frequency, and how each unit answers a step."""

from scenarios.schema.keys import Table, key
from scenarios.schema.values import Name, NonNegative, Positive


class ScenarioKeys(Table):
    nominal_hz: Positive | None = key("The system's frequency. With it, dips are found.", None)
    max_dip_hz: Positive | None = key("The most that one step may pull the frequency down.", None)
    max_rocof_hz_per_s: Positive | None = key("The steepest first slope of that fall.", None)


class GeneratorKeys(Table):
    inertia_s: NonNegative = key("Its inertia constant, on its rating (H).", 0.0)
    droop: Positive | None = key(
        "Its governor's droop: 0.05 for 5 %. Without one, it does not govern.", None
    )
    lead_s: NonNegative = key("The lead of its turbine's or its governor's lead-lag.", 0.0)
    lag_s: NonNegative = key("The lag of that lead-lag.", 0.0)
    governor_s: NonNegative = key("The time constant of its governor.", 0.0)
    water_s: NonNegative = key("The water starting time of a hydro unit.", 0.0)
    damping: NonNegative = key("Damping, per unit of its rating (D).", 0.0)
    kind: Name | None = key(
        "Such as `hydro` or `steam`. With `nominal_hz`, illustrative figures then stand in for "
        "the constants that it lacks.",
        None,
    )


LIMITS = ("max_dip_hz", "max_rocof_hz_per_s")
CONSTANTS = tuple(name for name in GeneratorKeys.model_fields if name != "kind")
