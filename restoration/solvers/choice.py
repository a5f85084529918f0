"""Picks the search that suits a scenario, so that users never have to."""

from collections.abc import Sequence

from restoration.errors import PlanningError
from restoration.model import Scenario
from restoration.plans import Rule
from restoration.problem import Problem
from restoration.solvers import slots, table
from restoration.solvers.level import Level, levels
from restoration.solvers.little import little
from restoration.solvers.search import Limits, Search, Work


def searches_for(
    problem: Problem, method: str, limits: Limits, rule: Rule | None
) -> Sequence[Search]:
    """Searches whose orders, one after another, make the plan."""
    if method != "bnb" and (beyond := beyond_the_paper(problem.scenario)):
        raise PlanningError(
            f"{method} takes the paper's model only, and this scenario has "
            f"{', '.join(beyond)}; use the method bnb"
        )
    solver = {"bnb": _branch_and_bound, "little": little, "lp": slots.linear_program}[method]
    searches = list(levels(problem, limits))
    for level in searches:
        level.work = solver(level)
    return searches


def beyond_the_paper(scenario: Scenario) -> list[str]:
    """The features of a scenario that the paper's assumptions rule out."""
    loads = scenario.loads
    sizes = {mw for load in loads for mw in scenario.piece_sizes(load)}
    features = {
        "whole feeders (no block_mw)": scenario.block_mw is None,
        "pieces that are not one block_mw": scenario.block_mw and sizes - {scenario.block_mw},
        "a ramp_curve": any(unit.ramp_curve for unit in scenario.generators),
        "a horizon_min": scenario.horizon_min is not None,
        "switch_min": any(load.switch_min for load in loads),
        "after": any(load.after for load in loads),
        "a settle_min": scenario.settle_min,
        "a max_step_fraction": scenario.max_step_fraction is not None,
        "cold_load": any(load.cold_load for load in loads),
    }
    return [name for name, present in features.items() if present]


def _branch_and_bound(level: Level) -> Work:
    if len({piece.mw for piece in level.pieces}) == 1 and slots.fits(level):
        return slots.assign(level)
    return table.tabulate(level)
