"""The step limit."""

from scenarios.schema.keys import Table, key
from scenarios.schema.values import Positive


class ScenarioKeys(Table):
    max_step_fraction: Positive | None = key(
        "A piece's largest demand at closing, as a share of the synchronised rating.",
        None,
    )
