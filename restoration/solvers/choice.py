"""Picks the search that suits a scenario, so that users never have to."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from restoration.errors import PlanningError
from restoration.model import Scenario
from restoration.plans import Rule
from restoration.solvers.all_levels import AllLevels
from restoration.solvers.lazy_constraints import LazyConstraints
from restoration.solvers.levels import slots, subsets
from restoration.solvers.levels.level import Level, levels
from restoration.solvers.levels.little import little
from restoration.solvers.penalties import Penalised
from restoration.solvers.search import Limits, Search, Work, rescaling
from restoration.timing.problem import Problem
from restoration.timing.rules import rules_of

GRID_CELLS_PER_MB = 10_000


def searches_for(
    problem: Problem, method: str, limits: Limits, rule: Rule | None
) -> Sequence[Search]:
    """Searches whose orders, one after another, make the plan."""
    if method != "bnb" and (beyond := beyond_the_paper(problem.scenario)):
        raise PlanningError(
            f"{method} takes the paper's model only, and this scenario has "
            f"{', '.join(beyond)}; use the method bnb"
        )
    if not problem.pieces:
        return []
    if rule is not None:
        return [LazyConstraints(problem, limits, rule, searches_for(problem, method, limits, None))]
    is_linked = bool(problem.follows) and any(
        p.load.name in problem.follows for p in problem.pieces
    )
    if problem.punctual and not problem.is_delayed and not is_linked:
        return [Penalised(problem, limits, lambda free: searches_for(free, method, limits, None))]
    if problem.timed or is_linked:
        return [AllLevels(problem, limits)]
    solver = {"bnb": _branch_and_bound, "little": little, "lp": slots.linear_program}[method]
    searches = list(levels(problem, limits))
    if len(searches) > 1 and any(curve.can_pay for curve in problem.scenario.costs.values()):
        limits = replace(limits, gap=0.0)  # Costs may cancel, so only the whole can meet the gap.
    for level in searches:
        level.limits, level.work = limits, rescaling(level, partial(solver, level))
    return searches


def beyond_the_paper(scenario: Scenario) -> list[str]:
    """The features of a scenario that the paper's assumptions rule out."""
    sizes = {mw for load in scenario.loads for mw in scenario.piece_sizes(load)}
    features = {
        "whole feeders (no block_mw)": scenario.block_mw is None,
        "pieces that are not one block_mw": scenario.block_mw and sizes - {scenario.block_mw},
        "a ramp_curve": any(unit.ramp_curve for unit in scenario.generators),
        "a warm_up_table": any(unit.warm_up_table for unit in scenario.generators),
        "no generators": not scenario.generators,
        "a horizon_min": scenario.horizon_min is not None,
    }
    rules = ["a " * hasattr(scenario, rule.key) + rule.key for rule in rules_of(scenario)]
    return [name for name, present in features.items() if present] + rules


def _branch_and_bound(level: Level) -> Work:
    if len({piece.mw for piece in level.pieces}) == 1 and slots.fits(level):
        return slots.assign(level)
    if subsets.set_count(level) <= subsets.MOST_SETS:
        return subsets.tabulate(level)
    return _compiled(level)


def _compiled(level: Level) -> Work:
    level.start()
    yield 0
    if step_mw := grid_step(level):
        from restoration.solvers.grid.search import GridSearch

        yield from GridSearch(level, step_mw).run()
    else:
        from restoration.solvers.timed.search import TimedSearch

        yield from TimedSearch(level, level.problem, level.kinds, level.base_mw).run()


def grid_step(level: Level) -> float | None:
    """The largest MW that divides every size, if a table over its multiples is worth making."""
    micro = np.rint(level.sizes * 1e6)
    if level.total_mw > 1e9 or not np.allclose(micro / 1e6, level.sizes, rtol=1e-13, atol=0):
        return None
    step_mw = int(np.gcd.reduce(micro.astype(np.int64))) / 1e6
    cells = len(level.kinds) * level.total_mw / step_mw
    sets = min(subsets.set_count(level), 2**60)
    most = min(level.limits.memory_mb * GRID_CELLS_PER_MB, 10 * sets)
    return step_mw if cells <= most else None
