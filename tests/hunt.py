"""Holds the planners against brute force and the simulator, on seeded cases from the edges.

`python -m tests.hunt FIRST LAST [MOST_PIECES]` runs a range of seeds, and prints what fails. With
`--starts` the cases have units to crank and limits on frequency.
"""

import math
import random
import sys
from collections import Counter
from contextlib import contextmanager
from functools import cache

import pytest

import restoration
import sim
from restoration import Row, sums
from restoration.solvers import choice, cores, enumeration
from restoration.solvers.all_levels import AllLevels
from restoration.solvers.grid import orders
from restoration.solvers.grid import search as grid
from restoration.solvers.levels import slots, subsets
from restoration.solvers.search import Limits
from restoration.solvers.starts import every_order, many_actions, pricing, tree
from restoration.solvers.timed import beam, bounds, encoding, prices
from restoration.solvers.timed import search as timed
from restoration.solvers.timed.local import search as local
from restoration.solvers.timed.timetable import route_maps
from restoration.solvers.timed.timetable.tree import Tree
from restoration.timing import supply
from restoration.timing.clock import Clock, as_made, schedule, total_cost
from restoration.timing.problem import Problem
from tests.edge_cases import allowed_order, edge_case, is_allowed, load_quietly

LARGE = [(enumeration, "MOST_PIECES", 0), (subsets, "MOST_SETS", 0), (supply, "FEW_LEVELS", 0)]
LARGE += [(slots, "ASSIGNMENT_PIECES", 0), (slots, "_first_runs", lambda _: 1)]
NO_GRID = [(choice, "grid_step", lambda _: None), (slots, "fits", lambda _: False)]
PRICED = [(timed, "SMALL_SETS", 0), (prices, "SOFTNESSES", (0.03,)), (timed, "GROWTH", 2)]
PRICED += [(prices, "STAGES", ((0.03, 32, 12), (0.003, 512, 12))), (cores, "FIRST_TURN", 50)]
HASTY = grid.Effort(1.0, 1, 1)
PATHS = {
    "narrow sweeps": [(enumeration, "FIRST_WIDTH", 1), (enumeration, "WIDTH", 3)],
    "one wide pass": [
        *LARGE,
        (encoding, "MOST_MERGED", 1),
        (sums, "FEW_DECAYS", 0),
        (bounds, "MANY_KINDS", 0),
    ],
    "bare grid": [*LARGE, (orders, "polish", lambda *_: None), (grid, "ON_STATES", HASTY)],
    "priced passes": [*LARGE, *NO_GRID, *PRICED, (timed, "SCOUTING_WIDTH", 0)],
    "local search": [
        *LARGE,
        *NO_GRID,
        *PRICED,
        (timed, "MODEST_PIECES", 0),
        (local, "DISPATCHES", 2),
    ],
}
"""Thresholds that send small cases down the paths of large ones."""
COMPILED = [(every_order, "MOST_ORDERS", 0), (pricing, "FIRST_ROUNDS", 1)]
SPLIT = [(many_actions, "ROOT_TRIES", 1), (tree, "FEWEST_TRIES", 12), (cores, "FIRST_TURN", 50)]
SPLIT += [(tree, "TRIES_GROWTH", 8)]
UNANNEALED = [(many_actions.ManyActions, "_anneal", lambda *_: iter([50]))]
WITH_STARTS = {
    "compiled starts": COMPILED,
    "bare proof": [*COMPILED, *UNANNEALED],
    "split windows": [*COMPILED, *UNANNEALED, *SPLIT],
}


def brute_force(problem, rule):
    """The least cost of all allowed orders and crews, each timed afresh by the plain clock."""
    pieces = problem.pieces

    def best(head, left):
        if not left:
            return 0.0, 0.0
        found = [(math.inf, 0.0)]
        for index in {pieces[index]: index for index in left}.values():
            for job in problem.jobs_of(index) if is_allowed(problem, index, left) else ():
                clock = Clock(problem)
                for earlier in head:
                    clock.close(problem.piece(earlier))
                is_asked = rule and index not in problem.starts
                minute = clock.earliest(problem.piece(job))[0] if is_asked else math.inf
                if minute == math.inf or rule(clock.question(problem.piece(job), minute)):
                    own = clock.close(problem.piece(job)).cost
                    rest = [other for other in left if other != index]
                    cost, size = best([*head, job], rest) if own < math.inf else (0.0, 0.0)
                    found.append((own + cost, abs(own) + size))
        return min(found)

    return best([], list(range(len(pieces))))


@contextmanager
def lowered(path):
    with pytest.MonkeyPatch.context() as patch:
        for change in (PATHS | WITH_STARTS).get(path, ()):
            patch.setattr(*change)
        yield


def faults(seed, most_pieces=5, tally=None, starts=False):
    """What is wrong on one case. `tally` counts how its searches ended, and asks for all checks."""
    thorough = tally is not None
    rng, case = random.Random(~seed), edge_case(seed, most_pieces, starts)
    scenario = load_quietly(case.data)
    problem = Problem(scenario, case.situation, punctual=True)
    least, size = brute_force(problem, case.rule)
    slack = 1e-9 * size + 1e-9 * min(1, max(load.mw for load in scenario.loads))
    path = rng.choice(list(WITH_STARTS if problem.has_cranking else PATHS))
    limited = {"gap": rng.choice([0, 1e-4, 0.05]), "node_limit": rng.choice([0, 1, 5, 60, None])}
    if given := seed % 3 == 0 and schedule(problem, allowed_order(problem, random.Random(seed))):
        limited["start_from"] = given
    tries = [("as it is", {"gap": 0}), (path, {"gap": 0}), (path, limited)]
    if case.paper:
        tries += [("as it is", {"gap": 0, "method": "little"})]
        tries += [(rng.choice(["as it is", "bare grid"]), {"gap": 0, "method": "lp"})]

    @cache
    def simulated(steps):
        return sim.run(scenario, plan)

    for name, options in tries:
        where, whole = f"{name}, {options}", options.get("node_limit") is None
        try:
            with lowered(name):
                plan = restoration.plan(
                    scenario, time_limit=None, situation=case.situation, rule=case.rule, **options
                )
        except restoration.NoPlanError as error:
            if least < math.inf and (whole or "node limit" not in str(error)):
                yield f"{where}: no order, where one costs {least}: {error}"
            if tally is not None and whole:
                tally["no order"] += 1
            continue
        if tally is not None and whole:
            tally[plan.stopped_by] += 1
        if plan.bound > least + slack:
            yield f"{where}: the bound {plan.bound} is above the optimum {least}"
        if plan.cost < least - slack:
            yield f"{where}: the cost {plan.cost} is below the optimum {least}"
        if plan.status == "optimal" and plan.cost > least + slack + options["gap"] * abs(plan.cost):
            yield f"{where}: {plan.cost} is called optimal, and {least} is"
        if "start_from" in options and not case.rule and plan.cost > total_cost(given) + slack:
            yield f"{where}: the cost {plan.cost} is above that of the order given"
        if whole and plan.stopped_by not in ("done", "precision limit"):
            yield f"{where}: stopped by the {plan.stopped_by}"
        if case.situation is None and not simulated(plan.order).consistent:
            yield f"{where}: {simulated(plan.order).verdict}"
    if (
        problem.timed
        and problem.pieces
        and not case.rule
        and least < math.inf
        and (thorough or seed % 4 == 0)
    ):
        yield from (false_windows if problem.has_cranking else false_bounds)(problem, least, slack)
    if case.situation is None:
        yield from _clocks_differ(problem, allowed_order(problem, rng))


def outcome(work):
    """What a generator returns."""
    try:
        while True:
            next(work)
    except StopIteration as end:
        return end.value


def false_bounds(problem, least, slack, nodes=3000):
    """The bounds by themselves, since a search that has the best order hides any above it."""
    search = AllLevels(problem, Limits(0, None, None, 500))
    search.start()
    search.cost = cutoff = least + 0.2 * abs(least) + 1e3 * slack + 1e-6
    search.prove = lambda _: None
    compiled = timed.TimedSearch(search, problem, search.kinds, problem.closed_mw)
    tree = Tree(outcome(compiled.prices.over_time(search.order, sought=True)), 0.003, cutoff, 1e8)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(route_maps, "FEW_KINDS", len(problem.pieces) % 2 * 12)
        patch.setattr(route_maps, "GROUP", 2)
        for asked in tree.run():
            if (nodes := nodes - asked) < 0:
                break
    if tree.bound > least + slack:
        yield f"the timetable's bound {tree.bound} is above the optimum {least}"
    bounds = compiled.prices.proved(tree.bounds)
    slack *= 10  # The compiled clock rounds otherwise, which a steep curve magnifies.
    attempt = beam.Pass(compiled.rules, bounds, 10**4, least + 2 * slack)
    list(attempt.run(compiled.start))
    if attempt.cost > least + slack:
        yield f"the bounds on partial orders cut off the optimum {least}, at {attempt.bound}"


def false_windows(problem, least, slack, nodes=1500):
    """The tree's bound by itself, with no order tried and a cutoff far above the optimum."""
    search = AllLevels(problem, Limits(0, None, None, 500))
    search.start()
    search.cost = least + 0.2 * abs(least) + 1e3 * slack + 1e-6
    given, windows = many_actions.ManyActions(search, problem, search.kinds).market()
    branches = tree.Branches(given, None, 0)
    branches.cutoff = search.cost
    for stage in range(len(pricing.STAGES)):
        root = outcome(branches.pricer.stage(stage, windows, branches.aim))
        if root.bound > least + slack:
            yield f"the first prices' bound {root.bound} is above the optimum {least}"
            return
    branches.open.append(root)
    for asked in branches.run():
        if (nodes := nodes - asked) < 0:
            break
    if branches.bound > least + slack:
        yield f"the windows' bound {branches.bound} is above the optimum {least}"


def _clocks_differ(problem, order):
    steps = as_made(problem, schedule(problem, order))
    played = sim.run(
        problem.scenario, [Row(step.load, step.mw).by(step.crew) for step in steps]
    ).order
    for planned, seen in zip(steps, played, strict=True):
        minutes = [math.inf if step.minute is None else step.minute for step in (planned, seen)]
        if not math.isclose(*minutes, abs_tol=1e-6):
            yield f"a random order: {planned} was simulated as {seen}"
            return


def main(first, last, most_pieces=5, starts=False):
    tally, failed = Counter(), 0
    for seed in range(first, last):
        try:
            found = list(faults(seed, most_pieces, tally, starts))
        except Exception as error:
            found = [repr(error)]
        failed += bool(found)
        for fault in found[:1]:
            print(f"seed {seed}: {fault}", flush=True)
    print(f"{last - first:,} cases, {failed} failed; searches without a limit: {dict(tally)}")
    return failed


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[1:] if word != "--starts"]
    sys.exit(bool(main(*numbers, starts="--starts" in sys.argv)))
