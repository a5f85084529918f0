"""The keys of a black start that clash, look wrong, or have no effect."""

from collections.abc import Iterator

from restoration import Generator, Scenario
from scenarios.schema.findings import Finding, shown

_FORMULA = ("hot_start_min", "cold_extra_min", "cooling_per_min")


def start_errors(scenario: Scenario) -> Iterator[Finding]:
    """A load that an order could not tell from a start."""
    for index, load in enumerate(scenario.loads if scenario.crankings else ()):
        if start := scenario.crankings.get(load.name):
            cause = f"is what plans call the start of the unit {shown(start.unit.name)}"
            yield ("loads", index, "name"), f"{cause}; give the load another name"


def start_doubts(scenario: Scenario) -> Iterator[Finding]:
    """Those of each unit."""
    is_healthy = not scenario.sets("tripped")  # A study may yet trip any of its units.
    for index, unit in enumerate(scenario.generators):
        if unit.crank_mw > unit.rated_mw:
            cause = f"{unit.crank_mw:g} MW is more than the unit's rating of {unit.rated_mw:g} MW"
            yield ("generators", index, "crank_mw"), f"{cause}; is it in kW?"
        if unit.warm_up_table and (keys := [key for key in _FORMULA if getattr(unit, key)]):
            cause = (
                f"replaces the formula for the warm-up, which leaves {' and '.join(keys)} unused"
            )
            yield ("generators", index, "warm_up_table"), cause
        if not (is_healthy and unit.crank_mw) and (cause := _of_deadline(scenario, unit)):
            yield ("generators", index, "due_min"), cause


def _of_deadline(scenario: Scenario, unit: Generator) -> str:
    if (due := unit.due_min) is None:
        return ""
    if not unit.needs_cranking:
        why = "has no crank_mw, and starts by itself" if unit.tripped else "has not tripped"
        return f"has no effect, as the unit {why}"
    ready = max(scenario.start_min, unit.tripped_at_min + unit.restart_wait_min)
    if due < ready:
        return f"{due:g} cannot be met, as the unit cannot be started before minute {ready:g}"
    if (horizon := scenario.horizon_min) is not None and due > horizon:
        return (
            f"is later than horizon_min ({horizon:g}), so the unit must be started by the horizon"
        )
    return ""
