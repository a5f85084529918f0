"""Reserve. The supply that the search is given leaves it out already."""

from restoration.solvers.timed.draft import Draft


def encode(draft: Draft) -> float:
    """The share."""
    return float(draft.problem.scenario.reserve_fraction)
