"""Settling."""

from scenarios.schema.keys import Table, key
from scenarios.schema.values import NonNegative


class ScenarioKeys(Table):
    settle_min: NonNegative = key("The least time between two closings.", 0.0)
