"""Whole feeders, where supply alone sets the times."""

import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import restoration
import scenarios
import sim
from restoration.solvers import choice
from restoration.solvers.grid import descent, orders, search, states
from restoration.solvers.levels.level import levels
from restoration.solvers.search import Limits
from restoration.solvers.timed import search as timed
from restoration.timing.problem import Problem
from tests.cases import linear, random_case, shared
from tests.oracle import Oracle

seeds = st.integers(0, 10**6)
SUPPLY_RULES = st.sets(st.sampled_from(["horizon", "levels", "ramp", "blocks"]))


def close_to(cost):
    return pytest.approx(cost, rel=1e-8, abs=1e-6)


@given(
    seed=seeds, count=st.integers(2, 14), rules=SUPPLY_RULES, decimals=st.sampled_from([0, 1, 7])
)
def test_bnb_equals_the_table_of_all_sets_and_every_limit_gives_a_true_bound(
    seed, count, rules, decimals
):
    data = random_case(seed, count, rules, decimals=decimals)
    oracle, scenario = Oracle(data), scenarios.load(data)
    least = oracle.subset_table()
    for limit in (0, 1, 30, 400, None):
        plan = restoration.plan(scenario, gap=0, node_limit=limit)
        slack = 1e-8 * abs(least) + 1e-6
        assert plan.bound - slack <= least <= plan.cost + slack
        assert limit is None or plan.nodes <= limit
    assert (plan.status, plan.cost) == ("optimal", close_to(least))
    assert oracle.allowed([step[:2] for step in plan.steps])
    assert sim.run(scenario, plan).simulated_cost == close_to(plan.cost)


@pytest.mark.parametrize(("seed", "decimals"), [(1, 1), (2, 5)])
def test_sixteen_loads(seed, decimals):
    data = random_case(seed, 16, ["horizon"], falling=True, decimals=decimals)
    plan = restoration.plan(scenarios.load(data), gap=0)
    assert (plan.status, plan.cost) == ("optimal", close_to(Oracle(data).subset_table()))


@pytest.mark.parametrize("solver", ["grid", "timed"])
@given(seed=seeds, count=st.integers(2, 11), rules=SUPPLY_RULES)
def test_the_searches_are_exact_without_help_from_local_search(solver, seed, count, rules):
    """With a poor best order, a bound that is too high or a wrong dominance loses the optimum."""
    data = random_case(seed, count, rules - {"levels"}, decimals=seed % 2)
    least = Oracle(data).subset_table()
    (level,) = levels(Problem(scenarios.load(data)), Limits(0, None, None, 500))
    level.start()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(orders, "polish", lambda *_: None)
        patch.setattr(search, "ON_STATES", search.Effort(1.0, 1, 1))
        patch.setattr(search, "ON_ARCS", search.Effort(1.0, 1, 1))
        patch.setattr(search, "SMOOTHED_FROM_CELLS", 0 if seed % 3 == 0 else math.inf)
        patch.setattr(timed, "SMALL_SETS", 0)
        patch.setattr(timed.LocalSearch, "_stretches", lambda *_: iter(()))
        if level.closed:
            work = ()
        elif solver == "grid":
            work = search.GridSearch(level, 0.1).run()
        else:
            work = timed.TimedSearch(level, level.problem, level.kinds, 0.0).run()
        for _ in work:
            assert level.bound <= least + 1e-8 * abs(least) + 1e-6
            if level.closed:
                break
    assert (level.closed, level.cost) == (True, close_to(least))


@given(seed=seeds)
def test_the_shortest_path_kernel_equals_its_slow_twin(seed):
    rng = np.random.default_rng(seed)
    sizes, counts, prices = rng.integers(1, 5, 4), rng.integers(1, 3, 4), rng.normal(size=4)
    table = rng.random((4, 11))

    def rest(t, last):
        options = [k for k in range(4) if t + sizes[k] <= 10 and (k != last or counts[k] > 1)]
        steps = [table[k, t + sizes[k]] - prices[k] + rest(t + sizes[k], k) for k in options]
        return 0.0 if t == 10 else min(steps, default=np.inf)

    length, _ = states.shortest(states.all_states(sizes, table), sizes, counts, prices)
    assert length == pytest.approx(rest(0, None))


@given(seed=seeds)
def test_descent_leaves_no_insertion_that_helps(seed):
    rng = np.random.default_rng(seed)
    sizes, sequence = rng.integers(1, 9, 8), np.arange(8)
    table = rng.integers(0, 100, (8, sizes.sum() + 1)).astype(float)
    descent.descend(sequence, sizes, table, 8, 1000)
    moved = [np.insert(np.delete(sequence, i), j, sequence[i]) for i in range(8) for j in range(8)]
    costs = [table[order, sizes[order].cumsum()].sum() for order in moved]
    assert (sorted(sequence), costs[0]) == (list(range(8)), min(costs))


@pytest.mark.parametrize("decimals", [1, 6])
def test_straight_curves_follow_smiths_rule(decimals):
    rng = random.Random(5)
    loads = [(f"L{k}", round(rng.uniform(1, 9), decimals), rng.uniform(1, 9)) for k in range(40)]
    steepest = sorted(loads, key=lambda load: -load[2])
    ends = np.cumsum([mw for _, mw, _ in steepest])
    least = sum(mw * b * end for (_, mw, b), end in zip(steepest, ends, strict=True))
    plan = restoration.plan(scenarios.load(linear(loads)), gap=1e-3)
    assert plan.status == "optimal"
    assert plan.bound - 1e-6 <= least == pytest.approx(plan.cost)


@pytest.mark.parametrize(
    ("name", "cost"),
    [("feeders-20", 698569.038), ("wt40-1", 913), ("short-supply-7", 308766.150)],
)
def test_known_answers(name, cost):
    result = sim.run(scenarios.load(shared(f"examples/{name}.json")))
    assert (result.plan.status, result.consistent) == ("optimal", True)
    assert result.simulated_cost == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize(("count", "at_most"), [(40, 1387577.4), (100, 3203099.6)])
def test_known_upper_bounds(count, at_most):
    plan = restoration.plan(scenarios.load(shared(f"examples/feeders-{count}.json")))
    assert plan.status == "optimal"
    assert plan.cost <= at_most + 0.05


@pytest.mark.parametrize("decimals", [1, 6])
def test_the_same_node_limit_gives_the_same_plan(decimals):
    scenario = scenarios.load(random_case(3, 45, decimals=decimals))
    first, second = (restoration.plan(scenario, gap=0, node_limit=25) for _ in range(2))
    assert (first.steps, first.bound) == (second.steps, second.bound)
    assert first.stopped_by == "node limit"


def test_past_its_memory_budget_the_search_returns_what_it_has():
    scenario = scenarios.load(random_case(3, 45, falling=False))
    plan = restoration.plan(scenario, gap=0, memory_mb=0.5)
    assert (plan.status, plan.stopped_by, len(plan.steps)) == ("feasible", "memory limit", 45)
    assert plan.bound <= restoration.plan(scenario).cost <= plan.cost


def test_a_grid_is_used_only_where_it_is_exact():
    def step(*sizes):
        data = linear([(f"L{k}", sizes[k % 2], k) for k in range(20)])
        return choice.grid_step(next(levels(Problem(scenarios.load(data)), Limits(0, 1, 1, 500))))

    assert [step(0.3, 1.2), step(2.5, 10), step(1, 1.0000001)] == [0.3, 2.5, None]
