"""The numbers of a black start whose draw would change nothing, or more than was meant."""

from collections.abc import Collection

from restoration import Scenario
from scenarios.schema.rules.frequency import CONSTANTS, LIMITS
from scenarios.studies.targets import Target

_FORMULA = ("hot_start_min", "cold_extra_min", "cooling_per_min")
_SWITCHES = ("crank_mw", "droop")
"""A unit that has one of these is of another sort than one that has not."""


def is_passed_over(scenario: Scenario, target: Target) -> bool:
    """Whether `*` leaves it out, as it must leave the unit that starts all the others uncranked."""
    if target.section != "generators" or target.field[0] not in _SWITCHES:
        return False
    return not getattr(scenario.generators[int(target.key)], target.field[0])


def without_effect(scenario: Scenario, target: Target, drawn: Collection[str]) -> str:
    """Why a draw of it would change nothing, beside the targets that are `drawn`; or nothing."""
    unit = scenario.generators[int(target.key)] if target.section == "generators" else None
    key = target.field[0] if unit else str(target)
    if key in (*LIMITS, *CONSTANTS) and scenario.nominal_hz is None:
        return "the scenario has no nominal_hz"
    if key == "nominal_hz" and not scenario.sets("inertia_s"):
        return "no unit has inertia_s"
    if unit and key in _FORMULA and unit.warm_up_table:
        return "the unit has a warm_up_table; draw its rows, as in warm_up_table.1.minutes"
    if unit and key == "due_min" and not unit.crank_mw:
        cranking = str(target._replace(field=("crank_mw",)))
        return "" if cranking in drawn else "the unit has no crank_mw"
    return ""
