"""Breaker time and crews."""

from scenarios.schema.keys import Table, key
from scenarios.schema.values import Name, NonNegative


class LoadKeys(Table):
    switch_min: NonNegative = key(
        "How long each of its breaker operations takes.",
        0.0,
    )
    crew: Name | None = key(
        "Who operates the breaker, one operation at a time.", None, groups="crews"
    )
