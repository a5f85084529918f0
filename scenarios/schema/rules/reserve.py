"""Reserve."""

from scenarios.schema.keys import Table, key
from scenarios.schema.values import NonNegative


class ScenarioKeys(Table):
    reserve_fraction: NonNegative = key("Supply must cover this share more than the demand.", 0.0)
