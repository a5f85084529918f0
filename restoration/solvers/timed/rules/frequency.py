"""Frequency. On a fixed timetable it is in the knots' largest steps, as the step limit is."""

from restoration.solvers.timed.draft import Draft
from restoration.timing.rules.frequency import FrequencyLimit


def encode(draft: Draft) -> bool:
    """`Problem.yields_to_units`."""
    draft.leaves_gaps |= FrequencyLimit.is_set(draft.problem.scenario)
    return draft.problem.yields_to_units
