"""Text that could not be written again, where the schema's `Name` does not see it."""

from collections.abc import Iterator, Mapping
from typing import Any

from scenarios.names import encodable, half_character
from scenarios.schema.findings import Finding

LABELS = ("name", "description", "currency")


def mend_labels(document: dict[str, Any]) -> list[Finding]:
    """Nothing refers to a label, so a broken character in one only needs a warning."""
    doubts: list[Finding] = []
    for key in LABELS:
        if cause := half_character(document.get(key)):
            document[key] = encodable(document[key])
            doubts.append(((key,), f"{cause}; it was read as U+FFFD"))
    return doubts


def broken_curve_names(document: Mapping[str, Any]) -> Iterator[Finding]:
    """A curve's name is a key, and loads refer to it."""
    costs = document.get("costs")
    for name in costs if isinstance(costs, Mapping) else ():
        if cause := half_character(name):
            yield ("costs", name), f"{cause}; remove it"
