"""Frequency. On a fixed timetable it is in the knots' largest steps, as the step limit is."""

from restoration.solvers.timed.draft import Draft
from restoration.timing.rules.frequency import FrequencyLimit


def encode(draft: Draft) -> bool:
    """Whether it has a limit."""
    is_set = FrequencyLimit.is_set(draft.problem.scenario)
    draft.leaves_gaps |= is_set
    return is_set
